import { isRecord } from "../config/json.js";
import { memoize } from "../db/memo.js";
import type { ts } from "./compiler.js";
import { ancestors, child, folderOf, nameOf, relative } from "./paths.js";
import { readManifest } from "./resolution/packages.js";
import type { Sources } from "./sources.js";

/** The code of the projects that are analyzed together. All of their codebases have the same object. */
export interface GroupView {
  /** The repository's code whose writes and calls count, sorted; no libraries or declarations. */
  all(): readonly ts.SourceFile[];
  /** The repository's own file that an import leads to. */
  imported(specifier: string, importer: string): ts.SourceFile | undefined;
  isNullChecked(file: string): boolean;
  /** Whether code outside the repository may import a file. Without a manifest, nothing says that it may not. */
  isPublished(file: string): boolean;
  /** Whether a file is an index, or has the name of one that its package's manifest gives as a way in. */
  isEntry(file: string): boolean;
  /** The manifest of a file's package, if that names its ways in. */
  libraryOf(file: string): object | undefined;
}

const WAYS_IN = ["main", "module", "browser", "types", "exports", "bin"];

const views = new WeakMap<Sources, GroupView>();

export function viewOf(sources: Sources): GroupView {
  const { disk, root } = sources;
  const manifestAt = memoize((home: string | undefined) => (home === undefined ? {} : readManifest(disk, home)));
  const isPackage = (folder: string): boolean =>
    !relative(root, folder).startsWith("..") && disk.kind(child(folder, "package.json")) === "file";
  const homeOf = memoize((folder: string) => ancestors(folder).find(isPackage));
  const manifestOf = (file: string): Record<string, unknown> => manifestAt(homeOf(folderOf(file)));
  const view = views.get(sources) ?? {
    all: () => sources.all(),
    imported(specifier, importer) {
      const file = sources.resolverOf(importer).resolveLocal(specifier, importer);
      const tree = file === undefined ? undefined : sources.parsed(file);
      return tree && "kind" in tree ? tree : undefined;
    },
    isNullChecked(file) {
      const { strictNullChecks, strict } = sources.ownerOf(file)?.options ?? {};
      return strictNullChecks ?? strict ?? false;
    },
    isPublished: (file) => isLibrary(manifestOf(file)),
    isEntry(file) {
      const manifest = manifestOf(file);
      const ways = JSON.stringify(WAYS_IN.map((key) => manifest[key]));
      const [stem = ""] = nameOf(file).split(".");
      return stem === "index" || ways.includes("*") || [`/${stem}.`, `"${stem}.`].some((name) => ways.includes(name));
    },
    libraryOf: (file) => (WAYS_IN.some((key) => key in manifestOf(file)) ? manifestOf(file) : undefined),
  };
  views.set(sources, view);
  return view;
}

/** The packages whose presence says that `main` is what a host runs. */
const HOSTS = ["electron", "obsidian"];

/** Whether a package is there to be imported. A program or an editor's extension may be published too, but is only run. */
function isLibrary(manifest: Record<string, unknown>): boolean {
  const has = (record: unknown, ...keys: string[]): boolean => isRecord(record) && keys.some((key) => key in record);
  if (manifest.private === true || has(manifest, "contributes", "activationEvents")) return false;
  if (has(manifest, "exports", "module", "types", "typings", "svelte")) return true;
  if (has(manifest, "main")) return !has(manifest.devDependencies, ...HOSTS);
  return !has(manifest, "bin") && !has(manifest.scripts, "start", "dev", "serve", "build");
}
