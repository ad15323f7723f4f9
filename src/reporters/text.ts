import type { ChalkInstance } from "chalk";
import { groupBy } from "../gate/order.js";
import type { Finding, Location, Report, Suggestion } from "../report.js";
import type { ReportContext } from "./context.js";
import { doubtOf } from "./doubt.js";
import { counted, oneLine, printable } from "./printable.js";
import { linesOf } from "./text/cells.js";
import { paintDiffRow, previewEdits } from "./text/preview.js";
import { drawSnippet, type Label } from "./text/snippet.js";
import { summaryLine } from "./text/summary.js";

interface Canvas {
  paint: ChalkInstance;
  /** `undefined` for a file that cannot be read, or does not exist yet. */
  linesIn: (file: string) => readonly string[] | undefined;
}

/** A printed line in two parts: what stands in the column of line numbers, and the rest. */
type Line = [gutter: string, text: string];

const COLORS = { error: "red", warning: "yellow", note: "cyan" } as const;
/** How many lines from the check or the finding a step may be, and still share their snippet. */
const NEAR = 5;
const MAX_STEPS = 12;
const MAX_DIFF_ROWS = 16;
const GAP = "...";

/** The findings with their labelled source lines, then the summary. Notices are printed apart from it. */
export function formatText(report: Report, { paint, sourceOf }: ReportContext): string {
  const files = new Map<string, string[] | undefined>();
  const linesIn = (file: string): string[] | undefined => {
    if (!files.has(file)) {
      const text = sourceOf(file);
      files.set(file, text === undefined ? undefined : linesOf(text));
    }
    return files.get(file);
  };
  const findings = report.findings.map((finding) => formatFinding(finding, { paint, linesIn }));
  return `${[...findings, paint.bold(summaryLine(report))].join("\n\n")}\n`;
}

function formatFinding(finding: Finding, canvas: Canvas): string {
  const { paint } = canvas;
  const heading = paint[COLORS[finding.severity]].bold(`${finding.severity}[${finding.rule}]`);
  const omitted = finding.trace.length - MAX_STEPS;
  const doubt = doubtOf(finding);
  const lines = [
    ...drawEvidence(finding, canvas),
    ...(omitted > 0
      ? [aside("note", `${counted(omitted, "step")} not shown; --format json has them all.`, paint)]
      : []),
    ...(doubt === undefined ? [] : [aside("confidence", doubt, paint)]),
    aside("help", finding.help, paint),
    ...finding.suggestions.flatMap((suggestion) => drawSuggestion(suggestion, finding.file, canvas)),
  ];
  const width = Math.max(2, ...lines.map(([gutter]) => (gutter === GAP ? 0 : gutter.length)));
  const body = lines.map(([gutter, text]) => {
    const column = gutter === GAP ? GAP.padEnd(width + 2) : gutter.padStart(width);
    return `${gutter === "" ? column : paint.blue.bold(column)}${text}`.trimEnd();
  });
  return [`${heading}${paint.bold(`: ${oneLine(finding.message)}`)}`, ...body].join("\n");
}

/** First the code from the check to the finding, then one snippet for each file with steps elsewhere. */
function drawEvidence(finding: Finding, { paint, linesIn }: Canvas): Line[] {
  const bar = ` ${paint.blue.bold("|")}`;
  const ends = [finding, ...finding.trace.slice(0, 1), ...finding.trace.slice(-1)];
  const span = ends.flatMap(({ file, start }) => (file === finding.file ? start.line : []));
  const isNear = ({ file, start }: Location): boolean =>
    file === finding.file && start.line >= Math.min(...span) - NEAR && start.line <= Math.max(...span) + NEAR;
  const labels = labelsOf(finding, paint);
  const elsewhere = groupBy(
    labels.filter((label) => !isNear(label)),
    (label) => label.file,
  );

  return [labels.filter(isNear), ...elsewhere.values()].flatMap((group, index): Line[] => {
    const place = index === 0 ? finding : (group[0] ?? finding);
    const header: Line = ["", `${paint.blue.bold(index === 0 ? "-->" : ":::")} ${placeOf(place)}`];
    const source = linesIn(place.file);
    if (!source) return [header, ...group.map((label): Line => ["", `${bar} ${placeOf(label)}: ${label.text}`])];
    const rows = drawSnippet(source, group).map(({ gutter, text }): Line => {
      return gutter === "gap" ? [GAP, ` ${text}`] : [gutter === "marks" ? "" : String(gutter), `${bar} ${text}`];
    });
    return [header, ["", bar], ...rows, ["", bar]];
  });
}

function labelsOf(finding: Finding, paint: ChalkInstance): (Label & Location)[] {
  const primary = { mark: "^", paint: paint[COLORS[finding.severity]].bold } as const;
  const secondary = { mark: "-", paint: paint.blue.bold } as const;
  const { trace, file, start, end } = finding;
  // Lines are printed in source order, so numbers give the order of events when that is another.
  const isNumbered = trace.some((step, index) => step.file !== file || isBefore(step, trace[index - 1] ?? step));
  const own = trace.findLast((step) => step.file === file && !isBefore(step, finding) && !isBefore(finding, step));
  const labels = trace.map((step, index) => ({
    ...step,
    ...(step === own ? primary : secondary),
    text: `${isNumbered ? `${index + 1}. ` : ""}${oneLine(step.message)}`,
  }));
  const half = MAX_STEPS / 2;
  const shown = labels.filter((label, index) => label.mark === "^" || index < half || index >= labels.length - half);
  return own ? shown : [...shown, { file, start, end, ...primary, text: "" }];
}

function drawSuggestion({ title, safe, edits }: Suggestion, home: string, { paint, linesIn }: Canvas): Line[] {
  const lines = [...groupBy(edits, (edit) => edit.file)].flatMap(([file, group]): Line[] => {
    const source = linesIn(file);
    const header = (verb: string): Line => ["", `${paint.blue.bold(":::")} ${verb}${printable(file)}`];
    if (!source) return [header("creates ")];
    const rows = previewEdits(source, group);
    const shown = rows.slice(0, rows.length > MAX_DIFF_ROWS + 2 ? MAX_DIFF_ROWS : undefined);
    const body = shown.map((row): Line =>
      row === "gap" ? [GAP, ""] : [String(row.line), ` ${paintDiffRow(row, paint)}`],
    );
    if (shown.length < rows.length) body.push([GAP, ` ${counted(rows.length - shown.length, "more line")}`]);
    return file === home ? body : [header(""), ...body];
  });
  return [aside(safe ? "fix" : "unsafe fix", title, paint), ...lines];
}

function aside(name: string, text: string, paint: ChalkInstance): Line {
  return ["", ` ${paint.blue.bold("=")} ${paint.bold(name)}: ${oneLine(text)}`];
}

function placeOf({ file, start }: Location): string {
  return `${printable(file)}:${start.line}:${start.column}`;
}

function isBefore({ start: a }: Location, { start: b }: Location): boolean {
  return a.line < b.line || (a.line === b.line && a.column < b.column);
}
