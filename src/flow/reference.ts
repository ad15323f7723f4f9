import { ts } from "../project/compiler.js";
import { type Constant, constantOf, memberNameOf } from "./constant.js";
import { declarationOf } from "./scope.js";
import { bodyOf, calleeOf, isAccess, isBody, isStatic, unwrap } from "./syntax.js";

type Root =
  | { kind: "variable"; name: string; declaration: ts.Declaration }
  | { kind: "global"; name: string; file: ts.SourceFile }
  /** All members of a class or object literal share its `this`. A plain function is the owner of its own. */
  | { kind: "this"; owner: ts.Node; isStatic: boolean };

export type Key = Constant | Reference;

export type Step =
  /** `.name`, `["name"]`, `[0]` */
  | { kind: "property"; name: string }
  /** `[key]` */
  | { kind: "element"; key: Reference }
  /** `.get(key)` */
  | { kind: "entry"; key: Key }
  /** `(a, b)` */
  | { kind: "call"; keys: readonly Key[] };

/** A variable, `this`, or a path from one. References are interned, so `===` compares them by declaration. */
export interface Reference {
  readonly id: number;
  readonly root: Root;
  readonly parent?: Reference;
  readonly step?: Step;
  readonly depth: number;
  /** Whether the path goes through a call other than `get(key)`, so that it names a result and no storage. */
  readonly throughCall: boolean;
}

/** Longer paths are fluent chains, which nobody checks and reads again. */
const MAX_DEPTH = 10;

let lastId = 0;
const roots = new WeakMap<ts.Node, Map<string, Reference>>();
const children = new WeakMap<Reference, Map<string, Reference>>();

function intern<Owner extends object>(
  table: WeakMap<Owner, Map<string, Reference>>,
  owner: Owner,
  key: string,
  create: () => Reference,
): Reference {
  let known = table.get(owner);
  if (known === undefined) table.set(owner, (known = new Map<string, Reference>()));
  let reference = known.get(key);
  if (reference === undefined) known.set(key, (reference = create()));
  return reference;
}

function rootReference(node: ts.Node, key: string, root: Root): Reference {
  return intern(roots, node, key, () => ({ id: ++lastId, root, depth: 0, throughCall: false }));
}

export function variableReference(name: string, declaration: ts.Declaration): Reference {
  return rootReference(declaration, name, { kind: "variable", name, declaration });
}

function thisReference(owner: ts.Node, isStatic: boolean): Reference {
  return rootReference(owner, isStatic ? "static this" : "this", { kind: "this", owner, isStatic });
}

/** What `this` means at a node. */
export function thisAt(node: ts.Node): Reference {
  let body = node;
  while (!isBody(body) || ts.isArrowFunction(body)) body = bodyOf(body);
  const isMember = ts.isClassElement(body) || ts.isObjectLiteralElement(body);
  return thisReference(isMember ? body.parent : body, isMember && isStatic(body));
}

function keyText(key: Key): string {
  return "id" in key ? `#${key.id}` : `${typeof key.value} ${key.value}`;
}

function stepText(step: Step): string {
  switch (step.kind) {
    case "property":
      return `.${step.name}`;
    case "call":
      return `(${JSON.stringify(step.keys.map(keyText))}`;
    default:
      return `${step.kind} ${keyText(step.key)}`;
  }
}

export function extend(parent: Reference, step: Step): Reference | undefined {
  if (parent.depth >= MAX_DEPTH) return undefined;
  return intern(children, parent, stepText(step), () => ({
    id: ++lastId,
    root: parent.root,
    parent,
    step,
    depth: parent.depth + 1,
    throughCall: parent.throughCall || step.kind === "call",
  }));
}

export function keyOf(node: ts.Expression, depth = 0): Key | undefined {
  const key = constantOf(node) ?? referenceOf(node, depth + 1);
  return key && "id" in key && key.throughCall ? undefined : key;
}

