import type { ChalkInstance } from "chalk";
import { isIncomplete } from "../../gate/verdict.js";
import type { Notice, Report } from "../../report.js";
import { counted, oneLine, printable } from "../printable.js";

export function summaryLine(report: Report): string {
  const { files, errors, warnings, notes, suppressed, baselined, hidden, fixed } = report.summary;
  const counts = Object.entries({ error: errors, warning: warnings, note: notes })
    .filter(([, count]) => count > 0)
    .map(([severity, count]) => counted(count, severity));
  const fixable = report.findings.filter(({ suggestions }) =>
    suggestions.some(({ safe, adoptsHelper }) => safe && !adoptsHelper),
  ).length;
  const asides = Object.entries({ fixed, "fixable with --fix": fixable, suppressed, "in the baseline": baselined })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`);
  if (report.notices.length > 0) asides.push(counted(report.notices.length, "notice"));

  const found = counts.length > 0 ? `Found ${counts.join(", ").replace(/, (?=[^,]*$)/, " and ")}` : "No findings";
  const outcome = files === 0 ? "No file was analyzed" : `${found} in ${counted(files, "file")}`;
  const caveat = isIncomplete(report) ? " The run is incomplete because of an internal error." : "";
  return `${outcome}${asides.length > 0 ? ` (${asides.join(", ")})` : ""}.${hiddenNote(hidden)}${caveat}`;
}

function hiddenNote(count: number): string {
  if (count === 0) return "";
  const [are, them] = count === 1 ? ["is", "it"] : ["are", "them"];
  return ` ${counted(count, "finding")} of lower confidence ${are} hidden; --min-confidence low shows ${them}.`;
}

export function formatNotices(notices: readonly Notice[], paint: ChalkInstance): string {
  const lines = notices.map(({ code, message, file }) => {
    const label = code === "internal-error" ? paint.red.bold(`error[${code}]`) : paint.cyan.bold(`notice[${code}]`);
    return `${label}: ${file === undefined ? "" : `${printable(file)}: `}${oneLine(message)}\n`;
  });
  return lines.join("");
}
