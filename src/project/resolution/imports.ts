import type { Disk } from "../disk.js";
import { absolute, folderOf, isCode } from "../paths.js";
import type { Resolver } from "./resolver.js";

const SPECIFIER = /\b(?:from|import|require)\s*(?:\(\s*(?:\/\*[^*]*\*\/\s*)?)?["'`]([^"'`\r\n]{1,500})["'`]/g;
const REFERENCE = /\/\/\/\s*<reference\s+path\s*=\s*["']([^"'\r\n]+)["']/g;

/**
 * The repository's own files that a file imports. The text is searched, not parsed, which is many times faster. An
 * import in a comment counts too, as it must for JSDoc; at worst that loads a file that nothing needs.
 */
export function localImports(disk: Disk, resolver: Resolver, file: string): string[] {
  const text = disk.text(file) ?? "";
  const found = new Set<string | undefined>();
  for (const [, specifier = ""] of text.matchAll(SPECIFIER)) found.add(resolver.resolveLocal(specifier, file));
  for (const [, path = ""] of text.matchAll(REFERENCE)) {
    const referenced = absolute(folderOf(file), path);
    if (!path.includes("node_modules/") && disk.kind(referenced) === "file") found.add(disk.real(referenced));
  }
  return [...found].filter((imported): imported is string => imported !== undefined && isCode(imported));
}

/** Whether `localImports` gives the same for both texts, wherever they lie. */
export function haveSameImports(one: string, other: string): boolean {
  const mentions = (text: string): string =>
    JSON.stringify([SPECIFIER, REFERENCE].map((pattern) => Array.from(text.matchAll(pattern), ([, name]) => name)));
  return mentions(one) === mentions(other);
}