/** The reference that an expression reads, if it is one. `depth` counts the steps around it. */
export function referenceOf(expression: ts.Expression, depth = 0): Reference | undefined {
  if (depth > MAX_DEPTH) return undefined;
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) {
    const name = node.text;
    const declaration = declarationOf(name, node);
    if (declaration !== undefined) return variableReference(name, declaration);
    const file = node.getSourceFile();
    return name === "undefined" ? undefined : rootReference(file, name, { kind: "global", name, file });
  }
  if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) return thisAt(node);
  if (isAccess(node)) {
    const parent = referenceOf(node.expression, depth + 1);
    if (parent === undefined) return undefined;
    const name = memberNameOf(node);
    if (name !== undefined) return extend(parent, { kind: "property", name });
    const key = ts.isElementAccessExpression(node) ? keyOf(node.argumentExpression, depth) : undefined;
    return key && "id" in key ? extend(parent, { kind: "element", key }) : undefined;
  }
  return ts.isCallExpression(node) ? callReference(node, depth) : undefined;
}

function callReference(call: ts.CallExpression, depth: number): Reference | undefined {
  const entry = entryOf(call, "get", depth);
  if (entry !== undefined) return entry;
  const callee = referenceOf(call.expression, depth + 1);
  if (callee === undefined) return undefined;
  const keys = call.arguments.map((argument) => keyOf(argument, depth));
  return keys.every((key) => key !== undefined) ? extend(callee, { kind: "call", keys }) : undefined;
}

/** `map.get(key)`, given `map.get(key)` or `map.has(key)`. */
export function entryOf(call: ts.CallExpression, method: "get" | "has", depth = 0): Reference | undefined {
  const callee = calleeOf(call);
  const [argument] = call.arguments;
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== method) return undefined;
  if (argument === undefined || call.arguments.length > 1) return undefined;
  const map = referenceOf(callee.expression, depth + 1);
  const key = map && keyOf(argument, depth);
  return map && key && extend(map, { kind: "entry", key });
}

/** Whether `reference` is `prefix` or a path from it. */
export function startsWith(reference: Reference, prefix: Reference): boolean {
  let current: Reference | undefined = reference;
  while (current !== undefined && current.depth > prefix.depth) current = current.parent;
  return current === prefix;
}

/** The reference's root, each longer prefix, and the reference itself. */
export function prefixesOf(reference: Reference): Reference[] {
  const prefixes: Reference[] = [];
  for (let current: Reference | undefined = reference; current; current = current.parent) prefixes.unshift(current);
  return prefixes;
}

/** Whether assigning to `written` makes `reference` mean something else: it is a prefix, or part of a key. */
export function dependsOn(reference: Reference, written: Reference): boolean {
  if (reference === written) return true;
  const { parent, step } = reference;
  if (parent === undefined || step === undefined) return false;
  const keys = step.kind === "property" ? [] : step.kind === "call" ? step.keys : [step.key];
  return dependsOn(parent, written) || keys.some((key) => "id" in key && dependsOn(key, written));
}

/** The reference as code, without assertions or optional chains. */
export function nameOf(reference: Reference): string {
  const { parent, step, root } = reference;
  if (parent === undefined || step === undefined) return root.kind === "this" ? "this" : root.name;
  const show = (key: Key): string => ("id" in key ? nameOf(key) : (JSON.stringify(key.value) ?? "undefined"));
  switch (step.kind) {
    case "property":
      if (/^\d+$/.test(step.name)) return `${nameOf(parent)}[${step.name}]`;
      return /^[#$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(step.name)
        ? `${nameOf(parent)}.${step.name}`
        : `${nameOf(parent)}[${JSON.stringify(step.name)}]`;
    case "element":
      return `${nameOf(parent)}[${show(step.key)}]`;
    case "entry":
      return `${nameOf(parent)}.get(${show(step.key)})`;
    case "call":
      return `${nameOf(parent)}(${step.keys.map(show).join(", ")})`;
  }
}
