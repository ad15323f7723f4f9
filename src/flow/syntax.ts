import { ts } from "../project/compiler.js";
import { finderOf } from "./ancestors.js";

const { SyntaxKind } = ts;

/** Code with a control flow of its own: a function, a module's top level, a field's initialiser, a static block. */
export type Body = ts.FunctionLikeDeclaration | ts.SourceFile | ts.PropertyDeclaration | ts.ClassStaticBlockDeclaration;

export type Call = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;

type Wrapper =
  ts.ParenthesizedExpression | ts.NonNullExpression | ts.AsExpression | ts.TypeAssertion | ts.SatisfiesExpression;

const WRAPPERS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.ParenthesizedExpression,
  SyntaxKind.NonNullExpression,
  SyntaxKind.AsExpression,
  SyntaxKind.TypeAssertionExpression,
  SyntaxKind.SatisfiesExpression,
]);

const FUNCTIONS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.Constructor,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
]);

/** Whether the node is syntax that leaves no trace at run time: parentheses, `!`, a cast, `satisfies`. */
export function isWrapper(node: ts.Node): node is Wrapper {
  return WRAPPERS.has(node.kind);
}

export function unwrap(node: ts.Expression): ts.Expression {
  let inner = node;
  while (isWrapper(inner)) inner = inner.expression;
  return inner;
}

/** The node with all the wrappers around it. */
export function wrapped(node: ts.Expression): ts.Expression {
  let outer = node;
  while (isWrapper(outer.parent)) outer = outer.parent;
  return outer;
}

/** Whether the node is a function with a body. */
export function isFunction(node: ts.Node): node is ts.FunctionLikeDeclaration {
  return FUNCTIONS.has(node.kind) && (node as ts.FunctionLikeDeclaration).body !== undefined;
}

export function isBody(node: ts.Node): node is Body {
  if (ts.isPropertyDeclaration(node)) return node.initializer !== undefined;
  return isFunction(node) || ts.isSourceFile(node) || ts.isClassStaticBlockDeclaration(node);
}

const bodyFrom = finderOf(isBody);

/** The innermost body around the node. */
export function bodyOf(node: ts.Node): Body {
  return ts.isSourceFile(node) ? node : bodyFrom(node.parent);
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && node.modifiers?.some((modifier) => modifier.kind === kind) === true;
}

export function isStatic(member: ts.Node): boolean {
  return ts.isClassStaticBlockDeclaration(member) || hasModifier(member, SyntaxKind.StaticKeyword);
}

export function isAsync(body: Body): boolean {
  return hasModifier(body, SyntaxKind.AsyncKeyword);
}

export function isGenerator(body: Body): boolean {
  return isFunction(body) && body.asteriskToken !== undefined;
}

export function isAssignment(node: ts.Node): node is ts.AssignmentExpression<ts.AssignmentOperatorToken> {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
}

export function isAccess(node: ts.Node): node is ts.PropertyAccessExpression | ts.ElementAccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
}

export function calleeOf(call: Call): ts.Expression {
  return unwrap(ts.isTaggedTemplateExpression(call) ? call.tag : call.expression);
}

export function argumentsOf(call: Call): readonly ts.Expression[] {
  return ts.isTaggedTemplateExpression(call) ? [] : (call.arguments ?? []);
}

/** The `a.b` of `a.b.c()`. */
export function receiverOf(call: Call): ts.Expression | undefined {
  const callee = calleeOf(call);
  return isAccess(callee) ? callee.expression : undefined;
}

/** The last name of `a` or `a.b.c`. */
export function lastNameOf(node: ts.Expression): string | undefined {
  const inner = unwrap(node);
  if (ts.isPropertyAccessExpression(inner)) return inner.name.text;
  return ts.isIdentifier(inner) ? inner.text : undefined;
}

/** The name that a declaration gives to a variable or member, unless it is computed or a pattern. */
export function declaredName(declaration: ts.Node): string | undefined {
  const { name } = declaration as ts.NamedDeclaration;
  if (name === undefined) return undefined;
  return ts.isMemberName(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name) ? name.text : undefined;
}

/**
 * Visits the node's descendants in source order, and skips those of a node for which `visit` gives false. It does
 * not recurse, so no depth of nesting overflows the stack.
 */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | undefined): void {
  const stack: ts.Node[] = [];
  const children: ts.Node[] = [];
  const collect = (child: ts.Node): undefined => void children.push(child);
  for (let node: ts.Node | undefined = root; node !== undefined; node = stack.pop()) {
    if (node !== root && visit(node) === false) continue;
    ts.forEachChild(node, collect);
    for (let child = children.pop(); child !== undefined; child = children.pop()) stack.push(child);
  }
}

/** Whether the node holds types only, so that nothing in it runs. */
export function isTypeOnly(node: ts.Node): boolean {
  const { kind } = node;
  return (
    (kind >= SyntaxKind.FirstTypeNode && kind <= SyntaxKind.LastTypeNode) ||
    kind === SyntaxKind.InterfaceDeclaration ||
    kind === SyntaxKind.TypeAliasDeclaration ||
    kind === SyntaxKind.TypeParameter
  );
}

/** Every body of the file, outer ones first. */
export function bodiesOf(file: ts.SourceFile): Body[] {
  const bodies: Body[] = [file];
  walk(file, (node) => {
    if (isBody(node)) bodies.push(node);
    return !isTypeOnly(node);
  });
  return bodies;
}

/** The operators that may skip their right side. */
export const SHORT_CIRCUITS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.BarBarToken,
  SyntaxKind.QuestionQuestionToken,
]);
