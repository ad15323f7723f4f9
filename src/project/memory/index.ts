// What a workspace keeps from one survey to the next, and what each change makes it forget. It never watches the
// disk, and never reads or writes the cache of results there.
import { codebaseFactory, type Codebase } from "../codebase.js";
import { openDisk, type Content, type Disk } from "../disk.js";
import type { Group, Workspace } from "../layout.js";
import { runSync, type CodebaseOf, type Outcome, type Task } from "../load.js";
import { isCode, isSource, isUnsupported, relative } from "../paths.js";
import { count } from "../planning/notices.js";
import { select } from "../planning/selection.js";
import { haveSameImports } from "../resolution/imports.js";
import { resolverFactory } from "../resolution/resolver.js";
import { openSources, type Sources } from "../sources.js";
import { agendaOf, conclude, isInternalError, type Survey, type SurveyRequest, type WithData } from "../survey.js";
import { Shape, textOf } from "./shape.js";
import { keptTrees } from "./trees.js";

/** What is known of one group for as long as the shape holds. */
interface GroupMemory<Result> {
  disk: Disk;
  resolvers: ReturnType<typeof resolverFactory>;
  /** The files that the outcomes rest on. */
  read: Set<string>;
  outcomes: Map<string, WithData<Outcome<Result>>>;
}

/** A task is done in parts, between which a survey can be given up. Each part repeats some work, so there are few. */
const MOST_PARTS = 16;
const LEAST_FILES = 16;

export class Memory<Result> {
  /** Goes up with each change that can alter an answer. */
  version = 0;
  private readonly overlay = new Map<string, Uint8Array | null>();
  private readonly trees = keptTrees("all");
  private readonly groups = new Map<Group, GroupMemory<Result>>();
  private known: Shape | undefined;
  /** Summaries and a checker hang on these, so only one group has them at a time. */
  private loaded: { group: Group; sources: Sources; codebaseOf: CodebaseOf } | undefined;

  /** All paths are real and absolute. */
  constructor(private readonly cwd: string) {}

  private get shape(): Shape {
    return (this.known ??= new Shape(this.cwd, new Map(this.overlay)));
  }

  /** The folders at the top of the repositories that were looked into. */
  roots(): string[] {
    this.shape.repositoryOf(this.cwd, "folder");
    return this.shape.roots();
  }

  standIn(file: string): Uint8Array | null | undefined {
    return this.overlay.get(file);
  }

  /** Sets what stands in for a file: bytes, `null` for no file, or `undefined` for the disk's own content. */
  edit(file: string, bytes: Uint8Array | null | undefined): void {
    const wasThere = Boolean(this.overlay.get(file));
    if (bytes === undefined) this.overlay.delete(file);
    else this.overlay.set(file, bytes);
    this.reread(file, wasThere);
  }

  /** Takes note that a file or a folder has changed on the disk. */
  notice(path: string): void {
    if (this.overlay.has(path) || !this.known) return;
    const isListable = isCode(path) || isUnsupported(path) || openDisk(new Map(), false).kind(path) === "folder";
    if (this.known.wasAskedAbout(path) || (isListable && !this.known.skips(path))) this.reread(path, false);
  }

  /** Forgets all but the trees, which are checked against their texts anyway. */
  forget(): void {
    this.version++;
    this.known = this.loaded = undefined;
    this.groups.clear();
    this.trees.age();
  }

  /** Gives what `survey` would, and pauses before each part of the work. It must not go on in another version. */
  *survey(request: SurveyRequest, inspect: (codebase: Codebase) => Result): Generator<void, Survey<Result>> {
    const { shape, cwd } = this;
    const selections = select(request, this.overlay, shape.repositoryOf);
    const agenda = agendaOf(request, cwd, new Map(selections.map((one) => [one, shape.layoutOf(one)])));
    const done = new Map<Group, WithData<Outcome<Result>>[]>();
    for (const { workspace, group, tasks } of agenda.share.work) {
      const outcomes: WithData<Outcome<Result>>[] = [];
      for (const { project, files } of tasks) {
        const size = Math.max(LEAST_FILES, Math.ceil(files.length / MOST_PARTS));
        for (let start = 0; start < files.length; start += size) {
          const share = start === 0 ? "" : ` (${Math.floor((100 * start) / files.length)}%)`;
          request.onProgress?.(`Analyzing ${count(files.length, "file")} of ${relative(cwd, project.name)}${share}`);
          yield;
          outcomes.push(this.complete(workspace, group, { project, files: files.slice(start, start + size) }, inspect));
        }
      }
      done.set(group, outcomes);
    }
    return conclude(agenda, done);
  }

  private complete(
    workspace: Workspace,
    group: Group,
    task: Task,
    inspect: (codebase: Codebase) => Result,
  ): WithData<Outcome<Result>> {
    const memory = this.groups.get(group) ?? groupMemory<Result>(this.shape.disk, workspace);
    this.groups.set(group, memory);
    const key = task.files.join("\0");
    const known = memory.outcomes.get(key);
    if (known) return known;

    let { loaded } = this;
    // An inspection that throws may leave its summaries half made, so they are put back only after one that ends.
    this.loaded = undefined;
    if (loaded?.group !== group) {
      const sources = openSources(memory.disk, workspace, group.projects, this.trees, memory.resolvers);
      loaded = { group, sources, codebaseOf: codebaseFactory(sources) };
    }
    const outcome = { ...runSync(loaded.sources, task, loaded.codebaseOf, inspect), dataFiles: [] };
    if (outcome.notices.some(isInternalError)) return outcome;
    this.loaded = loaded;
    memory.outcomes.set(key, outcome);
    return outcome;
  }

  private reread(file: string, wasThere: boolean): void {
    const shape = this.known;
    if (!shape) return;
    const now = openDisk(this.overlay, false).read(file);
    const [before, text] = [shape.disk.text(file), textOf(now)];
    if (before === undefined || text === undefined) return this.forget();
    // A file that nothing has read may still be new, since the shape reads it only now.
    const mayBeNew = isCode(file) && !wasThere && !shape.lists(file) && !shape.skips(file);
    if (mayBeNew || shape.disk.kind(file) !== "file") return this.forget();
    if (before === text) return;
    if (!isSource(file) || !haveSameImports(before, text)) return this.forget();

    shape.replace(file, now);
    this.version++;
    for (const [group, { read, outcomes }] of this.groups) {
      if (!read.has(file)) continue;
      outcomes.clear();
      if (this.loaded?.group === group) this.loaded = undefined;
    }
  }
}

function groupMemory<Result>(shared: Disk, workspace: Workspace): GroupMemory<Result> {
  const files = new Set<string>();
  const read = (file: string): Content => {
    files.add(file);
    return shared.read(file);
  };
  const disk: Disk = { ...shared, read, text: (file) => textOf(read(file)) };
  return { disk, resolvers: resolverFactory(disk, workspace), read: files, outcomes: new Map() };
}
