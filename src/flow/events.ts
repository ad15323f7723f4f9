import type { ts } from "../project/compiler.js";
import type { Reference } from "./reference.js";
import type { Body, Call } from "./syntax.js";
import type { Write } from "./writes.js";

export type Test =
  | { kind: "truthy" }
  /** `=== null`, `=== undefined`, or `== null` for both. */
  | { kind: "nullish"; null: boolean; undefined: boolean }
  | { kind: "equals"; other: ts.Expression }
  /** `typeof` or `instanceof`: passing it implies that the value is present. */
  | { kind: "type" }
  /** `"name" in value` */
  | { kind: "shape" }
  /** `map.has(key)` or `"key" in record`, as a test of `map.get(key)` or `record.key`. */
  | { kind: "has" };

/** One outcome of a test. Each test gives two checks, one on each branch. */
export interface Check {
  kind: "check";
  /** The comparison, or the tested expression itself. */
  node: ts.Node;
  /** The expression that is tested. For `has`, it is the whole test. */
  subject: ts.Expression;
  reference?: Reference;
  /** The call whose result, awaited or not, is tested. */
  call?: ts.CallExpression;
  test: Test;
  passed: boolean;
}

/**
 * What the code around a read does with the value. A `pass` needs it only if the receiving type says so, and a
 * `copy` hands the question on to a variable.
 */
export type Need = "member" | "call" | "iterate" | "destructure" | "spread" | "arithmetic" | "pass" | "copy" | "none";

export interface Read {
  kind: "read";
  /** Without the parentheses and assertions around it. */
  node: ts.Expression;
  reference: Reference;
  need: Need;
}

interface Assign {
  kind: "write";
  node: ts.Node;
  write: Write;
  /** When the value is a condition, each of its outcomes gets a write of its own. */
  truthy?: boolean;
}

interface Invoke {
  kind: "call";
  node: Call;
}

/** A step of `for…of`, a spread, array destructuring or `yield*`: the iterator's code runs here. */
interface Iterate {
  kind: "iterate";
  node: ts.Expression;
}

interface Suspend {
  kind: "suspend";
  node: ts.AwaitExpression | ts.YieldExpression | ts.ForOfStatement;
}

export type Event =
  | Check
  | Read
  | Assign
  | Invoke
  | Iterate
  | Suspend
  /** A closure is created. Nothing in it runs yet. */
  | { kind: "closure"; node: ts.FunctionLikeDeclaration }
  /** The condition given to `call` was false: this path ends if the callee is an assertion function. */
  | { kind: "refuted"; node: ts.CallExpression }
  | { kind: "return"; node: ts.Node; value?: ts.Expression; truthy?: boolean }
  | { kind: "throw"; node: ts.Node }
  /** Paths meet, and nothing happens. */
  | { kind: "join"; node: ts.Node };

export interface Point<E extends Event = Event> {
  readonly event: E;
  /** Its place in `Flow.points`. */
  index: number;
  readonly next: Point[];
  /** Includes the points that come here by throwing. */
  readonly previous: Point[];
  /** The `catch` or `finally` that an exception from here lands in, if the function has one. */
  handler?: Point;
  /** How many points the searches in its flow have passed. All points of a flow share it. */
  readonly effort: { steps: number };
}

/**
 * What a body does, as a graph of events in evaluation order. Unreachable code has no points, and the code of a
 * `finally` block has one set for each way to enter it.
 */
export interface Flow {
  readonly body: Body;
  /** Only the edge that closes a loop goes backwards in this list. The first is the entry. */
  readonly points: readonly Point[];
  /** Where every path that does not throw ends. */
  readonly exit: Point;
}

/** Whether a value that comes through this check is taken to be neither null nor undefined. */
export function provesPresent({ test, passed }: Check): boolean {
  return test.kind === "shape" || (test.kind === "nullish" ? !passed : passed);
}
