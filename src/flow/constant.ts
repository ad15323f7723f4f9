import { ts } from "../project/compiler.js";
import { constantInitializer, declarationOf } from "./scope.js";
import { unwrap } from "./syntax.js";

export interface Constant {
  value: string | number | boolean | null | undefined;
}

/** The value of a literal, or of a `const` of this file that holds one. */
export function constantOf(node: ts.Expression): Constant | undefined {
  const inner = unwrap(node);
  if (!ts.isIdentifier(inner) || inner.text === "undefined") return literalOf(inner);
  const initializer = constantInitializer(inner);
  return initializer && literalOf(unwrap(initializer));
}

function literalOf(node: ts.Expression): Constant | undefined {
  if (ts.isStringLiteralLike(node)) return { value: node.text };
  if (ts.isNumericLiteral(node)) return { value: Number(node.text) };
  if (ts.isVoidExpression(node) || (ts.isIdentifier(node) && node.text === "undefined")) return { value: undefined };
  if (node.kind === ts.SyntaxKind.NullKeyword) return { value: null };
  if (node.kind === ts.SyntaxKind.TrueKeyword) return { value: true };
  if (node.kind === ts.SyntaxKind.FalseKeyword) return { value: false };
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) {
    return ts.isNumericLiteral(node.operand) ? { value: -Number(node.operand.text) } : undefined;
  }
  return undefined;
}

export function isNullishLiteral(node: ts.Expression): boolean {
  const constant = constantOf(node);
  return constant !== undefined && (constant.value === null || constant.value === undefined);
}

/** The name in `a.name`, `a["name"]` or `a[0]`. */
export function memberNameOf(access: ts.PropertyAccessExpression | ts.ElementAccessExpression): string | undefined {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  const key = constantOf(access.argumentExpression);
  return key && String(key.value);
}

/** An expression without its wrappers; for the name of a `const` of this file, its value. */
export function spelledValueOf(expression: ts.Expression): ts.Expression {
  const node = unwrap(expression);
  return unwrap((ts.isIdentifier(node) && constantInitializer(node)) || node);
}

/** The values of an array or object literal, given in place or through a `const`. */
export function listedIn(expression: ts.Expression | undefined): ts.Expression[] {
  const literal = expression && spelledValueOf(expression);
  if (literal && ts.isArrayLiteralExpression(literal)) return [...literal.elements];
  return (literal && ts.isObjectLiteralExpression(literal) ? literal.properties : []).flatMap((member) =>
    ts.isPropertyAssignment(member) ? member.initializer : ts.isShorthandPropertyAssignment(member) ? member.name : [],
  );
}

/** Whether the node is surely `undefined`, and runs nothing to get there. */
export function isUndefined(node: ts.Node | undefined): boolean {
  const value = node && ts.isExpression(node) ? unwrap(node) : undefined;
  if (value === undefined) return false;
  if (ts.isVoidExpression(value)) return constantOf(value.expression) !== undefined;
  return ts.isIdentifier(value) && value.text === "undefined" && !declarationOf(value.text, value);
}
