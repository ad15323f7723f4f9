import { fingerprintOf, type Identified } from "../gate/fingerprint.js";
import { byPlace, byText } from "../gate/order.js";
import type { Survey } from "../project/survey.js";
import type { Finding, Location, Notice, Report } from "../report.js";
import type { Severity } from "../rules.js";
import { relativePath } from "./files.js";
import type { Inspection } from "./inspect.js";
import type { Run } from "./run.js";
import { leftovers, triage } from "./triage.js";

/** Gives the inspections their severities, fingerprints, relative paths and order. It needs no compiler. */
export function assembleReport(run: Run, surveyed: Survey<Inspection>, fixed = 0): Report {
  const items = surveyed.results.flatMap((result) => result.items);
  const { open, suppressed, baselined, hidden, match } = triage(run, items);
  const findings = open.flatMap((item) => toFinding(run, item) ?? []).sort(byPlace);
  const count = (severity: Severity): number => findings.filter((finding) => finding.severity === severity).length;
  const notices = [
    ...surveyed.notices,
    ...(surveyed.files.length > 0 ? (run.changes?.notices ?? []) : []),
    ...surveyed.results.flatMap((result) => result.notices),
    ...obsoleteNotice(run, leftovers(run, surveyed, match).obsolete.length),
  ];
  return {
    version: 1,
    findings,
    notices: tidyNotices(run, notices),
    summary: {
      files: surveyed.files.length,
      errors: count("error"),
      warnings: count("warning"),
      notes: count("note"),
      suppressed,
      baselined,
      hidden,
      fixed,
    },
  };
}

function toFinding(run: Run, item: Identified): Finding | undefined {
  const { rule, message, help, reference, trace, suggestions, confidence = "high", assumptions = [] } = item.diagnosis;
  const severity = run.policy.levelOf(rule, item.diagnosis.file, confidence);
  if (severity === "off") return undefined;
  const place = ({ file, start, end }: Location): Location => ({ file: relativePath(run.cwd, file), start, end });
  return {
    rule,
    severity,
    confidence,
    message,
    help,
    assumptions,
    ...place(item.diagnosis),
    reference,
    fingerprint: fingerprintOf(item, relativePath(run.root, item.diagnosis.file)),
    trace: trace.map((step) => ({ kind: step.kind, message: step.message, ...place(step) })),
    suggestions: suggestions.map(({ kind, title, safe, adoptsHelper, edits }) => {
      return {
        kind,
        title,
        safe,
        ...(adoptsHelper && { adoptsHelper }),
        edits: edits.map((edit) => ({ ...place(edit), text: edit.text })),
      };
    }),
  };
}

function obsoleteNotice({ baseline }: Run, count: number): Notice[] {
  if (!baseline || count === 0) return [];
  const [entries, them] = count === 1 ? ["entry no longer matches", "it"] : ["entries no longer match", "them"];
  const message = `${count} baseline ${entries} a finding; \`safelet baseline --prune\` removes ${them}.`;
  return [{ code: "obsolete-baseline", message, file: baseline.file }];
}

/** Projects of one repository may say the same thing. */
function tidyNotices({ cwd }: Run, notices: readonly Notice[]): Notice[] {
  const unique = new Map<string, Notice>();
  for (const { code, message, file } of notices) {
    const notice = file === undefined ? { code, message } : { code, message, file: relativePath(cwd, file) };
    unique.set([notice.file, code, message].join("\0"), notice);
  }
  return [...unique].sort(([a], [b]) => byText(a, b)).map(([, notice]) => notice);
}
