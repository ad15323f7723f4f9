import {
  argumentsOf,
  bodyOf,
  type Call,
  calleeOf,
  contains,
  hasModifier,
  isFunction,
  lastNameOf,
  receiverOf,
  unwrap,
  wrapped,
} from "../flow/syntax.js";
import { bindingKey, type Write } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { VISITS_ELEMENTS } from "./builtins.js";
import { callOf, isConstruction, isThis, parametersOf, returnedBy, valueOfMember } from "./functions.js";
import type { Lead, OriginContext, Origins } from "./origins.js";
import { isLibrary, isModuleLevel } from "./symbols.js";

/** The parameter of a function with more callers than this can be anything. */
const MAX_CALLERS = 60;

/** Where the variable, parameter or member that a lead points at gets its values. */
export function declarationSources(
  lead: Lead,
  context: OriginContext,
  origins: Origins,
): Lead[] | "object" | "unknown" {
  const node = lead.node as ts.Declaration;
  if (ts.isClassDeclaration(node)) return "object";
  if (ts.isSourceFile(node)) return "unknown";
  if (ts.isGetAccessor(node) && isFunction(node)) return returnedBy(node).map((value) => ({ ...lead, node: value }));
  if (ts.isExportAssignment(node)) return [{ ...lead, node: node.expression }];
  if (isLibrary(node)) return "unknown";
  const stored = storedIn(lead, node, context);
  const initial = initialSources(lead, node, context, origins);
  if (initial !== "unknown") return [...initial, ...stored];
  return stored.length === 0 ? "unknown" : [{ ...lead, ends: true }, ...stored];
}

function initialSources(
  lead: Lead,
  node: ts.Declaration,
  context: OriginContext,
  origins: Origins,
): Lead[] | "unknown" {
  if (ts.isParameter(node)) return argumentSources(lead, node, context);
  if (ts.isBindingElement(node)) return patternSources(lead, node, origins);
  if (ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node))
    return [{ ...lead, node: valueOfMember(node) }];
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) {
    if (node.initializer) return [{ ...lead, node: node.initializer }];
    const loop = node.parent.parent;
    if (ts.isForOfStatement(loop)) return [{ ...lead, node: loop.expression, depth: lead.depth + 1, varies: true }];
    // A framework fills a decorated field.
    return ts.isCatchClause(node.parent) || ts.isForInStatement(loop) || hasModifier(node, ts.SyntaxKind.Decorator)
      ? "unknown"
      : [];
  }
  // An object literal or a library may have given it its first value.
  return ts.isPropertySignature(node) ? "unknown" : [];
}

/** What is assigned to a variable or member, and what is put into it when it is a container. */
export function storedIn(lead: Lead, node: ts.Declaration, { usages, symbols }: OriginContext): Lead[] {
  if (isLibrary(node) || ts.isMethodSignature(node)) return [];
  const isVariable = ts.isVariableDeclaration(node) || ts.isBindingElement(node) || ts.isParameter(node);
  const isMember = !isVariable || ts.isParameterPropertyDeclaration(node, node.parent);
  const storage = (holder: ts.Expression | undefined, key?: ts.Expression): Partial<Lead> => {
    if (lead.stored || (!isMember && !isModuleLevel(node))) return {};
    return { stored: true, owner: holder, topic: key && symbols.constantOf(key) };
  };
  const assigned = ({ slot, value, node: site }: Write): Lead => ({
    ...lead,
    ...storage(slot.kind === "variable" ? undefined : slot.holder),
    ...(value.kind === "expression" && value.path.length === 0 ? { node: value.node } : { node: site, ends: true }),
    varies: lead.varies === true || !isConstruction(bodyOf(site)),
  });
  const writes = [...(isVariable ? usages.assignmentsOf(node) : []), ...(isMember ? usages.writesOfMember(node) : [])];
  const leads = writes.filter(({ value }) => value.kind === "expression" || value.kind === "unknown").map(assigned);
  if (lead.depth === 0) return leads;
  const inserted = usages.insertionsInto(node).filter(({ depth }) => depth <= lead.depth);
  return leads.concat(
    inserted.map(({ container, value, depth, key }) => ({
      ...lead,
      ...storage(ts.isPropertyAccessExpression(container) ? container.expression : undefined, key),
      node: value,
      depth: lead.depth - depth,
    })),
  );
}

