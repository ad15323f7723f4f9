import os from "node:os";
import { openDisk, realPath, type Overlay } from "../disk.js";
import { isCheckout } from "./git.js";
import { listFiles, type Listing } from "./listing.js";
import { ancestors, child, contains, folderOf, slashed } from "../paths.js";

const TOP_MARKERS = ["tsconfig.json", "jsconfig.json", "pnpm-workspace.yaml", "lerna.json", "rush.json", "nx.json"];

export type RepositoryFinder = (path: string, kind: "file" | "folder") => Listing;

/**
 * Gives the repository that a file or folder belongs to. That never depends on which other paths were named, which
 * is why a file has the same findings in every run.
 */
export function repositoryFinder(cwd: string, overlay: Overlay): RepositoryFinder {
  const disk = openDisk(overlay, false);
  const has = (folder: string, name: string): boolean => disk.kind(child(folder, name)) !== "none";
  const personal = [os.homedir(), os.tmpdir()].map((folder) => realPath(slashed(folder)));
  const isShared = (folder: string): boolean => personal.includes(folder) || folderOf(folder) === folder;

  const listings = new Map<string, Listing>();
  function list(root: string, depth: "all" | "top" = "all"): Listing {
    const listing = listings.get(depth + root) ?? listFiles(root, overlay, depth);
    listings.set(depth + root, listing);
    return listing;
  }

  /** A stray tsconfig or a repository of dotfiles must not make a project of the whole home folder. */
  const mayBeRoot = (folder: string): boolean =>
    !isShared(folder) || folder === cwd || (has(folder, ".git") && has(folder, "package.json"));
  const gitRoot = (folder: string): string | undefined =>
    ancestors(folder).find((above) => mayBeRoot(above) && isCheckout(above));

  function markedRoot(folder: string, bound = ""): string | undefined {
    const candidates = ancestors(folder).filter((above) => above.length >= bound.length && mayBeRoot(above));
    const nearestPackage = candidates.find((above) => has(above, "package.json"));
    return candidates.findLast(
      (above) =>
        above === nearestPackage ||
        TOP_MARKERS.some((name) => has(above, name)) ||
        /"workspaces"\s*:/.test(disk.text(child(above, "package.json")) ?? ""),
    );
  }

  /** Someone who names a folder that its repository leaves out, or works in it, means it as a project of its own. */
  function narrowed(listing: Listing, folder: string): Listing {
    const skipped = listing.skipped.find((left) => contains(left, folder));
    if (skipped === undefined) return listing;
    return narrowed(list(checkoutIn(skipped, folder) ?? markedRoot(folder, skipped) ?? folder), folder);
  }

  function checkoutIn(skipped: string, folder: string): string | undefined {
    const checkout = gitRoot(folder);
    return checkout !== undefined && contains(skipped, checkout) ? checkout : undefined;
  }

  /** Naming a file that is left out does not bring it in, unless it is in a checkout of its own. */
  function enter(listing: Listing, folder: string, kind: "file" | "folder"): Listing {
    if (kind === "folder") return narrowed(listing, folder);
    const skipped = listing.skipped.find((left) => contains(left, folder));
    const checkout = skipped === undefined ? undefined : checkoutIn(skipped, folder);
    return checkout === undefined ? listing : enter(list(checkout), folder, kind);
  }

  const repository = gitRoot(cwd);
  const home = repository ?? markedRoot(cwd);
  return (path, kind) => {
    const folder = kind === "file" ? folderOf(path) : path;
    // A checkout below a mere folder is a repository of its own. Below another checkout, it may be a submodule.
    const isHome = home !== undefined && contains(home, path) && (repository !== undefined || !gitRoot(folder));
    const own = isHome ? narrowed(list(home), cwd) : undefined;
    if (own && contains(own.root, path)) return enter(own, folder, kind);
    const root = gitRoot(folder) ?? (contains(cwd, path) && !isShared(cwd) ? cwd : markedRoot(folder));
    if (root !== undefined) return enter(list(root), folder, kind);
    return list(folder, kind === "file" && isShared(folder) ? "top" : "all");
  };
}
