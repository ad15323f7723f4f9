import fs from "node:fs";
import { causeOf, openDisk, realPath, type Overlay } from "./disk.js";
import { addRules, trackedThoughIgnored } from "./ignored.js";
import { ancestors, child, contains, folderOf, isCode, isComponent, isConfig, nameOf } from "./paths.js";

/** What a repository holds, without dependencies, build output and what git ignores. */
export interface Listing {
  root: string;
  /** Code, components, tsconfig and package.json files: sorted, and by their real paths. */
  files: string[];
  /** The folders that were left out. */
  skipped: string[];
  /** Symbolic links and where they lead. */
  links: { link: string; target: string }[];
  unreadable: { folder: string; cause: string }[];
}

const NEVER_SOURCE = new Set(
  `node_modules bower_components jspm_packages .git .hg .svn .jj .yarn .pnpm-store .cache .turbo .nx .next .nuxt .output
  .svelte-kit .angular .astro .docusaurus .parcel-cache .vercel .netlify .wrangler .venv`.split(/\s+/),
);

const isProjectFile = (file: string): boolean => isConfig(file) || nameOf(file) === "package.json";
const isListed = (file: string): boolean => isCode(file) || isComponent(file) || isProjectFile(file);

export function listFiles(root: string, overlay: Overlay, depth: "all" | "top"): Listing {
  const disk = openDisk(overlay, false);
  const listing: Listing = { root, files: [], skipped: [], links: [], unreadable: [] };
  const files = new Set<string>();
  const entered = new Set<string>();
  const added = [...overlay].filter(([, bytes]) => bytes !== null).map(([file]) => file);
  let tracked: Set<string> | undefined;
  const isTracked = (path: string): boolean =>
    (tracked ??= new Set([...trackedThoughIgnored(root).filter(isListed), ...added].flatMap(ancestors))).has(path);

  const excluded = addRules(undefined, "", disk.text(child(root, ".git/info/exclude")));
  const pending = [{ folder: root, seenAs: "", outer: excluded }];
  for (const { folder, seenAs, outer } of pending) {
    if (entered.has(folder)) continue;
    entered.add(folder);
    const entries = readFolder(folder, added, listing);
    const rules = entries.has(".gitignore") ? addRules(outer, seenAs, disk.text(child(folder, ".gitignore"))) : outer;

    for (const [name, type] of entries) {
      const path = child(folder, name);
      const isFolder = type === "folder" || (type === "link" && disk.kind(path) === "folder");
      if (isFolder ? depth === "top" : !isListed(name) || overlay.get(path) === null) continue;
      const isOutput = isFolder && (NEVER_SOURCE.has(name) || (name === "dist" && entries.has("package.json")));
      const seen = seenAs + name + (isFolder ? "/" : "");
      if (isOutput || (rules?.ignores(seen) && !isTracked(path))) {
        if (isFolder) listing.skipped.push(path);
        continue;
      }
      const target = type === "link" && !isProjectFile(name) ? realPath(path) : path;
      if (target !== path) {
        listing.links.push({ link: path, target });
        // What lies inside the root is met under its own name, or was left out for a reason.
        if (contains(root, target) || contains(target, root) || target.includes("/node_modules/")) continue;
      }
      if (isFolder) pending.push({ folder: target, seenAs: seen, outer: rules });
      else files.add(target);
    }
  }
  listing.files = [...files].sort();
  return listing;
}

function readFolder(folder: string, added: string[], listing: Listing): Map<string, "file" | "folder" | "link"> {
  const entries = new Map<string, "file" | "folder" | "link">();
  try {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      entries.set(entry.name, entry.isDirectory() ? "folder" : entry.isSymbolicLink() ? "link" : "file");
    }
  } catch (error) {
    if (causeOf(error) !== "ENOENT") listing.unreadable.push({ folder, cause: causeOf(error) });
  }
  for (const file of added) {
    const name = contains(folder, file) ? file.slice(child(folder, "").length).split("/")[0] : undefined;
    if (name && !entries.has(name)) entries.set(name, folderOf(file) === folder ? "file" : "folder");
  }
  return entries;
}
