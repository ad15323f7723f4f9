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

/** Options about output or about finding files. Projects that differ only in these share a program. */
const NOT_FOR_CHECKING = new Set(
  `baseUrl composite configFilePath customConditions declaration declarationDir declarationMap
  disableReferencedProjectLoad disableSolutionSearching disableSourceOfProjectReferenceRedirect emitBOM
  emitDeclarationOnly forceConsistentCasingInFileNames ignoreDeprecations importHelpers incremental inlineSourceMap
  inlineSources isolatedDeclarations lib libReplacement listEmittedFiles listFiles mapRoot moduleDetection
  moduleSuffixes newLine noCheck noEmit noEmitHelpers noEmitOnError noErrorTruncation noLib noResolve out outDir outFile
  paths pathsBasePath plugins preserveSymlinks preserveWatchOutput pretty removeComments rootDir rootDirs
  skipDefaultLibCheck sourceMap sourceRoot stripInternal traceResolution tsBuildInfoFile typeRoots types`.split(/\s+/),
);

/** The options that a project's own errors come from. Equal ones give the same JSON. */
export function ownOptions({ options }: Project): ts.CompilerOptions {
  const strict = options.strict ?? true;
  const all: ts.CompilerOptions = {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => !NOT_FOR_CHECKING.has(name))),
    strictNullChecks: options.strictNullChecks ?? strict,
    noImplicitAny: options.noImplicitAny ?? strict,
    noImplicitThis: options.noImplicitThis ?? strict,
    // Another project of the group may need these two.
    allowJs: true,
    jsx: options.jsx ?? ts.JsxEmit.Preserve,
    maxNodeModuleJsDepth: 0,
    skipLibCheck: true,
    noEmit: true,
  };
  return Object.fromEntries(Object.entries(all).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Null checks alone would give `let x = null` the type `null`, and leave `this` in an object literal untyped. */
export function analysisOptions(project: Project): ts.CompilerOptions {
  return { ...ownOptions(project), strictNullChecks: true, noImplicitAny: true, noImplicitThis: true };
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

/** One program for a whole group, in which each file's imports are resolved as its own project says. */
export function createProgram(sources: Sources, checking: ts.CompilerOptions): ts.Program {
  const { disk, root, projects } = sources;
  const lib = projects.flatMap(({ options }) => options.lib ?? [ts.getDefaultLibFileName(options)]);
  const options = { ...checking, types: [], lib: [...new Set(lib)] };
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
  const rootNames = [...sources.all().map(({ fileName }) => fileName), ...sources.declarations()];
  return ts.createProgram({ rootNames, options, host });
}
