import { firstEndingAfter } from "../flow/positions.js";
import type { ts } from "../project/compiler.js";
import { writtenText } from "../project/components/component.js";
import { inOrder, spliced } from "../refactorings/rewrite.js";
import { type FileSplice, type Fix, keyOf } from "./choose.js";

/** A splice once it is made: `pos` and `end` are offsets into the new text. */
export interface Change extends ts.TextRange {
  was: FileSplice;
  fixes: Fix[];
}

/** One file with a batch of fixes applied. */
export interface Draft {
  text: string;
  changes: Change[];
}

export function draftsOf(fixes: readonly Fix[], files: ReadonlyMap<string, ts.SourceFile>): Map<string, Draft> {
  const byFile = new Map<string, Map<string, Change>>();
  for (const fix of fixes) {
    for (const was of fix.splices) {
      const changes = byFile.get(was.file) ?? new Map<string, Change>();
      const change = changes.get(keyOf(was)) ?? { pos: 0, end: 0, was, fixes: [] };
      change.fixes.push(fix);
      byFile.set(was.file, changes.set(keyOf(was), change));
    }
  }
  const drafts = new Map<string, Draft>();
  for (const [file, unordered] of byFile) {
    const changes = [...unordered.values()].sort((a, b) => inOrder(a.was, b.was));
    let shift = 0;
    for (const change of changes) {
      change.pos = change.was.pos + shift;
      change.end = change.pos + change.was.text.length;
      shift = change.end - change.was.end;
    }
    const splices = changes.map(({ was }) => was);
    const source = files.get(file);
    drafts.set(file, { text: spliced(source ? writtenText(source) : "", splices), changes });
  }
  return drafts;
}

/** A name for an offset that is the same in the old and the new text: the change it is in, or is so far behind. */
export function landmark(ranges: readonly ts.TextRange[], offset: number): string {
  const index = firstEndingAfter(ranges, offset);
  if ((ranges[index]?.pos ?? Infinity) <= offset) return `in ${index}`;
  return `${offset - (ranges[index - 1]?.end ?? 0)} after ${index}`;
}
