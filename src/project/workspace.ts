import type { ts } from "./compiler.js";
import type { Disk } from "./disk.js";
import { hostOf, internals } from "./internals.js";
import type { Workspace } from "./layout.js";
import { absolute, ancestors, child, contains, folderOf, isInstalled, isJavaScript, isSource } from "./paths.js";

// The packages of a repository name each other's build output, which may be missing or stale and has no function
// bodies. These functions lead from there to the source.

const OUTPUT_FOLDER = /^(?:dist|build|lib|out|output|types|typings|dts|esm?|cjs|mjs|umd|commonjs|modern|legacy)\b/;
const SOURCE_FOLDERS = ["src", "source", "lib", "."];
const EXTENSION = /(?:\.d)?\.(?:[cm]?[jt]s|[jt]sx)$/;
const TYPESCRIPT = [".ts", ".tsx", ".mts", ".cts"];
const JAVASCRIPT = [".js", ".jsx", ".mjs", ".cjs"];

export function readManifest(disk: Disk, folder: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(disk.text(child(folder, "package.json")) ?? "{}") as object) };
  } catch {
    return {};
  }
}

export const packageNameOf = (specifier: string): string => /^(?:@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;

/** The folder of the repository's package of that name. Among namesakes, the one nearest to the importer. */
export function findPackage({ packages }: Workspace, name: string, importer: string): string | undefined {
  const folders = packages.filter((found) => found.name === name).map(({ folder }) => folder);
  if (folders.length < 2) return folders[0];
  const shallowFirst = folders.sort((a, b) => a.split("/").length - b.split("/").length);
  return ancestors(importer).flatMap((above) => shallowFirst.filter((folder) => contains(above, folder)))[0];
}

export function nearest<T extends { folder: string }>(places: readonly T[], file: string): T | undefined {
  let best: T | undefined;
  for (const place of places) {
    if (place.folder.length > (best?.folder.length ?? -1) && contains(place.folder, file)) best = place;
  }
  return best;
}

/**
 * The disk as it would be if every package of the repository were linked into `node_modules`. With `standIn`, a
 * missing file also exists when another can stand in for it.
 */
export function linkedHost(
  disk: Disk,
  workspace: Workspace,
  importer: string,
  standIn?: (file: string) => string | undefined,
): ts.ModuleResolutionHost {
  function locate(path: string): string {
    const at = path.lastIndexOf("/node_modules/");
    const rest = path.slice(at + "/node_modules/".length);
    const name = packageNameOf(rest);
    const folder = at < 0 || disk.kind(path) !== "none" ? undefined : findPackage(workspace, name, importer);
    const linked = folder === undefined ? path : folder + rest.slice(name.length);
    return disk.kind(linked) === "none" ? (standIn?.(linked) ?? linked) : linked;
  }
  return {
    ...hostOf(disk, workspace.root),
    directoryExists: undefined,
    trace: undefined,
    fileExists: (file) => disk.kind(locate(file)) === "file",
    readFile: (file) => disk.text(locate(file)),
    realpath: (path) => disk.real(locate(path)),
  };
}

/** The source that a build turns into this file. Without `guess`, only where a tsconfig says so. */
export function sourceOfOutput(disk: Disk, workspace: Workspace, file: string, guess: boolean): string | undefined {
  if (!EXTENSION.test(file) || (isSource(file) && !isJavaScript(file))) return undefined;
  if (isInstalled(workspace.root, file)) return undefined;
  const stem = file.replace(EXTENSION, "");
  const stems: string[] = [];
  for (const { folder, options } of workspace.configs) {
    for (const output of [options.declarationDir, options.outDir]) {
      if (output === undefined || !contains(output, file) || contains(output, folder)) continue;
      const roots = options.rootDir === undefined ? [child(folder, "src"), folder] : [options.rootDir];
      stems.push(...roots.map((root) => root + stem.slice(output.length)));
    }
  }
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

export function readsJavaScript({ configs }: Workspace, file: string): boolean {
  const folder = nearest(configs, file)?.folder;
  return configs.some((config) => config.folder === folder && internals.getAllowJSCompilerOption(config.options));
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
