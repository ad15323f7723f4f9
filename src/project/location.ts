import type { Location, Position } from "../report.js";
import type { ts } from "./compiler.js";

export function positionAt(file: ts.SourceFile, offset: number): Position {
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return { line: line + 1, column: character + 1 };
}

export function offsetOf(file: ts.SourceFile, { line, column }: Position): number {
  return (file.getLineStarts()[line - 1] ?? file.text.length) + column - 1;
}

export function locateRange(file: ts.SourceFile, start: number, end: number): Location {
  return { file: file.fileName, start: positionAt(file, start), end: positionAt(file, end) };
}

export function locate(node: ts.Node): Location {
  const file = node.getSourceFile();
  return locateRange(file, node.getStart(file), node.end);
}
