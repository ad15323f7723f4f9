import type { ts } from "./compiler.js";
import type { Disk } from "./disk.js";
import { localImports } from "./imports.js";
import type { Project, Workspace } from "./layout.js";
import { parse, type Refusal } from "./parser.js";
import { ancestors, folderOf, isInstalled, isSource } from "./paths.js";
import { ambientTypes, libraryText } from "./program.js";
import { resolverFactory, type Resolver } from "./resolver.js";
import { nearest } from "./workspace.js";

export type Unparsed = { problem: Refusal } | { problem: "unreadable" | "internal-error"; cause: string };

/** The code of one group of projects, parsed on demand and once. */
export interface Sources {
  readonly disk: Disk;
  readonly root: string;
  readonly projects: readonly Project[];
  resolverOf(file: string): Resolver;
  parsed(file: string): ts.SourceFile | Unparsed;
  /** The projects' files and the repository's code that they import, sorted. */
  all(): readonly ts.SourceFile[];
  /** The declaration files that the projects include or name in `types`. */
  declarations(): readonly string[];
  withTexts(texts: ReadonlyMap<string, string>): Sources;
}

/** Declaration files of dependencies, which one group leaves to the next so that they are not parsed again. */
export interface Libraries {
  previous: Map<string, ts.SourceFile>;
  current: Map<string, ts.SourceFile>;
}

export function openSources(
  disk: Disk,
  workspace: Workspace,
  projects: readonly Project[],
  libraries: Libraries,
  base?: { sources: Sources; texts: ReadonlyMap<string, string>; added: readonly string[] },
): Sources {
  const { root } = workspace;
  const resolverFor = resolverFactory(disk, workspace);
  const owners = new Map(projects.flatMap((project) => project.files.map((file) => [file, project] as const)));
  const trees = new Map<string, ts.SourceFile | Unparsed>();
  let all: ts.SourceFile[] | undefined;
  let declarations: string[] | undefined;

  function resolverOf(file: string): Resolver {
    const home = isInstalled(root, file) ? undefined : (owners.get(file) ?? nearest(projects, file));
    const options = (home ?? (isInstalled(root, file) ? projects[0] : nearest(workspace.configs, file)))?.options;
    return resolverFor(options ?? projects[0]?.options ?? {});
  }

  function read(file: string): ts.SourceFile | Unparsed {
    if (base && !base.texts.has(file)) return base.sources.parsed(file);
    const library = libraryText(file);
    const content = library === undefined ? disk.read(file) : { text: library };
    if (!("text" in content)) return content;
    const resolver = resolverOf(file);
    const format = library === undefined ? resolver.formatOf(file) : undefined;
    const isShared = library !== undefined || (isInstalled(root, file) && !isSource(file));
    const known = libraries.previous.get(file);
    const isKnown = known?.text === content.text && known.impliedNodeFormat === format;
    try {
      const tree = isKnown ? known : parse(file, content.text, resolver.options, format);
      if (typeof tree === "string") return { problem: tree };
      if (isShared) libraries.current.set(file, tree);
      return tree;
    } catch (error) {
      return { problem: "internal-error", cause: String(error) };
    }
  }

  function parsed(file: string): ts.SourceFile | Unparsed {
    const tree = trees.get(file) ?? read(file);
    trees.set(file, tree);
    return tree;
  }

  function findAll(): ts.SourceFile[] {
    const files = new Set([
      ...projects.flatMap(({ files, support }) => [...files, ...support]),
      ...(base?.added ?? []),
    ]);
    for (const file of files) {
      if (isInstalled(root, file) || !("kind" in parsed(file))) continue;
      for (const imported of localImports(disk, resolverOf(file), file)) files.add(imported);
    }
    const code = [...files].filter((file) => isSource(file) && !isInstalled(root, file));
    return code
      .sort()
      .map(parsed)
      .filter((tree) => "kind" in tree);
  }

  const sources: Sources = {
    disk,
    root,
    projects,
    resolverOf,
    parsed,
    all: () => (all ??= findAll()),
    declarations: () =>
      (declarations ??= [...projects.flatMap(({ support }) => support), ...ambientTypes(disk, root, projects)]),
    withTexts(texts) {
      const added = [...(base?.added ?? []), ...texts.keys()];
      return openSources(withFiles(disk, texts), workspace, projects, libraries, { sources, texts, added });
    },
  };
  return sources;
}

function withFiles(disk: Disk, texts: ReadonlyMap<string, string>): Disk {
  const folders = new Set([...texts.keys()].flatMap((file) => ancestors(folderOf(file))));
  return {
    ...disk,
    kind: (path) => (texts.has(path) ? "file" : folders.has(path) ? "folder" : disk.kind(path)),
    text: (file) => texts.get(file) ?? disk.text(file),
    read(file) {
      const text = texts.get(file);
      return text === undefined ? disk.read(file) : { text };
    },
  };
}
