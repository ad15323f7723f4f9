import { constantOf, spelledValueOf } from "../../flow/constant.js";
import { namingDeclarationOf, parametersOf } from "../../flow/functions.js";
import { identifiersIn } from "../../flow/names.js";
import { declarationOf } from "../../flow/scope.js";
import { bodyOf, declaredName, isFunction, unwrap, wrapped } from "../../flow/syntax.js";
import { isWriteTarget } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import { isOpen, isShapeless, mayBeSameObject, membersOf, parameterOf } from "../../types/checker/index.js";
import type { Semantics } from "./search.js";
import { callOf, callsOf, usesOf } from "./uses.js";

/** Code that gives an object properties which no declaration shows. */
interface Redefinition {
  target: ts.Expression;
  /** Undefined if it can be any of them. */
  names: readonly string[] | undefined;
  /** Whether reading one of them can run code. */
  intercepts: boolean;
}

const REFLECTION =
  /\b(?:(?:Object|Reflect)\s*\.\s*(?:assign|set|create|defineProperty|defineProperties|setPrototypeOf)|Proxy)\b/g;
const COMPUTED_ON_SELF = /\b(?:this|prototype)(?=(?:\s+as\s[^()\n]*\))?\[)/g;

/** Whether the project can have put a proxy in the holder's place, or defined an accessor on it by a call. */
export function isIntercepted(semantics: Semantics, holder: ts.Node, name: string | undefined): boolean {
  return redefinitionsIn(semantics).some((one) => one.intercepts && reaches(semantics, one, holder, name));
}

/**
 * Whether the project can replace a method without an assignment to its name. A copy of unknown content counts only
 * for the project's own methods: one into an array or a map is taken to be of data.
 */
export function isOverwritten(semantics: Semantics, holder: ts.Expression, name: string, isOwn: boolean): boolean {
  const variable = unwrap(holder);
  const mentions = isOwn && ts.isIdentifier(variable) ? identifiersIn(variable.getSourceFile()).get(variable.text) : [];
  return [...redefinitionsIn(semantics), ...(mentions ?? []).flatMap(computedWriteOn)].some(
    (one) => (one.names ?? (isOwn && !isBeingMade(one.target))) && reaches(semantics, one, holder, name),
  );
}

function reaches(
  semantics: Semantics,
  { target, names, intercepts }: Redefinition,
  holder: ts.Node,
  name?: string,
): boolean {
  const isNamed = names !== undefined && name !== undefined;
  if (isNamed && !names.includes(name)) return false;
  const { codebase } = semantics;
  const hasMember = (node: ts.Node): boolean => name !== undefined && membersOf(codebase, node, name).length > 0;
  const uses = typedUsesOf(semantics, target);
  // A property that the target's type lacks is there for some other type to claim.
  if (isNamed && intercepts && !/^\d+$/.test(name) && !uses.some(hasMember)) return true;
  return uses.some((use) => (hasMember(use) || !hasMember(holder)) && mayBeSameObject(codebase, use, holder));
}

const typedUses = new WeakMap<Semantics, Map<ts.Node, ts.Node[]>>();

/** The target and what it is claimed to be, if their types tell anything. In a helper for any object, its calls do. */
function typedUsesOf(semantics: Semantics, target: ts.Expression): ts.Node[] {
  const known = typedUses.get(semantics) ?? new Map<ts.Node, ts.Node[]>();
  const isTyped = (node: ts.Node): boolean =>
    !isOpen(semantics.codebase, node) && !isShapeless(semantics.codebase, node);
  let uses = known.get(target);
  if (uses !== undefined) return uses;
  uses = [unwrap(target), ...claimsOn(target)].filter(isTyped);
  if (uses.length === 0)
    uses = [...receiversOf(semantics, target), ...outsideUsesOf(semantics, target)].filter(isTyped);
  typedUses.set(semantics, known.set(target, uses));
  return uses;
}

/** The type that a value is cast to, and that of the variable or field that it initializes. */
function claimsOn(value: ts.Expression): ts.TypeNode[] {
  const outer = wrapped(value);
  const { parent } = outer;
  const declared = ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent) ? parent.type : undefined;
  return [ts.isAssertionExpression(outer) ? outer.type : undefined, declared].filter((type) => type !== undefined);
}

/** The casts, variables and parameters that an untyped proxy is given to, directly or through a variable. */
function receiversOf(semantics: Semantics, value: ts.Expression): ts.Node[] {
  if (!ts.isNewExpression(value)) return [];
  const { parent } = wrapped(value);
  const uses = ts.isVariableDeclaration(parent) ? usesOf(semantics, parent, () => true) : [value];
  return uses.flatMap((use) => [...claimsOn(use), parameterOf(semantics.codebase, wrapped(use)) ?? []].flat());
}

