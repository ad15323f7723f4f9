import { createRequire } from "node:module";
import type picomatch from "picomatch";

/** Tests paths with forward slashes, dot files included. Most runs have no glob, and so do not load the library. */
export function globMatcher(patterns: string[]): (file: string) => boolean {
  const compile = createRequire(import.meta.url)("picomatch") as typeof picomatch;
  return compile(patterns, { dot: true });
}
