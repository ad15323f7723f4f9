import type { Location, Position } from "../report.js";
import type { ts } from "./compiler.js";
import { markupAt } from "./components/component.js";

/** Editors and code hosts end a line here. The compiler also does at U+2028 and U+2029, so its lines are not ours. */
export const LINE_END = /\r\n?|\n/g;

const starts = new WeakMap<ts.SourceFile, readonly number[]>();

export function lineStartsOf(file: ts.SourceFile): readonly number[] {
  const found = starts.get(file) ?? [
    0,
    ...Array.from(file.text.matchAll(LINE_END), (end) => end.index + end[0].length),
  ];
  starts.set(file, found);
  return found;
}

/** Code that was made from a component's markup is where that markup starts. */
export function positionAt(file: ts.SourceFile, given: number): Position {
  const offset = markupAt(file, given)?.pos ?? given;
  const lines = lineStartsOf(file);
  let [low, high] = [0, lines.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((lines[middle] ?? Infinity) <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: offset - (lines[low] ?? 0) + 1 };
}

export function offsetOf(file: ts.SourceFile, { line, column }: Position): number {
  return (lineStartsOf(file)[line - 1] ?? file.text.length) + column - 1;
}

export function locateRange(file: ts.SourceFile, start: number, end: number): Location {
  return {
    file: file.fileName,
    start: positionAt(file, start),
    end: positionAt(file, markupAt(file, end)?.end ?? end),
  };
}

export function locate(node: ts.Node): Location {
  const file = node.getSourceFile();
  return locateRange(file, node.getStart(file), node.end);
}
