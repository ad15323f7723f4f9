import fs from "node:fs";
import path from "node:path";
import { watch, type FSWatcher } from "chokidar";
import { contains, slashed } from "../project/paths.js";
import { NEVER_SOURCE } from "../project/repository/listing.js";

export interface Watcher {
  /** Watches these folders and files too. Resolves once no change is missed, and says whether any path was new. */
  cover(paths: readonly string[]): Promise<boolean>;
  close(): Promise<void>;
}

/** A save or a checkout is many events, which count as one change once there has been none for this long. */
const QUIET_MS = 60;
/** Pictures and logs are not worth a watch each, of which a system has only so many. */
const READABLE = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro|jsonc?|lockb?|yaml|gitignore|gitattributes)$/;

/** Whether a path lies among the dependencies, git's own files or a tool's cache below `root`. */
function isOutOfSight(root: string, file: string): boolean {
  const names = path.relative(root, file).split(path.sep);
  return names.some((name) => NEVER_SOURCE.includes(name));
}

const isFile = (file: string): boolean => fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;

/** Tells of files and folders that were created, changed or deleted, by absolute path. */
export function watchFiles(onChange: (paths: string[]) => void, onProblem: (message: string) => void): Watcher {
  const watchers = new Map<string, { watcher: FSWatcher; ready: Promise<void> }>();
  const changed = new Set<string>();
  const problems = new Set<unknown>();
  let timer: NodeJS.Timeout | undefined;

  function note(file: string): void {
    changed.add(file);
    clearTimeout(timer);
    timer = setTimeout(() => {
      const paths = [...changed];
      changed.clear();
      onChange(paths);
    }, QUIET_MS);
  }

  function start(root: string): void {
    const watcher = watch(root, {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (file, stats) =>
        file !== root && (isOutOfSight(root, file) || (stats?.isFile() === true && !READABLE.test(file))),
    });
    watcher.on("all", (_event, file) => note(file));
    watcher.on("error", (error) => {
      const { code, message } = error as NodeJS.ErrnoException;
      if (!problems.has(code)) onProblem(`some changes will be missed: ${message}`);
      problems.add(code);
    });
    watchers.set(root, { watcher, ready: new Promise((resolve) => watcher.once("ready", resolve)) });
  }

  return {
    async cover(paths) {
      const { size } = watchers;
      for (const given of paths.map(slashed)) {
        const isCovered = [...watchers.keys()].some((root) => contains(root, given) && !isOutOfSight(root, given));
        const isPassedOver = !watchers.has(given) && !READABLE.test(given) && isFile(given);
        if (!isCovered || isPassedOver) start(given);
      }
      await Promise.all([...watchers.values()].map(({ ready }) => ready));
      return watchers.size > size;
    },
    async close() {
      clearTimeout(timer);
      await Promise.all([...watchers.values()].map(({ watcher }) => watcher.close()));
    },
  };
}
