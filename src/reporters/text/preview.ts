import type { ChalkInstance } from "chalk";
import { diffArrays } from "diff/lib/diff/array.js";
import type { Edit, Position } from "../../report.js";
import { clip, linesOf, marginOf, windowOn } from "./cells.js";

/** One printed line of a suggestion's diff. Removed lines have their old number, the others their new one. */
export type DiffRow = { sign: "-" | "+" | " "; line: number; text: string } | "gap";

/** Edits of the same or neighbouring lines. */
interface Hunk {
  first: number;
  last: number;
  edits: Edit[];
}

/** Past this many changed lines, finding the shortest diff is not worth the time. */
const MAX_EDIT_LENGTH = 200;

/** The lines that the edits of one file remove and add. */
export function previewEdits(lines: readonly string[], edits: readonly Edit[]): DiffRow[] {
  const rows: DiffRow[] = [];
  let shift = 0;
  for (const hunk of hunksOf(edits)) {
    const before = lines.slice(hunk.first - 1, hunk.last);
    const after = applyHunk(before, hunk);
    const changes = diffArrays(before, after, { maxEditLength: MAX_EDIT_LENGTH }) ?? [
      { removed: true, added: false, value: before },
      { removed: false, added: true, value: after },
    ];
    const margin = marginOf([...before, ...after]);
    // On a long line, show the place of the first edit.
    const focus = (text: string): number => Math.min((hunk.edits[0]?.start.column ?? 1) - 1, text.length);
    let oldLine = hunk.first;
    let newLine = hunk.first + shift;
    if (rows.length > 0) rows.push("gap");
    for (const { added, removed, value } of changes) {
      value.forEach((code, index) => {
        const text = clip(code, windowOn(code, margin, focus(code)));
        const isContext = !added && !removed;
        if (isContext && index > 0 && index < value.length - 1) {
          if (index === 1) rows.push("gap");
        } else rows.push({ sign: added ? "+" : removed ? "-" : " ", line: removed ? oldLine : newLine, text });
        if (!added) oldLine++;
        if (!removed) newLine++;
      });
    }
    shift += after.length - before.length;
  }
  return rows;
}

export function paintDiffRow({ sign, text }: Exclude<DiffRow, "gap">, paint: ChalkInstance): string {
  if (sign === " ") return `${paint.blue.bold("|")} ${text}`.trimEnd();
  return (sign === "+" ? paint.green : paint.red)(`${sign} ${text}`.trimEnd());
}

function hunksOf(edits: readonly Edit[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const edit of edits.toSorted((a, b) => a.start.line - b.start.line || a.start.column - b.start.column)) {
    const hunk = hunks.at(-1);
    if (hunk && edit.start.line <= hunk.last + 2) {
      hunk.edits.push(edit);
      hunk.last = Math.max(hunk.last, edit.end.line);
    } else hunks.push({ first: edit.start.line, last: edit.end.line, edits: [edit] });
  }
  return hunks;
}

function applyHunk(before: readonly string[], { first, edits }: Hunk): string[] {
  const text = before.join("\n");
  const starts = [0];
  for (const line of before) starts.push((starts.at(-1) ?? 0) + line.length + 1);
  const offsetOf = ({ line, column }: Position): number => (starts[line - first] ?? text.length) + column - 1;
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, offsetOf(edit.start)) + edit.text;
    copied = offsetOf(edit.end);
  }
  return linesOf(result + text.slice(copied));
}
