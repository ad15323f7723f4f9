import type { Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import type { Interference } from "../interference/index.js";
import type { Chain } from "../interpreter/clear.js";
import type { Value } from "../interpreter/value.js";
import type { World } from "../interpreter/world.js";
import type { Question } from "./hits.js";

/** How things can stand at one use. A use in a helper has the calls that lead to it. */
export interface Observation {
  use: Expression;
  via: Chain | undefined;
  worlds: World[];
}

/** What one run of a check is told, and what it tells back. */
export interface Inquiry extends Question {
  interference: Interference;
  /** The subject's value before anything is known of it. */
  initial: Value;
  isTypedPresent: boolean;
  /** The getter that the subject is read through, and the code that keeps it from giving the same twice. */
  getter: Invocation | undefined;
  instability: Expression | undefined;
  /** The closures that have a use. */
  watched: ReadonlySet<Fn>;
  /** By use. One in a helper has an observation for each call. */
  observations: Map<Expression, Observation[]>;
}
