import { ts } from "../../project/compiler.js";
import type { Builder, Cursor } from "./builder.js";
import { constantOf, isNullishLiteral } from "../constant.js";
import type { Check, Test } from "../events.js";
import { evaluate, evaluateChain, NULLISH } from "./expressions.js";
import { entryOf, extend, keyOf, referenceOf } from "../reference.js";
import { isAssignment, unwrap } from "../syntax.js";

const { SyntaxKind } = ts;

export interface Branches {
  whenTrue: Cursor;
  whenFalse: Cursor;
}

const EQUALITIES: ReadonlyMap<ts.SyntaxKind, { strict: boolean; negated: boolean }> = new Map([
  [SyntaxKind.EqualsEqualsToken, { strict: false, negated: false }],
  [SyntaxKind.EqualsEqualsEqualsToken, { strict: true, negated: false }],
  [SyntaxKind.ExclamationEqualsToken, { strict: false, negated: true }],
  [SyntaxKind.ExclamationEqualsEqualsToken, { strict: true, negated: true }],
]);

const ORDERINGS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.LessThanToken,
  SyntaxKind.LessThanEqualsToken,
  SyntaxKind.GreaterThanToken,
  SyntaxKind.GreaterThanEqualsToken,
]);

const swap = ({ whenTrue, whenFalse }: Branches): Branches => ({ whenTrue: whenFalse, whenFalse: whenTrue });

function isLogical(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind === SyntaxKind.AmpersandAmpersandToken || kind === SyntaxKind.BarBarToken;
}

function isNot(node: ts.Node): node is ts.PrefixUnaryExpression {
  return ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken;
}

/** The `x` of `Boolean(x)`. */
function coerced(node: ts.Node): ts.Expression | undefined {
  const isBoolean = ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === "Boolean";
  return isBoolean ? node.arguments[0] : undefined;
}

/** Whether an expression is a test by its form, so that its value tells which checks passed. */
export function isCondition(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isCallExpression(node)) return coerced(node) !== undefined || entryOf(node, "has") !== undefined;
  if (!ts.isBinaryExpression(node)) return isNot(node);
  const { kind } = node.operatorToken;
  return (
    isLogical(node) || EQUALITIES.has(kind) || kind === SyntaxKind.InstanceOfKeyword || kind === SyntaxKind.InKeyword
  );
}

/** Evaluates an expression for its truth. */
export function condition(builder: Builder, expression: ts.Expression): Branches {
  builder.descend();
  const branches = branchesOf(builder, unwrap(expression));
  builder.ascend();
  return branches;
}

function branchesOf(builder: Builder, node: ts.Expression): Branches {
  if (isLogical(node)) return logical(builder, node);
  if (isNot(node)) return swap(condition(builder, node.operand));
  const operand = coerced(node);
  if (operand !== undefined) return condition(builder, operand);
  const compared = ts.isBinaryExpression(node) ? comparison(builder, node) : undefined;
  if (compared !== undefined) return compared;
  const constant = ts.isIdentifier(node) ? undefined : constantOf(node);
  if (constant !== undefined && !ts.isVoidExpression(node)) {
    const always = { whenTrue: builder.cursor, whenFalse: [] };
    return constant.value ? always : swap(always);
  }
  const skipped = evaluateChain(builder, node);
  const entry = ts.isCallExpression(node) ? entryOf(node, "has") : undefined;
  const branches = entry
    ? fork(builder, { node, subject: node, test: { kind: "has" }, reference: entry })
    : test(builder, node, { kind: "truthy" }, node);
  return withSkipped(branches, skipped, false);
}

function withSkipped(branches: Branches, skipped: Cursor, outcome: boolean): Branches {
  if (skipped.length === 0) return branches;
  const { whenTrue, whenFalse } = branches;
  return outcome
    ? { whenTrue: [...whenTrue, ...skipped], whenFalse }
    : { whenTrue, whenFalse: [...whenFalse, ...skipped] };
}

/** `a && b || c`, from the left, without recursing along it. */
function logical(builder: Builder, last: ts.BinaryExpression): Branches {
  const spine: ts.BinaryExpression[] = [];
  let first: ts.Expression = last;
  for (; isLogical(first); first = first.left) spine.push(first);
  const start = condition(builder, first);
  const whenTrue = [...start.whenTrue];
  const whenFalse = [...start.whenFalse];
  for (const node of spine.reverse()) {
    builder.cursor = (node.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken ? whenTrue : whenFalse).splice(0);
    const right = condition(builder, node.right);
    for (const point of right.whenTrue) whenTrue.push(point);
    for (const point of right.whenFalse) whenFalse.push(point);
  }
  return { whenTrue, whenFalse };
}

