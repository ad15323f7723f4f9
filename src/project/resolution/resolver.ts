import { ts } from "../compiler.js";
import { resolveWithComponents } from "../components/imports.js";
import type { Disk } from "../disk.js";
import { hostOf, internals } from "../internals.js";
import type { Workspace } from "../layout.js";
import { entryOf, isBuiltFile, looksBuilt, readsJavaScript, sourceOfOutput } from "./outputs.js";
import { linkedHost, packageNameOf } from "./packages.js";
import { child, folderOf, isComponent, isInstalled, isJavaScript, isSource } from "../paths.js";
import { nearest } from "../places.js";
import { siblingFinder } from "./siblings.js";

/** Resolves imports under one project's options, to the repository's own source wherever there is one. */
export interface Resolver {
  readonly options: ts.CompilerOptions;
  resolve(specifier: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleFull | undefined;
  /** The repository's own file that an import leads to. Does not look into the dependencies. */
  resolveLocal(specifier: string, importer: string): string | undefined;
  /** Whether a file is an ES module or CommonJS, where its extension or its package says so. */
  formatOf(file: string): ts.ResolutionMode;
}

/** Gives one resolver for each set of options. `onBuilt` hears of an import that ends in another package's build. */
export function resolverFactory(
  disk: Disk,
  workspace: Workspace,
  onBuilt?: (importer: string, file: string) => void,
): (options: ts.CompilerOptions) => Resolver {
  const { root } = workspace;
  const host = hostOf(disk, root);
  const manifests = ts.createModuleResolutionCache(root, (name) => name).getPackageJsonInfoCache();
  const siblingOf = siblingFinder(disk, workspace);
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

    const mayBeLocal = (specifier: string, importer: string): boolean =>
      /^[./#]/.test(specifier) ||
      options.baseUrl !== undefined ||
      aliases.some((alias) => specifier.startsWith(alias)) ||
      siblingOf(specifier, importer) !== undefined ||
      nearest(workspace.packages, importer)?.name === packageNameOf(specifier);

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
        const found = resolveWithComponents(
          root,
          files,
          (all) => ts.resolveModuleName(specifier, importer, settings, all, memory, undefined, as).resolvedModule,
        );
        if (found && !(isJavaScript(found.resolvedFileName) && found.isExternalLibraryImport)) return found;
        untyped ??= found;
      }
      return untyped;
    }

    function find(specifier: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleFull | undefined {
      const usual = search(specifier, importer, mode);
      const isDependency = usual !== undefined && isInstalled(root, usual.resolvedFileName);
      if (isDependency ? !siblingOf(specifier, importer)?.isCopied : !usual && !mayBeLocal(specifier, importer)) {
        return usual;
      }
      const direct = isDependency ? undefined : usual;
      const file = findSource(specifier, importer, direct?.resolvedFileName, (through) => {
        return search(specifier, importer, mode, through)?.resolvedFileName;
      });
      if (file === undefined) {
        const copied = isDependency ? siblingOf(specifier, importer) : undefined;
        if (copied) onBuilt?.(importer, child(copied.folder, "package.json"));
        return copied && usual;
      }
      const isRead =
        internals.getAllowJSCompilerOption(options) || !isJavaScript(file) || readsJavaScript(workspace, file);
      if (onBuilt && isBuiltFile(disk, workspace, file)) onBuilt(importer, file);
      return {
        resolvedFileName: file,
        extension: isComponent(file) ? ts.Extension.Ts : internals.extensionFromPath(file),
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
        const found = mayBeLocal(specifier, importer) ? resolve(specifier, importer, undefined) : undefined;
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
    const sibling = siblingOf(specifier, importer);
    // Within a package, a folder called `types` or `lib` is more likely written than built.
    const isForeign = (file: string): boolean =>
      sibling !== undefined || nearest(workspace.packages, file) !== nearest(workspace.packages, importer);
    const sourceOf = (file: string): string | undefined => sourceOfOutput(disk, workspace, file, isForeign(file));

    const linked = linkedHost(disk, workspace, importer, sourceOf, sibling);
    const reached = direct ?? searchThrough(linked);
    const found = reached === undefined ? undefined : linked.realpath?.(reached);
    const source = found === undefined ? undefined : sourceOf(found);
    if (source !== undefined) return disk.real(source);
    const isBuilt = found === undefined || (looksBuilt(workspace, found) && (!isSource(found) || isJavaScript(found)));
    const entry = sibling && isBuilt && entryOf(disk, workspace, sibling.folder, specifier.slice(sibling.name.length));
    return entry ? disk.real(entry) : found;
  }

  return (options) => {
    const resolver = resolvers.get(options) ?? create(options);
    resolvers.set(options, resolver);
    return resolver;
  };
}
