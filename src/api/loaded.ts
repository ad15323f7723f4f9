import { setImmediate } from "node:timers/promises";
import { CONFIG_FILE } from "../config/find.js";
import { Cancellation } from "../errors.js";
import { realPath } from "../project/disk.js";
import { Memory } from "../project/memory/index.js";
import { absolute, child, isConfig, nameOf, slashed } from "../project/paths.js";
import type { Report } from "../report.js";
import { assembleReport } from "./assemble.js";
import { INPUT_NAMES } from "./inputs.js";
import { inspectCodebase, type Inspection } from "./inspect.js";
import { resolveFolder, resolveRun, type Run } from "./run.js";
import type { Question, Workspace, WorkspaceOptions } from "./workspace.js";

/** A change to one of these stands for an install, whose own files are too many to follow. */
const LOCKFILES = ["package-lock.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock", "bun.lockb"];

/** The workspace, with what only safelet's own front ends need. Importing it loads the compiler. */
export class LoadedWorkspace implements Workspace {
  readonly cwd: string;
  private readonly memory: Memory<Inspection>;
  private resolved: Run | undefined;
  /** That of the question being worked on. Summaries outlive a question, so their checkpoint looks here. */
  private signal: AbortSignal | undefined;

  constructor(private readonly options: WorkspaceOptions) {
    this.cwd = slashed(resolveFolder(options.cwd ?? "."));
    this.memory = new Memory(this.cwd);
  }

  /** The config and the baseline as they were last read. Throws a `UsageError` while one of them is at fault. */
  run(): Run {
    return (this.resolved ??= resolveRun({ ...this.options, cwd: this.cwd, cache: false }));
  }

  setText(file: string, text: string): void {
    this.memory.edit(this.pathOf(file), Buffer.from(text));
  }

  remove(file: string): void {
    this.memory.edit(this.pathOf(file), null);
  }

  revert(file: string): void {
    this.memory.edit(this.pathOf(file), undefined);
  }

  refresh(paths?: readonly string[]): boolean {
    const { version } = this.memory;
    const changed = paths?.map((given) => this.pathOf(given));
    if (!changed || !this.resolved || changed.some((file) => this.isSetting(file))) {
      this.resolved = undefined;
      this.memory.forget();
    } else {
      for (const file of changed) this.memory.notice(file);
    }
    return this.memory.version !== version;
  }

  async analyze({ files, signal }: Question = {}): Promise<Report> {
    let work: { version: number; steps: Generator<void, Report> } | undefined;
    for (;;) {
      signal?.throwIfAborted();
      if (work?.version !== this.memory.version) work = { version: this.memory.version, steps: this.steps(files) };
      const step = this.advance(work.steps, signal);
      if (step.done) return step.value;
      // Lets edits and cancellations in.
      await setImmediate();
    }
  }

  analyzeSync(files: readonly string[]): Report {
    const steps = this.steps(files);
    for (;;) {
      const step = this.advance(steps, undefined);
      if (step.done) return step.value;
    }
  }

  /** The folders and files whose changes `refresh` should hear of. */
  watched(): string[] {
    const home = this.resolved && slashed(this.resolved.home);
    const configs = home === undefined ? [] : [CONFIG_FILE, "package.json"].map((name) => child(home, name));
    return [...this.memory.roots(), ...configs, ...this.namedSettings()];
  }

  /** The name by which the analysis knows a file. */
  pathOf(file: string): string {
    return realPath(absolute(this.cwd, file));
  }

  private advance(steps: Generator<void, Report>, signal: AbortSignal | undefined): IteratorResult<void, Report> {
    this.signal = signal;
    try {
      return steps.next();
    } catch (error) {
      if (error instanceof Cancellation) signal?.throwIfAborted();
      throw error;
    } finally {
      this.signal = undefined;
    }
  }

  private *steps(files: readonly string[] | undefined): Generator<void, Report> {
    const { memory } = this;
    const run = this.run();
    const request = files ? { ...run.request, paths: files, allowUnmatched: true } : run.request;
    const isGone = (file: string): boolean => {
      const bytes = memory.standIn(file);
      return bytes === undefined ? run.isGone(file) : bytes === null;
    };
    const checkpoint = (): void => {
      if (this.signal?.aborted) throw new Cancellation();
    };
    // To a survey, no paths mean all files.
    const surveyed =
      files?.length === 0
        ? { files: [], results: [], notices: [], dataFiles: [], doubtful: [] }
        : yield* memory.survey(request, (codebase) => inspectCodebase(codebase, { ...run.settings, checkpoint }));
    return assembleReport({ ...run, request, isGone }, surveyed);
  }

  private isSetting(file: string): boolean {
    const name = nameOf(file);
    return isConfig(file) || [...INPUT_NAMES, ...LOCKFILES].includes(name) || this.namedSettings().includes(file);
  }

  private namedSettings(): string[] {
    const { config, baseline } = this.options;
    return [config, baseline].flatMap((file) => (file ? this.pathOf(file) : []));
  }
}
