import type { Disk } from "../disk.js";
import { internals } from "../internals.js";
import type { Workspace } from "../layout.js";
import { readManifest } from "./packages.js";
import {
  absolute,
  ancestors,
  child,
  contains,
  folderOf,
  isDeclaration,
  isInstalled,
  isJavaScript,
  isSource,
} from "../paths.js";
import { nearest, placesAround } from "../places.js";
import type { Config } from "../planning/tsconfig.js";

// The packages of a repository name each other's build output, which may be missing or stale and has no function
// bodies. These functions lead from there to the source.

const OUTPUT_FOLDER = /^(?:dist|build|lib|out|output|types|typings|dts|esm?|cjs|mjs|umd|commonjs|modern|legacy)\b/;
const SOURCE_FOLDERS = ["src", "source", "lib", "."];
const EXTENSION = /(?:\.d)?\.(?:[cm]?[jt]s|[jt]sx)$/;
const TYPESCRIPT = [".ts", ".tsx", ".mts", ".cts"];
const JAVASCRIPT = [".js", ".jsx", ".mjs", ".cjs"];

/** The folders that the configs build into, each with the folders that its sources may start from. */
export function outputsOf(root: string, configs: readonly Config[]): Workspace["outputs"] {
  return configs.flatMap((config) => {
    const { declarationDir, outDir, rootDir } = config.options;
    return [declarationDir, outDir]
      .filter((output) => output !== undefined)
      .filter((output) => output !== rootDir && !contains(output, folderOf(config.file)))
      .map((output) => ({ folder: output, roots: rootDir === undefined ? impliedRoots(root, config) : [rootDir] }));
  });
}

/**
 * Before TypeScript 6, the root is the common folder of the inputs. It lies higher if they import what the config does
 * not include; and in a composite project, or from 6 on, it is the config's folder.
 */
function impliedRoots(root: string, { file, includes }: Config): string[] {
  const folder = folderOf(file);
  const inputs = includes.filter(isSource);
  const common = ancestors(folderOf(inputs[0] ?? file)).filter(
    (above) => contains(root, above) && inputs.every((input) => contains(above, input)),
  );
  return [...new Set([...common.slice(0, 1), child(folder, "src"), folder, ...common])];
}

/** The source that a build turns into this file. Without `guess`, only where a tsconfig says so. */
export function sourceOfOutput(disk: Disk, workspace: Workspace, file: string, guess: boolean): string | undefined {
  if (!EXTENSION.test(file) || (isSource(file) && !isJavaScript(file))) return undefined;
  if (isInstalled(workspace.root, file)) return undefined;
  const stem = file.replace(EXTENSION, "");
  const stems = placesAround(workspace.outputs, file).flatMap(({ folder, roots }) =>
    roots.map((root) => root + stem.slice(folder.length)),
  );
  const home = guess ? nearest(workspace.packages, file)?.folder : undefined;
  if (home !== undefined) {
    const parts = stem.slice(child(home, "").length).split("/");
    while (parts.length > 1 && OUTPUT_FOLDER.test(parts[0] ?? "")) {
      parts.shift();
      stems.push(...SOURCE_FOLDERS.map((source) => absolute(home, [source, ...parts].join("/"))));
    }
  }
  // JavaScript that exists is its own source, unless TypeScript was compiled into it.
  const sibling = TYPESCRIPT.map((extension) => stem + extension).find((source) => disk.kind(source) === "file");
  return sibling ?? firstSource(disk, workspace, stems.includes(stem) && isJavaScript(file) ? [] : stems);
}

/** Where a package's source usually starts, for builds whose output is named after nothing in it. */
export function entryOf(disk: Disk, workspace: Workspace, folder: string, subpath: string): string | undefined {
  const { source } = readManifest(disk, folder);
  const declared = typeof source === "string" && subpath === "" ? [absolute(folder, source)] : [];
  const usual = SOURCE_FOLDERS.map((sources) => absolute(folder, sources + subpath));
  const stems = [...declared, ...(subpath === "" ? [] : usual)].map((path) => path.replace(EXTENSION, ""));
  return firstSource(disk, workspace, [...stems, ...usual.map((path) => child(path, "index"))]);
}

export function looksBuilt(workspace: Workspace, file: string): boolean {
  const home = nearest(workspace.packages, file)?.folder;
  return home !== undefined && folderOf(file) !== home && OUTPUT_FOLDER.test(file.slice(child(home, "").length));
}

/** Whether a file is what a build made of some source, and so has no function bodies or is not read. */
export function isBuiltFile(disk: Disk, workspace: Workspace, file: string): boolean {
  if (!isDeclaration(file) && !isJavaScript(file)) return false;
  if (looksBuilt(workspace, file) || nearest(workspace.outputs, file) !== undefined) return true;
  return isDeclaration(file) && JAVASCRIPT.some((ending) => disk.kind(file.replace(EXTENSION, ending)) === "file");
}

export function readsJavaScript({ configs }: Workspace, file: string): boolean {
  return placesAround(configs, file).some(({ options }) => internals.getAllowJSCompilerOption(options));
}

function firstSource(disk: Disk, workspace: Workspace, stems: string[]): string | undefined {
  for (const stem of stems) {
    if (disk.kind(folderOf(stem)) !== "folder") continue;
    const extensions = readsJavaScript(workspace, stem) ? [...TYPESCRIPT, ...JAVASCRIPT] : TYPESCRIPT;
    const extension = extensions.find((ending) => disk.kind(stem + ending) === "file");
    if (extension !== undefined) return stem + extension;
  }
  return undefined;
}
