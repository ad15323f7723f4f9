import type { Command } from "commander";
import { counted, printable } from "../reporters/printable.js";
import { formatNotices } from "../reporters/text/summary.js";
import { addAnalysisFlags, analysisOptions, type AnalysisFlags } from "./flags.js";
import { paintFor, withProgress, type Terminal } from "./terminal.js";

export interface BaselineFlags extends AnalysisFlags {
  baseline?: string;
  prune?: boolean;
  quiet?: boolean;
}

export function defineBaseline(command: Command): Command {
  return addAnalysisFlags(command.description("accept today's findings, so that only new ones are reported"))
    .optionsGroup("Options:")
    .option("--baseline <file>", "the file to write (default: the nearest safelet-baseline.json)")
    .option("--prune", "only remove entries that no longer match, and accept nothing new")
    .option("--quiet", "print only notices")
    .option("--no-color", "print no colors");
}

export async function baseline(paths: string[], flags: BaselineFlags, terminal: Terminal): Promise<number> {
  const { updateBaseline } = await import("../api/baseline.js");
  const options = { ...analysisOptions(paths, flags, terminal.cwd), baseline: flags.baseline, prune: flags.prune };
  const { file, counts, notices } = await withProgress(terminal, !flags.quiet, (onProgress) =>
    updateBaseline({ ...options, onProgress }),
  );
  terminal.stderr.write(formatNotices(notices, paintFor(terminal.stderr, terminal, flags.color)));
  if (!counts) {
    terminal.stderr.write(`safelet: the run is incomplete, so ${printable(file)} was not written\n`);
    return 2;
  }
  const { total, added, removed } = counts;
  const outcome = `${printable(file)} accepts ${counted(total, "finding")} (${added} added, ${removed} removed).\n`;
  if (!flags.quiet) terminal.stdout.write(outcome);
  return 0;
}
