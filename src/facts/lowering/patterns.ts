import { ts } from "../../project/compiler.js";
import type { Assign, Expression } from "../code.js";
import { keyOf } from "./annotations.js";
import type { Lowering } from "./context.js";
import * as make from "./nodes.js";
import { valueNamed, variableOf } from "./scopes.js";

/** Gives a new node for one value each time, since a node has one parent. */
type Source = () => Expression;

/** Whether an expression only names a place, so that reading it again does nothing more. */
function isPlace(node: ts.Expression): boolean {
  if (ts.isPropertyAccessExpression(node)) return node.questionDotToken === undefined && isPlace(node.expression);
  if (ts.isNonNullExpression(node) || ts.isParenthesizedExpression(node)) return isPlace(node.expression);
  return ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}

/** Evaluates a value once, into a constant that no code can name. */
function hold(lowering: Lowering, value: Expression, into: Expression[]): Source {
  const variable = variableOf(lowering.fn, "constant", "");
  variable.initializer = value;
  into.push(make.assign(lowering, value, "declare", make.declaredName(lowering, value, variable), value));
  return () => make.name(lowering, value, variable);
}

/** An expression that is going to be read several times. What it takes to evaluate it first goes `into`. */
export function sourceOf(lowering: Lowering, node: ts.Expression, into: Expression[]): Source {
  return isPlace(node) ? () => lowering.expression(node) : hold(lowering, lowering.expression(node), into);
}

function withDefault(lowering: Lowering, value: Expression, fallback: ts.Expression | undefined): Expression {
  return fallback ? make.logical(lowering, value, "??", [value, lowering.expression(fallback)]) : value;
}

/** One part of a pattern, in a declaration or on the left of an assignment. */
interface Part<Target> {
  node: ts.Node;
  /** A position in an array pattern, or a name in an object pattern. */
  key: ts.PropertyName | ts.BindingName | number | undefined;
  isRest: boolean;
  target: Target;
  fallback: ts.Expression | undefined;
}

function valuesOf<Target>(
  lowering: Lowering,
  parts: readonly Part<Target>[],
  source: Source,
  each: (part: Part<Target>, value: Expression) => void,
): void {
  const taken: string[] = [];
  for (const part of parts) {
    const { node, key, isRest } = part;
    const name = typeof key === "number" ? String(key) : key && keyOf(key);
    let value: Expression;
    if (isRest && typeof key === "number")
      value = make.array(lowering, node, [make.unary(lowering, node, "spread", source())]);
    else if (isRest) value = make.object(lowering, node, [{ name: undefined, value: source(), omits: taken }]);
    else if (name !== undefined) value = make.member(lowering, node, source(), name, false);
    else value = make.operation(lowering, node, "unknown", [source()]);
    if (name !== undefined && !isRest) taken.push(name);
    each(part, withDefault(lowering, value, part.fallback));
  }
}

/** Gives the names of a declaration their first values. */
export function bind(
  lowering: Lowering,
  node: ts.Node,
  name: ts.BindingName,
  value: Expression,
  into: Expression[],
): void {
  if (!ts.isIdentifier(name)) return bindPattern(lowering, name, hold(lowering, value, into), into);
  const variable = valueNamed(lowering, name.text);
  // A `var` can be declared again.
  const isFirst = variable.initializer === undefined && variable.kind !== "parameter";
  if (isFirst) variable.initializer = value;
  const target = (isFirst ? make.declaredName : make.name)(lowering, name, variable);
  into.push(make.assign(lowering, node, isFirst ? "declare" : "=", target, value));
}

export function bindPattern(lowering: Lowering, pattern: ts.BindingPattern, source: Source, into: Expression[]): void {
  const isArray = ts.isArrayBindingPattern(pattern);
  if (isArray) into.push(make.unary(lowering, pattern, "spread", source()));
  const parts = pattern.elements.flatMap((node: ts.ArrayBindingElement, position): Part<ts.BindingName>[] => {
    if (!ts.isBindingElement(node)) return [];
    const key = isArray ? position : (node.propertyName ?? node.name);
    return [{ node, key, isRest: node.dotDotDotToken !== undefined, target: node.name, fallback: node.initializer }];
  });
  valuesOf(lowering, parts, source, ({ node, target }, value) => bind(lowering, node, target, value, into));
}

export function isPattern(node: ts.Node): node is ts.ArrayLiteralExpression | ts.ObjectLiteralExpression {
  return ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node);
}

export function isTarget(node: Expression): node is Assign["target"] {
  return node.kind === "name" || node.kind === "member" || node.kind === "index";
}

/** Assigns a value to a place, or its parts to those of a pattern. */
export function store(
  lowering: Lowering,
  at: ts.Node,
  left: ts.Expression,
  value: Expression,
  into: Expression[],
): void {
  if (isPattern(left)) return storePattern(lowering, at, left, hold(lowering, value, into), into);
  const target = lowering.expression(left);
  into.push(isTarget(target) ? make.assign(lowering, at, "=", target, value) : value);
}

export function storePattern(
  lowering: Lowering,
  at: ts.Node,
  pattern: ts.ArrayLiteralExpression | ts.ObjectLiteralExpression,
  source: Source,
  into: Expression[],
): void {
  const part = (
    node: ts.Node,
    key: Part<unknown>["key"],
    left: ts.Expression,
    fallback?: ts.Expression,
  ): Part<ts.Expression> => {
    const isRest = ts.isSpreadElement(node) || ts.isSpreadAssignment(node);
    const hasDefault = ts.isBinaryExpression(left) && left.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    return hasDefault
      ? { node, key, isRest, target: left.left, fallback: left.right }
      : { node, key, isRest, target: left, fallback };
  };
  if (ts.isArrayLiteralExpression(pattern)) into.push(make.unary(lowering, pattern, "spread", source()));
  const parts = ts.isArrayLiteralExpression(pattern)
    ? pattern.elements.flatMap((node, position) =>
        ts.isOmittedExpression(node) ? [] : part(node, position, ts.isSpreadElement(node) ? node.expression : node),
      )
    : pattern.properties.flatMap((node) => {
        if (ts.isPropertyAssignment(node)) return part(node, node.name, node.initializer);
        if (ts.isSpreadAssignment(node)) return part(node, undefined, node.expression);
        return ts.isShorthandPropertyAssignment(node)
          ? part(node, node.name, node.name, node.objectAssignmentInitializer)
          : [];
      });
  valuesOf(lowering, parts, source, ({ target }, value) => store(lowering, at, target, value, into));
}
