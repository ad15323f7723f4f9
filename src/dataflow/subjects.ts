import { isKeyed, type Path, prefixAt } from "../aliasing/path.js";
import { append } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isTested, needOf } from "../facts/need.js";
import { fixedValueOf, isAssigned, lastNameOf } from "../facts/syntax.js";
import { frameworkRoleOf } from "../models/frameworks.js";
import type { Summaries } from "../summaries/index.js";
import { isNullable } from "../types/type.js";
import type { Helper } from "./helpers.js";
import type { Watches } from "./watches.js";

/** A place that a function, or a closure in it, reads and needs a value of. */
export interface Subject {
  path: Path;
  /** The reads that need it, and those of the constants that copy it. */
  uses: Expression[];
  /** One read of the place itself. */
  read: Expression;
  /** Every read, test and assignment of it or of a member of it. */
  mentions: Expression[];
  /** The calls and mentions of functions that use it without a check. */
  helpers: readonly Helper[];
  outermost: Fn;
  /** Assigning to a prefix of this depth or less changes nothing, since the code starts from a copy of that one. */
  copied: number;
}

/** Whether a function's checks are followed apart from those of the function around it. */
export function isOutermost(fn: Fn): boolean {
  const { closure, parent, name } = fn;
  if (frameworkRoleOf(fn)) return true;
  const isField =
    name !== undefined && parent?.shape?.[parent.isStatic ? "statics" : "fields"].get(name)?.initializer === closure;
  // A module's functions are called by others, long after its top level has run.
  return closure === undefined || isField || (parent?.kind === "module" && closure.parent?.kind !== "call");
}

/** A function and the closures that are followed with it, outer ones first. */
export function partsOf(outermost: Fn): Fn[] {
  const parts = [outermost];
  for (const { closures } of parts) for (const closure of closures) if (!isOutermost(closure)) parts.push(closure);
  return parts;
}

/** The places that a function may be relying on. Names rule most reads out before any type is asked for. */
export function subjectsOf(
  summaries: Summaries,
  watches: Watches,
  outermost: Fn,
  helpersOf: (fn: Fn, known: ReadonlySet<string>) => Helper[],
): Subject[] {
  const { paths, types } = summaries.aliasing;
  const isMutable = (node: Expression): boolean => {
    if (node.kind === "name") {
      const variable = types.modules.variable(node.variable);
      const value = node.variable.kind === "constant" ? node.variable.initializer : undefined;
      return variable.writes.length > 0 || (value !== undefined && value.kind !== "name" && isMutable(value));
    }
    if (node.kind === "member")
      return (
        watches.isWritten(node.name) ||
        node.cast !== undefined ||
        isMutable(node.object) ||
        types.variableOf(node)?.kind === "mutable"
      );
    return (
      node.kind === "index" || (node.kind === "call" && node.args.length === 1 && lastNameOf(node.callee) === "get")
    );
  };

  const parts = partsOf(outermost);
  const reads = parts.flatMap((fn): Expression[] => [
    ...fn.reads,
    ...fn.calls.filter((call) => call.args.length === 1 && lastNameOf(call.callee) === "get"),
  ]);
  const known = new Set(
    reads.flatMap((node) =>
      isTested(node) || isAssigned(node) || (node.parent?.kind === "call" && node.parent.callee !== node)
        ? namesTestedBy(node)
        : [],
    ),
  );
  for (const { assignments } of parts)
    for (const { target } of assignments) if (target.kind === "name") known.add(target.variable.name);
  const hasKeyTest = parts.some(({ calls }) =>
    calls.some((call) => lastNameOf(call.callee) === "has" || lastNameOf(call.callee) === "set"),
  );

  const byPath = new Map<Path, Expression[]>();
  for (const node of reads) {
    const name = lastNameOf(node);
    const isCandidate =
      name === undefined
        ? known.has("") || hasKeyTest || node.cast !== undefined
        : known.has(name) || node.cast !== undefined || summaries.isEverCleared(name);
    if (
      !isCandidate ||
      !(
        isMutable(node) ||
        (node.kind === "member" && known.has(node.name) && watches.hasKeyedWrites(paths.object(node.object)))
      )
    )
      continue;
    const isCopy = node.kind === "name" && fixedValueOf(node.variable) !== undefined;
    const path = isCopy ? paths.place(fixedValueOf(node.variable) ?? node) : paths.place(node);
    const key = path.step?.key;
    const isNameless =
      path.step !== undefined && (key === undefined || (typeof key === "object" && key.root.kind === "value"));
    if (path.root.kind !== "value" && !isNameless) append(byPath, path, node);
  }
  const helpers = new Map<Path, Helper[]>();
  for (const helper of parts.flatMap((fn) => helpersOf(fn, known))) {
    const { kind } = helper.path.root;
    // A closure that is called in view is followed with the function around it.
    if (
      (kind === "this" || kind === "variable") &&
      !parts.includes(helper.invocation.fn) &&
      !isSeenToByGetter(summaries, helper.use)
    )
      append(helpers, helper.path, helper);
  }
  return [...new Set([...byPath.keys(), ...helpers.keys()])].flatMap((path): Subject | [] => {
    const [mentions, own] = [byPath.get(path) ?? [], helpers.get(path) ?? []];
    const uses = mentions.filter(
      (node) => needOf(node) !== "none" && needOf(node) !== "copy" && !isSeenToByGetter(summaries, node),
    );
    const read = mentions.find((node) => paths.place(node) === path) ?? own[0]?.use;
    return uses.length + own.length > 0 && read
      ? { path, uses, read, mentions, helpers: own, outermost, copied: copiedDepth(summaries, read) }
      : [];
  });
}

