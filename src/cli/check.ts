import type { Command } from "commander";
import { analyzeRun } from "../api/analyze.js";
import type { FixResult } from "../api/fix.js";
import { resolveRun, type Run } from "../api/run.js";
import { FAIL_ON, FIX_STYLES, type FailOn, type FixStyle } from "../config/config.js";
import { UsageError } from "../errors.js";
import { exitCodeOf, failingSeverities, isIncomplete, type Thresholds } from "../gate/verdict.js";
import type { Shard } from "../project/planning/shards.js";
import type { Report } from "../report.js";
import { FORMATS, type Format } from "../reporters/formats.js";
import { counted } from "../reporters/printable.js";
import { addAnalysisFlags, analysisOptions, choice, type AnalysisFlags } from "./flags.js";
import { printPatch, printReport, saveReport } from "./output.js";
import { withProgress, type Terminal } from "./terminal.js";

export interface CheckFlags extends AnalysisFlags {
  format?: Format;
  output?: string;
  quiet?: boolean;
  watch?: boolean;
  failOn?: FailOn;
  maxWarnings?: number;
  staged?: boolean;
  since?: string;
  changed?: boolean;
  shard?: Shard;
  baseline?: string | false;
  fix?: boolean;
  unsafeFixes?: boolean;
  diff?: boolean;
  prefer?: FixStyle;
}

export function defineCheck(command: Command): Command {
  return addAnalysisFlags(command)
    .option("--shard <i/n>", "only one share of a monorepo's project groups, for a CI matrix", parseShard)
    .optionsGroup("The report:")
    .addOption(choice("-f, --format <format>", "text (default), json, sarif, github or gitlab", FORMATS))
    .option("-o, --output <file>", "write that format to the file, and the text report to stdout")
    .option("--quiet", "show only errors and what else fails the run")
    .option("--watch", "report again after each change, until Ctrl-C")
    .option("--no-color", "print no colors")
    .optionsGroup("The gate:")
    .addOption(choice("--fail-on <level>", "exit with 1 from error (default), warning or note; or never", FAIL_ON))
    .option("--max-warnings <n>", "exit with 1 when there are more warnings", parseCount)
    .option("--staged", "only findings that touch staged files, as git's index has them")
    .option("--since <ref>", "only findings that touch files changed since the merge base with <ref>")
    .option("--changed", "only findings that touch the given files, wherever they stand")
    .option("--baseline <file>", "the accepted findings (default: the nearest safelet-baseline.json)")
    .option("--no-baseline", "report accepted findings too")
    .optionsGroup("Fixes:")
    .option("--fix", "apply the fixes that keep behaviour")
    .option("--unsafe-fixes", "with --fix or --diff: also those that change it")
    .option("--diff", "print the fixes as a patch and write nothing")
    .addOption(choice("--prefer <style>", "native (default) or safe-let", FIX_STYLES));
}

export async function check(paths: string[], flags: CheckFlags, terminal: Terminal): Promise<number> {
  if (flags.unsafeFixes && !flags.fix && !flags.diff) throw new UsageError("--unsafe-fixes needs --fix or --diff");
  if (flags.diff && (flags.format ?? "text") !== "text" && flags.output === undefined) {
    throw new UsageError(`--diff prints the patch on stdout, so --format ${flags.format} needs --output`);
  }
  const { since, changed, shard, baseline } = flags;
  if (shard && shard.count > 1 && ![0, Infinity, undefined].includes(flags.maxWarnings)) {
    throw new UsageError("--max-warnings must be 0 with --shard, since no shard knows the total");
  }
  // Git names the index for the hooks of a commit. Hook runners hide neither untracked files nor all unstaged edits.
  const staged = flags.staged ?? (changed && terminal.env.GIT_INDEX_FILE !== undefined);
  const options = { ...analysisOptions(paths, flags, terminal.cwd), staged, since, changed, shard, baseline };
  const { run, report, preview } = await withProgress(terminal, !flags.quiet, (onProgress) =>
    perform(resolveRun({ ...options, onProgress }, flags.output), flags),
  );

  const thresholds = { failOn: flags.failOn ?? run.config.failOn ?? "error", maxWarnings: flags.maxWarnings };
  const shown = flags.quiet ? quieten(report, thresholds) : report;
  if (preview) printPatch(preview, shown, flags, terminal);
  else printReport(shown, run, flags, terminal);
  saveReport(shown, run, flags);
  if (run.changes && (flags.format === "sarif" || flags.format === "gitlab")) {
    terminal.stderr.write("safelet: this report has only the change's findings; uploaded, it would close the others\n");
  }

  // The commit is made from the index, which the fixes have not reached. A runner that names files sees to that.
  const isUnstaged = staged === true && !changed && report.summary.fixed > 0;
  const judged = isUnstaged && !isIncomplete(report) ? await analyzeRun(resolveRun(options)) : report;
  const exitCode = exitCodeOf(judged, thresholds);
  if (isUnstaged) {
    const outcome = exitCode === 1 ? "what is staged still fails: " : "";
    terminal.stderr.write(`safelet: ${outcome}the fixes are in the work tree; stage them with \`git add\`\n`);
  }
  if (flags.maxWarnings !== undefined && judged.summary.warnings > flags.maxWarnings) {
    const found = counted(judged.summary.warnings, "warning");
    terminal.stderr.write(`safelet: ${found}, and --max-warnings allows ${flags.maxWarnings}\n`);
  }
  return exitCode;
}

/** `report` is always about the files as the run leaves them, so `--diff` cannot pass on fixes that it did not make. */
async function perform(run: Run, flags: CheckFlags): Promise<{ run: Run; report: Report; preview?: FixResult }> {
  if (!flags.fix && !flags.diff) return { run, report: await analyzeRun(run) };
  const { fixRun } = await import("../api/fix.js");
  const result = await fixRun(run, { unsafe: flags.unsafeFixes, prefer: flags.prefer, write: !flags.diff });
  if (!flags.diff) return { run, report: result.report };
  const { findings, summary } = result.report.summary.fixed > 0 ? await analyzeRun(run) : result.report;
  return { run, report: { ...result.report, findings, summary }, preview: result };
}

/** A run never fails for a finding that it does not show. */
export function quieten(report: Report, thresholds: Thresholds): Report {
  const shown = failingSeverities(report, thresholds).add("error");
  return { ...report, findings: report.findings.filter((finding) => shown.has(finding.severity)) };
}

function parseShard(value: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(value) ?? [];
  if (index === undefined) throw new UsageError(`--shard: expected <i>/<n>, such as 1/4, not "${value}"`);
  return { index: Number(index), count: Number(count) };
}

/** As in ESLint, -1 is no limit. */
function parseCount(value: string): number {
  if (value === "-1") return Infinity;
  if (!/^\d+$/.test(value)) throw new UsageError(`--max-warnings: expected a whole number, not "${value}"`);
  return Number(value);
}
