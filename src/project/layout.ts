import type { ts } from "./compiler.js";

// How a repository's files divide into projects. This is plain data, so a cached run needs no compiler to know it.

export type ConfigProblem =
  /** The config, or one that it extends, cannot be read or is not JSON. */
  | { kind: "broken"; file: string; line?: number; detail: string }
  | { kind: "missing-extends" | "missing-reference" | "unknown-option"; file: string; detail: string };

/** The files of one tsconfig, or those around it that no tsconfig includes. */
export interface Project {
  /** The tsconfig, or for files that none includes, their folder. */
  name: string;
  folder: string;
  options: ts.CompilerOptions;
  /** No file belongs to two projects. */
  files: string[];
  /** Declaration files and generated code that the config includes. */
  support: string[];
  problems: ConfigProblem[];
  /** The folders of the other packages that it imports, and of which it sees only the build. */
  builtOnly?: string[];
  /** Whether its package declares types that are not installed. Globals from there are missed without any import. */
  lacksTypes?: boolean;
}

/** What it takes to find the source behind an import. */
export interface Workspace {
  root: string;
  packages: { name: string | undefined; folder: string }[];
  configs: { folder: string; options: ts.CompilerOptions }[];
  outputs: { folder: string; roots: string[] }[];
}

/** Projects that imports link, in either direction. The code of each can write to what another has checked. */
export interface Group {
  projects: Project[];
  /** Whether this is one project cut from a group that is too large to load at once. */
  partial: boolean;
}

export interface Layout {
  workspace: Workspace;
  groups: Group[];
  /** The files that the configs asked for include, with their references. */
  chosen: string[];
  /** Listed code that a build wrote. */
  output: string[];
}
