import { ts } from "../compiler.js";
import type { Project } from "../layout.js";

/** Options about output, or about finding files, which the resolver and the plan have seen to. */
const NOT_FOR_CHECKING = new Set(
  `baseUrl composite configFilePath customConditions declaration declarationDir declarationMap
  disableReferencedProjectLoad disableSolutionSearching disableSourceOfProjectReferenceRedirect emitBOM
  emitDeclarationOnly forceConsistentCasingInFileNames ignoreDeprecations importHelpers incremental inlineSourceMap
  inlineSources isolatedDeclarations lib libReplacement listEmittedFiles listFiles mapRoot moduleDetection
  moduleSuffixes newLine noCheck noEmit noEmitHelpers noEmitOnError noErrorTruncation noLib noResolve out outDir outFile
  paths pathsBasePath plugins preserveSymlinks preserveWatchOutput pretty removeComments rootDir rootDirs
  skipDefaultLibCheck sourceMap sourceRoot stripInternal traceResolution tsBuildInfoFile typeRoots types`.split(/\s+/),
);

/** The options that a project's own errors come from. */
export function ownOptions({ options }: Project): ts.CompilerOptions {
  const strict = options.strict ?? true;
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => !NOT_FOR_CHECKING.has(name))),
    strictNullChecks: options.strictNullChecks ?? strict,
    noImplicitAny: options.noImplicitAny ?? strict,
    noImplicitThis: options.noImplicitThis ?? strict,
    noUncheckedIndexedAccess: options.noUncheckedIndexedAccess ?? false,
    // Code that the project imports from another may need these two.
    allowJs: true,
    jsx: options.jsx ?? ts.JsxEmit.Preserve,
    maxNodeModuleJsDepth: 0,
    skipLibCheck: true,
    noEmit: true,
  };
}

/**
 * The options that the projects of a group are analyzed with. So that they can share a program, they are those of the
 * largest, but for the one option that decides what can be undefined.
 */
export function analysisOptions(group: readonly Project[]): (project: Project) => ts.CompilerOptions {
  const [largest, ...others] = group.toSorted((a, b) => b.files.length - a.files.length);
  const shared = largest ? ownOptions(largest) : {};
  if (others.length > 0) {
    const { jsx, jsxImportSource } = [largest, ...others].find((project) => project?.options.jsx)?.options ?? shared;
    Object.assign(shared, { jsx, jsxImportSource, esModuleInterop: true, allowSyntheticDefaultImports: true });
  }
  // Null checks alone would give `let x = null` the type `null`, and leave `this` in an object literal untyped.
  Object.assign(shared, { strictNullChecks: true, noImplicitAny: true, noImplicitThis: true });
  return ({ options }) => ({ ...shared, noUncheckedIndexedAccess: options.noUncheckedIndexedAccess ?? false });
}
