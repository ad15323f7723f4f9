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
}

const views = new WeakMap<Sources, GroupView>();

export function viewOf(sources: Sources): GroupView {
  const { disk, root } = sources;
  const manifests = new Map<string, Record<string, unknown>>();
  const manifestOf = (file: string): Record<string, unknown> => {
    const isPackage = (folder: string): boolean =>
      !relative(root, folder).startsWith("..") && disk.kind(child(folder, "package.json")) === "file";
    const folder = folderOf(file);
    const home = manifests.has(folder) ? undefined : ancestors(folder).find(isPackage);
    const manifest = manifests.get(folder) ?? (home === undefined ? {} : readManifest(disk, home));
    manifests.set(folder, manifest);
    return manifest;
  };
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
    isPublished(file) {
      const { private: isPrivate, contributes, activationEvents } = manifestOf(file);
      // An editor's extension is published, but nobody imports it.
      return isPrivate !== true && (contributes ?? activationEvents) === undefined;
    },
    isEntry(file) {
      const manifest = manifestOf(file);
      const ways = JSON.stringify(["main", "module", "browser", "types", "exports", "bin"].map((key) => manifest[key]));
      const [stem = ""] = nameOf(file).split(".");
      return stem === "index" || ways.includes("*") || [`/${stem}.`, `"${stem}.`].some((name) => ways.includes(name));
    },
  };
  views.set(sources, view);
  return view;
}
