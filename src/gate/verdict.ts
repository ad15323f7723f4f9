import type { FailOn } from "../config/config.js";
import type { Report } from "../report.js";
import type { Severity } from "../rules.js";

export interface Thresholds {
  failOn: FailOn;
  maxWarnings?: number;
}

const FAILING: Record<FailOn, readonly Severity[]> = {
  error: ["error"],
  warning: ["error", "warning"],
  note: ["error", "warning", "note"],
  never: [],
};

/** The severities whose findings fail this run. */
export function failingSeverities({ summary }: Report, { failOn, maxWarnings = Infinity }: Thresholds): Set<Severity> {
  const failing = new Set(FAILING[failOn]);
  if (summary.warnings > maxWarnings) failing.add("warning");
  return failing;
}

export function isIncomplete(report: Report): boolean {
  return report.notices.some((notice) => notice.code === "internal-error");
}

/** 0: the gate passes. 1: it fails. 2: part of the run could not be done, so there is no verdict. */
export function exitCodeOf(report: Report, thresholds: Thresholds): 0 | 1 | 2 {
  if (isIncomplete(report)) return 2;
  const failing = failingSeverities(report, thresholds);
  return report.findings.some((finding) => failing.has(finding.severity)) ? 1 : 0;
}
