import type { ts } from "./compiler.js";

/**
 * One project as the analysis sees it. Everything but `targets` is computed on first use, so a file that can be
 * settled from its syntax never pays for a program. All nodes have parent pointers, and a file is the same object
 * wherever it appears.
 */
export interface Codebase {
  /** The files to report on. None has a syntax error. */
  readonly targets: readonly ts.SourceFile[];
  /** The targets and all other code of the repository whose writes and calls count; no libraries or declarations. */
  sources(): readonly ts.SourceFile[];
  /** Holds all the sources, and always has `strictNullChecks` on. */
  program(): ts.Program;
  checker(): ts.TypeChecker;
  /** The errors that the compiler finds in a file under the project's own options, null checks on or off. */
  errors(file: ts.SourceFile): readonly ts.Diagnostic[];
  /** The options as the project's own config gives them. */
  readonly options: ts.CompilerOptions;
  /** This codebase with the texts of some files replaced or added, in memory. A new file becomes a source. */
  withTexts(texts: ReadonlyMap<string, string>): Codebase;
}
