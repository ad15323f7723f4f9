import fs from "node:fs";
import { UsageError } from "../errors.js";
import { git, gitFields } from "../project/repository/git.js";
import { absolute, isCode, isUnsupported } from "../project/paths.js";

// What git's index holds, where that is not what the work tree shows. Names are from the repository's root.

interface Entry {
  name: string;
  mode: string;
  blob: string;
  /** Whether git was told not to look at the file on disk: it is skip-worktree or assume-unchanged. */
  isUnwatched: boolean;
}

export interface IndexView {
  /** The index's content of each file that may differ from it on disk; `null` for a file that is not in the index. */
  overlay: Map<string, Uint8Array | null>;
  /** How many source files of the index a sparse checkout leaves out, the staged ones aside. */
  unseen: number;
}

const REGULAR_FILE = /^100/;
const SUBMODULE = "160000";

/** Configs and manifests decide what an import means, so they count as much as code. */
const isInput = (name: string): boolean => isCode(name) || isUnsupported(name) || name.endsWith(".json");

/** Of what a sparse checkout leaves out, only the `staged` is read: the rest may be vast, and not even fetched. */
export function viewIndex(root: string, staged: ReadonlySet<string>): IndexView {
  const entries = indexEntries(root).filter(({ name, mode }) => REGULAR_FILE.test(mode) && isInput(name));
  const states = workTreeStates(root);
  // A file added with --intent-to-add is not part of the commit.
  const isPromised = ({ name }: Entry): boolean => states.get(name) === "A";
  const isOutside = ({ name, isUnwatched }: Entry): boolean =>
    isUnwatched && !staged.has(absolute(root, name)) && !fs.existsSync(absolute(root, name));

  const overlay = new Map<string, Uint8Array | null>();
  const absent = [...untracked(root).filter(isInput), ...entries.filter(isPromised).map(({ name }) => name)];
  for (const name of absent) overlay.set(absolute(root, name), null);
  const differing = entries.filter(
    (entry) => (states.has(entry.name) || entry.isUnwatched) && !isPromised(entry) && !isOutside(entry),
  );
  for (const [name, content] of contentsOf(root, differing)) overlay.set(absolute(root, name), content);
  return { overlay, unseen: entries.filter((entry) => isCode(entry.name) && isOutside(entry)).length };
}

export function untracked(root: string): string[] {
  return gitFields(root, ["ls-files", "-z", "--others", "--exclude-standard", "--exclude=node_modules"]);
}

/** The files and submodules that belong to the repository even where this work tree does not have them. */
export function optionalPaths(root: string): string[] {
  return indexEntries(root)
    .filter(({ mode, isUnwatched }) => isUnwatched || mode === SUBMODULE)
    .map(({ name }) => absolute(root, name));
}

/** Each record is "<tag> <mode> <blob> <stage>\t<name>". */
function indexEntries(root: string): Entry[] {
  return gitFields(root, ["ls-files", "-z", "--stage", "-v"]).map((record) => {
    const tab = record.indexOf("\t");
    const [tag = "", mode = "", blob = ""] = record.slice(0, tab).split(" ");
    return { name: record.slice(tab + 1), mode, blob, isUnwatched: /[Sa-z]/.test(tag) };
  });
}

/** The letter of `git status` for each file whose content on disk is not the index's. */
function workTreeStates(root: string): Map<string, string> {
  const query = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=no", "--ignore-submodules"];
  const records = gitFields(root, query).filter((record) => record.charAt(1) !== " ");
  return new Map(records.map((record) => [record.slice(3), record.charAt(1)]));
}

/** The files as a checkout would write them. Under a filter, such as git-crypt's, a blob is not the file's text. */
function contentsOf(root: string, entries: readonly Entry[]): [name: string, content: Buffer][] {
  if (entries.length === 0) return [];
  // Each answer is three fields: the name, the attribute and its value.
  const answers = gitFields(root, ["check-attr", "-z", "--stdin", "filter"], entries.map(nulTerminated).join(""));
  const blobs = readBlobs(root, entries);
  return entries.map(({ name, blob }, index) => {
    const stored = answers[3 * index + 2] === "unspecified" ? blobs[index] : undefined;
    return [name, stored ?? git(root, ["cat-file", "--filters", `--path=${name}`, blob])];
  });
}

const nulTerminated = ({ name }: Entry): string => `${name}\0`;

function readBlobs(root: string, entries: readonly Entry[]): Buffer[] {
  const output = git(root, ["cat-file", "--batch"], entries.map(({ blob }) => `${blob}\n`).join(""));
  let offset = 0;
  return entries.map(({ name }) => {
    const start = output.indexOf("\n", offset) + 1;
    const size = Number(output.toString("latin1", offset, start).split(" ")[2]);
    if (!Number.isInteger(size)) throw new UsageError(`git cannot read the staged content of ${name}`);
    offset = start + size + 1;
    return output.subarray(start, start + size);
  });
}
