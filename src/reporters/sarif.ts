import { gzipSync } from "node:zlib";
import { isIncomplete } from "../gate/verdict.js";
import type { Finding, Notice, Report } from "../report.js";
import { DEFAULT_LEVELS, RULE_IDS, type RuleId } from "../rules.js";
import type { ReportContext } from "./context.js";
import { printableJson } from "./printable.js";
import { artifactOf, messageOf, resultOf } from "./sarif-result.js";

export interface SarifLimits {
  results: number;
  gzippedBytes: number;
}

/** GitHub rejects more than 25,000 results or 10 MB. Its upload step adds fingerprints, which need some room. */
const GITHUB_LIMITS: SarifLimits = { results: 25_000, gzippedBytes: 9_000_000 };
/** Of a log that it accepts, GitHub keeps this many results. Other readers of the log have use for the rest. */
const KEPT_BY_GITHUB = 5000;
/** A link to another page of the manual leads nowhere from an alert in the user's repository. */
const MANUAL_LINK = /\[([^\]\n]+)\]\([\w./-]+\.md(?:#[\w-]+)?\)/g;
const SEVERITY_RANK = { error: 0, warning: 1, note: 2 };

/** SARIF 2.1.0 for GitHub code scanning. */
export function formatSarif(report: Report, context: ReportContext, limits = GITHUB_LIMITS): string {
  let count = Math.min(report.findings.length, limits.results);
  for (;;) {
    const text = printableJson(logOf(keepMostSevere(report, count), context));
    if (count === 0 || Buffer.byteLength(text) <= limits.gzippedBytes) return text;
    const size = gzipSync(text).length;
    if (size <= limits.gzippedBytes) return text;
    count = Math.floor((0.95 * count * limits.gzippedBytes) / size);
  }
}

function keepMostSevere(report: Report, count: number): Report {
  const { findings, notices } = report;
  const cut = `To stay within GitHub's limits, the SARIF log has only the ${count} most severe of ${findings.length} findings.`;
  const dropped = `Of the ${count} results in the SARIF log, GitHub keeps only the ${KEPT_BY_GITHUB} most severe.`;
  const message = [count < findings.length ? cut : [], count > KEPT_BY_GITHUB ? dropped : []].flat().join(" ");
  if (message === "") return report;
  const bySeverity = (a: Finding, b: Finding): number => SEVERITY_RANK[a.severity] - SEVERITY_RANK[b.severity];
  const kept = new Set(findings.toSorted(bySeverity).slice(0, count));
  return {
    ...report,
    findings: findings.filter((finding) => kept.has(finding)),
    notices: [...notices, { code: "sarif-truncated", message }],
  };
}

function logOf(report: Report, context: ReportContext): object {
  const driver = {
    name: "safelet",
    version: context.version,
    semanticVersion: context.version,
    rules: RULE_IDS.map((rule) => ruleOf(rule, context)),
  };
  const invocation = {
    executionSuccessful: !isIncomplete(report),
    toolExecutionNotifications: report.notices.map((notice) => notificationOf(notice, context)),
  };
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver },
        invocations: [invocation],
        columnKind: "utf16CodeUnits",
        results: report.findings.map((finding) => resultOf(finding, context)),
      },
    ],
  };
}

function ruleOf(id: RuleId, { pageOf }: ReportContext): object {
  const page = pageOf(id);
  const unlinked = (text: string): string => text.replace(MANUAL_LINK, "$1");
  const markdown = unlinked(page.markdown);
  const level = DEFAULT_LEVELS[id];
  return {
    id,
    name: id.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: unlinked(page.summary) },
    fullDescription: { text: unlinked(page.description) },
    help: { text: markdown, markdown },
    defaultConfiguration: level === "off" ? { enabled: false } : { level },
    properties: { tags: [/^(stale|unstable|unintended)-/.test(id) ? "correctness" : "maintainability"] },
  };
}

function notificationOf({ code, message, file }: Notice, context: ReportContext): object {
  return {
    descriptor: { id: code },
    level: code === "internal-error" ? "error" : "warning",
    message: messageOf(message),
    locations: file === undefined ? undefined : [{ physicalLocation: { artifactLocation: artifactOf(file, context) } }],
  };
}
