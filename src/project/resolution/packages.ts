import { isRecord } from "../../config/json.js";
import type { ts } from "../compiler.js";
import type { Disk } from "../disk.js";
import { hostOf } from "../internals.js";
import type { Workspace } from "../layout.js";
import { ancestors, child, contains } from "../paths.js";
import { groupBy } from "../places.js";

interface Dependency {
  name: string;
  range: string;
  home: string;
}

const MODULES = "/node_modules/";
const byName = new WeakMap<Workspace["packages"], Map<string | undefined, Workspace["packages"]>>();

export function readManifest(disk: Disk, folder: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(disk.text(child(folder, "package.json")) ?? "{}") as object) };
  } catch {
    return {};
  }
}

/** What the packages at and above a folder depend on, nearest first. `home` is the folder of the one that says so. */
export function dependenciesAt(disk: Disk, root: string, folder: string): Dependency[] {
  return ancestors(folder)
    .filter((above) => contains(root, above))
    .flatMap((home) => {
      const { dependencies, devDependencies, optionalDependencies } = readManifest(disk, home);
      const all = [dependencies, devDependencies, optionalDependencies].filter(isRecord).flatMap(Object.entries);
      return all.map(([name, range]) => ({ name: String(name), range: String(range), home }));
    });
}

/** The folder in `node_modules` that the compiler would look into for a package. */
export function installedAt(disk: Disk, name: string, folder: string): string | undefined {
  return ancestors(folder)
    .map((above) => child(above, "node_modules"))
    .filter((modules) => disk.kind(modules) === "folder")
    .map((modules) => child(modules, name))
    .find((candidate) => disk.kind(candidate) === "folder");
}

export function lacksTypes(disk: Disk, root: string, folder: string): boolean {
  return dependenciesAt(disk, root, folder).some(
    ({ name, home }) => name.startsWith("@types/") && installedAt(disk, name, home) === undefined,
  );
}

export const packageNameOf = (specifier: string): string => /^(?:@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;

/** The folder of the repository's package of that name. Among namesakes, the one nearest to the importer. */
export function findPackage({ packages }: Workspace, name: string, importer: string): string | undefined {
  const index = byName.get(packages) ?? groupBy(packages, (found) => found.name);
  byName.set(packages, index);
  const folders = index.get(name)?.map(({ folder }) => folder) ?? [];
  if (folders.length < 2) return folders[0];
  const shallowFirst = folders.sort((a, b) => a.split("/").length - b.split("/").length);
  return ancestors(importer).flatMap((above) => shallowFirst.filter((folder) => contains(above, folder)))[0];
}

/**
 * The disk as it would be if the repository's packages were linked into the `node_modules` at its root. With
 * `standIn`, a missing file also exists when another can stand in for it. `link` replaces whatever is installed.
 */
export function linkedHost(
  disk: Disk,
  workspace: Workspace,
  importer: string,
  standIn?: (file: string) => string | undefined,
  link?: { name: string; folder: string },
): ts.ModuleResolutionHost {
  const links = child(workspace.root, MODULES.slice(1));
  function follow(path: string): string {
    const inside = link ? `${path}/`.indexOf(`${MODULES}${link.name}/`, workspace.root.length) : -1;
    if (link && inside >= 0) return link.folder + path.slice(inside + `${MODULES}${link.name}`.length);
    if (disk.kind(path) !== "none") return path;
    const name = path.startsWith(links) ? packageNameOf(path.slice(links.length)) : undefined;
    const folder = name === undefined ? undefined : findPackage(workspace, name, importer);
    return folder === undefined ? path : folder + path.slice(`${links}${name}`.length);
  }
  function locate(path: string): string {
    const linked = follow(path);
    return disk.kind(linked) === "none" ? (standIn?.(linked) ?? linked) : linked;
  }
  return {
    ...hostOf(disk, workspace.root),
    // The folders of a build that has not run must seem to exist.
    directoryExists: (folder) =>
      `${folder}/`.startsWith(links) || !`${folder}/`.includes(MODULES) || disk.kind(folder) === "folder",
    fileExists: (file) => disk.kind(locate(file)) === "file",
    readFile: (file) => disk.text(locate(file)),
    realpath: (path) => disk.real(locate(path)),
  };
}
