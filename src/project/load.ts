import { Project } from "ts-morph";
import type { Codebase } from "./codebase.js";

export function loadCodebase(tsConfigFilePath: string, texts: ReadonlyMap<string, string>): Codebase {
  const project = new Project({ tsConfigFilePath });
  const options = project.getCompilerOptions();
  project.compilerOptions.set({ strictNullChecks: true });
  for (const [file, text] of texts) project.createSourceFile(file, text, { overwrite: true });
  const sources = project
    .getSourceFiles()
    .map((file) => file.compilerNode)
    .filter((file) => !file.isDeclarationFile);
  return {
    targets: sources,
    sources: () => sources,
    program: () => project.getProgram().compilerObject,
    checker: () => project.getTypeChecker().compilerObject,
    options,
    withTexts: (more) => loadCodebase(tsConfigFilePath, new Map([...texts, ...more])),
  };
}
