import { createRequire } from "node:module";
import type { Ignore, Options } from "ignore";
import { gitFields } from "./git.js";
import { child, relative } from "../paths.js";

/** What is ignored in one part of the tree. */
export interface Ignores {
  /** `seenAs` is the path from the listing's root, through links, and ends in a slash for a folder. */
  has(path: string, seenAs: string): boolean;
  /** The same, below a folder that has an ignore file. */
  below(seenAs: string, read: () => string | undefined): Ignores;
}

/**
 * In a checkout, git says what is ignored: it knows the user's own ignore files, and what it tracks all the same. It
 * is spared the folders named in `unwanted`. Throws a `UsageError` if git is missing or refuses the repository.
 */
export function ignoredByGit(checkout: string, unwanted: readonly string[]): Ignores {
  const query = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
  const names = gitFields(checkout, [...query, ...unwanted.map((name) => `--exclude=${name}/`)]);
  // On macOS, git composes the accents of a name that the disk may spell with combining marks.
  const paths = new Set(names.map((name) => child(checkout, name.replace(/\/$/, "")).normalize()));
  const ignores: Ignores = { has: (path) => paths.has(path.normalize()), below: () => ignores };
  return ignores;
}

/** Where there is no git to ask, as in an unpacked archive, the `.gitignore` files are read. */
export function ignoredByFiles(rules?: Ignore): Ignores {
  return {
    has: (_, seenAs) => rules?.ignores(seenAs) ?? false,
    below: (seenAs, read) => ignoredByFiles(addRules(rules, seenAs, read())),
  };
}

/** Whether a checkout within another is part of it, and not a linked work tree or a stray clone. */
export function isSubmodule(checkout: string, folder: string): boolean {
  const query = ["ls-files", "-z", "--stage", "--", `:(literal)${relative(checkout, folder)}`];
  // Git tracks no file of another repository, so any entry makes the folder part of this one.
  return gitFields(checkout, query).length > 0;
}

/**
 * Adds the ignore file of a folder, given as `a/b/`. Its patterns are rewritten to start at the root, because an inner
 * file may take back a folder that an outer one ignores.
 */
function addRules(outer: Ignore | undefined, folder: string, text: string | undefined): Ignore | undefined {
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
