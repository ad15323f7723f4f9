// docs/projects.md states these limits.

/** A source file; the largest written ones, such as TypeScript's own checker, have about three million. */
export const MAX_FILE_CHARACTERS = 8_000_000;

/** The source of projects that are loaded together. Its syntax trees take up to 2 GB, half of Node's usual heap. */
export const MAX_GROUP_CHARACTERS = 64_000_000;

/** JavaScript is minified when most of it, and at least this much, stands in lines longer than `MINIFIED_LINE`. */
export const MINIFIED_CHARACTERS = 20_000;
export const MINIFIED_LINE = 500;