function patternSources(lead: Lead, element: ts.BindingElement, origins: Origins): Lead[] | "unknown" {
  const declaration = element.parent.parent;
  const source = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  if (ts.isArrayBindingPattern(element.parent)) {
    // The pairs that a Map gives are not modelled: its values stand for them.
    return [source ? { ...lead, node: source, depth: lead.depth + 1 } : { ...lead, node: declaration }];
  }
  const key = bindingKey(element);
  return key === undefined || element.dotDotDotToken ? "unknown" : origins.member(lead, source ?? element.parent, key);
}

function argumentSources(lead: Lead, parameter: ts.ParameterDeclaration, context: OriginContext): Lead[] | "unknown" {
  const body = parameter.parent;
  if (!isFunction(body)) return "unknown";
  const position = parametersOf(body).indexOf(parameter);
  const visited = visitedBy(body);
  if (visited !== undefined) {
    const isElement = position === (lastNameOf(calleeOf(visited.call))?.startsWith("reduce") ? 1 : 0);
    return isElement ? [{ ...lead, node: visited.container, depth: lead.depth + 1, varies: true }] : "unknown";
  }
  if (ts.isSetAccessor(body)) return [];
  const { calls, escapes } = context.usages.callersOf(body);
  const all = [
    ...calls.map((call) => ({ call, receiver: receiverOf(call) })),
    ...(escapes && lead.stored ? callsUnderOtherNames(body, context) : []),
  ];
  if (all.length === 0 || (all.length > MAX_CALLERS && !lead.stored)) return "unknown";
  const leads = all.flatMap(({ call, receiver }) => {
    const given = argumentsOf(call);
    const route = { ...lead, ...routeThrough(lead, body, { call, receiver }, position, context) };
    const spread = given.slice(0, position + 1).find(ts.isSpreadElement);
    if (parameter.dotDotDotToken)
      return given.slice(position).map((node) => ({ ...route, node, depth: Math.max(lead.depth - 1, 0) }));
    const node = spread ?? given[position] ?? parameter.initializer;
    return node ? [{ ...route, node }] : [];
  });
  return escapes ? [...leads, { ...lead, ends: true }] : leads;
}

interface Caller {
  call: Call;
  receiver: ts.Expression | undefined;
}

/** With `onOpen = this.opened.listen`, a call of `onOpen` is one of `listen` on `this.opened`. */
function callsUnderOtherNames(body: ts.FunctionLikeDeclaration, { usages }: OriginContext): Caller[] {
  return usages.usesOfFunction(body).uses.flatMap((use) => {
    const { parent } = wrapped(use);
    const alias = ts.isReturnStatement(parent) ? bodyOf(parent) : parent;
    if (!ts.isPropertyAccessExpression(use) || !(ts.isPropertyDeclaration(alias) || ts.isGetAccessor(alias))) return [];
    return usages
      .ofMember(alias)
      .flatMap((access) => callOf(access) ?? [])
      .map((call) => ({ call, receiver: use.expression }));
  });
}

/** Restates a route in the terms of a caller: its receiver is the owner, and its constant argument the topic. */
function routeThrough(
  lead: Lead,
  body: ts.FunctionLikeDeclaration,
  { call, receiver }: Caller,
  position: number,
  { symbols }: OriginContext,
): Partial<Lead> {
  const given = argumentsOf(call);
  const [first] = given;
  const topic =
    lead.topic ?? (lead.stored && lead.varies && first && position > 0 ? symbols.constantOf(first) : undefined);
  if (!lead.stored) {
    // A parameter property stores its argument without an assignment.
    return lead.reader && ts.isNewExpression(call) ? { stored: true, owner: call } : {};
  }
  const owner = lead.owner && unwrap(lead.owner);
  if (owner === undefined || !contains(body, owner)) return { topic };
  if (isThis(owner)) return { topic, owner: ts.isNewExpression(call) ? call : (receiver ?? calleeOf(call)) };
  const passed = ts.isIdentifier(owner)
    ? parametersOf(body).findIndex(({ name }) => ts.isIdentifier(name) && name.text === owner.text)
    : -1;
  return { topic, owner: given[passed] ?? owner };
}

/** The `list` of `list.forEach(callback)` and its kin. */
function visitedBy(callback: ts.FunctionLikeDeclaration): { call: Call; container: ts.Expression } | undefined {
  const call = ts.isExpression(callback) ? wrapped(callback).parent : undefined;
  if (call === undefined || !ts.isCallExpression(call) || !VISITS_ELEMENTS.has(lastNameOf(call.expression) ?? ""))
    return undefined;
  const container = receiverOf(call);
  return container && { call, container };
}
