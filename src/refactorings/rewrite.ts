import type { ts } from "../project/compiler.js";
import { locateRange } from "../project/location.js";
import type { Edit, Suggestion } from "../report.js";

/** A suggestion with what the fixer needs to know to combine it with others. Reports leave these fields out. */
export interface Rewrite extends Suggestion {
  /** The name that the edits declare, and the offsets of its scope in the finding's file. */
  declares?: { name: string; pos: number; end: number };
  /** Whether it keeps the behaviour, and is not `safe` only because it may read no better. */
  isMatterOfTaste?: boolean;
}

/** Leaves a safe rewrite to the reader. */
export function asMatterOfTaste(rewrite: Rewrite): Rewrite {
  return rewrite.safe ? { ...rewrite, safe: false, isMatterOfTaste: true } : rewrite;
}

/** A replacement of a range of one file, by offsets. */
export interface Splice {
  pos: number;
  end: number;
  text: string;
}

export function replace(node: ts.Node, text: string): Splice {
  return { pos: node.getStart(), end: node.end, text };
}

export function insert(pos: number, text: string): Splice {
  return { pos, end: pos, text };
}

/** An insertion goes before a replacement that starts at the same place. */
export function inOrder(a: Splice, b: Splice): number {
  return a.pos - b.pos || a.end - b.end;
}

/** A range of the text, with those splices applied that lie in it. They must not overlap. */
export function spliced(text: string, splices: readonly Splice[], pos = 0, end = text.length): string {
  let result = "";
  let cursor = pos;
  for (const splice of splices.filter((one) => one.pos >= pos && one.end <= end).sort(inOrder)) {
    result += text.slice(cursor, splice.pos) + splice.text;
    cursor = splice.end;
  }
  return result + text.slice(cursor, end);
}

export function textOf(node: ts.Node, splices: readonly Splice[] = []): string {
  return spliced(node.getSourceFile().text, splices, node.getStart(), node.end);
}

/** Joins splices that touch, since SARIF and editors disagree on the order of two edits at one place. */
export function editsOf(file: ts.SourceFile, splices: readonly Splice[]): Edit[] {
  const joined: Splice[] = [];
  for (const splice of splices.toSorted(inOrder)) {
    const last = joined.at(-1);
    if (last?.end === splice.pos) Object.assign(last, { end: splice.end, text: last.text + splice.text });
    else joined.push({ ...splice });
  }
  return joined.map(({ pos, end, text }) => ({ ...locateRange(file, pos, end), text }));
}
