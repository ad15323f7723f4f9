import { functionOf, resultsOf } from "../../flow/functions.js";
import { identifiersIn } from "../../flow/names.js";
import { declarationOf } from "../../flow/scope.js";
import { contains, isAsync, isFunction, isGenerator, isTypeOnly, unwrap, walk, wrapped } from "../../flow/syntax.js";
import { writesOf } from "../../flow/writes.js";
import { behaviorOf } from "../../models/purity.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { membersOf, originOf, resolve } from "../../types/checker/index.js";

/**
 * Whether a function works on its arguments alone, keeps none and changes none. Such a function has nowhere to put a
 * callback, so it runs it in place or not at all.
 */
export function isSelfContained(
  codebase: Codebase,
  code: ts.FunctionLikeDeclaration,
  callers: readonly ts.Node[] = [],
): boolean {
  if (callers.includes(code)) return true;
  const declaredInside = (node: ts.Expression): ts.Declaration | undefined => {
    const name = unwrap(node);
    const declaration = ts.isIdentifier(name) ? declarationOf(name.text, name) : undefined;
    return declaration && contains(code, declaration) ? declaration : undefined;
  };
  const isKnownName = (name: ts.Identifier): boolean => {
    if (name.text === "undefined" || declaredInside(name) || ts.findAncestor(name, isTypeOnly)) return true;
    const declaration = resolve(codebase, name);
    const origin = declaration && originOf(declaration);
    if (origin) return behaviorOf(origin) !== undefined || ts.isPropertyAccessExpression(name.parent);
    const helper = declaration && functionOf(declaration);
    return helper !== undefined && isSelfContained(codebase, helper, [...callers, code]);
  };
  const isHarmlessMethod = ({ expression: holder, name }: ts.PropertyAccessExpression): boolean => {
    const members = membersOf(codebase, holder, name.text);
    const behaviors = members.map(originOf).map((origin) => origin && behaviorOf(origin));
    const isOwn = isOwnList(declaredInside(holder));
    return members.length > 0 && behaviors.every((one) => one && !one.isVolatile && (!one.receiver || isOwn));
  };
  const isHarmless = (node: ts.Node): boolean => {
    if (ts.isPropertyAccessExpression(node)) return node.name.text === "length" || isHarmlessMethod(node);
    if (ts.isCallExpression(node)) return !ts.isElementAccessExpression(unwrap(node.expression));
    if (isFunction(node)) return ts.isArrowFunction(node) && ts.isCallExpression(wrapped(node).parent) && isSync(node);
    if (node.kind === ts.SyntaxKind.ThisKeyword || ts.isClassLike(node)) return false;
    return writesOf(node).every(({ slot }) => slot.kind === "variable" && declaredInside(slot.name));
  };
  const isCallback = (result: ts.Expression): boolean => {
    const declaration = declaredInside(result);
    return declaration !== undefined && ts.isParameter(declaration) && declaration === code.parameters.at(-1);
  };

  let isPlain = isSync(code) && (code.parameters.length < 2 || !resultsOf(code).some(isCallback));
  walk(code, (node) => !isTypeOnly(node) && (isPlain &&= isHarmless(node)));
  const names = code.body ? [...identifiersIn(code.body).values()].flat() : [];
  return isPlain && names.every(isKnownName);
}

function isSync(code: ts.FunctionLikeDeclaration): boolean {
  return !isAsync(code) && !isGenerator(code);
}

/** A rest parameter, or a variable that starts out as a new array. */
function isOwnList(declaration: ts.Declaration | undefined): boolean {
  if (declaration === undefined) return false;
  if (ts.isParameter(declaration)) return declaration.dotDotDotToken !== undefined;
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value !== undefined && ts.isArrayLiteralExpression(unwrap(value));
}
