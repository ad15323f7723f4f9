import { captureStale, type Context, offer, recheck, type StaleUse } from "../../refactorings/index.js";
import type { Suggestion } from "../../report.js";

export type { StaleUse };

/** The two ways out of a stale check: carry on with the old value, or stop. Both change behaviour, by design. */
export function staleSuggestions(context: Context, stale: StaleUse): Suggestion[] {
  return offer(context, [captureStale(context, stale), recheck(context, stale)]);
}
