import type { Notice } from "../report.js";
import { NO_CACHE, openCache, type Cache } from "./cache.js";
import type { Codebase } from "./codebase.js";
import { openDisk, realPath, type Overlay } from "./disk.js";
import type { Group, Layout, Workspace } from "./layout.js";
import type { groupLoader, Outcome, Task } from "./load.js";
import {
  condensed,
  configNotices,
  count,
  coverageNotices,
  nothingToAnalyze,
  unresolvedNotices,
} from "./planning/notices.js";
import { absolute, relative } from "./paths.js";
import { select, type Selection } from "./planning/selection.js";
import { shareOf, type Shard } from "./planning/shards.js";
import { assignTasks, type Assignment } from "./planning/tasks.js";

export interface SurveyRequest {
  cwd: string;
  /** Files, folders and globs. They choose what is reported, not what is understood. Empty means `cwd`. */
  paths: readonly string[];
  /** The tsconfig files to use. Empty means that they are discovered from the paths. */
  projects: readonly string[];
  /** Files by real path. Every file that can have a finding with one of them on its trace is covered too. */
  touching?: ReadonlySet<string>;
  /** Whether a file, by absolute path, is left out of the report. Its writes still count. */
  isIgnored(file: string): boolean;
  /** The share of the project groups to analyze. Default: all of them. */
  shard?: Shard;
  /** Whether a path that matches nothing, or a run with no file at all, is accepted. */
  allowUnmatched: boolean;
  /** Content that stands in for the disk's, by absolute path; `null` is a file that does not exist. */
  overlay?: ReadonlyMap<string, Uint8Array | null>;
  /** Everything outside the code that the inspection's result depends on. Without it, nothing is cached. */
  cacheKey?: string;
  onProgress?(message: string): void;
}

export interface Survey<Result> {
  /** The files that were analyzed, by absolute path. Each is a target of exactly one codebase. */
  files: string[];
  /** One for each codebase. */
  results: Result[];
  notices: Notice[];
  /** The configs, manifests and imported data that the results rest on. */
  dataFiles: string[];
  /** The analyzed files in which a finding may have been missed, because something that it needs is absent. */
  doubtful: string[];
}

export type WithData<Value> = Value & { dataFiles: string[] };

/**
 * Finds the projects that the request names and inspects them one at a time. A result is plain JSON data, so that
 * it can be cached. The compiler is loaded only when some project needs inspecting.
 */
export async function survey<Result>(
  request: SurveyRequest,
  inspect: (codebase: Codebase) => Promise<Result>,
): Promise<Survey<Result>> {
  const cwd = realPath(absolute(request.cwd, "."));
  const overlay = new Map([...(request.overlay ?? [])].map(([file, bytes]) => [absolute(cwd, file), bytes]));
  const caching = request.cacheKey !== undefined;
  const announce = ({ project, files }: Task): void =>
    request.onProgress?.(`Analyzing ${count(files.length, "file")} of ${relative(cwd, project.name)}`);
  let loader: ReturnType<typeof groupLoader<Result>> | undefined;

  async function complete(workspace: Workspace, group: Group, tasks: Task[]): Promise<WithData<Outcome<Result>>[]> {
    const name = [workspace.root, group.projects[0]?.name, overlay.size > 0];
    const cache: Cache<WithData<Outcome<Result>>> = caching ? openCache(name, [workspace, group], overlay) : NO_CACHE;
    const keyOf = ({ files }: Task): string => JSON.stringify([request.cacheKey, files]);
    const open = tasks.filter((task) => !cache.get(keyOf(task)));
    let fresh = new Map<Task, WithData<Outcome<Result>>>();
    if (open.length > 0) {
      loader ??= (await import("./load.js")).groupLoader(inspect, announce);
      const disk = openDisk(overlay, caching);
      const loaded = await loader(disk, workspace, group, open);
      const dataFiles = disk.dataFiles();
      fresh = new Map([...loaded].map(([task, outcome]) => [task, { ...outcome, dataFiles }]));
      // An inspection that threw may not throw again.
      const done = [...fresh].filter(([, { notices }]) => !notices.some(isInternalError));
      cache.save(new Map(done.map(([task, outcome]) => [keyOf(task), outcome])), disk.facts());
    }
    return tasks.flatMap((task) => fresh.get(task) ?? cache.get(keyOf(task)) ?? []);
  }

  const layouts = new Map<Selection, WithData<Layout>>();
  for (const selection of select(request, overlay)) layouts.set(selection, await layOut(selection, overlay, caching));
  const agenda = agendaOf(request, cwd, layouts);
  const done = new Map<Group, WithData<Outcome<Result>>[]>();
  for (const { workspace, group, tasks } of agenda.share.work) done.set(group, await complete(workspace, group, tasks));
  return conclude(agenda, done);
}

