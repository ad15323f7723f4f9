import { memberNameOf } from "../../flow/constant.js";
import { declarationOf } from "../../flow/scope.js";
import { declaredName, isAccess, isFunction, isStatic, lastNameOf, unwrap, wrapped } from "../../flow/syntax.js";
import { isWriteTarget } from "../../flow/writes.js";
import { PLATFORM_SOURCES } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import {
  builtinTypesOf,
  canStandFor,
  isCastTo,
  isPrimitive,
  mayBeKey,
  mayBeSameObject,
  membersOf,
  originOf,
} from "../../types/checker/index.js";
import { isIntercepted } from "./reflection.js";
import type { Semantics } from "./search.js";
import { usesOf } from "./uses.js";

/** Past this many members of one name, the answer is unknown. That bounds the types asked for in one proof. */
const MAX_CANDIDATES = 400;

const ACCESSOR = /\b[gs]et(?=\s+[#$\p{ID_Continue}]+\s*\(|\s*["'[]|\s*\/\*)/gu;

const DECORATOR = /(?<=(?:^|[{(,;)]|\bexport)[ \t]*)@(?!link)/gm;

/** The declarations that `holder.name` can be at run time: the declared ones, their overrides and look-alikes. */
export function implementationsOf(semantics: Semantics, holder: ts.Expression, name: string): ts.Node[] | undefined {
  const { codebase } = semantics;
  const declared = membersOf(codebase, holder, name);
  if (declared.length === 0) return undefined;
  if (isModule(holder)) return declared;
  const mentions = semantics.mentionsOf(name);
  const isAssigned = mentions.some(({ parent }) => {
    if (!isAccess(parent) || memberNameOf(parent) !== name || !isWriteTarget(parent)) return false;
    const { expression: target } = parent;
    const members = membersOf(codebase, target, name);
    if (members.length === 0) return isLoose(declared);
    const isPrototype = lastNameOf(target) === "prototype" && members.some((member) => declared.includes(member));
    return isPrototype || mayBeSameObject(codebase, target, holder);
  });
  if (isAssigned) return undefined;
  if (unwrap(holder).kind === ts.SyntaxKind.SuperKeyword || isPrimitive(codebase, holder)) return declared;
  const others = mentions
    .map(({ parent }) => (ts.isComputedPropertyName(parent) ? parent.parent : parent))
    .filter((member) => isMember(member) && keyOf(member) === name && !declared.includes(member));
  const standIns = standInsAmong(semantics, others, holder, declared);
  return standIns && [...declared, ...standIns];
}

/** Whether it is the project's own member, which untyped code may well replace. Nobody patches `push` that way. */
function isLoose(declared: readonly ts.Node[]): boolean {
  return declared.some((member) => originOf(member) === undefined);
}

/** The object of `import * as name`, which has no accessor and takes no write. */
export function isModule(holder: ts.Node): boolean {
  const declaration = ts.isIdentifier(holder) ? declarationOf(holder.text, holder) : undefined;
  return declaration !== undefined && ts.isNamespaceImport(declaration);
}

function isMember(node: ts.Node): node is ts.Declaration {
  const isField = ts.isParameterPropertyDeclaration(node, node.parent);
  return isField || ts.isClassLike(node.parent) || ts.isObjectLiteralExpression(node.parent);
}

/** A member's name, also when it is a computed string. */
function keyOf(member: ts.Node): string | undefined {
  const { name } = member as ts.NamedDeclaration;
  const key = name && ts.isComputedPropertyName(name) ? name.expression : undefined;
  return key && ts.isStringLiteralLike(key) ? key.text : declaredName(member);
}

/**
 * The getters and setters that can run when a property is read or written; without a name, when any is. Undefined if
 * code that cannot be seen can run: a library's accessor, a decorator's, or a proxy's trap.
 */
export function accessorsOf(
  semantics: Semantics,
  holder: ts.Node,
  name: string | undefined,
): ts.AccessorDeclaration[] | undefined {
  const { codebase } = semantics;
  if (isModule(holder) || (ts.isExpression(holder) && isPrimitive(codebase, holder))) return [];
  if (isIntercepted(semantics, holder, name)) return undefined;
  const declared = name === undefined ? [] : membersOf(codebase, holder, name);
  const isOpaque = (member: ts.Node): boolean =>
    ts.isAccessor(member) && !PLATFORM_SOURCES.has(originOf(member)?.source ?? "ecmascript");
  if (declared.some(isOpaque) || isDecorated(semantics, holder, name, declared)) return undefined;
  if (name === undefined && builtinTypesOf(codebase, holder) !== undefined) return [];
  const others = semantics
    .nodesMatching(ACCESSOR)
    .filter(ts.isAccessor)
    .filter((one) => isFunction(one) && !declared.includes(one) && mayHaveName(semantics, one, name));
  const standIns = standInsAmong(semantics, others, holder, declared);
  return standIns && [...declared.filter(ts.isAccessor).filter(isFunction), ...standIns];
}

function mayHaveName({ codebase }: Semantics, accessor: ts.AccessorDeclaration, name: string | undefined): boolean {
  if (name === undefined) return true;
  const key = accessor.name;
  return ts.isComputedPropertyName(key) ? mayBeKey(codebase, key.expression, name) : keyOf(accessor) === name;
}

/** Whether the project makes an object with an iterator of its own that can be this collection. */
export function hasOwnIterator(semantics: Semantics, collection: ts.Node): boolean {
  const members = semantics
    .mentionsOf("iterator")
    .flatMap(({ parent: { parent: key } }) => (ts.isComputedPropertyName(key) ? key.parent : []))
    .filter(isMember);
  return standInsAmong(semantics, members, collection, [])?.length !== 0;
}

/** Whether the property can be one with a decorator. A class's decorator can redefine all but the #private members. */
function isDecorated(semantics: Semantics, holder: ts.Node, name: string | undefined, declared: ts.Node[]): boolean {
  const decorated = semantics
    .nodesMatching(DECORATOR)
    .filter(ts.isDecorator)
    .flatMap(({ parent }) => (ts.isClassLike(parent) ? publicMembersOf(parent) : parent))
    .filter((member) => isMember(member) && (name === undefined || keyOf(member) === name));
  return (
    decorated.some((member) => declared.includes(member)) ||
    standInsAmong(semantics, decorated, holder, declared)?.length !== 0
  );
}

function publicMembersOf({ members }: ts.ClassLikeDeclaration): ts.Node[] {
  return members
    .flatMap((member): readonly ts.Node[] => (ts.isConstructorDeclaration(member) ? member.parameters : [member]))
    .filter((member) => !declaredName(member)?.startsWith("#"));
}

function ownerOf(member: ts.Node): ts.Node | undefined {
  return ts.isParameter(member) ? member.parent.parent : member.parent;
}

/** Those of the members whose class or object literal can be the holder. */
function standInsAmong<Member extends ts.Node>(
  semantics: Semantics,
  members: readonly Member[],
  holder: ts.Node,
  declared: readonly ts.Node[],
): Member[] | undefined {
  if (members.length > MAX_CANDIDATES) return undefined;
  const { codebase } = semantics;
  return members.filter((member) => {
    const owner = ownerOf(member);
    if (owner === undefined) return false;
    if (ts.isObjectLiteralExpression(owner)) {
      const outer = wrapped(owner);
      return (
        withCopies(semantics, owner).some((one) => canStandFor(codebase, one, holder)) ||
        (ts.isAssertionExpression(outer) && isCastTo(codebase, outer, holder))
      );
    }
    if (!ts.isClassLike(owner)) return false;
    // A class itself is the holder of its static members, and can pass for an interface.
    if (isStatic(member)) return declared.every((one) => isStatic(one) || (!ts.isClassElement(one) && !originOf(one)));
    return withSubclasses(semantics, owner)
      .filter((one) => canStandFor(codebase, one, holder))
      .some((one) => isMadeFor(semantics, one, holder));
  });
}

/** A generic subclass of `Map` fits any map, so what counts is with which type arguments the project makes it. */
function isMadeFor(semantics: Semantics, { name, typeParameters }: ts.ClassLikeDeclaration, holder: ts.Node): boolean {
  const { codebase } = semantics;
  if (!name || !typeParameters || builtinTypesOf(codebase, holder) === undefined) return true;
  return semantics.mentionsOf(name.text).some((mention) => {
    const { parent } = mention;
    if (ts.isNewExpression(parent) && parent.expression === mention) return canStandFor(codebase, parent, holder);
    const isRenamed = ts.isImportOrExportSpecifier(parent) && parent.propertyName !== undefined;
    return (
      isRenamed ||
      ts.isPropertyAccessExpression(parent) ||
      ts.isCallOrNewExpression(parent) ||
      ts.isVariableDeclaration(parent)
    );
  });
}

/** An object literal, and those into which it is spread. */
function withCopies(semantics: Semantics, literal: ts.ObjectLiteralExpression): ts.ObjectLiteralExpression[] {
  const own = wrapped(literal);
  const isSpread = (use: ts.Expression): boolean => ts.isSpreadAssignment(use.parent);
  const uses = ts.isVariableDeclaration(own.parent) ? usesOf(semantics, own.parent, isSpread) : [own].filter(isSpread);
  return [literal, ...uses.map(({ parent }) => parent.parent).filter(ts.isObjectLiteralExpression)];
}

function withSubclasses(semantics: Semantics, base: ts.ClassLikeDeclaration): ts.ClassLikeDeclaration[] {
  const classes = new Set([base]);
  for (const { name } of classes) {
    for (const mention of name ? semantics.mentionsOf(name.text) : []) {
      const { parent: type } = ts.isPropertyAccessExpression(mention.parent) ? mention.parent : mention;
      const heir = ts.isExpressionWithTypeArguments(type) ? type.parent.parent : undefined;
      if (heir && ts.isClassLike(heir)) classes.add(heir);
    }
  }
  return [...classes];
}
