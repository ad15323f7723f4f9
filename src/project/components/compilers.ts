import { createRequire } from "node:module";
import type { Disk } from "../disk.js";
import { ancestors, child, folderOf, slashed } from "../paths.js";
import { readManifest } from "../resolution/packages.js";
import type { Framework, Unread } from "./outline.js";

const COMPILERS = {
  vue: { entry: "vue/compiler-sfc", since: 3 },
  svelte: { entry: "svelte/compiler", since: 4 },
};

/**
 * The framework's compiler as it is installed for a component, or else beside safelet. The search goes through the
 * disk, so that a cached result does not outlive an install or an upgrade.
 */
export function loadCompiler(disk: Disk, framework: Framework, file: string): { compiler: unknown } | Unread {
  const { entry, since } = COMPILERS[framework];
  const home = [...ancestors(folderOf(file)), ...ancestors(slashed(import.meta.dirname))]
    .map((folder) => child(folder, `node_modules/${framework}`))
    .find((folder) => disk.kind(folder) === "folder" && majorOf(readManifest(disk, folder).version) >= since);
  if (home === undefined) return { problem: "missing-compiler", framework };
  try {
    return { compiler: createRequire(child(disk.real(home), "package.json"))(entry) as unknown };
  } catch (error) {
    const [reason = ""] = String(error).split("\n", 1);
    return { problem: "unreadable-component", cause: `${entry} cannot be loaded (${reason}); reinstall ${framework}` };
  }
}

const majorOf = (version: unknown): number => (typeof version === "string" ? Number.parseInt(version, 10) : 0);
