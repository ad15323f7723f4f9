import { isBuiltin } from "node:module";
import { ts } from "./compiler.js";
import { packageNameOf } from "./resolution/packages.js";
import { isDeclaration } from "./paths.js";
import type { Sources } from "./sources.js";

/** Styles, pictures, components and a bundler's virtual modules: no code of ours would be found there. */
const NOT_CODE =
  /[?!]|^(?!node:)[\w-]+:|\.(?:s?css|sass|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|mp[34]|wav|html|mdx?|txt|json|ya?ml|toml|wasm|glsl|graphql|gql|vue|svelte|astro)$/;
const AMBIENT_MODULE = /\bdeclare\s+module\s+["']([^"'\r\n]+)["']/g;
const ambient = new WeakMap<Sources, string[]>();

/** The packages and paths that these files import and that are nowhere to be found, once per import. */
export function unresolvedImports(sources: Sources, files: readonly ts.SourceFile[]): string[] {
  const missing: string[] = [];
  for (const file of files) {
    const resolver = sources.resolverOf(file.fileName);
    for (const literal of file.statements.flatMap(specifiersOf)) {
      if (NOT_CODE.test(literal.text)) continue;
      const mode = ts.getModeForUsageLocation(file, literal, resolver.options);
      const isFound = isBuiltin(literal.text)
        ? hasNodeTypes(sources, file.fileName)
        : resolver.resolve(literal.text, file.fileName, mode) !== undefined;
      if (!isFound) missing.push(literal.text);
    }
  }
  if (missing.length === 0) return [];
  const declared = ambient.get(sources) ?? ambientModules(sources);
  ambient.set(sources, declared);
  return missing
    .filter((specifier) => !declared.some((pattern) => fits(specifier, pattern)))
    .map((specifier) => (isBuiltin(specifier) ? "@types/node" : shorten(specifier)));
}

/** Installed types usually arrive even when `types` omits them, through a dependency that refers to them. */
function hasNodeTypes(sources: Sources, importer: string): boolean {
  return (
    sources.resolverOf(importer).resolve("@types/node/index.d.ts", importer, undefined) !== undefined ||
    sources.declarations(sources.projects).some((file) => /\/(?:node|bun|bun-types)\/index\.d\.ts$/.test(file))
  );
}

const shorten = (specifier: string): string => (/^@?\w/.test(specifier) ? packageNameOf(specifier) : specifier);

function specifiersOf(statement: ts.Statement): ts.StringLiteral[] {
  let specifier: ts.Expression | undefined;
  if (ts.isExportDeclaration(statement) || (ts.isImportDeclaration(statement) && statement.importClause)) {
    specifier = statement.moduleSpecifier;
  } else if (ts.isImportEqualsDeclaration(statement) && ts.isExternalModuleReference(statement.moduleReference)) {
    specifier = statement.moduleReference.expression;
  }
  return specifier && ts.isStringLiteral(specifier) ? [specifier] : [];
}

function ambientModules(sources: Sources): string[] {
  return sources
    .declarations(sources.projects)
    .filter(isDeclaration)
    .flatMap((file) => [...(sources.disk.text(file) ?? "").matchAll(AMBIENT_MODULE)])
    .map(([, pattern = ""]) => pattern);
}

function fits(specifier: string, pattern: string): boolean {
  const [before = "", after] = pattern.split("*");
  return after === undefined ? specifier === pattern : specifier.startsWith(before) && specifier.endsWith(after);
}
