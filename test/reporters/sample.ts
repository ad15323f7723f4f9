import { parseRulePage } from "../../src/reporters/rule-page.js";
import { PLAIN } from "../../src/cli/terminal.js";

/** The range of the first `piece` in `source`. */
export function at(source, piece, file = "a.ts") {
  const positionOf = (offset) => {
    const lines = source.slice(0, offset).split(/\r\n|\n/);
    return { line: lines.length, column: lines.at(-1).length + 1 };
  };
  const start = source.indexOf(piece);
  if (start < 0) throw new Error(`no ${piece} in the source`);
  return { file, start: positionOf(start), end: positionOf(start + piece.length) };
}

export const step = (kind, message, location) => ({ kind, message, ...location });

export function finding(location, rest = {}) {
  const words = { message: "It can be null.", help: "Check again.", reference: "x", fingerprint: "f" };
  return {
    rule: "stale-after-await",
    severity: "error",
    confidence: "high",
    assumptions: [],
    ...words,
    ...location,
    trace: [],
    suggestions: [],
    ...rest,
  };
}

export function reportOf(findings, notices = []) {
  const count = (severity) => findings.filter((one) => one.severity === severity).length;
  const counts = { errors: count("error"), warnings: count("warning"), notes: count("note") };
  return {
    version: 1,
    findings,
    notices,
    summary: { files: 1, ...counts, suppressed: 0, baselined: 0, hidden: 0, fixed: 0 },
  };
}

export function contextOf(sources = {}) {
  return {
    version: "1.2.3",
    paint: PLAIN,
    sourceOf: (file) => sources[file],
    pathInRepository: (file) => `app/${file}`,
    pageOf: (rule) => parseRulePage(`# ${rule}\n\nIn short.\n\nIn\nfull.\n`),
  };
}
