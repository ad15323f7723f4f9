import type { Expression } from "../facts/code.js";
import type { Fn, Variable } from "../facts/declarations.js";

export type Root =
  | { kind: "variable"; variable: Variable }
  /** The receiver of one function, which its arrow functions share. */
  | { kind: "this"; fn: Fn }
  /** The value of an expression that names no place, such as `new C()`. */
  | { kind: "value"; node: Expression }
  /** A root of a call that is over (`local`), or of one that is not in view (`foreign`), such as a listener's maker. */
  | { kind: "local" | "foreign"; of: Path };

/**
 * `.name` and `[key]` are a `property`, and `.get(key)` is an `entry`. Without a key, the step is any of them. A
 * `state` is something true of an object that no property shows: that it is `released` or `locked`.
 */
export interface Step {
  kind: "property" | "entry" | "state";
  key: string | Path | undefined;
}

/** An access path: a root and steps from it. Paths are interned, so `===` compares them. */
export interface Path {
  readonly root: Root;
  readonly parent: Path | undefined;
  readonly step: Step | undefined;
  readonly depth: number;
  children: Map<unknown, Path> | undefined;
}

export const RELEASED: Step = { kind: "state", key: "released" };
export const LOCKED: Step = { kind: "state", key: "locked" };
export const ANY_ELEMENT: Step = { kind: "property", key: undefined };

export const property = (key: Step["key"]): Step => ({ kind: "property", key });

export function rootPath(root: Root): Path {
  return { root, parent: undefined, step: undefined, depth: 0, children: undefined };
}

function child(parent: Path, key: unknown, make: () => Path): Path {
  let path = (parent.children ??= new Map<unknown, Path>()).get(key);
  if (path === undefined) parent.children.set(key, (path = make()));
  return path;
}

export function extend(parent: Path, step: Step): Path {
  const known = step.kind === "property" ? parent.children?.get(step.key) : undefined;
  if (known !== undefined) return known;
  // Entries and states are kept apart from properties of the same key, in a table of their own.
  const table = step.kind === "property" ? parent : child(parent, TABLES[step.kind], () => rootPath(parent.root));
  return child(table, step.key, () => ({
    root: parent.root,
    parent,
    step,
    depth: parent.depth + 1,
    children: undefined,
  }));
}

const TABLES = { entry: Symbol(), state: Symbol(), local: Symbol(), foreign: Symbol() };

/** The root as it looks from outside its call. */
export function outside(root: Path, kind: "local" | "foreign"): Path {
  if (root.root.kind === "foreign" || root.root.kind === kind) return root;
  const of = root.root.kind === "local" ? root.root.of : root;
  return child(of, TABLES[kind], () => rootPath({ kind, of }));
}

/** The prefix of a path at a depth. */
export function prefixAt(path: Path, depth: number): Path {
  let prefix = path;
  while (prefix.depth > depth && prefix.parent) prefix = prefix.parent;
  return prefix;
}

export const startsWith = (path: Path, prefix: Path): boolean =>
  path.root === prefix.root && prefixAt(path, prefix.depth) === prefix;

/** The steps of a path after its prefix at a depth. */
export function stepsAfter(path: Path, depth: number): Step[] {
  const steps: Step[] = [];
  for (let { parent, step } = path; parent && step && parent.depth >= depth; { parent, step } = parent)
    steps.unshift(step);
  return steps;
}

/** The path with another object in the place of its prefix at a depth. */
export function rebase(path: Path, depth: number, onto: Path): Path {
  return stepsAfter(path, depth).reduce(extend, onto);
}

/** The path in the terms of the code that it was written in. */
export function inOwnTerms(path: Path): Path {
  const { root } = path;
  return root.kind === "local" || root.kind === "foreign" ? rebase(path, 0, root.of) : path;
}

/** Whether assigning to `written` makes `path` mean something else: it is a prefix, or part of a key. */
export function dependsOn(path: Path, written: Path): boolean {
  for (let prefix: Path | undefined = path; prefix; prefix = prefix.parent) {
    const key = prefix.step?.key;
    if (prefix === written || (typeof key === "object" && dependsOn(key, written))) return true;
  }
  return false;
}

/** Whether a step picks one of many like slots, so that a write under another key may still hit it. */
export function isKeyed({ kind, key }: Step): boolean {
  return kind === "entry" || typeof key !== "string" || /^\d+$/.test(key);
}

export function sameStep(a: Step | undefined, b: Step | undefined): boolean {
  return a !== undefined && a.kind === b?.kind && a.key === b.key;
}

/** What is left of two paths when the steps that both end with are taken off. */
export function withoutCommonSteps(first: Path, second: Path): [Path, Path] {
  let [a, b] = [first, second];
  while (a !== b && a.parent && b.parent && sameStep(a.step, b.step)) [a, b] = [a.parent, b.parent];
  return [a, b];
}

/** The function whose call a root belongs to. */
export function homeOf({ root }: Path): Fn | undefined {
  if (root.kind === "variable") return root.variable.fn;
  return root.kind === "this" ? root.fn : root.kind === "value" ? root.node.fn : undefined;
}

/** Whether a path starts from something that exists once. */
export const isGlobal = (path: Path): boolean => homeOf(path)?.kind === "module";
