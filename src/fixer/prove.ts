import { firstEndingAfter, nodeAt } from "../flow/positions.js";
import type { Codebase } from "../project/codebase.js";
import { ts } from "../project/compiler.js";
import { compatible, type Fix } from "./choose.js";
import { dependantsOf } from "./dependants.js";
import { type Draft, draftsOf, landmark } from "./draft.js";
import { errorsOfOlderCompiler } from "./older-compiler.js";

export interface Batch {
  fixes: Fix[];
  texts: Map<string, string>;
  /** The codebase with the fixes applied. */
  codebase: Codebase;
}

const filesByName = new WeakMap<Codebase, ReadonlyMap<string, ts.SourceFile>>();

export function filesOf(codebase: Codebase): ReadonlyMap<string, ts.SourceFile> {
  const files = filesByName.get(codebase) ?? new Map(codebase.sources().map((file) => [file.fileName, file]));
  filesByName.set(codebase, files);
  return files;
}

/**
 * Finds fixes that add no compiler error, at most one from each list of alternatives. A whole batch is checked at
 * once, and each new error is traced to its fix, so the number of checks does not grow with the number of fixes.
 * The batch is undefined only if every fix was refused.
 */
export function prove(codebase: Codebase, alternatives: readonly (readonly Fix[])[]): Batch | undefined {
  const files = filesOf(codebase);
  const refused = new Set<Fix>();
  const postponed = new Set<Fix>();
  const passed = new Map<string, string>();
  for (;;) {
    const best = alternatives.flatMap((list) => list.find((fix) => !refused.has(fix)) ?? []);
    if (best.every((fix) => postponed.has(fix))) postponed.clear();
    const fixes = compatible(best.filter((fix) => !postponed.has(fix)));
    if (fixes.length === 0) return undefined;

    const drafts = draftsOf(fixes, files);
    const texts = new Map([...drafts].map(([file, { text }]) => [file, text]));
    const next = codebase.withTexts(texts);
    // A text that the parser refuses cannot be checked.
    const unparsed = fixes.filter(({ splices }) => splices.some(({ file }) => !filesOf(next).has(file)));
    for (const fix of unparsed) refused.add(fix);
    let isClean = unparsed.length === 0;
    for (const [file, upstream] of affectedFiles(codebase, next, drafts)) {
      const draft = drafts.get(file);
      if (draft && upstream.length === 0 && passed.get(file) === draft.text) continue;
      const errors = addedErrors(codebase, next, file, draft);
      if (errors.length > 0) isClean = false;
      else if (draft) passed.set(file, draft.text);
      const verdicts = errors.map((error) => blame(error, draft, upstream));
      for (const { culprits } of verdicts) for (const fix of culprits) refused.add(fix);
      // An error with several suspects may well be a known culprit's doing. If not, halving finds it.
      for (const { suspects } of verdicts) {
        if (suspects.some((fix) => refused.has(fix) || postponed.has(fix))) continue;
        for (const fix of suspects.slice(suspects.length >> 1)) postponed.add(fix);
      }
    }
    if (isClean) return { fixes, texts, codebase: next };
  }
}

/** The files whose errors can change, each with the fixes in other files that can be the cause. */
function affectedFiles(before: Codebase, after: Codebase, drafts: ReadonlyMap<string, Draft>): Map<string, Fix[]> {
  const affected = new Map([...drafts.keys()].map((file): [string, Fix[]] => [file, []]));
  for (const [file, { changes }] of drafts) {
    const fixes = [...new Set(changes.flatMap((change) => change.fixes))];
    for (const dependant of dependantsOf(before, after, file))
      if (dependant !== file) affected.set(dependant, [...(affected.get(dependant) ?? []), ...fixes]);
  }
  return affected;
}

function errorsIn(codebase: Codebase, name: string): readonly ts.Diagnostic[] {
  const file = filesOf(codebase).get(name);
  return file ? [...codebase.errors(file), ...errorsOfOlderCompiler(codebase, file)] : [];
}

/** The errors that the file has after the changes and did not have at the same place before. */
function addedErrors(before: Codebase, after: Codebase, file: string, draft: Draft | undefined): ts.Diagnostic[] {
  const errors = errorsIn(after, file);
  if (errors.length === 0) return [];
  const changes = draft?.changes ?? [];
  const oldRanges = changes.map(({ was }) => was);
  const known = new Map<string, number>();
  for (const { code, start = 0 } of errorsIn(before, file)) {
    const key = `${code} ${landmark(oldRanges, start)}`;
    known.set(key, (known.get(key) ?? 0) + 1);
  }
  return errors.filter(({ code, start = 0 }) => {
    const key = `${code} ${landmark(changes, start)}`;
    const left = known.get(key) ?? 0;
    known.set(key, left - 1);
    return left <= 0;
  });
}

/** The fixes that wrote the faulty code; failing that, those with an edit in the smallest function around it. */
function blame(
  { file, start = 0 }: ts.Diagnostic,
  draft: Draft | undefined,
  upstream: readonly Fix[],
): { culprits: readonly Fix[]; suspects: readonly Fix[] } {
  const changes = draft?.changes ?? [];
  const own = changes[firstEndingAfter(changes, start)];
  if (own && own.pos <= start) return { culprits: own.fixes, suspects: [] };
  let near: Fix[] = [];
  for (const node of nodesAround(file, start)) {
    const inside = changes.slice(firstEndingAfter(changes, node.pos), firstEndingAfter(changes, node.end));
    near = (ts.isSourceFile(node) ? changes : inside).flatMap(({ fixes }) => fixes);
    if (near.length > 0) break;
  }
  const suspects = [...new Set([...near, ...upstream])];
  return suspects.length === 1 ? { culprits: suspects, suspects: [] } : { culprits: [], suspects };
}

/** The functions and the file around an offset, innermost first. */
function nodesAround(file: ts.SourceFile | undefined, offset: number): ts.Node[] {
  const nodes: ts.Node[] = [];
  for (let node = file && nodeAt(file, offset); node; node = node.parent as ts.Node | undefined)
    if (ts.isSourceFile(node) || ts.isFunctionLike(node)) nodes.push(node);
  return nodes;
}
