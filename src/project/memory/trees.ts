import type { ts } from "../compiler.js";
import { isDeclaration } from "../paths.js";

/** All that a tree, and what the binder writes on it, depend on. */
export interface Origin {
  file: string;
  text: string;
  format: ts.ResolutionMode;
  options: ts.CompilerOptions;
}

/** Trees that one load leaves to the next, so that they are not parsed again. There is one for a file at most. */
export interface KeptTrees {
  find(origin: Origin): ts.SourceFile | undefined;
  keep(origin: Origin, tree: ts.SourceFile): void;
  /** Forgets the trees that were not kept again since the last call. */
  age(): void;
}

const isDependency = (file: string): boolean => isDeclaration(file) && file.includes("/node_modules/");

/** `dependencies` keeps only the declaration files of those, which most projects of a repository share. */
export function keptTrees(scope: "dependencies" | "all"): KeptTrees {
  let previous = new Map<string, { origin: Origin; tree: ts.SourceFile }>();
  let current: typeof previous = new Map();
  return {
    find(origin) {
      const known = current.get(origin.file) ?? previous.get(origin.file);
      return known && isSame(known.origin, origin) ? known.tree : undefined;
    },
    keep(origin, tree) {
      if (scope === "dependencies" && !isDependency(origin.file)) return;
      previous.delete(origin.file);
      current.set(origin.file, { origin, tree });
    },
    age() {
      if (current.size === 0) return;
      previous = current;
      current = new Map();
    },
  };
}

function isSame(one: Origin, other: Origin): boolean {
  if (one.text !== other.text || one.format !== other.format) return false;
  if (isDependency(one.file) || one.options === other.options) return true;
  return JSON.stringify(one.options) === JSON.stringify(other.options);
}
