import {
  type Body,
  bodyOf,
  type Call,
  declaredName,
  isAssignment,
  isBody,
  isFunction,
  lastNameOf,
  unwrap,
  walk,
  wrapped,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";

const results = new WeakMap<ts.Node, readonly ts.Expression[]>();

/** The expressions that a function returns. */
export function returnedBy(body: ts.FunctionLikeDeclaration): readonly ts.Expression[] {
  if (body.body !== undefined && !ts.isBlock(body.body)) return [body.body];
  const known = results.get(body);
  if (known !== undefined) return known;
  const values: ts.Expression[] = [];
  results.set(body, values);
  walk(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) values.push(node.expression);
    return !isBody(node) && !ts.isExpression(node);
  });
  return values;
}

/** A function's parameters without the `this` that only gives a type. */
export function parametersOf(body: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  const [first] = body.parameters;
  return first && declaredName(first) === "this" ? body.parameters.slice(1) : body.parameters;
}

/** The parameter that gets the argument at a position. */
export function parameterAt(body: ts.SignatureDeclaration, position: number): ts.ParameterDeclaration | undefined {
  const parameters = parametersOf(body);
  return parameters[position] ?? parameters.find(({ dotDotDotToken }) => dotDotDotToken);
}

export function isThis(node: ts.Expression): boolean {
  const { kind } = unwrap(node);
  return kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
}

/** The `f` of `f.bind(…)`. */
export function boundFunction(node: ts.Node): ts.Expression | undefined {
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return undefined;
  return node.expression.name.text === "bind" ? node.expression.expression : undefined;
}

/** The value of an object literal's member: its initialiser, its shorthand name, or the method itself. */
export function valueOfMember(member: ts.Node): ts.Node {
  if (ts.isPropertyAssignment(member)) return member.initializer;
  return ts.isShorthandPropertyAssignment(member) ? member.name : member;
}

export function memberOfLiteral(literal: ts.ObjectLiteralExpression, name: string): ts.Node | undefined {
  const member = literal.properties.findLast((property) => declaredName(property) === name);
  return member && valueOfMember(member);
}

/** The name by which a function is known: its own, or that of the variable or property that holds it. */
export function functionName(body: ts.Node): string | undefined {
  if (!ts.isExpression(body)) return declaredName(body);
  const { parent } = wrapped(body);
  if (isAssignment(parent)) return lastNameOf(parent.left);
  const isHeld =
    ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent);
  return declaredName(isHeld ? parent : body);
}

/** Whether the code runs only while an object is being constructed. */
export function isConstruction(body: Body): boolean {
  return ts.isConstructorDeclaration(body) || ts.isPropertyDeclaration(body);
}

/** The functions around a node, innermost first. */
export function enclosingBodies(node: ts.Node): Body[] {
  const bodies: Body[] = [];
  for (let body = bodyOf(node); !ts.isSourceFile(body); body = bodyOf(body)) bodies.push(body);
  return bodies;
}

export function isClosure(node: ts.Node): node is ts.ArrowFunction | ts.FunctionExpression {
  return isFunction(node) && (ts.isArrowFunction(node) || ts.isFunctionExpression(node));
}

/** The call that has the expression as its callee. */
export function callOf(callee: ts.Expression): Call | undefined {
  const node = wrapped(callee);
  const { parent } = node;
  return (ts.isCallExpression(parent) || ts.isNewExpression(parent)) && parent.expression === node ? parent : undefined;
}
