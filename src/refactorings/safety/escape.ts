import { identifiersIn } from "../../flow/names.js";
import { constantInitializer, declarationOf } from "../../flow/scope.js";
import {
  bodyOf,
  contains,
  declaredName,
  isAccess,
  isFunction,
  isStatic,
  unwrap,
  walk,
  wrapped,
} from "../../flow/syntax.js";
import { isWriteTarget } from "../../flow/writes.js";
import { COLLECTION_TYPES, VIEW_TYPES } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { calleesOf, type Semantics } from "../semantics/index.js";

/** Whether an expression makes an object that nothing else has a hold on, and that has no code of its own. */
export function isAllocation(semantics: Semantics, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isObjectLiteralExpression(node))
    return node.properties.every((member) => !isFunction(member) && declaredName(member) !== "__proto__");
  if (!ts.isNewExpression(node)) return ts.isArrayLiteralExpression(node) || ts.isRegularExpressionLiteral(node);
  // A typed array can be made over bytes that are already there.
  const isCollection = (name: string): boolean => COLLECTION_TYPES.has(name) && !VIEW_TYPES.has(name);
  const callees = calleesOf(semantics, node.expression);
  return callees?.every((callee) => callee.kind === "library" && isCollection(callee.origin.name)) === true;
}

/** The `const` that an expression names, if it holds an object that was made for it. */
export function allocatedConstOf(semantics: Semantics, expression: ts.Expression): ts.Declaration | undefined {
  const name = unwrap(expression);
  if (!ts.isIdentifier(name)) return undefined;
  const value = constantInitializer(name);
  return value && isAllocation(semantics, value) ? declarationOf(name.text, name) : undefined;
}

/** The local `const` that an expression names, if that is the only way to its object until the function returns. */
export function confinedConstOf(semantics: Semantics, expression: ts.Expression): ts.Declaration | undefined {
  const declaration = allocatedConstOf(semantics, expression);
  const owner = declaration && bodyOf(declaration);
  if (!declaration || !owner || ts.isSourceFile(owner) || identifiersIn(owner).has("eval")) return undefined;
  const name = declaredName(declaration) ?? "";
  const uses = (identifiersIn(owner).get(name) ?? []).filter(
    (use) => use.parent !== declaration && declarationOf(name, use) === declaration,
  );
  return uses.every((use) => bodyOf(use) === owner && !escapes(semantics, use)) ? declaration : undefined;
}

function escapes(semantics: Semantics, use: ts.Identifier): boolean {
  const node = wrapped(use);
  const { parent } = node;
  if (!isAccess(parent) || parent.expression !== node)
    return !(ts.isReturnStatement(parent) || ts.isSpreadElement(parent) || ts.isForOfStatement(parent));
  const callee = wrapped(parent);
  const { parent: call } = callee;
  if (!ts.isCallExpression(call) || call.expression !== callee) return ts.isTaggedTemplateExpression(call);
  // A callback is given the collection, and most methods that change it give it back.
  return !calleesOf(semantics, callee)?.every(
    (one) =>
      one.kind === "library" &&
      one.behavior.callback === undefined &&
      (one.behavior.receiver === undefined || ts.isExpressionStatement(call.parent)),
  );
}

/** Whether a #private field has its last value before any code but its own constructor can get at the object. */
export function isFinalField(at: ts.Node, name: string): boolean {
  const declares = (node: ts.Node): node is ts.ClassLikeDeclaration =>
    ts.isClassLike(node) && node.members.some((member) => declaredName(member) === name);
  const owner = ts.findAncestor(at, declares);
  const field = owner?.members.find((member) => declaredName(member) === name);
  if (!owner || !field || !ts.isPropertyDeclaration(field)) return false;
  const writes: ts.PropertyAccessExpression[] = [];
  const leaks: ts.Node[] = [];
  walk(owner, (node) => {
    if (ts.isPropertyAccessExpression(node) && node.name.text === name && isWriteTarget(node)) writes.push(node);
    const body = node.kind === ts.SyntaxKind.ThisKeyword ? bodyOf(node) : undefined;
    const isEarly = body?.parent === owner && (ts.isConstructorDeclaration(body) || ts.isPropertyDeclaration(body));
    const isCaptured = body && ts.isArrowFunction(body) && ts.findAncestor(body, ts.isConstructorDeclaration);
    if (isEarly ? !isFieldAccess(node.parent) : isCaptured) leaks.push(node);
    return true;
  });
  return writes.every((write) => {
    const body = bodyOf(write);
    const isOwn = ts.isConstructorDeclaration(body) && write.expression.kind === ts.SyntaxKind.ThisKeyword;
    const isLater = (leak: ts.Node): boolean => contains(body, leak) && leak.pos > write.parent.end;
    return isOwn && !isStatic(field) && body !== bodyOf(at) && leaks.every(isLater);
  });
}

function isFieldAccess(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node) && !(ts.isCallExpression(node.parent) && node.parent.expression === node);
}
