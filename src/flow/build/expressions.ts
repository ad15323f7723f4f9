import { ts } from "../../project/compiler.js";
import type { Builder, Cursor } from "./builder.js";
import { condition, isCondition, test } from "./conditions.js";
import { isLogicalAssignment, needOf } from "../need.js";
import { referenceOf } from "../reference.js";
import { argumentsOf, type Call, isAccess, isAssignment, isFunction, isTypeOnly, unwrap } from "../syntax.js";
import { type Write, writesOf } from "../writes.js";

const { SyntaxKind } = ts;
const NOWHERE: Cursor = [];
export const NULLISH = { kind: "nullish", null: true, undefined: true } as const;

/** Adds the events of evaluating an expression. */
export function evaluate(builder: Builder, expression: ts.Expression): void {
  const skipped = evaluateChain(builder, expression);
  if (skipped.length > 0) builder.cursor = [...builder.cursor, ...skipped];
}

/** Like `evaluate`, but gives back the paths on which an optional chain stopped short with undefined. */
export function evaluateChain(builder: Builder, expression: ts.Expression): Cursor {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) {
    read(builder, node);
    return NOWHERE;
  }
  builder.descend();
  let skipped = NOWHERE;
  if (isAccess(node) || ts.isCallExpression(node)) skipped = chain(builder, node);
  else compound(builder, node);
  builder.ascend();
  return skipped;
}

function read(builder: Builder, node: ts.Expression): void {
  const reference = referenceOf(node);
  if (reference !== undefined) builder.emit({ kind: "read", node, reference, need: needOf(node) });
}

type Link = ts.PropertyAccessExpression | ts.ElementAccessExpression | ts.CallExpression;

/** `a.b?.[c](d)`, from the left, without recursing along it. */
function chain(builder: Builder, last: Link): Cursor {
  const links: Link[] = [];
  let start: ts.Expression = last;
  for (; isAccess(start) || ts.isCallExpression(start); start = unwrap(start.expression)) links.push(start);
  evaluate(builder, start);
  let skipped = NOWHERE;
  for (const link of links.reverse()) {
    if (link.questionDotToken) {
      const { whenTrue, whenFalse } = test(builder, link.expression, NULLISH, link.expression);
      skipped = [...skipped, ...whenTrue];
      builder.cursor = whenFalse;
    }
    if (ts.isElementAccessExpression(link)) evaluate(builder, link.argumentExpression);
    else if (ts.isCallExpression(link)) call(builder, link);
    read(builder, link);
  }
  return skipped;
}

function call(builder: Builder, node: Call): void {
  argumentsOf(node).forEach((argument, index) => {
    const mayAssert = index === 0 && ts.isCallExpression(node) && ts.isExpressionStatement(node.parent);
    if (mayAssert && isCondition(argument)) {
      const { whenTrue, whenFalse } = condition(builder, argument);
      builder.cursor = [...whenTrue, ...builder.from(whenFalse, () => builder.emit({ kind: "refuted", node }))];
    } else {
      evaluate(builder, argument);
    }
  });
  builder.emit({ kind: "call", node });
  assign(builder, writesOf(node));
}

export function assign(builder: Builder, writes: readonly Write[], truthy?: boolean): void {
  for (const write of writes) builder.emit({ kind: "write", node: write.node, write, truthy });
}

/** Evaluates a value and then runs `finish`, once for each outcome if the value is a condition. */
export function evaluateInto(builder: Builder, value: ts.Expression, finish: (truthy?: boolean) => void): void {
  if (isCondition(value)) {
    const { whenTrue, whenFalse } = condition(builder, value);
    builder.cursor = [...builder.from(whenTrue, () => finish(true)), ...builder.from(whenFalse, () => finish(false))];
  } else {
    evaluate(builder, value);
    finish();
  }
}

function compound(builder: Builder, node: ts.Expression): void {
  if (isFunction(node)) {
    builder.emit({ kind: "closure", node });
  } else if (isAssignment(node)) {
    assignment(builder, node);
  } else if (ts.isBinaryExpression(node)) {
    binary(builder, node);
  } else if (ts.isConditionalExpression(node)) {
    conditional(builder, node);
  } else if (ts.isNewExpression(node)) {
    evaluate(builder, node.expression);
    call(builder, node);
  } else if (ts.isDeleteExpression(node)) {
    evaluateTarget(builder, node.expression);
    assign(builder, writesOf(node));
  } else if (!ts.isClassExpression(node)) {
    operands(builder, node);
    if (ts.isSpreadElement(node)) builder.emit({ kind: "iterate", node: node.expression });
    if (ts.isYieldExpression(node) && node.asteriskToken && node.expression) {
      builder.emit({ kind: "iterate", node: node.expression });
    }
    if (ts.isAwaitExpression(node) || ts.isYieldExpression(node)) builder.emit({ kind: "suspend", node });
    else if (ts.isTaggedTemplateExpression(node)) builder.emit({ kind: "call", node });
    else assign(builder, writesOf(node));
  }
}

