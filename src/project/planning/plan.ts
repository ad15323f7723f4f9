import { ts } from "../compiler.js";
import type { Disk } from "../disk.js";
import { groupProjects, linkProjects } from "./groups.js";
import type { Layout, Project, Workspace } from "../layout.js";
import type { Listing } from "../repository/listing.js";
import { outputsOf } from "../resolution/outputs.js";
import { lacksTypes, readManifest } from "../resolution/packages.js";
import { child, contains, folderOf, isConfig, isJavaScript, isSource, nameOf } from "../paths.js";
import { nearest } from "../places.js";
import { configReader, type Config } from "./tsconfig.js";

/** For code with no tsconfig anywhere above it. */
const DEFAULT_OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.Preserve,
  allowImportingTsExtensions: true,
};

/** Beside a package.json or a tsconfig, the JavaScript in these folders is a tool's output. */
const BUILT_SCRIPTS = ["build", "coverage", "dist", "out"];

/** Gives each source file of a repository to one project. The configs in `asked` choose first. */
export function planLayout(disk: Disk, listing: Listing, asked: readonly string[]): Layout {
  const workspace: Workspace = { root: listing.root, packages: findPackages(disk, listing), configs: [], outputs: [] };
  const { configs, chosen } = readConfigs(disk, workspace, listing, asked);
  workspace.configs = configs.map(({ file, options }) => ({ folder: folderOf(file), options }));
  workspace.outputs = outputsOf(listing.root, configs);

  const listed = new Set(listing.files);
  for (const config of configs) {
    config.includes = config.includes.map((file) => (listed.has(file) ? file : disk.real(file)));
  }
  const output = findOutput(listing, workspace, configs);
  const free = new Set(listing.files.filter((file) => isSource(file) && !output.has(file)));
  const projects = claimFiles(configs, chosen, free, (file) => output.has(file) || isLeftOut(listing, file));

  const homes = [...workspace.configs, ...workspace.packages];
  const homeOf = (file: string): string => nearest(homes, file)?.folder ?? listing.root;
  const loose = new Map<string, Project>();
  const models = projects.toSorted((a, b) => b.files.length - a.files.length);
  const links = linkProjects(disk, workspace, projects, {
    free,
    homeOf,
    looseProject(folder) {
      const project = loose.get(folder) ?? looseProject(folder, nearest(models, folder), listing);
      loose.set(folder, project);
      return project;
    },
  });

  const all = [...projects, ...loose.values()];
  for (const project of all) {
    project.files.sort();
    project.lacksTypes = lacksTypes(disk, listing.root, project.folder);
  }
  const chosenFiles = projects.filter(({ name }) => chosen.has(name)).flatMap(({ files }) => files);
  return { workspace, groups: groupProjects(disk, all, links), chosen: chosenFiles, output: [...output] };
}

function findPackages(disk: Disk, { files }: Listing): Workspace["packages"] {
  return files
    .filter((file) => nameOf(file) === "package.json")
    .map((file) => {
      const { name } = readManifest(disk, folderOf(file));
      return { name: typeof name === "string" ? name : undefined, folder: folderOf(file) };
    });
}

/** In order of precedence: the configs asked for, the usual names, what those refer to, and then the other names. */
function readConfigs(
  disk: Disk,
  workspace: Workspace,
  listing: Listing,
  asked: readonly string[],
): { configs: Config[]; chosen: Set<string> } {
  const read = configReader(disk, workspace);
  const configs = new Map<string, Config>();
  function follow(files: readonly string[]): void {
    const pending = [...files];
    for (const file of pending) {
      if (configs.has(file)) continue;
      const config = read(file);
      configs.set(file, config);
      pending.push(...config.references);
    }
  }
  follow(asked);
  const chosen = new Set(configs.keys());
  const found = listing.files.filter(isConfig);
  follow(["tsconfig.json", "jsconfig.json"].flatMap((name) => found.filter((file) => nameOf(file) === name)));
  for (const file of found.filter((other) => !configs.has(other))) {
    // Nothing says that this one is in use: it may be a template.
    const config = read(file);
    if (!config.problems.some(({ kind }) => kind === "broken")) configs.set(file, config);
  }
  return { configs: [...configs.values()], chosen };
}

function findOutput({ files }: Listing, workspace: Workspace, configs: Config[]): Set<string> {
  const homes = [...workspace.packages, ...workspace.configs];
  const usual = homes.flatMap(({ folder }) => BUILT_SCRIPTS.map((name) => ({ folder: child(folder, name) })));
  const included = new Set(configs.flatMap(({ includes }) => includes));
  const isOutput = (file: string): boolean =>
    isJavaScript(file)
      ? (nearest(workspace.outputs, file) ?? nearest(usual, file)) !== undefined
      : !included.has(file) && nearest(workspace.outputs, file) !== undefined;
  return new Set(files.filter((file) => isSource(file) && isOutput(file)));
}

/** JavaScript that the listing leaves out is a build's; TypeScript is generated source, which may declare globals. */
function isLeftOut({ skipped }: Listing, file: string): boolean {
  return isJavaScript(file) || skipped.some((folder) => nameOf(folder) === "dist" && contains(folder, file));
}

/** Takes from `free` what the configs include. Of several configs, the nearest above a file gets it. */
function claimFiles(
  configs: Config[],
  chosen: Set<string>,
  free: Set<string>,
  isOutput: (file: string) => boolean,
): Project[] {
  const claims = new Map<string, { project: Project; rank: number }>();
  const projects = configs.map(({ file: name, options, includes, problems }) => {
    const folder = folderOf(name);
    const support = includes.filter((file) => !free.has(file) && !file.endsWith(".json") && !isOutput(file));
    const project: Project = { name, folder, options, files: [], support, problems };
    for (const file of includes.filter((included) => free.has(included))) {
      const rank = (chosen.has(name) ? 1e6 : 0) + (contains(folder, file) ? folder.length : 0);
      if (rank > (claims.get(file)?.rank ?? -1)) claims.set(file, { project, rank });
    }
    return project;
  });
  for (const [file, { project }] of claims) {
    project.files.push(file);
    free.delete(file);
  }
  return projects;
}

/** Files that no config includes, such as tests and scripts, borrow the options of the largest project around. */
function looseProject(folder: string, model: Project | undefined, { files }: Listing): Project {
  const ambient = files.filter((file) => contains(folder, file) && /\.d\.[cm]?ts$/.test(file));
  return {
    name: folder,
    folder,
    // Separate scripts often use the same names, and must not share them as globals.
    options: { ...(model?.options ?? DEFAULT_OPTIONS), moduleDetection: ts.ModuleDetectionKind.Force },
    files: [],
    support: model?.folder === folder ? model.support : ambient,
    problems: model?.problems ?? [],
  };
}
