import { ts } from "../project/compiler.js";
import { withoutParentheses } from "./assertions.js";
import { constantOf } from "./constant.js";
import { type Guard, guardOf } from "./guards.js";
import { referenceOf } from "./reference.js";
import { isConst } from "./scope.js";
import { type Body, bodyOf, declaredName, isBody, isFunction, unwrap, walk, wrapped } from "./syntax.js";

/** A function's parameters without the `this` that only gives a type. */
export function parametersOf({ parameters }: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  return parameters.filter((parameter) => declaredName(parameter) !== "this");
}

/** The expressions that a function returns. */
export function resultsOf({ body }: ts.FunctionLikeDeclaration): ts.Expression[] {
  if (body === undefined || !ts.isBlock(body)) return body ? [body] : [];
  const results: ts.Expression[] = [];
  walk(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) results.push(node.expression);
    return !isBody(node) && !ts.isExpression(node);
  });
  return results;
}

/** The one expression that a function consists of. */
export function soleResultOf({ body }: ts.FunctionLikeDeclaration): ts.Expression | undefined {
  if (body === undefined || !ts.isBlock(body)) return body && withoutParentheses(body);
  const [statement, ...more] = body.statements;
  return statement && more.length === 0 && ts.isReturnStatement(statement) ? statement.expression : undefined;
}

/** The function that a declaration is, or starts out with. A variable must be a `const`. */
export function functionOf(declaration: ts.Node): ts.FunctionLikeDeclaration | undefined {
  if (isFunction(declaration)) return ts.isAccessor(declaration) ? undefined : declaration;
  const isMember = ts.isPropertyDeclaration(declaration) || ts.isPropertyAssignment(declaration);
  const holds = isMember || (ts.isVariableDeclaration(declaration) && isConst(declaration));
  const value = holds && declaration.initializer ? unwrap(declaration.initializer) : undefined;
  return value && isFunction(value) ? value : undefined;
}

/** The declaration that names a function: the function itself, or the variable or property that holds it. */
export function namingDeclarationOf(code: ts.FunctionLikeDeclaration): ts.NamedDeclaration {
  const parent = ts.isExpression(code) ? wrapped(code).parent : code;
  return ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent)
    ? parent
    : code;
}

/** The guard that a function is, if it tests nothing but one parameter's presence. */
export function guardOnParameter(helper: ts.FunctionLikeDeclaration, index: number): Guard | undefined {
  const parameters = parametersOf(helper);
  const name = parameters[index]?.name;
  const isPlain = parameters.every((one) => ts.isIdentifier(one.name) && !one.dotDotDotToken && !one.initializer);
  if (!name || !ts.isIdentifier(name) || !isPlain) return undefined;
  const result = soleResultOf(helper);
  const guard = result ? guardOf(result) : spelledOutGuard(helper);
  return guard?.tests.every((test) => test.reference === referenceOf(name)) ? guard : undefined;
}

/** `if (x == null) return false; return true;`, read as the guard that it spells out. */
function spelledOutGuard({ body }: ts.FunctionLikeDeclaration): Guard | undefined {
  const [branch, last, ...more] = body && ts.isBlock(body) ? body.statements : [];
  if (!branch || !ts.isIfStatement(branch) || more.length > 0 || (last && branch.elseStatement)) return undefined;
  const [whenTrue, whenFalse] = [branch.thenStatement, branch.elseStatement ?? last].map((arm) => {
    const only = arm && ts.isBlock(arm) && arm.statements.length === 1 ? arm.statements[0] : arm;
    return only && ts.isReturnStatement(only) && only.expression ? constantOf(only.expression)?.value : undefined;
  });
  const guard = guardOf(branch.expression);
  const isDecided = typeof whenTrue === "boolean" && whenFalse === !whenTrue;
  return guard && isDecided ? { ...guard, whenPresent: guard.whenPresent === whenTrue } : undefined;
}

/** The outermost function that a body is read as a part of. The callback of `it("…", () => …)` stands on its own. */
export function outerFunctionOf(body: Body): Body {
  let outer = body;
  while (!ts.isSourceFile(outer) && !isTitled(outer) && !ts.isSourceFile(bodyOf(outer))) outer = bodyOf(outer);
  return outer;
}

function isTitled({ parent: call }: ts.Node): boolean {
  const title = ts.isCallExpression(call) && ts.isIdentifier(call.expression) ? call.arguments[0] : undefined;
  return title !== undefined && ts.isStringLiteralLike(title);
}
