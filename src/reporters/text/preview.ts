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
    const margin = marginOf([...before, ...after]);
    // On a long line, show the place of the first edit.
    const focus = (hunk.edits[0]?.start.column ?? 1) - 1;
    if (rows.length > 0) rows.push("gap");
    for (const row of compare(before, after, hunk.first, hunk.first + shift)) {
      if (row === "gap") rows.push(row);
      else rows.push({ ...row, text: clip(row.text, windowOn(row.text, margin, Math.min(focus, row.text.length))) });
    }
    shift += after.length - before.length;
  }
  return rows;
}

/** Unchanged lines are shown only between two changes, and a longer run of them as a gap. */
function compare(before: string[], after: string[], oldLine: number, newLine: number): DiffRow[] {
  const changes = diffArrays(before, after, { maxEditLength: MAX_EDIT_LENGTH }) ?? [
    { removed: true, added: false, value: before },
    { removed: false, added: true, value: after },
  ];
  return changes.flatMap(({ added, removed, value }, index): DiffRow[] => {
    const first = removed ? oldLine : newLine;
    if (!added) oldLine += value.length;
    if (!removed) newLine += value.length;
    const sign = added ? "+" : removed ? "-" : " ";
    if (sign === " " && (index === 0 || index === changes.length - 1)) return [];
    return sign === " " && value.length > 2 ? ["gap"] : value.map((text, at) => ({ sign, line: first + at, text }));
  });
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
