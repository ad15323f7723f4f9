import { noteCheckerUse } from "./bundle.js";
import type { ts } from "./compiler.js";
import { type GroupView, viewOf } from "./group.js";
import { syntaxErrorsOf } from "./internals.js";
import type { Project } from "./layout.js";
import { analysisOptions, ownOptions } from "./planning/options.js";
import { createProgram } from "./program.js";
import type { Sources } from "./sources.js";

/**
 * One project as the analysis sees it. Everything but `targets` is computed on first use, so a file that can be
 * settled from its syntax never pays for a program. All nodes have parent pointers, and a file is the same object
 * wherever it appears.
 */
export interface Codebase {
  /** The files to report on. None has a syntax error. */
  readonly targets: readonly ts.SourceFile[];
  /** The files to report on that have one. Their intact functions are analyzed, and they are never fixed. */
  readonly damaged: readonly ts.SourceFile[];
  /** The targets and all other code of the repository whose writes and calls count; no libraries or declarations. */
  sources(): readonly ts.SourceFile[];
  /** Holds all the sources, and always has `strictNullChecks` on. */
  program(): ts.Program;
  checker(): ts.TypeChecker;
  /** The errors that the compiler finds in a file under the project's own options, null checks on or off. */
  errors(file: ts.SourceFile): readonly ts.Diagnostic[];
  readonly group: GroupView;
  /** The text of any file, if it exists. Unlike the file system, this sees staged content and tells the cache. */
  textOf(file: string): string | undefined;
  /** The options as the project's own config gives them. */
  readonly options: ts.CompilerOptions;
  /** This codebase with the texts of some files replaced or added, in memory. A new file becomes a source. */
  withTexts(texts: ReadonlyMap<string, string>): Codebase;
}

/** Gives the codebase of each project of a group. Those that can share a program do. */
export function codebaseFactory(sources: Sources): (project: Project, files: readonly string[]) => Codebase {
  const programs = new Map<string, ts.Program>();
  const optionsOf = analysisOptions(sources.projects);

  function programOf(projects: readonly Project[], options: ts.CompilerOptions): ts.Program {
    const key = JSON.stringify([projects.length === 1 && projects[0]?.name, options]);
    const program = programs.get(key) ?? createProgram(sources, projects, options);
    programs.set(key, program);
    return program;
  }

  return (project, files) => {
    let made: ts.Program | undefined;
    const program = (): ts.Program => (made ??= programOf(sources.projects, optionsOf(project)));
    const trees = files.map((file) => sources.parsed(file)).filter((tree) => "kind" in tree);
    return {
      targets: trees.filter((tree) => syntaxErrorsOf(tree).length === 0),
      damaged: trees.filter((tree) => syntaxErrorsOf(tree).length > 0),
      sources: () => sources.all(),
      program,
      checker() {
        noteCheckerUse();
        return program().getTypeChecker();
      },
      errors(file) {
        const owner = sources.ownerOf(file.fileName) ?? project;
        const own = programOf([owner], ownOptions(owner));
        return [...own.getSyntacticDiagnostics(file), ...own.getSemanticDiagnostics(file)];
      },
      group: viewOf(sources),
      textOf: (file) => sources.disk.text(file),
      options: project.options,
      withTexts: (texts) => codebaseFactory(sources.withTexts(texts))(project, files),
    };
  };
}
