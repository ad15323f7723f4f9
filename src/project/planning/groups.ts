import type { Disk } from "../disk.js";
import { localImports } from "../resolution/imports.js";
import { internals } from "../internals.js";
import type { Group, Project, Workspace } from "../layout.js";
import { MAX_GROUP_CHARACTERS } from "./limits.js";
import { isJavaScript } from "../paths.js";
import { nearest } from "../places.js";
import { resolverFactory } from "../resolution/resolver.js";

/** The source files that no config includes. */
interface Unclaimed {
  free: Set<string>;
  /** The nearest folder above a file that has a tsconfig or a package.json. */
  homeOf(file: string): string;
  looseProject(folder: string): Project;
}

/**
 * Follows every import, and gives the pairs of projects that one links. On the way it places the unclaimed files: one
 * that a project beside it imports joins that project, as it does in `tsc`, and other TypeScript joins a loose one.
 */
export function linkProjects(
  disk: Disk,
  workspace: Workspace,
  projects: readonly Project[],
  unclaimed: Unclaimed,
): [Project, Project][] {
  const { free } = unclaimed;
  const populated = projects.filter(({ files }) => files.length > 0);
  const readsJavaScript = populated.some(({ options }) => internals.getAllowJSCompilerOption(options));
  const placeable = [...free].filter((file) => readsJavaScript || !isJavaScript(file));
  if (populated.length <= 1 && placeable.length === 0 && workspace.packages.length <= 1) return [];

  const built: [importer: string, file: string][] = [];
  const resolverFor = resolverFactory(disk, workspace, (importer, file) => built.push([importer, file]));
  const owners = new Map(populated.flatMap((project) => project.files.map((file) => [file, project] as const)));
  const imports: [Project, string][] = [];

  function follow(project: Project): void {
    const pending = new Set([...project.files, ...project.support]);
    for (const file of pending) {
      for (const imported of localImports(disk, resolverFor(project.options), file)) {
        if (pending.has(imported)) continue;
        if (free.has(imported) && unclaimed.homeOf(imported) === project.folder) place(imported, project);
        const isElsewhere = owners.has(imported) ? owners.get(imported) !== project : free.has(imported);
        // Declarations and generated code belong to nobody, and lead on to further files.
        if (isElsewhere) imports.push([project, imported]);
        else pending.add(imported);
      }
    }
  }

  function place(file: string, project: Project): void {
    free.delete(file);
    owners.set(file, project);
    project.files.push(file);
  }

  populated.forEach(follow);
  const loose = new Set<Project>();
  for (const file of [...free].filter((left) => !isJavaScript(left))) {
    const project = unclaimed.looseProject(unclaimed.homeOf(file));
    place(file, project);
    loose.add(project);
  }
  loose.forEach(follow);

  const packageOf = (file: string): string | undefined => nearest(workspace.packages, file)?.folder;
  // A package of declarations alone has no writes to miss.
  const withSource = new Set(built.length > 0 ? [...owners.keys(), ...free].map(packageOf) : []);
  for (const [importer, file] of built) {
    const [project, home] = [owners.get(importer), packageOf(file)];
    if (!project || home === undefined || home === packageOf(importer) || !withSource.has(home)) continue;
    project.builtOnly = [...new Set([...(project.builtOnly ?? []), home])];
  }

  return imports.flatMap(([project, file]): [Project, Project][] => {
    const owner = owners.get(file);
    return owner ? [[project, owner]] : [];
  });
}

export function groupProjects(disk: Disk, projects: readonly Project[], links: [Project, Project][]): Group[] {
  const neighbours = new Map(projects.map((project) => [project, new Set<Project>()]));
  for (const [importer, imported] of links) {
    neighbours.get(importer)?.add(imported);
    neighbours.get(imported)?.add(importer);
  }
  const groups: Group[] = [];
  const placed = new Set<Project>();
  for (const first of projects) {
    if (placed.has(first)) continue;
    const members = new Set([first]);
    for (const member of members) {
      placed.add(member);
      for (const neighbour of neighbours.get(member) ?? []) members.add(neighbour);
    }
    const group = projects.filter((project) => members.has(project));
    if (group.length === 1 || sizeOf(disk, group) <= MAX_GROUP_CHARACTERS) {
      groups.push({ projects: group, partial: false });
    } else {
      groups.push(...group.map((project) => ({ projects: [project], partial: true })));
    }
  }
  return groups;
}

function sizeOf(disk: Disk, projects: Project[]): number {
  return projects.flatMap(({ files }) => files).reduce((sum, file) => sum + (disk.text(file)?.length ?? 0), 0);
}