/** A getter that never gives nothing, and throws or makes a value instead, is its own check. */
function isSeenToByGetter(summaries: Summaries, read: Expression, above: readonly Fn[] = []): boolean {
  const { graph, aliasing } = summaries;
  const getters = read.kind === "member" && !isAssigned(read) ? graph.invocationsAt(read) : [];
  return getters.some(({ fn }) => {
    const { throws, assignments, calls, returns, results } = fn;
    const isPassedOn = (result: Expression): boolean => isSeenToByGetter(summaries, result, [...above, fn]);
    if (results.length > 0 && !above.includes(fn) && results.every(isPassedOn)) return true;
    const isInferred = returns === undefined && (throws || assignments.some(({ operator }) => operator !== "declare"));
    return (
      isInferred || ((throws || assignments.length + calls.length > 0) && !isNullable(aliasing.types.uncast(read)))
    );
  });
}

/** A test of `a.b.kind` is about `b` too. The name "" stands for any key. */
function namesTestedBy(node: Expression): string[] {
  const own = lastNameOf(node) ?? "";
  const key =
    node.parent?.kind === "in" && node.parent.other.kind === "literal"
      ? [String(node.parent.other.value)]
      : node.parent?.kind === "in"
        ? [""]
        : [];
  return node.kind === "member" ? [own, lastNameOf(node.object) ?? "this", ...key] : [own, ...key];
}

function copiedDepth({ aliasing: { paths } }: Summaries, read: Expression): number {
  let root = read;
  for (;;) {
    const isLookup = root.kind === "call" && root.callee.kind === "member" && paths.place(root).step?.kind === "entry";
    if (root.kind === "member" || root.kind === "index") root = root.object;
    else if (isLookup && root.kind === "call" && root.callee.kind === "member") root = root.callee.object;
    else break;
  }
  if (root === read || root.kind === "this") return -1;
  const object = paths.object(root);
  return object !== paths.place(root) && root.kind === "name" ? object.depth : -1;
}

/** The prefixes of a subject that can be assigned behind its function's back. */
export function prefixesAtRisk({ path, copied }: Subject): Path[] {
  const depths = Array.from({ length: path.depth - copied }, (_, at) => path.depth - at);
  return depths.map((depth) => prefixAt(path, depth));
}

export const isLookup = ({ step }: Path): boolean => step !== undefined && isKeyed(step);

/** Where the code in view needs a subject: its uses, and the calls and mentions of its helpers. */
export const sitesOf = ({ uses, helpers }: Subject): Expression[] => [
  ...uses,
  ...helpers.map(({ invocation }) => invocation.site),
];