/** Evaluates what is inside a literal, a template, a JSX element or a unary expression, in source order. */
function operands(builder: Builder, node: ts.Node): void {
  const name = ts.isShorthandPropertyAssignment(node) ? undefined : (node as ts.NamedDeclaration).name;
  ts.forEachChild(node, (child) => {
    if (isTypeOnly(child) || ts.isJsxClosingElement(child) || (child === name && !ts.isComputedPropertyName(child)))
      return;
    if (isFunction(child)) builder.emit({ kind: "closure", node: child });
    else if (ts.isExpression(child)) evaluate(builder, child);
    else operands(builder, child);
  });
}

function conditional(builder: Builder, first: ts.ConditionalExpression): void {
  const ends: Cursor[] = [];
  let node: ts.Expression = first;
  for (; ts.isConditionalExpression(node); node = unwrap(node.whenFalse)) {
    const { whenTrue, whenFalse } = condition(builder, node.condition);
    const arm = node.whenTrue;
    ends.push(builder.from(whenTrue, () => evaluate(builder, arm)));
    builder.cursor = whenFalse;
  }
  evaluate(builder, node);
  builder.cursor = [builder.cursor, ...ends].flat();
}

function binary(builder: Builder, last: ts.BinaryExpression): void {
  const isLogical = ({ operatorToken: { kind } }: ts.BinaryExpression): boolean =>
    kind === SyntaxKind.AmpersandAmpersandToken || kind === SyntaxKind.BarBarToken;
  if (isLogical(last)) {
    const { whenTrue, whenFalse } = condition(builder, last.left);
    const isAnd = last.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken;
    const end = builder.from(isAnd ? whenTrue : whenFalse, () => evaluate(builder, last.right));
    builder.cursor = [...end, ...(isAnd ? whenFalse : whenTrue)];
    return;
  }
  const spine: ts.BinaryExpression[] = [];
  let first: ts.Expression = last;
  for (; ts.isBinaryExpression(first) && !isAssignment(first) && !isLogical(first); first = first.left)
    spine.push(first);
  let skipped = evaluateChain(builder, first);
  for (const node of spine.reverse()) {
    if (node.operatorToken.kind === SyntaxKind.QuestionQuestionToken) {
      const { whenTrue, whenFalse } = test(builder, node.left, NULLISH, node.left);
      builder.cursor = [...builder.from([...whenTrue, ...skipped], () => evaluate(builder, node.right)), ...whenFalse];
    } else {
      if (skipped.length > 0) builder.cursor = [...builder.cursor, ...skipped];
      evaluate(builder, node.right);
    }
    skipped = NOWHERE;
  }
}

/** Evaluates the object and key of an assignment's left side, without reading what is there. */
export function evaluateTarget(builder: Builder, expression: ts.Expression): void {
  const target = unwrap(expression);
  if (isAccess(target)) {
    evaluate(builder, target.expression);
    if (ts.isElementAccessExpression(target)) evaluate(builder, target.argumentExpression);
  } else if (ts.isArrayLiteralExpression(target)) {
    for (const element of target.elements) evaluateTarget(builder, element);
  } else if (ts.isObjectLiteralExpression(target)) {
    for (const property of target.properties) {
      if (ts.isPropertyAssignment(property)) evaluateTarget(builder, property.initializer);
    }
  } else if (isAssignment(target)) {
    evaluateTarget(builder, target.left);
  }
}

function assignment(builder: Builder, node: ts.BinaryExpression): void {
  const { left, right } = node;
  const { kind } = node.operatorToken;
  const store = (): void => evaluateInto(builder, right, (truthy) => assign(builder, writesOf(node), truthy));
  if (isLogicalAssignment(kind)) {
    evaluate(builder, left);
    const isNullish = kind === SyntaxKind.QuestionQuestionEqualsToken;
    const { whenTrue, whenFalse } = test(builder, left, isNullish ? NULLISH : { kind: "truthy" }, node);
    const [storing, keeping] = kind === SyntaxKind.BarBarEqualsToken ? [whenFalse, whenTrue] : [whenTrue, whenFalse];
    builder.cursor = [...builder.from(storing, store), ...keeping];
  } else if (kind !== SyntaxKind.EqualsToken) {
    evaluate(builder, left);
    evaluate(builder, right);
    assign(builder, writesOf(node));
  } else if (ts.isArrayLiteralExpression(left) || ts.isObjectLiteralExpression(left)) {
    evaluate(builder, right);
    if (ts.isArrayLiteralExpression(left)) builder.emit({ kind: "iterate", node: right });
    evaluateTarget(builder, left);
    assign(builder, writesOf(node));
  } else {
    evaluateTarget(builder, left);
    store();
  }
}
