import type { ts } from "../../project/compiler.js";
import type {
  Assign,
  AssignOperator,
  Call,
  Constant,
  Equality,
  Expression,
  Index,
  Literal,
  Logical,
  Member,
  Name,
  ObjectLiteral,
  Operation,
  Property,
  Statement,
  This,
  Unary,
} from "../code.js";
import type { Variable } from "../declarations.js";
import { adopt, adoptAll, type Lowering } from "./context.js";

// One maker for each kind of expression. It links the node to its operands and enters it in the lists that index it.

type At = ts.ReadonlyTextRange;

export const NONE: readonly never[] = [];

export function literal({ fn }: Lowering, { pos, end }: At, value: Constant): Literal {
  return { kind: "literal", pos, end, fn, parent: undefined, cast: undefined, value };
}

/** A variable where it is declared, which is no use of it. */
export function declaredName({ fn }: Lowering, { pos, end }: At, variable: Variable): Name {
  return { kind: "name", pos, end, fn, parent: undefined, cast: undefined, variable };
}

export function name(lowering: Lowering, at: At, variable: Variable): Name {
  const node = declaredName(lowering, at, variable);
  variable.uses.push(node);
  lowering.fn.reads.push(node);
  return node;
}

export function self({ fn }: Lowering, { pos, end }: At, isSuper: boolean): This {
  let owner = fn;
  while (owner.kind === "arrow" && owner.parent) owner = owner.parent;
  const node: This = { kind: "this", pos, end, fn, parent: undefined, cast: undefined, owner, isSuper };
  owner.thisUses.push(node);
  return node;
}

export function member(
  lowering: Lowering,
  { pos, end }: At,
  object: Expression,
  name: string,
  isOptional: boolean,
): Member {
  const { fn, file } = lowering;
  const node: Member = { kind: "member", pos, end, fn, parent: undefined, cast: undefined, object, name, isOptional };
  file.members.push(node);
  fn.reads.push(node);
  return adopt(node, object);
}

export function index(
  lowering: Lowering,
  { pos, end }: At,
  object: Expression,
  key: Expression,
  isOptional: boolean,
): Index {
  const { fn, file } = lowering;
  const node: Index = { kind: "index", pos, end, fn, parent: undefined, cast: undefined, object, key, isOptional };
  file.indexes.push(node);
  fn.reads.push(node);
  return adopt(adopt(node, object), key);
}

export function call({ fn, branches }: Lowering, { pos, end }: At, callee: Expression, args: Expression[]): Call {
  const node: Call = {
    kind: "call",
    pos,
    end,
    fn,
    parent: undefined,
    cast: undefined,
    callee,
    args,
    typeArguments: NONE,
    isNew: false,
    isOptional: false,
    isInBranch: branches > 0,
  };
  fn.calls.push(node);
  return adoptAll(adopt(node, callee), args);
}

export function object({ fn, file }: Lowering, { pos, end }: At, properties: Property[]): ObjectLiteral {
  const node: ObjectLiteral = { kind: "object", pos, end, fn, parent: undefined, cast: undefined, properties };
  for (const { value } of properties) value.parent = node;
  file.literals.push(node);
  return node;
}

export function array({ fn }: Lowering, { pos, end }: At, elements: Expression[]): Expression {
  return adoptAll({ kind: "array", pos, end, fn, parent: undefined, cast: undefined, elements }, elements);
}

export function assign(
  { fn }: Lowering,
  { pos, end }: At,
  operator: AssignOperator,
  target: Assign["target"],
  value: Expression,
): Assign {
  const node: Assign = { kind: "assign", pos, end, fn, parent: undefined, cast: undefined, operator, target, value };
  fn.assignments.push(node);
  if (target.kind === "name" && operator !== "declare") target.variable.writes.push(node);
  return adopt(adopt(node, target), value);
}

export function logical(
  { fn }: Lowering,
  { pos, end }: At,
  operator: Logical["operator"],
  operands: Expression[],
): Logical {
  return adoptAll({ kind: "logical", pos, end, fn, parent: undefined, cast: undefined, operator, operands }, operands);
}

export function equality({ fn }: Lowering, { pos, end }: At, left: Expression, right: Expression): Equality {
  const node: Equality = {
    kind: "equality",
    pos,
    end,
    fn,
    parent: undefined,
    cast: undefined,
    left,
    right,
    isStrict: true,
    isNegated: false,
  };
  return adopt(adopt(node, left), right);
}

export function unary({ fn, file }: Lowering, { pos, end }: At, kind: Unary["kind"], operand: Expression): Unary {
  const node: Unary = { kind, pos, end, fn, parent: undefined, cast: undefined, operand };
  if (kind === "await" || kind === "yield") fn.suspensions.push(node);
  else if (kind === "spread" || kind === "element") file.iterations.push(node);
  return adopt(node, operand);
}

export function operation(
  { fn }: Lowering,
  { pos, end }: At,
  operator: Operation["operator"],
  operands: Expression[],
): Operation {
  return adoptAll(
    { kind: "operation", pos, end, fn, parent: undefined, cast: undefined, operator, operands },
    operands,
  );
}

export function effect(value: Expression): Statement {
  return adopt({ kind: "effect", value }, value);
}
