import { pathToFileURL } from "node:url";
import { DiagnosticSeverity, type Diagnostic, type Position, type Range } from "vscode-languageserver/node";
import { rulePagePath } from "../api/installation.js";
import type { Config } from "../config/config.js";
import type { Finding, Location, Notice } from "../report.js";
import { qualifiedMessage } from "../reporters/doubt.js";

/** What safelet says of one version of a document. */
export interface Verdict {
  findings: Finding[];
  notices: Notice[];
  config: Config;
  /** The editor's name for a file of the report. */
  uriOf(file: string): string;
  exists(file: string): boolean;
}

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

export function rangeOf({ start, end }: Location): Range {
  return {
    start: { line: start.line - 1, character: start.column - 1 },
    end: { line: end.line - 1, character: end.column - 1 },
  };
}

export const compare = (one: Position, other: Position): number =>
  one.line - other.line || one.character - other.character;

/** Ranges that only touch count, so that a cursor at the end of a name is on it. */
export const meet = (one: Range, other: Range): boolean =>
  compare(one.start, other.end) <= 0 && compare(other.start, one.end) <= 0;

export function diagnosticOf(finding: Finding, verdict: Verdict): Diagnostic {
  return {
    range: rangeOf(finding),
    severity: SEVERITIES[finding.severity],
    source: "safelet",
    code: finding.rule,
    codeDescription: { href: pathToFileURL(rulePagePath(finding.rule)).href },
    message: qualifiedMessage(finding),
    relatedInformation: finding.trace.map((step) => ({
      location: { uri: verdict.uriOf(step.file), range: rangeOf(step) },
      message: step.message,
    })),
  };
}
