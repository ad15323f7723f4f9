import type { Annotation, Fn, Shape, Variable } from "./declarations.js";

// What a function does, in a small language without sugar: destructuring, loops over elements, parameter properties
// and field initialisers are all assignments here, and parentheses and casts are gone.

export type Constant = string | number | boolean | null | undefined;

interface Node {
  /** The range of the syntax that it stands for, from before its leading comments. */
  pos: number;
  end: number;
  fn: Fn;
  parent: Expression | Statement | undefined;
  /** What the code says of its type: `!`, or the outermost cast. */
  cast: Annotation | "!" | undefined;
}

export interface Literal extends Node {
  kind: "literal";
  value: Constant;
}

export interface Name extends Node {
  kind: "name";
  variable: Variable;
}

export interface This extends Node {
  kind: "this";
  /** The nearest function that is no arrow. */
  owner: Fn;
  isSuper: boolean;
}

/** `object.name`, `object["name"]`, `object[0]` */
export interface Member extends Node {
  kind: "member";
  object: Expression;
  name: string;
  isOptional: boolean;
}

export interface Index extends Node {
  kind: "index";
  object: Expression;
  key: Expression;
  isOptional: boolean;
}

export interface Call extends Node {
  kind: "call";
  callee: Expression;
  args: Expression[];
  typeArguments: readonly Annotation[];
  isNew: boolean;
  isOptional: boolean;
  /** Whether it stands within an `if` or a `switch`. */
  isInBranch: boolean;
}

export interface Closure extends Node {
  kind: "function";
  target: Fn;
}

interface Class extends Node {
  kind: "class";
  shape: Shape;
}

/** A member of an object literal, or a spread of another object into it. */
export interface Property {
  /** Undefined for a spread, and for a key that is computed. */
  name: string | undefined;
  value: Expression;
  /** For a spread: the names that it leaves out, as the rest of a pattern does. */
  omits: readonly string[] | undefined;
}

export interface ObjectLiteral extends Node {
  kind: "object";
  properties: Property[];
}

interface ArrayLiteral extends Node {
  kind: "array";
  elements: Expression[];
}

/** `declare` gives a variable its first value, and `update` is arithmetic on the old one. */
export type AssignOperator = "=" | "??=" | "||=" | "&&=" | "update" | "delete" | "declare";

export interface Assign extends Node {
  kind: "assign";
  operator: AssignOperator;
  target: Name | Member | Index;
  value: Expression;
}

export interface Logical extends Node {
  kind: "logical";
  operator: "&&" | "||" | "??";
  operands: Expression[];
}

export interface Equality extends Node {
  kind: "equality";
  left: Expression;
  right: Expression;
  isStrict: boolean;
  isNegated: boolean;
}

/** `operand instanceof other`, `other in operand` */
export interface TypeTest extends Node {
  kind: "instanceof" | "in";
  operand: Expression;
  other: Expression;
}

interface Conditional extends Node {
  kind: "conditional";
  test: Expression;
  whenTrue: Expression;
  whenFalse: Expression;
}

/** A `spread` runs through its operand, and an `element` is the next value of it. */
export interface Unary extends Node {
  kind: "not" | "typeof" | "await" | "yield" | "spread" | "element";
  operand: Expression;
}

/** Evaluates its operands in order. A `sequence` gives the last one's value, `unknown` any, and the others a primitive. */
export interface Operation extends Node {
  kind: "operation";
  operator: "sequence" | "arithmetic" | "plus" | "ordering" | "text" | "unknown";
  operands: Expression[];
}

/** A JSX element. Its children are among its attributes. */
interface Markup extends Node {
  kind: "markup";
  /** Undefined for one of the platform's own elements. */
  component: Expression | undefined;
  attributes: ObjectLiteral;
}

export type Expression =
  | Literal
  | Name
  | This
  | Member
  | Index
  | Call
  | Closure
  | Class
  | ObjectLiteral
  | ArrayLiteral
  | Assign
  | Logical
  | Equality
  | TypeTest
  | Conditional
  | Unary
  | Operation
  | Markup;

export type Block = Statement[];

export interface Arm {
  /** Undefined for `else` and `default`. */
  test: Expression | undefined;
  body: Block;
}

export interface Loop {
  kind: "loop";
  pos: number;
  end: number;
  /** What runs before each turn is decided on: taking the next element. */
  advance: Block;
  /** Without one, the loop can end before any turn if it advances, and otherwise never does. */
  test: Expression | undefined;
  body: Block;
  update: Block;
  /** Whether the first turn comes before the test. */
  startsWithBody: boolean;
}

/** What a jump leaves, besides a loop: a `switch`, whose arms fall through, or a labelled statement. */
export type Enclosure = { kind: "switch"; arms: Arm[] } | { kind: "labelled"; body: Block };

export type Statement =
  | { kind: "effect" | "throw"; value: Expression }
  | { kind: "return"; value: Expression | undefined }
  | { kind: "if"; arms: Arm[] }
  | Loop
  | Enclosure
  | { kind: "break" | "continue"; target: Loop | Enclosure }
  | { kind: "try"; body: Block; handler: Block | undefined; finalizer: Block | undefined };
