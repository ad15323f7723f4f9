import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../errors.js";
import type { Diagnosis } from "../report.js";
import { askGit, git, gitFields, readBlobs } from "./git.js";

export interface Changes {
  /** The added, edited and renamed source files, by absolute path with forward slashes. */
  files: ReadonlySet<string>;
  /** The index's content of each file that differs from it on disk; `null` for a file that is not in the index. */
  overlay?: ReadonlyMap<string, Uint8Array | null>;
}

const SOURCE_FILE = /\.[cm]?[jt]sx?$/i;
const REGULAR_FILE_MODE = /^:100/;
const DIFF = ["diff", "-z", "--no-renames", "--no-relative", "--no-ext-diff", "--ignore-submodules"];
const CHANGED_NAMES = [...DIFF, "--name-only", "--diff-filter=d"];

/** A write added in one file breaks a check in another, so every step of the trace counts. */
export function touches(diagnosis: Diagnosis, { files }: Changes): boolean {
  // On macOS, git composes the accents of a name that the disk may spell with combining marks.
  return [diagnosis, ...diagnosis.trace].some(({ file }) => files.has(file) || files.has(file.normalize()));
}

/** What differs between the work tree and the commit at which HEAD left `ref`. */
export function changesSince(root: string, ref: string): Changes {
  const changed = gitFields(root, [...CHANGED_NAMES, mergeBase(root, ref), "--"]);
  return { files: sourceFiles(root, [...changed, ...untracked(root)]) };
}

/** What the next commit would change, and the content that it would have. */
export function stagedChanges(root: string): Changes {
  const [conflict] = gitFields(root, ["ls-files", "-z", "--unmerged"]);
  if (conflict) throw new UsageError(`--staged: ${conflict.split("\t")[1]} has an unresolved merge conflict`);
  const files = sourceFiles(root, gitFields(root, [...CHANGED_NAMES, "--cached"]));
  return { files, overlay: indexOverlay(root) };
}

/** The files that a hook runner passes. */
export function namedChanges(cwd: string, names: readonly string[], allowUnmatched: boolean): Changes {
  if (names.length === 0 && !allowUnmatched) throw new UsageError("--changed needs the changed files as its paths");
  const files = names.flatMap((name) => {
    const file = path.resolve(cwd, name);
    const exists = fs.existsSync(file);
    if (exists && fs.statSync(file).isFile()) return fs.realpathSync.native(file);
    if (!exists && allowUnmatched) return [];
    throw new UsageError(`--changed: ${name} is not a file`);
  });
  return { files: sourceFiles(cwd, files) };
}

function indexOverlay(root: string): Map<string, Uint8Array | null> {
  const overlay = new Map<string, Uint8Array | null>();
  for (const file of sourceFiles(root, untracked(root))) overlay.set(file, null);

  // Each record is ":<index mode> <disk mode> <index blob> <disk blob> <status>" and then a name.
  const fields = gitFields(root, [...DIFF, "--raw", "--no-abbrev"]);
  const blobs = new Map<string, string>();
  for (let index = 0; index < fields.length; index += 2) {
    const [mode = "", , blob = "", , status] = (fields[index] ?? "").split(" ");
    const file = absolute(root, fields[index + 1] ?? "");
    // A file added with --intent-to-add is not part of the commit.
    if (status === "A" && SOURCE_FILE.test(file)) overlay.set(file, null);
    else if (REGULAR_FILE_MODE.test(mode) && (SOURCE_FILE.test(file) || file.endsWith(".json"))) blobs.set(file, blob);
  }
  const contents = readBlobs(root, [...blobs.values()]);
  [...blobs.keys()].forEach((file, index) => overlay.set(file, contents[index] ?? null));
  return overlay;
}

function mergeBase(root: string, ref: string): string {
  const commit = commitOf(root, ref);
  if (commitOf(root, "HEAD") === undefined) throw new UsageError("--since: the current branch has no commit yet");
  const base = commit && askGit(root, ["merge-base", commit, "HEAD"]);
  if (base) return base;

  const problem = commit ? `HEAD and "${ref}" have no common commit` : `git knows no commit "${ref}"`;
  if (git(root, ["rev-parse", "--is-shallow-repository"]).toString().trim() !== "true") {
    throw new UsageError(`--since: ${problem}`);
  }
  const remote =
    git(root, ["remote"])
      .toString()
      .split("\n")
      .find((name) => ref.startsWith(`${name}/`)) ?? "origin";
  const fetch = `git fetch --unshallow ${remote} '+refs/heads/*:refs/remotes/${remote}/*'`;
  throw new UsageError(
    `--since: ${problem} in this shallow clone; run \`${fetch}\`, or check out with \`fetch-depth: 0\` on GitHub or \`GIT_DEPTH: 0\` on GitLab`,
  );
}

function commitOf(root: string, ref: string): string | undefined {
  return askGit(root, ["rev-parse", "--quiet", "--verify", "--end-of-options", `${ref}^{commit}`]);
}

function untracked(root: string): string[] {
  return gitFields(root, ["ls-files", "-z", "--others", "--exclude-standard", "--exclude=node_modules"]);
}

function sourceFiles(root: string, names: readonly string[]): Set<string> {
  return new Set(names.filter((name) => SOURCE_FILE.test(name)).map((name) => absolute(root, name)));
}

function absolute(root: string, name: string): string {
  return path.resolve(root, name).replaceAll(path.sep, "/");
}
