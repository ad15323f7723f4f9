import { groupBy } from "../gate/order.js";
import type { Confidence, Finding, Location, Suggestion, TraceStep } from "../report.js";
import { RULE_IDS } from "../rules.js";
import type { ReportContext } from "./context.js";
import { qualifiedMessage } from "./doubt.js";
import { oneLine } from "./printable.js";

/** GitHub allows 1,000 locations in a result and shows 100. */
const MAX_STEPS = 100;
/** SARIF ranks results from 0 to 100. */
const RANKS: Record<Confidence, number> = { high: 90, medium: 50, low: 10 };

export function resultOf(finding: Finding, context: ReportContext): object {
  const steps = shorten(finding.trace);
  const related = unique(steps.filter((step) => !isSamePlace(step, finding)));
  const links = related.map((step, index) => `[${escape(step.message)}](${index + 1})`);
  const locate = (step: TraceStep): object => ({ ...locationOf(step, context), message: messageOf(step.message) });
  const flow = { threadFlows: [{ locations: steps.map((step) => ({ location: locate(step) })) }] };
  const fixes = unique(finding.suggestions.filter(({ edits }) => edits.length > 0));
  const evidence = links.length > 0 ? `\nSee: ${links.join(", ")}.` : "";
  return {
    ruleId: finding.rule,
    ruleIndex: RULE_IDS.indexOf(finding.rule),
    level: finding.severity,
    rank: RANKS[finding.confidence],
    message: { text: `${escape(qualifiedMessage(finding))}\n${escape(finding.help)}${evidence}` },
    locations: [locationOf(finding, context)],
    // GitHub computes `primaryLocationLineHash` itself, and warns when it is given another.
    partialFingerprints: { "safelet/v1": finding.fingerprint },
    relatedLocations: nonEmpty(related.map((step, index) => ({ id: index + 1, ...locate(step) }))),
    codeFlows: steps.length > 1 ? [flow] : undefined,
    fixes: nonEmpty(fixes.map((suggestion) => fixOf(suggestion, context))),
    properties: { confidence: finding.confidence, assumptions: finding.assumptions },
  };
}

export function messageOf(text: string): object {
  return { text: escape(text) };
}

export function artifactOf(file: string, { pathInRepository }: ReportContext): object {
  return { uri: pathInRepository(file).split("/").map(encodeURIComponent).join("/") };
}

/** In a SARIF message, brackets make a link and braces a placeholder. */
function escape(text: string): string {
  return oneLine(text)
    .replace(/[\\[\]]/g, "\\$&")
    .replace(/[{}]/g, "$&$&");
}

function locationOf(location: Location, context: ReportContext): object {
  return { physicalLocation: { artifactLocation: artifactOf(location.file, context), region: regionOf(location) } };
}

function regionOf({ start, end }: Location): object {
  return { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
}

function fixOf({ kind, title, safe, edits }: Suggestion, context: ReportContext): object {
  return {
    description: messageOf(title),
    artifactChanges: [...groupBy(edits, (edit) => edit.file)].map(([file, group]) => ({
      artifactLocation: artifactOf(file, context),
      replacements: group.map((edit) => ({ deletedRegion: regionOf(edit), insertedContent: { text: edit.text } })),
    })),
    properties: { kind, safe },
  };
}

/** The ends of a long chain of calls hold the check, the write and the use. */
function shorten(steps: readonly TraceStep[]): readonly TraceStep[] {
  return steps.length <= MAX_STEPS ? steps : [...steps.slice(0, MAX_STEPS / 2), ...steps.slice(-MAX_STEPS / 2)];
}

function isSamePlace(a: Location, b: Location): boolean {
  return a.file === b.file && JSON.stringify(regionOf(a)) === JSON.stringify(regionOf(b));
}

function unique<Item>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

function nonEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}
