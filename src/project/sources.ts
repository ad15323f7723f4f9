import type { ts } from "./compiler.js";
import type { Unread } from "./components/outline.js";
import { parseComponent } from "./components/source.js";
import type { Disk } from "./disk.js";
import { localImports } from "./resolution/imports.js";
import type { Project, Workspace } from "./layout.js";
import type { KeptTrees } from "./memory/trees.js";
import { parse, type Refusal } from "./parser.js";
import { ancestors, folderOf, isComponent, isInstalled, isSource } from "./paths.js";
import { nearest } from "./places.js";
import { ambientTypes, libraryText } from "./program.js";
import { resolverFactory, type Resolver } from "./resolution/resolver.js";

export type Unparsed = { problem: Refusal } | Unread | { problem: "unreadable" | "internal-error"; cause: string };

/** The code of one group of projects, parsed on demand and once. */
export interface Sources {
  readonly disk: Disk;
  readonly root: string;
  readonly projects: readonly Project[];
  ownerOf(file: string): Project | undefined;
  resolverOf(file: string): Resolver;
  parsed(file: string): ts.SourceFile | Unparsed;
  /** The projects' files and the repository's code that they import, sorted. */
  all(): readonly ts.SourceFile[];
  /** What some projects include besides their own files, and their `types`. */
  declarations(projects: readonly Project[]): readonly string[];
  withTexts(texts: ReadonlyMap<string, string>): Sources;
}

/** The sources that some texts were replaced in. */
interface Base {
  sources: Sources;
  texts: ReadonlyMap<string, string>;
}

export function openSources(
  groupDisk: Disk,
  workspace: Workspace,
  projects: readonly Project[],
  kept: KeptTrees,
  groupResolvers = resolverFactory(groupDisk, workspace),
): Sources {
  const { root } = workspace;
  const owners = new Map(projects.flatMap((project) => project.files.map((file) => [file, project] as const)));
  const declarations = new Map<string, string[]>();

  function declarationsOf(some: readonly Project[]): string[] {
    const key = some.map(({ name }) => name).join("\0");
    const found = declarations.get(key) ?? [...supportOf(some), ...ambientTypes(groupDisk, root, some)];
    declarations.set(key, found);
    return found;
  }

  function optionsOf(file: string): ts.CompilerOptions {
    const home = isInstalled(root, file) ? undefined : (owners.get(file) ?? nearest(workspace.configs, file));
    return (home ?? projects[0])?.options ?? {};
  }

  function open(disk: Disk, resolverFor: (options: ts.CompilerOptions) => Resolver, base?: Base): Sources {
    const trees = new Map<string, ts.SourceFile | Unparsed>();
    let all: ts.SourceFile[] | undefined;
    const sources: Sources = {
      disk,
      root,
      projects,
      ownerOf: (file) => owners.get(file),
      resolverOf: (file) => resolverFor(optionsOf(file)),
      parsed(file) {
        if (base && !base.texts.has(file)) return base.sources.parsed(file);
        const tree = trees.get(file) ?? load(sources, file, kept);
        trees.set(file, tree);
        return tree;
      },
      all: () =>
        (all ??= base
          ? withImported(sources, base.texts.keys(), base.sources.all())
          : withImported(sources, [...owners.keys(), ...supportOf(projects)], [])),
      declarations: declarationsOf,
      withTexts(given) {
        const texts = new Map(given);
        const changed = withFiles(disk, texts);
        // Only a new file can change where an import leads.
        const isAdding = [...texts.keys()].some((file) => disk.kind(file) !== "file");
        return open(changed, isAdding ? resolverFactory(changed, workspace) : resolverFor, { sources, texts });
      },
    };
    return sources;
  }

  return open(groupDisk, groupResolvers);
}

const supportOf = (projects: readonly Project[]): Set<string> => new Set(projects.flatMap(({ support }) => support));

function load(sources: Sources, file: string, kept: KeptTrees): ts.SourceFile | Unparsed {
  const library = libraryText(file);
  const content = library === undefined ? sources.disk.read(file) : { text: library };
  if (!("text" in content)) return content;
  const resolver = sources.resolverOf(file);
  const format = library === undefined ? resolver.formatOf(file) : undefined;
  const origin = { file, text: content.text, format, options: resolver.options };
  try {
    const tree =
      kept.find(origin) ??
      (isComponent(file)
        ? parseComponent(sources.disk, file, content.text, resolver.options)
        : parse(file, content.text, resolver.options, format));
    if (typeof tree === "string") return { problem: tree };
    if ("kind" in tree) kept.keep(origin, tree);
    return tree;
  } catch (error) {
    return { problem: "internal-error", cause: String(error) };
  }
}

/** The source among `roots` and what they import, together with files whose imports were followed before. */
function withImported(sources: Sources, roots: Iterable<string>, followed: readonly ts.SourceFile[]): ts.SourceFile[] {
  const done = new Set(followed.map(({ fileName }) => fileName));
  const files = new Set(roots);
  for (const file of files) {
    if (isInstalled(sources.root, file) || (isSource(file) && !("kind" in sources.parsed(file)))) continue;
    for (const imported of localImports(sources.disk, sources.resolverOf(file), file)) {
      if (!done.has(imported)) files.add(imported);
    }
  }
  return [...new Set([...done, ...files])]
    .filter((file) => isSource(file) && !isInstalled(sources.root, file))
    .sort()
    .map((file) => sources.parsed(file))
    .filter((tree) => "kind" in tree);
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
