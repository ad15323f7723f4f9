import { ts } from "./compiler.js";
import type { Disk } from "./disk.js";
import { hostOf, internals } from "./internals.js";
import type { Workspace } from "./layout.js";
import { entryOf, looksBuilt, readsJavaScript, sourceOfOutput } from "./outputs.js";
import { findPackage, linkedHost, packageNameOf } from "./packages.js";
import { folderOf, isInstalled, isJavaScript, isSource } from "./paths.js";
import { nearest } from "./places.js";

/** Resolves imports under one project's options, to the repository's own source wherever there is one. */
export interface Resolver {
  readonly options: ts.CompilerOptions;
  resolve(specifier: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleFull | undefined;
  /** The repository's own file that an import leads to. Does not look into the dependencies. */
  resolveLocal(specifier: string, importer: string): string | undefined;
  /** Whether a file is an ES module or CommonJS, where its extension or its package says so. */
  formatOf(file: string): ts.ResolutionMode;
}

/** Gives one resolver for each set of options. */
export function resolverFactory(disk: Disk, workspace: Workspace): (options: ts.CompilerOptions) => Resolver {
  const { root } = workspace;
  const host = hostOf(disk, root);
  const manifests = ts.createModuleResolutionCache(root, (name) => name).getPackageJsonInfoCache();
  const names = new Set(workspace.packages.map(({ name }) => name));
  const resolvers = new Map<ts.CompilerOptions, Resolver>();

  function create(given: ts.CompilerOptions): Resolver {
    const options = { ...given, preserveSymlinks: false, traceResolution: false };
    const kind = internals.getEmitModuleResolutionKind(options);
    // What the project's own strategy misses, a bundler or an older Node may well find.
    const strategies = [...new Set([kind, ts.ModuleResolutionKind.Bundler, ts.ModuleResolutionKind.Node10])].map(
      (moduleResolution) => {
        const settings = { ...options, moduleResolution };
        return { settings, cache: ts.createModuleResolutionCache(root, (name) => name, settings, manifests) };
      },
    );
    const aliases = Object.keys(options.paths ?? {}).map((pattern) => pattern.replace(/\*.*/, ""));
    const known = new Map<string, ts.ResolvedModuleFull | undefined>();

    const mayBeLocal = (specifier: string): boolean =>
      /^[./#]/.test(specifier) ||
      names.has(packageNameOf(specifier)) ||
      options.baseUrl !== undefined ||
      aliases.some((alias) => specifier.startsWith(alias));

    function search(
      specifier: string,
      importer: string,
      mode: ts.ResolutionMode,
      through?: ts.ModuleResolutionHost,
    ): ts.ResolvedModuleFull | undefined {
      let untyped: ts.ResolvedModuleFull | undefined;
      for (const { settings, cache } of strategies) {
        const as = settings.moduleResolution === kind ? mode : ts.ModuleKind.ESNext;
        const [files, memory] = through ? [through, undefined] : [host, cache];
        const found = ts.resolveModuleName(specifier, importer, settings, files, memory, undefined, as).resolvedModule;
        if (found && !(isJavaScript(found.resolvedFileName) && found.isExternalLibraryImport)) return found;
        untyped ??= found;
      }
      return untyped;
    }

    function find(specifier: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleFull | undefined {
      const direct = search(specifier, importer, mode);
      if (direct ? isInstalled(root, direct.resolvedFileName) : !mayBeLocal(specifier)) return direct;
      const file = findSource(specifier, importer, direct?.resolvedFileName, (through) => {
        return search(specifier, importer, mode, through)?.resolvedFileName;
      });
      if (file === undefined) return undefined;
      const isRead =
        internals.getAllowJSCompilerOption(options) || !isJavaScript(file) || readsJavaScript(workspace, file);
      return {
        resolvedFileName: file,
        extension: internals.extensionFromPath(file),
        resolvedUsingTsExtension: file === direct?.resolvedFileName && direct.resolvedUsingTsExtension,
        // The compiler does not load a library's JavaScript.
        isExternalLibraryImport: !isRead || isInstalled(root, file),
      };
    }

    function resolve(specifier: string, importer: string, usage: ts.ResolutionMode): ts.ResolvedModuleFull | undefined {
      const mode = usage ?? ts.ModuleKind.ESNext;
      const key = `${mode} ${folderOf(importer)}\0${specifier}`;
      if (!known.has(key)) known.set(key, find(specifier, importer, mode));
      return known.get(key);
    }

    return {
      options,
      resolve,
      resolveLocal(specifier, importer) {
        const found = mayBeLocal(specifier) ? resolve(specifier, importer, undefined) : undefined;
        return found?.isExternalLibraryImport === false ? found.resolvedFileName : undefined;
      },
      formatOf: (file) => ts.getImpliedNodeFormatForFile(file, manifests, host, options),
    };
  }

  function findSource(
    specifier: string,
    importer: string,
    direct: string | undefined,
    searchThrough: (host: ts.ModuleResolutionHost) => string | undefined,
  ): string | undefined {
    if (direct !== undefined && isSource(direct) && !isJavaScript(direct)) return disk.real(direct);
    const name = packageNameOf(specifier);
    const sibling = names.has(name) ? findPackage(workspace, name, importer) : undefined;
    // Within a package, a folder called `types` or `lib` is more likely written than built.
    const isForeign = (file: string): boolean =>
      sibling !== undefined || nearest(workspace.packages, file) !== nearest(workspace.packages, importer);
    const sourceOf = (file: string): string | undefined => sourceOfOutput(disk, workspace, file, isForeign(file));

    const linked = linkedHost(disk, workspace, importer, sourceOf);
    const reached = direct ?? searchThrough(linked);
    const found = reached === undefined ? undefined : linked.realpath?.(reached);
    const source = found === undefined ? undefined : sourceOf(found);
    if (source !== undefined) return disk.real(source);
    const isBuilt = found === undefined || (looksBuilt(workspace, found) && (!isSource(found) || isJavaScript(found)));
    const entry = sibling !== undefined && isBuilt && entryOf(disk, workspace, sibling, specifier.slice(name.length));
    return entry ? disk.real(entry) : found;
  }

  return (options) => {
    const resolver = resolvers.get(options) ?? create(options);
    resolvers.set(options, resolver);
    return resolver;
  };
}
