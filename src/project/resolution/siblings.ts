import type { Disk } from "../disk.js";
import type { Workspace } from "../layout.js";
import { dependenciesAt, findPackage, installedAt, packageNameOf } from "./packages.js";
import { absolute, folderOf, isInstalled } from "../paths.js";
import { nearest } from "../places.js";

/** A package whose files are the user's own, as an importer names it. */
export interface Sibling {
  name: string;
  folder: string;
  /** Whether the package manager installed a copy of it, where it usually makes a link. */
  isCopied: boolean;
}

/** pnpm's folder for the copy of a local package. A tarball gets one too. */
const INJECTED = /\/\.pnpm\/[^/]*@file\+(?![^/]*\.t(?:gz|ar))/;

/**
 * Gives the package of the user's own that a bare specifier names. What is installed decides, as for the compiler;
 * without that, what the importer declares; and else the packages' names.
 */
export function siblingFinder(
  disk: Disk,
  workspace: Workspace,
): (specifier: string, importer: string) => Sibling | undefined {
  const { root, packages } = workspace;
  const folders = new Set(packages.map(({ folder }) => folder));
  const dependencies = new Map<string, ReturnType<typeof dependenciesAt>>();
  const known = new Map<string, Sibling | undefined>();

  function declared(name: string, importer: string): string | undefined {
    const from = nearest(packages, importer)?.folder ?? root;
    const all = dependencies.get(from) ?? dependenciesAt(disk, root, from);
    dependencies.set(from, all);
    const { range = "", home = root } = all.find((dependency) => dependency.name === name) ?? {};
    const [, protocol, rest = ""] = /^(workspace|file|link|portal):(.*)/.exec(range) ?? [];
    if (protocol === undefined) return undefined;
    const folder = disk.real(absolute(home, rest));
    if (folder !== home && folders.has(folder)) return folder;
    return protocol === "workspace" ? findPackage(workspace, /^(.+)@/.exec(rest)?.[1] ?? name, importer) : undefined;
  }

  function find(name: string, importer: string): Sibling | undefined {
    const installed = installedAt(disk, name, folderOf(importer));
    const real = installed && disk.real(installed);
    if (real && !isInstalled(root, real)) return { name, folder: real, isCopied: false };
    // Any other copy comes from a registry, and wins over a namesake.
    const mayBeNamesake = !real || INJECTED.test(real);
    const folder = declared(name, importer) ?? (mayBeNamesake ? findPackage(workspace, name, importer) : undefined);
    return folder === undefined ? undefined : { name, folder, isCopied: real !== undefined };
  }

  return (specifier, importer) => {
    if (!/^@?\w/.test(specifier) || specifier.includes(":") || isInstalled(root, importer)) return undefined;
    const name = packageNameOf(specifier);
    const key = `${name}\0${folderOf(importer)}`;
    if (!known.has(key)) known.set(key, find(name, importer));
    return known.get(key);
  };
}
