import { LoadedWorkspace } from "../api/loaded.js";
import { UsageError } from "../errors.js";
import { oneLine } from "../reporters/printable.js";
import { watchFiles } from "../watch/watcher.js";
import { quieten, type CheckFlags } from "./check.js";
import { describeFailure } from "./failure.js";
import { analysisOptions } from "./flags.js";
import { printReport } from "./output.js";
import { withProgress, type Terminal } from "./terminal.js";

/** The flags that write files, or that make sense for one run only. */
const ONE_RUN = ["fix", "unsafeFixes", "diff", "output", "staged", "since", "changed", "shard"] as const;
/** Keeps the terminal's scrollback. */
const CLEAR_SCREEN = "\x1b[2J\x1b[H";

/** Reports now and after each change. It returns after the first report, and the watcher keeps the process going. */
export async function watch(paths: string[], flags: CheckFlags, terminal: Terminal): Promise<void> {
  rejectOneRunFlags(flags);
  terminal.endOnInterrupt?.();
  const { stdout, stderr, env } = terminal;
  let progress: ((message: string) => void) | undefined;
  const workspace = new LoadedWorkspace({
    ...analysisOptions(paths, flags, terminal.cwd),
    baseline: flags.baseline,
    onProgress: (message) => progress?.(message),
  });
  let isBusy = false;
  let reports = 0;

  /** A change during an analysis needs no report of its own, since the workspace starts over. */
  async function report(): Promise<void> {
    if (isBusy) return;
    isBusy = true;
    const makeRoom = (): void => {
      if (reports++ > 0) stdout.write(stdout.isTTY && env.TERM !== "dumb" ? CLEAR_SCREEN : "\n");
    };
    try {
      const found = await withProgress(terminal, !flags.quiet, (show) => {
        progress = show;
        return workspace.analyze();
      });
      const run = workspace.run();
      const thresholds = { failOn: flags.failOn ?? run.config.failOn ?? "error", maxWarnings: flags.maxWarnings };
      makeRoom();
      printReport(flags.quiet ? quieten(found, thresholds) : found, run, flags, terminal);
    } catch (error) {
      makeRoom();
      stderr.write(`safelet: ${describeFailure(error, terminal)}\n`);
    }
    isBusy = false;
    await watcher.cover(workspace.watched());
    stderr.write("Watching for changes. Ctrl-C ends it.\n");
  }

  const watcher = watchFiles(
    (changed) => {
      if (workspace.refresh(changed)) void report();
    },
    (problem) => stderr.write(`safelet: ${oneLine(problem)}\n`),
  );
  await watcher.cover(workspace.watched());
  // The files were listed before the watcher was ready.
  workspace.refresh();
  await report();
}

function rejectOneRunFlags(flags: CheckFlags): void {
  const given = ONE_RUN.find((name) => flags[name] !== undefined)?.replace("F", "-f");
  const flag = given ?? ((flags.format ?? "text") === "text" ? undefined : `format ${flags.format}`);
  if (flag !== undefined) throw new UsageError(`--watch and --${flag} cannot be used together`);
}
