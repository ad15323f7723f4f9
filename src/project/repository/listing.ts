import fs from "node:fs";
import { UsageError } from "../../errors.js";
import { causeOf, impliedFolders, openDisk, realPath, type Overlay } from "../disk.js";
import { ignoredByFiles, ignoredByGit, isSubmodule, type Ignores } from "./ignored.js";
import { child, contains, isCode, isUnsupported, isConfig, nameOf } from "../paths.js";

/** What a repository holds, without dependencies, build output, other work trees and what git ignores. */
export interface Listing {
  root: string;
  /** Code, components, tsconfig and package.json files: sorted, and by their real paths. */
  files: string[];
  /** The folders that were left out. */
  skipped: string[];
  /** Their files are listed, since their writes count, but they are somebody else's to check and to fix. */
  submodules: string[];
  /** Symbolic links and where they lead. */
  links: { link: string; target: string }[];
  unreadable: { folder: string; cause: string }[];
  /** The checkouts about which git would not answer. */
  refused: { folder: string; cause: string }[];
}

/** A folder on the way, with what holds around it. */
interface Visit {
  folder: string;
  seenAs: string;
  ignores: Ignores;
  /** The top of the work tree that it lies in. */
  checkout?: string;
}

type EntryType = "file" | "folder" | "link";

export const NEVER_SOURCE =
  `node_modules bower_components jspm_packages .git .hg .svn .jj .yarn .pnpm-store .cache .turbo .nx
  .next .nuxt .output .svelte-kit .angular .astro .docusaurus .parcel-cache .vercel .netlify .wrangler
  .venv`.split(/\s+/);

const isProjectFile = (file: string): boolean => isConfig(file) || nameOf(file) === "package.json";
const isListed = (file: string): boolean => isCode(file) || isUnsupported(file) || isProjectFile(file);

export function listFiles(root: string, overlay: Overlay, depth: "all" | "top"): Listing {
  const disk = openDisk(overlay, false);
  const listing: Listing = { root, files: [], skipped: [], submodules: [], links: [], unreadable: [], refused: [] };
  const files = new Set<string>();
  const entered = new Set<string>();
  const added = impliedFolders(new Map([...overlay].filter(([, bytes]) => bytes !== null)));

  const pending: Visit[] = [{ folder: root, seenAs: "", ignores: ignoredByFiles() }];
  for (const next of pending) {
    const { folder, seenAs } = next;
    if (entered.has(folder)) continue;
    entered.add(folder);
    const entries = readFolder(folder, listing);
    for (const name of added.get(folder) ?? []) {
      if (!entries.has(name)) entries.set(name, added.has(child(folder, name)) ? "folder" : "file");
    }
    const visit = entries.has(".git") ? enterCheckout(next, listing) : next;
    if (!visit) continue;
    const ignores = entries.has(".gitignore")
      ? visit.ignores.below(seenAs, () => disk.text(child(folder, ".gitignore")))
      : visit.ignores;

    for (const [name, type] of entries) {
      const path = child(folder, name);
      const isFolder = type === "folder" || (type === "link" && disk.kind(path) === "folder");
      if (isFolder ? depth === "top" : !isListed(name) || overlay.get(path) === null) continue;
      const isOutput = isFolder && (NEVER_SOURCE.includes(name) || (name === "dist" && entries.has("package.json")));
      const seen = seenAs + name + (isFolder ? "/" : "");
      if (isOutput || (ignores.has(path, seen) && !added.get(folder)?.has(name))) {
        if (isFolder) listing.skipped.push(path);
        continue;
      }
      const target = type === "link" && !isProjectFile(name) ? realPath(path) : path;
      if (target !== path) {
        listing.links.push({ link: path, target });
        // What lies inside the root is met under its own name, or was left out for a reason.
        if (contains(root, target) || contains(target, root) || target.includes("/node_modules/")) continue;
      }
      if (!isFolder) files.add(target);
      else if (target === path) pending.push({ ...visit, folder: path, seenAs: seen, ignores });
      // Git does not look behind a link.
      else pending.push({ folder: target, seenAs: seen, ignores: ignoredByFiles() });
    }
  }
  listing.files = [...files].sort();
  return listing;
}

/** Gives nothing for a work tree or a clone that merely lies inside another checkout. */
function enterCheckout(visit: Visit, listing: Listing): Visit | undefined {
  const { folder, checkout } = visit;
  if (checkout !== undefined) {
    const isPart = unlessRefused(checkout, listing, () => isSubmodule(checkout, folder));
    (isPart ? listing.submodules : listing.skipped).push(folder);
    if (!isPart) return undefined;
  }
  const ignores = unlessRefused(folder, listing, () => ignoredByGit(folder, NEVER_SOURCE)) ?? ignoredByFiles();
  return { ...visit, checkout: folder, ignores };
}

function unlessRefused<Answer>(folder: string, { refused }: Listing, ask: () => Answer): Answer | undefined {
  try {
    return ask();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    if (!refused.some((known) => known.folder === folder)) refused.push({ folder, cause: error.message });
    return undefined;
  }
}

function readFolder(folder: string, listing: Listing): Map<string, EntryType> {
  const entries = new Map<string, EntryType>();
  try {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      entries.set(entry.name, entry.isDirectory() ? "folder" : entry.isSymbolicLink() ? "link" : "file");
    }
  } catch (error) {
    if (causeOf(error) !== "ENOENT") listing.unreadable.push({ folder, cause: causeOf(error) });
  }
  return entries;
}
