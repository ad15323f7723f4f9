import { captureStale } from "../refactorings/patterns/capture-stale.js";
import { recheck, type StaleUse } from "../refactorings/patterns/recheck.js";
import type { Suggestion } from "../report.js";
import type { Facts } from "./analyzer.js";

export type { StaleUse };

/** The two ways out of a stale check: carry on with the old value, or stop. Both change behaviour, by design. */
export function staleSuggestions(facts: Facts, stale: StaleUse): Suggestion[] {
  return [captureStale(facts, stale), recheck(facts, stale)].filter((rewrite) => rewrite !== undefined);
}
