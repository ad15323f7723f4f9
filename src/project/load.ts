import { Cancellation, UsageError } from "../errors.js";
import type { Notice } from "../report.js";
import { codebaseFactory, type Codebase } from "./codebase.js";
import type { Disk } from "./disk.js";
import { hasIntactFunction, lineOf, messageOf, syntaxErrorsOf } from "./internals.js";
import type { Group, Project, Workspace } from "./layout.js";
import { keptTrees } from "./memory/trees.js";
import { fileNotice } from "./planning/notices.js";
import { ancestors, child, folderOf } from "./paths.js";
import { groupBy } from "./places.js";
import { openSources, type Sources } from "./sources.js";
import { unresolvedImports } from "./unresolved.js";

/** The files of one project to report on. */
export interface Task {
  project: Project;
  files: string[];
}

/** What came of a task, as plain data. */
export interface Outcome<Result> {
  files: string[];
  /** One result, or none if there was nothing to inspect or the inspection failed. */
  results: Result[];
  notices: Notice[];
  unresolved: string[];
}

export type Inspect<Result> = (codebase: Codebase) => Promise<Result>;
export type CodebaseOf = ReturnType<typeof codebaseFactory>;

export function groupLoader<Result>(
  inspect: Inspect<Result>,
  onStart: (task: Task) => void,
): (disk: Disk, workspace: Workspace, group: Group, tasks: Task[]) => Promise<Map<Task, Outcome<Result>>> {
  const libraries = keptTrees("dependencies");
  return async (disk, workspace, group, tasks) => {
    libraries.age();
    const sources = openSources(disk, workspace, group.projects, libraries);
    const outcomes = new Map<Task, Outcome<Result>>();
    // These are the projects that share a program. It is released before the next is made.
    for (const alike of groupBy(tasks, ({ project }) => project.options.noUncheckedIndexedAccess ?? false).values()) {
      const codebaseOf = codebaseFactory(sources);
      for (const task of alike) {
        onStart(task);
        outcomes.set(task, await run(sources, task, codebaseOf, inspect));
      }
    }
    return outcomes;
  };
}

async function run<Result>(
  sources: Sources,
  task: Task,
  codebaseOf: CodebaseOf,
  inspect: Inspect<Result>,
): Promise<Outcome<Result>> {
  const outcome: Outcome<Result> = { files: [], results: [], notices: [], unresolved: [] };
  try {
    const codebase = prepare(sources, task, codebaseOf, outcome);
    if (codebase) outcome.results.push(await inspect(codebase));
  } catch (error) {
    noteFailure(error, task, outcome);
  }
  return outcome;
}

/** Does a task whose inspection does not wait for anything. */
export function runSync<Result>(
  sources: Sources,
  task: Task,
  codebaseOf: CodebaseOf,
  inspect: (codebase: Codebase) => Result,
): Outcome<Result> {
  const outcome: Outcome<Result> = { files: [], results: [], notices: [], unresolved: [] };
  try {
    const codebase = prepare(sources, task, codebaseOf, outcome);
    if (codebase) outcome.results.push(inspect(codebase));
  } catch (error) {
    noteFailure(error, task, outcome);
  }
  return outcome;
}

/** Fills in all of the outcome but its result, and gives the codebase if there is anything to inspect. */
function prepare(
  sources: Sources,
  { project, files }: Task,
  codebaseOf: CodebaseOf,
  outcome: Outcome<unknown>,
): Codebase | undefined {
  for (const file of files) {
    const { notice, isAnalyzed } = checkFile(sources, file);
    if (notice) outcome.notices.push(notice);
    if (isAnalyzed) outcome.files.push(file);
  }
  if (outcome.files.length === 0) return undefined;
  // Suggestions depend on what a package declares, so its manifest is among the facts that a result rests on.
  for (const folder of new Set([...new Set(files.map(folderOf))].flatMap(ancestors))) {
    sources.disk.read(child(folder, "package.json"));
  }
  const codebase = codebaseOf(project, outcome.files);
  outcome.unresolved = unresolvedImports(sources, codebase.targets);
  return codebase;
}

function noteFailure(error: unknown, { project }: Task, outcome: Outcome<unknown>): void {
  if (error instanceof UsageError || error instanceof Cancellation) throw error;
  const message = `This project was not analyzed because of an internal error: ${String(error)}`;
  outcome.notices.push({ code: "internal-error", message, file: project.name });
  outcome.files = [];
}

/** Whether a file can be analyzed, and why not in full. */
function checkFile(sources: Sources, file: string): { isAnalyzed: boolean; notice?: Notice } {
  const tree = sources.parsed(file);
  if (!("kind" in tree)) return { isAnalyzed: false, notice: fileNotice(file, tree) };
  const [error] = syntaxErrorsOf(tree);
  if (!error) return { isAnalyzed: true };
  const isAnalyzed = hasIntactFunction(tree);
  const message = `${isAnalyzed ? "Only its intact functions were analyzed" : "Not analyzed"}: there is a syntax error on line ${lineOf(error)}: ${messageOf(error)}`;
  return { isAnalyzed, notice: { code: "syntax-error", message, file } };
}