/** What a request comes to, once its repositories are laid out. */
interface Agenda extends Omit<Assignment, "work"> {
  cwd: string;
  allowUnmatched: boolean;
  layouts: WithData<Layout>[];
  share: ReturnType<typeof shareOf<Assignment["work"][number]>>;
}

export function agendaOf(
  request: SurveyRequest,
  cwd: string,
  layouts: ReadonlyMap<Selection, WithData<Layout>>,
): Agenda {
  const { work, ...rest } = assignTasks(layouts, request.projects.length > 0, cwd);
  const share = shareOf(work, request.shard);
  return { ...rest, cwd, allowUnmatched: request.allowUnmatched, layouts: [...layouts.values()], share };
}

export function conclude<Result>(
  { cwd, allowUnmatched, layouts, share, problems, passedOver, notices }: Agenda,
  done: ReadonlyMap<Group, readonly WithData<Outcome<Result>>[]>,
): Survey<Result> {
  const outcomes = [...done.values()].flat();
  const doubtful = [...done].flatMap(([group, own]) => (hasGaps(group, own) ? own : []));
  const files = outcomes.flatMap((outcome) => outcome.files).sort();
  const all = [
    ...configNotices(problems, cwd),
    ...unresolvedNotices(outcomes.flatMap(({ unresolved }) => unresolved)),
    ...condensed(outcomes.flatMap((outcome) => outcome.notices)),
    ...notices,
    ...coverageNotices(passedOver, files.length + share.filesElsewhere),
    ...(share.whyIdle ? [share.whyIdle] : []),
  ];
  const mayBeEmpty = allowUnmatched || share.whyIdle !== undefined;
  if (files.length === 0 && !mayBeEmpty && !all.some(isInternalError)) throw nothingToAnalyze(all, cwd);
  return {
    files,
    results: outcomes.flatMap(({ results }) => results),
    notices: all,
    dataFiles: [...new Set([...layouts, ...outcomes].flatMap(({ dataFiles }) => dataFiles))],
    doubtful: doubtful.flatMap((outcome) => outcome.files),
  };
}

/** A type or a write can come from anywhere in a group, so what one of its files lacks can hide a finding in another. */
function hasGaps({ projects, partial }: Group, outcomes: readonly Outcome<unknown>[]): boolean {
  return (
    partial ||
    projects.some(({ lacksTypes, builtOnly }) => lacksTypes || builtOnly) ||
    projects.some(({ problems }) => problems.some(({ kind }) => kind !== "unknown-option")) ||
    outcomes.some(({ unresolved, notices }) => unresolved.length > 0 || notices.some(isUnreadable))
  );
}

const isUnreadable = ({ code }: Notice): boolean => code.startsWith("unreadable-") || code === "missing-compiler";
export const isInternalError = ({ code }: Notice): boolean => code === "internal-error";

async function layOut({ listing, configs }: Selection, overlay: Overlay, caching: boolean): Promise<WithData<Layout>> {
  const { root, files, skipped } = listing;
  const name = ["layout", root, configs, overlay.size > 0];
  const cache: Cache<WithData<Layout>> = caching ? openCache(name, [files, skipped], overlay) : NO_CACHE;
  const known = cache.get("layout");
  if (known) return known;
  const disk = openDisk(overlay, caching);
  const layout = {
    ...(await import("./planning/plan.js")).planLayout(disk, listing, configs),
    dataFiles: disk.dataFiles(),
  };
  cache.save(new Map([["layout", layout]]), disk.facts());
  return layout;
}
