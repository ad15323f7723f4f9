import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import type { Ignore, Options } from "ignore";
import { child } from "./paths.js";

/** The ignore rules in force in a folder, for paths from the repository's root. Undefined while there are none. */
export type IgnoreRules = Ignore | undefined;

/**
 * Adds the ignore file of a folder, given as `a/b/`. Its patterns are rewritten to start at the root, because an inner
 * file may take back a folder that an outer one ignores.
 */
export function addRules(outer: IgnoreRules, folder: string, text: string | undefined): IgnoreRules {
  const patterns = (text ?? "").split(/\r?\n/).filter((line) => line.trim() !== "" && !line.startsWith("#"));
  if (patterns.length === 0) return outer;
  const prefix = folder.replace(/[\\*?[\]]/g, "\\$&");
  const rebased = patterns.map((line) => {
    const sign = line.startsWith("!") ? "!" : "";
    const pattern = line.slice(sign.length);
    const isAnchored = /\/./.test(pattern.trimEnd());
    return `${sign}/${prefix}${isAnchored ? pattern.replace(/^\//, "") : `**/${pattern}`}`;
  });
  const ignore = createRequire(import.meta.url)("ignore") as (options: Options) => Ignore;
  return ignore({ ignorecase: false, allowRelativePaths: true })
    .add(outer ?? [])
    .add(folder === "" ? patterns : rebased);
}

/** Git does not ignore what it tracks. Gives nothing where there is no repository or no git. */
export function trackedThoughIgnored(root: string): string[] {
  if (!fs.existsSync(child(root, ".git"))) return [];
  const query = ["-c", "core.fsmonitor=false", "ls-files", "-z", "--cached", "--ignored", "--exclude-standard"];
  const { status, stdout } = spawnSync("git", query, { cwd: root, encoding: "utf8", maxBuffer: Infinity });
  return status === 0 ? stdout.split("\0").map((name) => child(root, name)) : [];
}