function outsideUsesOf(semantics: Semantics, target: ts.Expression): ts.Expression[] {
  const inner = unwrap(target);
  const variable = ts.isIdentifier(inner) ? declarationOf(inner.text, inner) : undefined;
  const helper = bodyOf(variable ?? target);
  if (!isFunction(helper)) return [];
  const index = parametersOf(helper).findIndex((parameter) => parameter === variable);
  const declaration = namingDeclarationOf(helper);
  return callsOf(semantics, declaration).flatMap((call) => (index < 0 ? call : (call.arguments?.[index] ?? [])));
}

const redefinitions = new WeakMap<Semantics, readonly Redefinition[]>();

function redefinitionsIn(semantics: Semantics): readonly Redefinition[] {
  const found = redefinitions.get(semantics) ?? [
    ...semantics.nodesMatching(REFLECTION).filter(ts.isIdentifier).flatMap(reflectionAt),
    ...semantics
      .nodesMatching(COMPUTED_ON_SELF)
      .map((node) => (ts.isIdentifier(node) ? node.parent : node))
      .flatMap(computedWriteOn),
    ...semantics.mentionsOf("__defineGetter__").flatMap(legacyGetterAt),
  ];
  redefinitions.set(semantics, found);
  return found;
}

/** `target.__defineGetter__(key, getter)` */
function legacyGetterAt({ parent }: ts.Node): Redefinition[] {
  if (!ts.isPropertyAccessExpression(parent)) return [];
  const key = callOf(parent)?.arguments?.[0];
  return [{ target: parent.expression, names: key && namesOfKey(key), intercepts: true }];
}

/** `target[key] = …` */
function computedWriteOn(target: ts.Node): Redefinition[] {
  const access = ts.isExpression(target) ? wrapped(target).parent : target;
  if (!ts.isElementAccessExpression(access) || unwrap(access.expression) !== target || !isWriteTarget(access))
    return [];
  return [{ target: access.expression, names: namesOfKey(access.argumentExpression), intercepts: false }];
}

/** The call that starts with this `Object`, `Reflect` or `Proxy`. */
function reflectionAt(owner: ts.Identifier): Redefinition[] {
  const callee = ts.isPropertyAccessExpression(owner.parent) ? owner.parent : owner;
  const { parent: call } = callee;
  if (!ts.isCallOrNewExpression(call) || call.expression !== callee) return [];
  const [target, second, third] = call.arguments ?? [];
  if (target === undefined || second === undefined) return [];
  const operation = ts.isIdentifier(callee) || owner.text === "Proxy" ? "proxy" : callee.name.text;
  switch (operation) {
    case "proxy":
      return [{ target: ts.isNewExpression(call) ? call : target, names: undefined, intercepts: true }];
    case "defineProperty":
      return [{ target, names: namesOfKey(second), intercepts: !isDataDescriptor(third) }];
    case "defineProperties":
    case "create":
      return definedBy(operation === "create" ? call : target, second);
    case "set":
      return [{ target, names: namesOfKey(second), intercepts: false }];
    default:
      return (call.arguments?.slice(1) ?? []).map((source) => ({ target, names: namesIn(source), intercepts: false }));
  }
}

/** A literal, a function or `Object.create(…)`: filling it in replaces no method of an object that is in use. */
function isBeingMade(target: ts.Expression): boolean {
  const value = spelledValueOf(target);
  const isCreated = ts.isCallExpression(value) && value.expression.getText() === "Object.create";
  const isLiteral = ts.isObjectLiteralExpression(unwrap(target)) || ts.isArrayLiteralExpression(value);
  return isCreated || isLiteral || isFunction(value);
}

function definedBy(target: ts.Expression, descriptors: ts.Expression): Redefinition[] {
  const literal = spelledValueOf(descriptors);
  if (!ts.isObjectLiteralExpression(literal)) return [{ target, names: undefined, intercepts: true }];
  return literal.properties.map((member) => {
    const name = declaredName(member);
    const intercepts = !ts.isPropertyAssignment(member) || !isDataDescriptor(member.initializer);
    return { target, names: name === undefined ? undefined : [name], intercepts };
  });
}

function isDataDescriptor(descriptor: ts.Expression | undefined): boolean {
  return namesIn(descriptor)?.every((name) => name !== "get" && name !== "set") === true;
}

function namesOfKey(key: ts.Expression): string[] | undefined {
  const constant = constantOf(key);
  return constant && [String(constant.value)];
}

/** The names in an object literal, written in place or held by a `const`, if it spells them all out. */
function namesIn(value: ts.Expression | undefined): string[] | undefined {
  const literal = value && spelledValueOf(value);
  const names = literal && ts.isObjectLiteralExpression(literal) ? literal.properties.map(declaredName) : undefined;
  return names?.every((name) => name !== undefined) ? names : undefined;
}
