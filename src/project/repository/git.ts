import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { foldersUpFrom } from "../../config/find.js";
import { UsageError } from "../../errors.js";

/** Git sets these for a hook. They speak of the repository that the hook runs in, and of no other. */
const HOOK_VARIABLES = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"];

/** Whether a folder is the top of a work tree. `.git` is a file in a linked work tree and in a submodule. */
export const isCheckout = (folder: string): boolean => fs.existsSync(path.join(folder, ".git"));

/**
 * The top of the work tree that holds a folder. Git itself is not asked: in a hook of a linked work tree GIT_DIR is
 * set, and git then takes whatever folder it is started in for the top.
 */
export function repositoryRoot(folder: string): string | undefined {
  return foldersUpFrom(folder).find(isCheckout);
}

/** Runs git at the top of the work tree and gives its output. Throws a `UsageError` if it fails. */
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
export function gitFields(root: string, args: readonly string[], input?: string): string[] {
  return git(root, args, input).toString().split("\0").slice(0, -1);
}

/** Where git keeps something, such as `hooks`. Linked work trees and the user's settings move these. */
export function gitPath(root: string, name: string): string {
  return path.resolve(root, git(root, ["rev-parse", "--git-path", name]).toString().slice(0, -1));
}

export function spawnGit(
  root: string,
  args: readonly string[],
  input?: string,
  variables: NodeJS.ProcessEnv = {},
): { status: number | null; stdout: Buffer; stderr: Buffer } {
  // This keeps `status` from rewriting the index under a commit in progress. A `diff` of the work tree ignores it.
  const env: NodeJS.ProcessEnv = { ...process.env, ...variables, GIT_OPTIONAL_LOCKS: "0" };
  const inherited = HOOK_VARIABLES.filter((name) => name in env);
  if (inherited.length > 0 && repositoryRoot(process.cwd()) !== path.resolve(root)) {
    for (const name of inherited) env[name] = undefined;
  }
  // A file system monitor is a program that the repository's own settings name.
  const result = spawnSync("git", ["-c", "core.fsmonitor=false", ...args], {
    cwd: root,
    env,
    input,
    maxBuffer: Infinity,
  });
  if (result.error) throw new UsageError(`cannot run git: ${result.error.message}`);
  return result;
}
