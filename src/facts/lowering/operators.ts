import { ts } from "../../project/compiler.js";
import type { AssignOperator, Expression, Logical, Operation } from "../code.js";
import { annotationOf } from "./annotations.js";
import { adopt, type Lowering } from "./context.js";
import * as make from "./nodes.js";
import { isPattern, isTarget, sourceOf, storePattern } from "./patterns.js";

const { SyntaxKind } = ts;

const LOGICAL: ReadonlyMap<ts.SyntaxKind, Logical["operator"]> = new Map([
  [SyntaxKind.AmpersandAmpersandToken, "&&"],
  [SyntaxKind.BarBarToken, "||"],
  [SyntaxKind.QuestionQuestionToken, "??"],
]);

const ASSIGNMENTS: ReadonlyMap<ts.SyntaxKind, AssignOperator> = new Map([
  [SyntaxKind.EqualsToken, "="],
  [SyntaxKind.QuestionQuestionEqualsToken, "??="],
  [SyntaxKind.BarBarEqualsToken, "||="],
  [SyntaxKind.AmpersandAmpersandEqualsToken, "&&="],
]);

const OPERATIONS: ReadonlyMap<ts.SyntaxKind, Operation["operator"]> = new Map([
  [SyntaxKind.CommaToken, "sequence"],
  [SyntaxKind.PlusToken, "plus"],
  [SyntaxKind.PlusEqualsToken, "plus"],
  [SyntaxKind.LessThanToken, "ordering"],
  [SyntaxKind.LessThanEqualsToken, "ordering"],
  [SyntaxKind.GreaterThanToken, "ordering"],
  [SyntaxKind.GreaterThanEqualsToken, "ordering"],
]);

export function lowerBinary(lowering: Lowering, node: ts.BinaryExpression): Expression {
  const { kind } = node.operatorToken;
  if (kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment) return assignment(lowering, node);
  if (kind >= SyntaxKind.EqualsEqualsToken && kind <= SyntaxKind.ExclamationEqualsEqualsToken) {
    const equality = make.equality(lowering, node, lowering.expression(node.left), lowering.expression(node.right));
    equality.isStrict = kind >= SyntaxKind.EqualsEqualsEqualsToken;
    equality.isNegated = kind === SyntaxKind.ExclamationEqualsToken || kind === SyntaxKind.ExclamationEqualsEqualsToken;
    return equality;
  }
  if (kind === SyntaxKind.InstanceOfKeyword || kind === SyntaxKind.InKeyword) {
    const [left, right] = [lowering.expression(node.left), lowering.expression(node.right)];
    const { pos, end } = node;
    const at = { pos, end, fn: lowering.fn, parent: undefined, cast: undefined };
    const test: Expression =
      kind === SyntaxKind.InKeyword
        ? { kind: "in", ...at, operand: right, other: left }
        : { kind: "instanceof", ...at, operand: left, other: right };
    return adopt(adopt(test, left), right);
  }
  // A chain of one operator is one node, however long it is.
  const parts: ts.Expression[] = [];
  let first: ts.Expression = node;
  for (; ts.isBinaryExpression(first) && first.operatorToken.kind === kind; first = first.left) parts.push(first.right);
  const operands = [first, ...parts.reverse()].map((part) => lowering.expression(part));
  const logical = LOGICAL.get(kind);
  return logical
    ? make.logical(lowering, node, logical, operands)
    : make.operation(lowering, node, OPERATIONS.get(kind) ?? "arithmetic", operands);
}

function assignment(lowering: Lowering, node: ts.BinaryExpression): Expression {
  const { left, right, operatorToken } = node;
  if (isPattern(left)) {
    const parts: Expression[] = [];
    storePattern(lowering, node, left, sourceOf(lowering, right, parts), parts);
    return make.operation(lowering, node, "unknown", parts);
  }
  const target = lowering.expression(left);
  const operator = ASSIGNMENTS.get(operatorToken.kind);
  const given = lowerNamed(
    lowering,
    right,
    target.kind === "member" ? target.name : target.kind === "name" ? target.variable.name : undefined,
  );
  if (!isTarget(target)) return make.operation(lowering, node, "unknown", [target, given]);
  // In JavaScript, an assignment with a doc comment declares the property.
  if (lowering.isJavaScript && target.kind === "member") target.cast ??= annotationOf(lowering, node);
  const value = operator
    ? given
    : make.operation(lowering, right, OPERATIONS.get(operatorToken.kind) ?? "arithmetic", [given]);
  return make.assign(lowering, node, operator ?? "update", target, value);
}

/** Lowers a value. A function without a name of its own takes that of what holds it. */
export function lowerNamed(lowering: Lowering, node: ts.Expression, name: string | undefined): Expression {
  const value = lowering.expression(node);
  if (value.kind === "function") value.target.name = name ?? value.target.name;
  else if (value.kind === "class") value.shape.name ??= name;
  return value;
}

export function lowerUnary(lowering: Lowering, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Expression {
  const { operator } = node;
  const operand = lowering.expression(node.operand);
  if (operator === SyntaxKind.ExclamationToken) return make.unary(lowering, node, "not", operand);
  if (operator === SyntaxKind.MinusToken && operand.kind === "literal" && typeof operand.value === "number") {
    return make.literal(lowering, node, -operand.value);
  }
  const counts = operator === SyntaxKind.PlusPlusToken || operator === SyntaxKind.MinusMinusToken;
  return counts && isTarget(operand)
    ? make.assign(lowering, node, "update", operand, make.operation(lowering, node, "arithmetic", []))
    : make.operation(lowering, node, "arithmetic", [operand]);
}
