import { bundledFiles, runBundled } from "./bundle.js";
import { ts } from "./compiler.js";
import type { Disk } from "./disk.js";
import { hostOf } from "./internals.js";
import type { Project } from "./layout.js";
import { child } from "./paths.js";
import type { Sources } from "./sources.js";

/** Where the compiler's `lib.*.d.ts` seem to be. They are in memory. */
const LIBRARY_FOLDER = "/node_modules/typescript/lib";
let libraries: Map<string, string> | undefined;

export function libraryText(file: string): string | undefined {
  if (!file.startsWith(`${LIBRARY_FOLDER}/lib.`)) return undefined;
  if (!libraries) {
    const unused = { minimatch: {}, tinyglobby: {}, "path-browserify": {} };
    const bundle = runBundled(bundledFiles().libraries, { ...unused, "./typescript": ts });
    const files = (bundle as { getLibFiles(): { fileName: string; text: string }[] }).getLibFiles();
    libraries = new Map(files.map(({ fileName, text }) => [child(LIBRARY_FOLDER, fileName), text]));
  }
  return libraries.get(file);
}

/** The ambient types of the projects. A config that lists none gets all of them, as before TypeScript 6. */
export function ambientTypes(disk: Disk, root: string, projects: readonly Project[]): string[] {
  const host = hostOf(disk, root);
  const found = new Map<string, string>();
  for (const { folder, options: given } of projects) {
    const importer = child(folder, "tsconfig.json");
    const options = { ...given, types: given.types ?? ["*"], configFilePath: importer, preserveSymlinks: false };
    for (const name of ts.getAutomaticTypeDirectiveNames(options, host)) {
      // Two versions of one package's globals would clash.
      const key = name.startsWith(".") ? child(folder, name) : name;
      if (found.has(key)) continue;
      const { resolvedTypeReferenceDirective: types } = ts.resolveTypeReferenceDirective(name, importer, options, host);
      if (types?.resolvedFileName !== undefined) found.set(key, types.resolvedFileName);
    }
  }
  return [...found.values()];
}

/** A program for some or all projects of a group, in which each file's imports lead where its own project says. */
export function createProgram(
  sources: Sources,
  projects: readonly Project[],
  checking: ts.CompilerOptions,
): ts.Program {
  const { disk, root } = sources;
  const lib = projects.flatMap(({ options }) => options.lib ?? [ts.getDefaultLibFileName(options)]);
  const options = { ...checking, types: [], lib: [...new Set(lib)], allowNonTsExtensions: true };
  const host: ts.CompilerHost = {
    ...hostOf(disk, root),
    useCaseSensitiveFileNames: () => true,
    getCanonicalFileName: (name) => name,
    getNewLine: () => "\n",
    getDefaultLibLocation: () => LIBRARY_FOLDER,
    getDefaultLibFileName: () => child(LIBRARY_FOLDER, ts.getDefaultLibFileName(options)),
    writeFile: () => undefined,
    getSourceFile(file) {
      const parsed = sources.parsed(file);
      return "kind" in parsed ? parsed : undefined;
    },
    resolveModuleNameLiterals: (literals, importer, _redirect, _options, file) => {
      const resolver = sources.resolverOf(importer);
      return literals.map((literal) => {
        const mode = ts.getModeForUsageLocation(file, literal, resolver.options);
        return { resolvedModule: resolver.resolve(literal.text, importer, mode) };
      });
    },
  };
  const members = new Set<Project | undefined>([undefined, ...projects]);
  const files = sources.all().map(({ fileName }) => fileName);
  const rootNames = [...files.filter((file) => members.has(sources.ownerOf(file))), ...sources.declarations(projects)];
  return ts.createProgram({ rootNames, options, host });
}
