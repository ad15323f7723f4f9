import path from "node:path";
import type { ChalkInstance } from "chalk";
import { readText, relativePath, replaceFile } from "../api/files.js";
import type { FixResult } from "../api/fix.js";
import { VERSION } from "../api/installation.js";
import type { Run } from "../api/run.js";
import { UsageError } from "../errors.js";
import { repositoryRoot } from "../project/repository/git.js";
import { decode } from "../project/encoding.js";
import type { Report } from "../report.js";
import type { ReportContext } from "../reporters/context.js";
import { REPORTERS, type Format } from "../reporters/formats.js";
import { counted } from "../reporters/printable.js";
import { displayPatch } from "../reporters/text/patch.js";
import { formatNotices, summaryLine } from "../reporters/text/summary.js";
import { pageOf } from "./explain.js";
import { paintFor, PLAIN, type Terminal } from "./terminal.js";

export interface OutputFlags {
  format?: Format;
  output?: string;
  color: boolean;
}

/** Notices go to stderr in every format, so that a person sees them also when a program reads the report. */
export function printReport(report: Report, run: Run, flags: OutputFlags, terminal: Terminal): void {
  const { format = "text", output, color } = flags;
  const { stdout, stderr } = terminal;
  stderr.write(formatNotices(report.notices, paintFor(stderr, terminal, color)));
  const onScreen = REPORTERS[output === undefined ? format : "text"];
  stdout.write(onScreen(report, contextOf(run, paintFor(stdout, terminal, color))));
}

/** Stdout has the patch alone, for `git apply`. Only on a terminal is it colored and made printable. */
export function printPatch(preview: FixResult, report: Report, { color }: OutputFlags, terminal: Terminal): void {
  const { stdout, stderr } = terminal;
  stderr.write(formatNotices(report.notices, paintFor(stderr, terminal, color)));
  stdout.write(stdout.isTTY ? displayPatch(preview.patch, paintFor(stdout, terminal, color)) : preview.patch);
  const fixes = counted(preview.report.summary.fixed, "fix", "fixes");
  stderr.write(`${summaryLine(report)} The patch has ${fixes}; no file was changed.\n`);
}

export function saveReport(report: Report, run: Run, { format = "text", output }: OutputFlags): void {
  if (output === undefined) return;
  const notices = format === "text" ? formatNotices(report.notices, PLAIN) : "";
  replaceFile(path.resolve(run.cwd, output), notices + REPORTERS[format](report, contextOf(run, PLAIN)));
}

function contextOf(run: Run, paint: ChalkInstance): ReportContext {
  const root = repositoryRoot(run.cwd) ?? run.cwd;
  return {
    version: VERSION,
    paint,
    pageOf,
    pathInRepository: (file) => relativePath(root, path.resolve(run.cwd, file)),
    sourceOf: (file) => analyzedText(run, path.resolve(run.cwd, file).replaceAll(path.sep, "/")),
  };
}

function analyzedText({ changes }: Run, file: string): string | undefined {
  const staged = changes?.overlay?.get(file);
  if (staged) return decode(staged).text;
  try {
    return readText(file);
  } catch (error) {
    // The finding is still worth printing without its source lines.
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}
