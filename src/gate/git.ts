import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { foldersUpFrom } from "../config/find.js";
import { UsageError } from "../errors.js";

/**
 * The top of the work tree that holds a folder. Git itself is not asked: in a hook of a linked work tree GIT_DIR is
 * set, and git then takes whatever folder it is started in for the top.
 */
export function repositoryRoot(folder: string): string | undefined {
  return foldersUpFrom(folder).find((candidate) => fs.existsSync(path.join(candidate, ".git")));
}

/** Runs git at the top of the work tree and gives its output. */
export function git(root: string, args: readonly string[], input?: string): Buffer {
  const { status, stdout, stderr } = spawnGit(root, args, input);
  if (status === 0) return stdout;
  throw new UsageError(`git ${args[0]} failed: ${stderr.toString().trim().split("\n")[0]}`);
}

/** Runs a git command whose exit code 1 means "there is none". */
export function askGit(root: string, args: readonly string[]): string | undefined {
  const { status, stdout } = spawnGit(root, args);
  if (status === 1) return undefined;
  return (status === 0 ? stdout : git(root, args)).toString().trim();
}

/** Runs a git command that prints NUL-separated fields. */
export function gitFields(root: string, args: readonly string[]): string[] {
  return git(root, args).toString().split("\0").slice(0, -1);
}

/** The contents of blobs, in the order of their ids. */
export function readBlobs(root: string, ids: readonly string[]): Buffer[] {
  if (ids.length === 0) return [];
  const output = git(root, ["cat-file", "--batch"], `${ids.join("\n")}\n`);
  let offset = 0;
  return ids.map((id) => {
    const start = output.indexOf("\n", offset) + 1;
    const size = Number(output.toString("latin1", offset, start).split(" ")[2]);
    if (!Number.isInteger(size)) throw new UsageError(`git cannot read the staged object ${id}`);
    offset = start + size + 1;
    return output.subarray(start, start + size);
  });
}

function spawnGit(
  root: string,
  args: readonly string[],
  input?: string,
): { status: number | null; stdout: Buffer; stderr: Buffer } {
  // Without optional locks, reading the state never rewrites the index under a commit in progress.
  const env = { ...process.env, GIT_OPTIONAL_LOCKS: "0" };
  const result = spawnSync("git", args, { cwd: root, env, input, maxBuffer: Infinity });
  if (result.error) throw new UsageError(`cannot run git: ${result.error.message}`);
  return result;
}
