import type { ts } from "../compiler.js";
import { isInstalled } from "../paths.js";

/** For an import of `App.vue`, the compiler first looks for `App.d.vue.ts`. */
const STAND_IN = /\.d(\.(?:vue|svelte))\.ts$/;

/**
 * Resolves an import as if each of the repository's components had such a declaration file, and gives the component
 * in its place. Those of a library keep their real declarations.
 */
export function resolveWithComponents(
  root: string,
  host: ts.ModuleResolutionHost,
  resolve: (host: ts.ModuleResolutionHost) => ts.ResolvedModuleFull | undefined,
): ts.ResolvedModuleFull | undefined {
  function componentFor(file: string): string | undefined {
    const component = file.replace(STAND_IN, "$1");
    if (component === file || !host.fileExists(component)) return undefined;
    return isInstalled(root, host.realpath?.(component) ?? component) ? undefined : component;
  }
  const found = resolve({ ...host, fileExists: (file) => componentFor(file) !== undefined || host.fileExists(file) });
  const component = found && componentFor(found.resolvedFileName);
  return found && component !== undefined ? { ...found, resolvedFileName: component } : found;
}
