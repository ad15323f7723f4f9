import { type AssertionNode, castTypeOf, withoutParentheses } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { thisAt } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { declaredName, isStatic } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";

const { SyntaxKind } = ts;

const PRESENT_TYPES: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.StringKeyword,
  SyntaxKind.NumberKeyword,
  SyntaxKind.BooleanKeyword,
  SyntaxKind.BigIntKeyword,
  SyntaxKind.ObjectKeyword,
  SyntaxKind.ArrayType,
  SyntaxKind.TupleType,
  SyntaxKind.FunctionType,
  SyntaxKind.TypeLiteral,
]);

type Variable = ts.VariableDeclaration | ts.ParameterDeclaration | ts.PropertyDeclaration;

/** The declaration of a variable of this file, or of a field that is read from `this` in its own class. */
function variableOf(read: ts.Expression): Variable | undefined {
  let declaration: ts.Node | undefined;
  if (ts.isIdentifier(read)) declaration = declarationOf(read.text, read);
  else if (ts.isPropertyAccessExpression(read) && read.expression.kind === SyntaxKind.ThisKeyword) {
    const { root } = thisAt(read);
    if (root.kind !== "this" || !ts.isClassLike(root.owner)) return undefined;
    declaration = root.owner.members.find(
      (member) => declaredName(member) === read.name.text && isStatic(member) === root.isStatic,
    );
  }
  if (declaration === undefined) return undefined;
  return ts.isVariableDeclaration(declaration) || ts.isParameter(declaration) || ts.isPropertyDeclaration(declaration)
    ? declaration
    : undefined;
}

/** The type that is written on what an expression reads, unless a `?` adds undefined to it. */
export function annotationOf(read: ts.Expression): ts.TypeNode | undefined {
  const variable = variableOf(read);
  return variable && (ts.isVariableDeclaration(variable) || !variable.questionToken) ? variable.type : undefined;
}

/** Whether a declaration shows, without the checker, that its type has neither null nor undefined. */
export function isWrittenPresent(read: ts.Expression): boolean {
  if (read.kind === SyntaxKind.ThisKeyword) return ts.findAncestor(read, ts.isClassLike) !== undefined;
  const annotation = annotationOf(read);
  if (annotation !== undefined) return isPresentType(annotation);
  const variable = variableOf(read);
  // A parameter takes its type from its context, and JavaScript from a comment.
  if (!variable?.initializer || variable.type || ts.isParameter(variable) || read.flags & ts.NodeFlags.JavaScriptFile)
    return false;
  return !(ts.isPropertyDeclaration(variable) && variable.questionToken) && isPresentValue(variable.initializer);
}

function isPresentType(type: ts.TypeNode): boolean {
  if (ts.isUnionTypeNode(type)) return type.types.every(isPresentType);
  return ts.isLiteralTypeNode(type) ? type.literal.kind !== SyntaxKind.NullKeyword : PRESENT_TYPES.has(type.kind);
}

function isPresentValue(value: ts.Expression): boolean {
  if (ts.isBinaryExpression(value)) {
    const { kind } = value.operatorToken;
    return kind >= SyntaxKind.LessThanToken && kind <= SyntaxKind.ExclamationEqualsEqualsToken;
  }
  return (
    ts.isLiteralExpression(value) ||
    ts.isPrefixUnaryExpression(value) ||
    ts.isObjectLiteralExpression(value) ||
    ts.isArrayLiteralExpression(value) ||
    (ts.isToken(value) && !ts.isIdentifier(value) && typeof constantOf(value)?.value === "boolean")
  );
}

/** Whether an assertion can be about presence, for all that is written. A cast of a `string` or an `unknown` is not. */
export function mayAssertPresence(node: AssertionNode): boolean {
  if (ts.isNonNullExpression(node)) return true;
  const operand = withoutParentheses(node.expression);
  const kind = annotationOf(operand)?.kind;
  // `typeof` narrows an `unknown` to `object | null`.
  if (kind === SyntaxKind.UnknownKeyword) return castTypeOf(node)?.kind === SyntaxKind.ObjectKeyword;
  return kind !== SyntaxKind.AnyKeyword && !isWrittenPresent(operand);
}
