// An unclosed bracket makes the parser swallow the functions after it, and their findings with them. Until the
// document parses again, those of its last whole version stay on the lines that have not been touched.
import { diffArrays } from "diff";
import type { Diagnostic, Range } from "vscode-languageserver/node";
import { LINE_END } from "../project/location.js";
import { meet } from "./diagnostics.js";

export interface Published {
  uri: string;
  text: string;
  diagnostics: Diagnostic[];
}

/** Past this many changed lines, nobody is typing, and the comparison would be slow. */
const MOST_CHANGES = 500;

export function withHeld(now: Published, whole: Published): Diagnostic[] {
  const lines = keptLines(whole.text, now.text);
  const moved = ({ start, end }: Range): Range | undefined => {
    const [first, last] = [lines.get(start.line), lines.get(end.line)];
    if (first === undefined || last === undefined) return undefined;
    return { start: { ...start, line: first }, end: { ...end, line: last } };
  };
  const held = whole.diagnostics.flatMap((diagnostic) => {
    const range = moved(diagnostic.range);
    if (!range || now.diagnostics.some((found) => meet(found.range, range))) return [];
    const relatedInformation = diagnostic.relatedInformation?.flatMap(({ location, message }) => {
      const place = location.uri === now.uri ? moved(location.range) : location.range;
      return place ? { location: { uri: location.uri, range: place }, message } : [];
    });
    return { ...diagnostic, range, relatedInformation };
  });
  return [...now.diagnostics, ...held];
}

/** Where each line that both texts have has gone. */
function keptLines(before: string, after: string): Map<number, number> {
  const lines = new Map<number, number>();
  const changes = diffArrays(before.split(LINE_END), after.split(LINE_END), { maxEditLength: MOST_CHANGES });
  let [from, to] = [0, 0];
  for (const { added, removed, count } of changes ?? []) {
    if (!added && !removed) for (let line = 0; line < count; line++) lines.set(from + line, to + line);
    if (!added) from += count;
    if (!removed) to += count;
  }
  return lines;
}
