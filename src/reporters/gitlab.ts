import { digest } from "../gate/fingerprint.js";
import type { Report } from "../report.js";
import type { ReportContext } from "./context.js";
import { qualifiedMessage } from "./doubt.js";
import { printableJson } from "./printable.js";

const SEVERITIES = { error: "major", warning: "minor", note: "info" } as const;

/** GitLab's Code Quality report. It has no place for notices, so each becomes an item of its own. */
export function formatGitlab({ findings, notices }: Report, { pathInRepository }: ReportContext): string {
  return printableJson([
    ...findings.map((finding) => ({
      description: qualifiedMessage(finding),
      check_name: finding.rule,
      fingerprint: finding.fingerprint,
      severity: SEVERITIES[finding.severity],
      location: { path: pathInRepository(finding.file), lines: { begin: finding.start.line, end: finding.end.line } },
    })),
    ...notices.map(({ code, message, file }) => {
      const path = file === undefined ? "." : pathInRepository(file);
      return {
        description: message,
        check_name: `notice/${code}`,
        fingerprint: digest([code, path, message]),
        severity: code === "internal-error" ? "blocker" : "info",
        location: { path, lines: { begin: 1 } },
      };
    }),
  ]);
}