function comparison(builder: Builder, node: ts.BinaryExpression): Branches | undefined {
  const { left, right } = node;
  const { kind } = node.operatorToken;
  const equality = EQUALITIES.get(kind);
  if (equality !== undefined) {
    const [subject, other] = constantOf(left) ? [right, left] : [left, right];
    const skipped = evaluateSubject(builder, subject);
    const otherSkipped = evaluateChain(builder, other);
    const branches = withSkipped(equals(builder, subject, other, equality.strict, node, skipped), otherSkipped, false);
    return equality.negated ? swap(branches) : branches;
  }
  if (kind === SyntaxKind.CommaToken) {
    evaluate(builder, left);
    return condition(builder, right);
  }
  if (kind === SyntaxKind.QuestionQuestionToken && isFalse(right)) return condition(builder, left);
  if (kind === SyntaxKind.InKeyword) return membership(builder, node);
  if (kind !== SyntaxKind.InstanceOfKeyword && !ORDERINGS.has(kind)) return undefined;
  const skipped = evaluateChain(builder, left);
  evaluate(builder, right);
  const { cursor } = builder;
  const branches = ORDERINGS.has(kind)
    ? { whenTrue: cursor, whenFalse: cursor }
    : test(builder, left, { kind: "type" }, node);
  return withSkipped(branches, skipped, false);
}

function isFalse(node: ts.Expression): boolean {
  return unwrap(node).kind === SyntaxKind.FalseKeyword;
}

/** `key in holder` tells about both the holder and its member. */
function membership(builder: Builder, node: ts.BinaryExpression): Branches {
  evaluate(builder, node.left);
  evaluate(builder, node.right);
  const holder = referenceOf(node.right);
  const key = keyOf(node.left);
  const shape = test(builder, node.right, { kind: "shape" }, node);
  if (holder === undefined || key === undefined) return shape;
  const reference = extend(
    holder,
    "id" in key ? { kind: "element", key } : { kind: "property", name: String(key.value) },
  );
  const member = (cursor: Cursor, passed: boolean): Cursor =>
    builder.from(cursor, () =>
      builder.emit({ kind: "check", node, subject: node, reference, test: { kind: "has" }, passed }),
    );
  return { whenTrue: member(shape.whenTrue, true), whenFalse: member(shape.whenFalse, false) };
}

/** Evaluates the left side of an equality or the subject of a `switch`; gives the paths on which it is undefined. */
export function evaluateSubject(builder: Builder, subject: ts.Expression): Cursor {
  const node = unwrap(subject);
  return evaluateChain(builder, ts.isTypeOfExpression(node) ? node.expression : node);
}

/** Compares two evaluated expressions. `skipped` has the paths on which the subject is undefined. */
export function equals(
  builder: Builder,
  subject: ts.Expression,
  other: ts.Expression,
  strict: boolean,
  node: ts.Node,
  skipped: Cursor,
): Branches {
  const inner = unwrap(subject);
  const value = constantOf(other)?.value;
  if (ts.isTypeOfExpression(inner)) {
    const isUndefined = value === "undefined";
    const tested: Test = isUndefined ? { kind: "nullish", null: false, undefined: true } : { kind: "type" };
    return withSkipped(test(builder, inner.expression, tested, node), skipped, isUndefined);
  }
  if (isNullishLiteral(other)) {
    const tested = strict ? { ...NULLISH, null: value === null, undefined: value === undefined } : NULLISH;
    return withSkipped(test(builder, subject, tested, node), skipped, tested.undefined);
  }
  const branches = test(builder, subject, { kind: "equals", other }, node);
  const reference = constantOf(other) ? undefined : referenceOf(other);
  if (reference === undefined) return withSkipped(branches, skipped, false);
  const mirrored = (cursor: Cursor, passed: boolean): Cursor =>
    builder.from(cursor, () => {
      builder.emit({
        kind: "check",
        node,
        subject: unwrap(other),
        reference,
        test: { kind: "equals", other: subject },
        passed,
      });
    });
  const both = { whenTrue: mirrored(branches.whenTrue, true), whenFalse: mirrored(branches.whenFalse, false) };
  return withSkipped(both, skipped, false);
}

/** Tests an evaluated expression. */
export function test(builder: Builder, subject: ts.Expression, tested: Test, node: ts.Node): Branches {
  let inner = unwrap(subject);
  if (isAssignment(inner)) inner = unwrap(inner.left);
  const source = ts.isAwaitExpression(inner) ? unwrap(inner.expression) : inner;
  const call = ts.isCallExpression(source) ? source : undefined;
  return fork(builder, { node, subject: inner, test: tested, reference: referenceOf(inner), call });
}

function fork(builder: Builder, check: Omit<Check, "kind" | "passed">): Branches {
  const { cursor } = builder;
  if (check.reference === undefined && check.call === undefined) return { whenTrue: cursor, whenFalse: cursor };
  const outcome = (passed: boolean): Cursor =>
    builder.from(cursor, () => builder.emit({ kind: "check", ...check, passed }));
  return { whenTrue: outcome(true), whenFalse: outcome(false) };
}
