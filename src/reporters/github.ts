import type { Finding, Notice, Report } from "../report.js";
import type { ReportContext } from "./context.js";
import { qualifiedMessage } from "./doubt.js";
import { oneLine, printable } from "./printable.js";
import { summaryLine } from "./text/summary.js";

const COMMANDS = { error: "error", warning: "warning", note: "notice" } as const;

/** Workflow commands, which GitHub Actions turns into annotations. */
export function formatGithub(report: Report, context: ReportContext): string {
  const lines = [
    ...report.findings.map((finding) => annotateFinding(finding, context)),
    ...report.notices.map((notice) => annotateNotice(notice, context)),
    summaryLine(report),
  ];
  return `${lines.join("\n")}\n`;
}

function annotateFinding(finding: Finding, { pathInRepository }: ReportContext): string {
  const { start, end } = finding;
  const file = pathInRepository(finding.file);
  // GitHub accepts columns only on an annotation of one line.
  const columns = start.line === end.line ? { col: start.column, endColumn: end.column } : {};
  const steps = finding.trace.map(
    (step, index) => `${index + 1}. ${pathInRepository(step.file)}:${step.start.line}: ${step.message}`,
  );
  return command(
    COMMANDS[finding.severity],
    { file, line: start.line, endLine: end.line, ...columns, title: `safelet: ${finding.rule}` },
    [qualifiedMessage(finding), ...steps, `help: ${finding.help}`],
  );
}

function annotateNotice({ code, message, file }: Notice, { pathInRepository }: ReportContext): string {
  const place = file === undefined ? {} : { file: pathInRepository(file) };
  return command(code === "internal-error" ? "error" : "notice", { ...place, title: `safelet: ${code}` }, [message]);
}

function command(name: string, properties: Record<string, string | number | undefined>, lines: string[]): string {
  const list = Object.entries(properties).map(([key, value]) => {
    return `${key}=${printable(String(value).replace(/[%\r\n:,]/g, encodeURIComponent))}`;
  });
  return `::${name} ${list.join(",")}::${lines.map(oneLine).join("\n").replace(/[%\n]/g, encodeURIComponent)}`;
}
