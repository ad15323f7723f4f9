import type { Reference } from "../flow/reference.js";
import type { ts } from "../project/compiler.js";
import type { Suggestion } from "../report.js";
import type { Facts } from "./analyzer.js";

export interface StaleUse {
  reference: Reference;
  /** The test, or the assignment that established the value. */
  check: ts.Node;
  /** The call, suspension, assignment or closure that makes the check stale. For a getter it is the use. */
  interruption: ts.Node;
  /** The first stale read, unwrapped. */
  use: ts.Expression;
}

export const staleSuggestions: (facts: Facts, stale: StaleUse) => Suggestion[] = () => [];
