import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../errors.js";
import { realPath, type Overlay } from "../project/disk.js";
import { askGit, git, gitFields, gitPath } from "../project/repository/git.js";
import { count } from "../project/planning/notices.js";
import { absolute, contains, isCode, slashed } from "../project/paths.js";
import type { Diagnosis, Notice } from "../report.js";
import { untracked, viewIndex } from "./git-index.js";

/** Source files, by absolute path with forward slashes. A link stands for the file that it leads to. */
type Files = ReadonlySet<string>;

export interface Changes {
  /** The added, edited and renamed files. */
  files: Files;
  /** Those whose findings are reported wherever they stand: the named ones, or those in the working directory. */
  own: Files;
  /** During a merge, what differs from each branch that is being merged. */
  merged: Files[];
  overlay?: Overlay;
  /** The files that a hook runner adds to the commit again after its tasks. */
  restaged?: Files;
  notices: Notice[];
}

const STAGED_NAMES = ["diff", "--cached", "--name-only", "--no-relative", "--no-ext-diff"];
const EXISTING = ["-z", "--no-renames", "--ignore-submodules", "--diff-filter=d"];

/** A write added in one file breaks a check in another, so every step of the trace counts. */
export function touches(diagnosis: Diagnosis, files: Files): boolean {
  return [diagnosis, ...diagnosis.trace].some(({ file }) => isIn(files, file));
}

/** On macOS, git composes the accents of a name that the disk may spell with combining marks. */
export function isIn(files: Files, file: string): boolean {
  return files.has(file) || files.has(file.normalize());
}

/** Whether a finding is the change's doing. One that a merged branch has just as it is came in with that branch. */
export function isAmong(diagnosis: Diagnosis, { files, merged }: Changes): boolean {
  return [files, ...merged].every((side) => touches(diagnosis, side));
}

/** What differs between the work tree and the commit at which HEAD left `ref`. */
export function changesSince(root: string, cwd: string, ref: string): Changes {
  // Counting lines makes git compare contents. Names alone would bring every file with a new timestamp.
  const counted = gitFields(root, ["diff-index", "--numstat", ...EXISTING, mergeBase(root, ref), "--"]);
  return changesOf(root, cwd, [...counted.map((record) => record.replace(/^\S+\t\S+\t/, "")), ...untracked(root)]);
}

/**
 * What the next commit would change, and the content that it would have. The files that a hook runner has `named` are
 * read from the work tree: the runner has set their unstaged edits aside, and stages what its other tasks made of them.
 */
export function stagedChanges(root: string, cwd: string, named?: Changes): Changes {
  const [conflict] = gitFields(root, ["ls-files", "-z", "--unmerged"]);
  if (conflict) throw new UsageError(`--staged: ${conflict.split("\t")[1]} has an unresolved merge conflict`);
  const against = (...commit: string[]): Changes =>
    changesOf(root, cwd, gitFields(root, [...STAGED_NAMES, ...EXISTING, ...commit, "--"]));
  const staged = against();
  const { overlay, unseen } = viewIndex(root, staged.files);
  for (const file of named?.files ?? []) overlay.delete(file);
  const message = `This sparse checkout lacks ${count(unseen, "source file")} of the commit. Writes there are not seen.`;
  return {
    ...(named ?? staged),
    merged: mergeHeads(root).map((head) => against(head).files),
    overlay,
    restaged: named?.files,
    notices: unseen > 0 ? [{ code: "sparse-checkout", message }] : [],
  };
}

/** The files that a hook runner passes. */
export function namedChanges(cwd: string, names: readonly string[], allowUnmatched: boolean): Changes {
  if (names.length === 0 && !allowUnmatched) throw new UsageError("--changed needs the changed files as its paths");
  const existing = names.filter((name) => {
    const file = path.resolve(cwd, name);
    const exists = fs.existsSync(file);
    if (exists ? fs.statSync(file).isFile() : allowUnmatched) return exists;
    throw new UsageError(`--changed: ${name} is not a file`);
  });
  const changes = changesOf(cwd, cwd, existing);
  return { ...changes, own: changes.files };
}

function changesOf(base: string, cwd: string, names: readonly string[]): Changes {
  const found = names
    .map((name) => absolute(base, name))
    .map((given) => ({ given, file: realPath(given) }))
    .filter(({ file }) => isCode(file));
  const own = found.filter(({ given }) => contains(slashed(cwd), given));
  const filesOf = (some: typeof found): Files => new Set(some.map(({ file }) => file));
  return { files: filesOf(found), own: filesOf(own), merged: [], notices: [] };
}

function mergeHeads(root: string): string[] {
  const file = gitPath(root, "MERGE_HEAD");
  return fs.existsSync(file) ? (fs.readFileSync(file, "utf8").match(/^[0-9a-f]+$/gm) ?? []) : [];
}

function mergeBase(root: string, ref: string): string {
  if (ref === "" || ref.endsWith("/")) {
    throw new UsageError(`--since: "${ref}" names no branch or commit; is a variable in it unset in this kind of run?`);
  }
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
