import type { Command } from "commander";
import { analyzeRun } from "../api/analyze.js";
import { resolveRun } from "../api/run.js";
import { FAIL_ON, type FailOn } from "../config/config.js";
import { UsageError } from "../errors.js";
import { exitCodeOf, failingSeverities, type Thresholds } from "../gate/verdict.js";
import type { Report } from "../report.js";
import { FORMATS, type Format } from "../reporters/formats.js";
import { counted } from "../reporters/printable.js";
import { addAnalysisFlags, analysisOptions, choice, type AnalysisFlags } from "./flags.js";
import { printReport } from "./output.js";
import { withProgress, type Terminal } from "./terminal.js";

export interface CheckFlags extends AnalysisFlags {
  format?: Format;
  output?: string;
  quiet?: boolean;
  failOn?: FailOn;
  maxWarnings?: number;
  staged?: boolean;
  since?: string;
  changed?: boolean;
  baseline?: string | false;
}

export function defineCheck(command: Command): Command {
  return addAnalysisFlags(command)
    .optionsGroup("The report:")
    .addOption(choice("-f, --format <format>", "text (default), json, sarif, github or gitlab", FORMATS))
    .option("-o, --output <file>", "write that format to the file, and the text report to stdout")
    .option("--quiet", "show only errors and what else fails the run")
    .option("--no-color", "print no colors")
    .optionsGroup("The gate:")
    .addOption(choice("--fail-on <level>", "exit with 1 from error (default), warning or note; or never", FAIL_ON))
    .option("--max-warnings <n>", "exit with 1 when there are more warnings", parseCount)
    .option("--staged", "only findings that touch staged files, as git's index has them")
    .option("--since <ref>", "only findings that touch files changed since the merge base with <ref>")
    .option("--changed", "only findings that touch the given files, wherever they stand")
    .option("--baseline <file>", "the accepted findings (default: the nearest safelet-baseline.json)")
    .option("--no-baseline", "report accepted findings too");
}

export async function check(paths: string[], flags: CheckFlags, terminal: Terminal): Promise<number> {
  const { staged, since, changed, baseline } = flags;
  const { run, report } = await withProgress(terminal, !flags.quiet, async (onProgress) => {
    const run = resolveRun({
      ...analysisOptions(paths, flags, terminal.cwd),
      staged,
      since,
      changed,
      baseline,
      onProgress,
    });
    return { run, report: await analyzeRun(run) };
  });

  const thresholds = { failOn: flags.failOn ?? run.config.failOn ?? "error", maxWarnings: flags.maxWarnings };
  printReport(flags.quiet ? quieten(report, thresholds) : report, run, flags, terminal);
  if (flags.maxWarnings !== undefined && report.summary.warnings > flags.maxWarnings) {
    const found = counted(report.summary.warnings, "warning");
    terminal.stderr.write(`safelet: ${found}, and --max-warnings allows ${flags.maxWarnings}\n`);
  }
  return exitCodeOf(report, thresholds);
}

/** A run never fails for a finding that it does not show. */
function quieten(report: Report, thresholds: Thresholds): Report {
  const shown = failingSeverities(report, thresholds).add("error");
  return { ...report, findings: report.findings.filter((finding) => shown.has(finding.severity)) };
}

/** As in ESLint, -1 is no limit. */
function parseCount(value: string): number {
  if (value === "-1") return Infinity;
  if (!/^\d+$/.test(value)) throw new UsageError(`--max-warnings: expected a whole number, not "${value}"`);
  return Number(value);
}
