import { isNullishLiteral } from "../../flow/constant.js";
import { thisAt } from "../../flow/reference.js";
import { isConst } from "../../flow/scope.js";
import { bodyOf, hasModifier, isAssignment, isStatic, isWrapper } from "../../flow/syntax.js";
import { MAP_TYPES } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import {
  builtinTypesOf,
  isDeclaredPresent,
  isLookup,
  isNullChecked,
  membersOf,
  resolve,
} from "../../types/checker/index.js";
import { accessorsOf, methodsOf, type Semantics } from "../semantics/index.js";
import { type Location, locationsOf } from "./locations.js";
import { isDeclaredBefore } from "./variables.js";

/** Whether reading a location runs no code, so that nobody can tell how often or when it is read. */
export function isInert(semantics: Semantics, location: Location): boolean {
  if (location.kind === "variable" || location.kind === "result") return location.kind === "variable";
  const { holder } = location;
  if (location.kind === "property") return accessorsOf(semantics, holder, location.name)?.length === 0;
  return ["get", "has"].every((name) => methodsOf(semantics, holder, name)?.every(({ kind }) => kind === "library"));
}

export function isInertRead(semantics: Semantics, read: ts.Expression): boolean {
  return locationsOf(read).every((location) => isInert(semantics, location));
}

/** Whether reading an access path can neither throw nor run code, wherever it is done. */
export function isHarmlessRead(
  semantics: Semantics,
  read: ts.Expression,
  isGuarded: (holder: ts.Expression) => boolean = () => false,
): boolean {
  return locationsOf(read).every((location) => {
    if (location.kind === "result") return false;
    if (location.kind === "variable") return isDeclaredBefore(semantics, location.name);
    const { holder } = location;
    // `Headers` throws on a name that is not valid.
    const mayRefuse = location.kind === "entry" && !isMap(semantics, holder);
    const isOptional = (holder.parent as ts.PropertyAccessExpression).questionDotToken !== undefined;
    const isThere = isOptional || isGuarded(holder) || isSurelyThere(semantics, holder);
    return isThere && !mayRefuse && isInert(semantics, location);
  });
}

/** Whether an object is one of the language's maps, whose `get` takes any key and finds what `has` finds. */
export function isMap({ codebase }: Semantics, object: ts.Expression): boolean {
  return builtinTypesOf(codebase, object)?.every((name) => MAP_TYPES.has(name)) === true;
}

/** Whether an object is there by its declaration alone, so that a member of it can be read before any check. */
function isSurelyThere(semantics: Semantics, holder: ts.Expression): boolean {
  const { codebase } = semantics;
  if (holder.kind === ts.SyntaxKind.ThisKeyword) {
    const { root } = thisAt(holder);
    return root.kind === "this" && !ts.isFunctionLike(root.owner);
  }
  if (isWrapper(holder) || !isNullChecked(codebase, holder) || isLookup(codebase, holder)) return false;
  if (!isDeclaredPresent(codebase, holder)) return false;
  const isMember = ts.isPropertyAccessExpression(holder);
  const name = isMember ? holder.name : holder;
  if (!ts.isMemberName(name)) return false;
  const declarations = isMember
    ? membersOf(codebase, holder.expression, name.text)
    : [ts.isIdentifier(name) ? resolve(codebase, name) : undefined];
  return !declarations.some((one) => !one || isSetLater(semantics, one, holder)) && !isEmptied(semantics, name.text);
}

/** `let a: T;`, `a!: T`, a field that its constructor has yet to set, or a value that only a cast calls present. */
function isSetLater({ codebase }: Semantics, declaration: ts.Declaration, read: ts.Node): boolean {
  if (ts.isBindingElement(declaration)) return ts.isArrayBindingPattern(declaration.parent);
  if (!ts.isVariableDeclaration(declaration) && !ts.isPropertyDeclaration(declaration)) return false;
  const { initializer } = declaration;
  if (initializer !== undefined) return isClaim(initializer) || isLookup(codebase, initializer);
  if (ts.isVariableDeclaration(declaration)) return !isConst(declaration);
  const { strict, strictPropertyInitialization = strict } = codebase.options;
  const isUnchecked = strictPropertyInitialization !== true || isStatic(declaration) || declaration.exclamationToken;
  return (
    Boolean(isUnchecked) ||
    hasModifier(declaration, ts.SyntaxKind.DeclareKeyword) ||
    ts.isConstructorDeclaration(bodyOf(read))
  );
}

function isClaim(value: ts.Expression): boolean {
  return ts.isNonNullExpression(value) || ts.isAssertionExpression(value);
}

/** Whether the project takes a value of this name away in spite of its type: `a.name = null as any`, `delete a.name`. */
function isEmptied(semantics: Semantics, name: string): boolean {
  return semantics.mentionsOf(name).some((mention) => {
    const isMember = ts.isPropertyAccessExpression(mention.parent) && mention.parent.name === mention;
    const target = isMember ? mention.parent : mention;
    const { parent } = target;
    const isUntyped = ts.isPropertyAccessExpression(target) && isWrapper(target.expression);
    if (ts.isDeleteExpression(parent)) return isUntyped;
    const isAssigned = isAssignment(parent) && parent.left === target;
    const value = isAssigned ? parent.right : ts.isPropertyAssignment(parent) ? parent.initializer : undefined;
    return value !== undefined && isNullishLiteral(value) && (isUntyped || isClaim(value));
  });
}
