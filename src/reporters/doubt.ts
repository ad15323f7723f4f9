import type { Finding } from "../report.js";

/** How sure a finding is and what it assumes, as in `medium (assumed: …)`. One of high confidence needs no such line. */
export function doubtOf({ confidence, assumptions }: Finding): string | undefined {
  if (confidence === "high") return undefined;
  if (assumptions.length === 0) return confidence;
  return `${confidence} (assumed: ${assumptions.map((clause) => clause.replace(/\.$/, "")).join("; ")})`;
}

/** The message, with the doubt after it, for a format that has one place for both. */
export function qualifiedMessage(finding: Finding): string {
  const doubt = doubtOf(finding);
  return doubt === undefined ? finding.message : `${finding.message} Confidence: ${doubt}.`;
}
