import type { Position } from "../../report.js";
import { cellAt, clip, marginOf, windowOn, type Window } from "./cells.js";

export interface Label {
  start: Position;
  end: Position;
  text: string;
  mark: "^" | "-";
  paint: (text: string) => string;
}

/** One printed line: source code under its line number, marks under none, or a gap. */
export interface Row {
  gutter: number | "marks" | "gap";
  text: string;
}

/** A bar down the left side, for a label that spans lines. */
type Lane = Label | undefined;

/** More bars than this are unreadable; further labels are marked on their first line only. */
const MAX_LANES = 3;

/** Draws the labelled lines of one file, in source order. */
export function drawSnippet(lines: readonly string[], given: readonly Label[]): Row[] {
  const lineAt = (number: number): string => lines[number - 1] ?? "";
  const sorted = given.toSorted((a, b) => a.start.line - b.start.line || a.start.column - b.start.column);
  const { labels, laneOf, laneCount } = assignLanes(sorted, lineAt);
  const numbers = shownLines(labels);
  const margin = marginOf(numbers.map(lineAt));
  const lanes = Array.from<Lane>({ length: laneCount });
  const bars = (until = laneCount): string =>
    lanes
      .slice(0, until)
      .map((lane) => (lane ? lane.paint("| ") : "  "))
      .join("");

  const rows: Row[] = [];
  numbers.forEach((number, index) => {
    const line = lineAt(number);
    if (index > 0 && numbers[index - 1] !== number - 1) rows.push({ gutter: "gap", text: bars() });

    let window: Window | undefined;
    const show = (offset: number): Window => {
      // On a minified line, labels that are far apart each get their own excerpt.
      if (window && offset >= window.from && (window.to === line.length || offset < window.to - 8)) return window;
      window = windowOn(line, margin, offset);
      rows.push({ gutter: number, text: bars() + clip(line, window) });
      return window;
    };

    for (const label of labels.filter((one) => !laneOf.has(one) && one.start.line === number)) {
      const shown = show(label.start.column - 1);
      const from = cellAt(line, shown, label.start.column - 1);
      const marks = label.mark.repeat(Math.max(cellAt(line, shown, label.end.column - 1) - from, 1));
      rows.push({ gutter: "marks", text: bars() + " ".repeat(from) + label.paint(`${marks} ${label.text}`.trimEnd()) });
    }
    for (const [label, lane] of [...laneOf].reverse()) {
      if (label.end.line !== number) continue;
      const offset = Math.max(label.end.column - 2, 0);
      const reach = 2 * (laneCount - lane) - 1 + cellAt(line, show(offset), offset);
      const corner = `|${"_".repeat(reach)}${label.mark} ${label.text}`.trimEnd();
      rows.push({ gutter: "marks", text: bars(lane) + label.paint(corner) });
      lanes[lane] = undefined;
    }
    for (const [label, lane] of laneOf) {
      if (label.start.line !== number) continue;
      const offset = label.start.column - 1;
      const reach = 2 * (laneCount - lane) - 1 + cellAt(line, show(offset), offset);
      rows.push({ gutter: "marks", text: bars(lane) + label.paint(` ${"_".repeat(reach)}${label.mark}`) });
      lanes[lane] = label;
    }
    if (!window) show(0);
  });
  return rows;
}

function assignLanes(
  sorted: readonly Label[],
  lineAt: (number: number) => string,
): { labels: Label[]; laneOf: Map<Label, number>; laneCount: number } {
  const laneOf = new Map<Label, number>();
  const busyUntil: number[] = [];
  const labels = sorted.map((label) => {
    if (label.end.line === label.start.line) return label;
    const free = busyUntil.findIndex((line) => line <= label.start.line);
    const lane = free >= 0 ? free : busyUntil.length;
    if (lane >= MAX_LANES) {
      return { ...label, end: { line: label.start.line, column: lineAt(label.start.line).length + 1 } };
    }
    busyUntil[lane] = label.end.line;
    laneOf.set(label, lane);
    return label;
  });
  return { labels, laneOf, laneCount: busyUntil.length };
}

/** The lines on which a label starts or ends, and any single line between two of them. */
function shownLines(labels: readonly Label[]): number[] {
  const marked = new Set(labels.flatMap(({ start, end }) => [start.line, end.line]));
  const between = [...marked].filter((line) => marked.has(line + 2)).map((line) => line + 1);
  return [...new Set([...marked, ...between])].sort((a, b) => a - b);
}
