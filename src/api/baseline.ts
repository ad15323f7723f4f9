import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../errors.js";
import { BASELINE_FILE, formatBaseline, type BaselineEntry } from "../gate/baseline-file.js";
import { entryOf, type BaselineMatch } from "../gate/baseline.js";
import { isIncomplete } from "../gate/verdict.js";
import { decode } from "../project/encoding.js";
import { survey, type Survey } from "../project/survey.js";
import type { Notice } from "../report.js";
import { surveyRun } from "./analyze.js";
import { assembleReport } from "./assemble.js";
import { isWithin, relativePath, replaceFile } from "./files.js";
import type { Inspection } from "./inspect.js";
import type { AnalyzeOptions } from "./options.js";
import { resolveRun, type Run } from "./run.js";
import { leftovers, triage } from "./triage.js";

export interface BaselineOptions extends Omit<AnalyzeOptions, "baseline" | "staged" | "since" | "changed" | "shard"> {
  baseline?: string;
  /** Only remove the entries that no longer match, and accept nothing new. */
  prune?: boolean;
}

export interface BaselineUpdate {
  /** Relative to the working directory. */
  file: string;
  /** `undefined` when an internal error kept the file from being written. */
  counts?: { total: number; added: number; removed: number };
  notices: Notice[];
}

/** Brings the entries of the analyzed files up to date, and keeps all others. */
export async function updateBaseline(options: BaselineOptions): Promise<BaselineUpdate> {
  const given = options.baseline === undefined ? undefined : path.resolve(options.cwd ?? ".", options.baseline);
  const isNew = given !== undefined && !fs.existsSync(given);
  const run = resolveRun({ ...options, baseline: isNew ? false : options.baseline });
  const file = run.baseline?.file ?? path.resolve(run.cwd, options.baseline ?? defaultFile(run));
  const name = relativePath(run.cwd, file);
  if (options.prune && !run.baseline) throw new UsageError(`no baseline file at ${name} to prune`);

  const surveyed = await surveyRun(run);
  const report = assembleReport(run, surveyed);
  const notices = report.notices.filter((notice) => notice.code !== "obsolete-baseline");
  if (isIncomplete(report)) return { file: name, notices };

  const items = surveyed.results.flatMap((result) => result.items);
  const { open, match } = triage(run, items);
  const left = leftovers(run, await withAllDoubts(run, surveyed, match), match);
  const obsolete = new Set(left.obsolete);
  if (left.doubtful.length > 0) notices.push(keptNotice(left.doubtful.length, name));
  const added = options.prune ? [] : open;
  const entries = [
    ...match.unmatched.filter((entry) => !obsolete.has(entry)),
    ...[...match.accepted.keys(), ...added].map(entryOf),
  ];
  writeBaseline(file, entries);
  return { file: name, counts: { total: entries.length, added: added.length, removed: obsolete.size }, notices };
}

/** A run on some files checks only their imports. Before an entry goes, those of its whole group are checked. */
async function withAllDoubts(
  run: Run,
  surveyed: Survey<Inspection>,
  match: BaselineMatch,
): Promise<Survey<Inspection>> {
  const { paths, projects } = run.request;
  const isWhole = paths.length + projects.length === 0 && run.cwd === run.root;
  const touching = new Set(isWhole ? [] : leftovers(run, surveyed, match).obsolete.map(({ file }) => file));
  if (touching.size === 0) return surveyed;
  const request = { ...run.request, touching, cacheKey: undefined };
  const { doubtful } = await survey(request, () => Promise.resolve(undefined));
  return { ...surveyed, doubtful: [...surveyed.doubtful, ...doubtful] };
}

function keptNotice(count: number, file: string): Notice {
  const [entries, them] = count === 1 ? ["entry that matches", "it"] : ["entries that match", "them"];
  const message = `Kept ${count} ${entries} no finding, since a dependency or a config that the code needs is missing. Install the dependencies and run this again, or delete ${them} by hand.`;
  return { code: "unverified-baseline", message, file };
}

/** Beside the config, unless later runs from here would not look there. */
function defaultFile({ cwd, root, home }: Run): string {
  return path.join(isWithin(home, cwd) && isWithin(root, home) ? home : cwd, BASELINE_FILE);
}

/** Keeps the encoding and the line ends of the file that is there. */
function writeBaseline(file: string, entries: readonly BaselineEntry[]): void {
  const old = fs.existsSync(file) ? decode(fs.readFileSync(file)) : undefined;
  const text = formatBaseline(entries, file).replaceAll("\n", old?.text.includes("\r\n") ? "\r\n" : "\n");
  if (text !== old?.text) replaceFile(file, old?.encode?.(text) ?? text);
}
