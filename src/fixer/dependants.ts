import { nodeAt } from "../flow/positions.js";
import type { Codebase } from "../project/codebase.js";
import { ts } from "../project/compiler.js";

/** `Program.emit` with the parameter that the compiler's own incremental builder uses, which its typings leave out. */
type Emit = (
  file: ts.SourceFile,
  write: ts.WriteFileCallback,
  cancellation: undefined,
  onlyDeclarations: true,
  transformers: undefined,
  forceDeclarations: true,
) => unknown;

const signatures = new WeakMap<Codebase, Map<string, string | undefined>>();

/** A file's declarations with every inferred type written out: all that other files can see of it. */
function signatureOf(codebase: Codebase, name: string): string | undefined {
  const known = signatures.get(codebase) ?? new Map<string, string | undefined>();
  signatures.set(codebase, known);
  if (!known.has(name)) {
    const program = codebase.program();
    const file = program.getSourceFile(name);
    const emit = program.emit.bind(program) as Emit;
    known.set(name, undefined);
    if (file) emit(file, (_, text) => known.set(name, text), undefined, true, undefined, true);
  }
  return known.get(name);
}

/** The files whose types can depend on what has changed in a file, although they may never name it. */
export function dependantsOf(before: Codebase, after: Codebase, name: string): string[] {
  const file = before.program().getSourceFile(name);
  // Only the fixes themselves import a new file.
  if (file === undefined) return [];
  const signature = signatureOf(before, name);
  if (signature !== undefined && signature === signatureOf(after, name)) return [];
  const importers = importersIn(before);
  const reached = new Set([file]);
  for (const one of reached) {
    const isGlobal = !ts.isExternalModule(one) || /\bdeclare\s+(global|module)\b/.test(one.text);
    if (isGlobal) return before.sources().map(({ fileName }) => fileName);
    for (const importer of importers.get(one) ?? []) reached.add(importer);
  }
  return [...reached].map(({ fileName }) => fileName);
}

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']/g;
const importGraphs = new WeakMap<Codebase, ReadonlyMap<ts.Node, readonly ts.SourceFile[]>>();

function importersIn(codebase: Codebase): ReadonlyMap<ts.Node, readonly ts.SourceFile[]> {
  const known = importGraphs.get(codebase);
  if (known !== undefined) return known;
  const importers = new Map<ts.Node, ts.SourceFile[]>();
  for (const file of codebase.program().getSourceFiles()) {
    if (file.fileName.includes("/node_modules/")) continue;
    for (const { 0: match, index } of file.text.matchAll(SPECIFIER)) {
      const literal = nodeAt(file, index + match.length - 1);
      const module = ts.isStringLiteral(literal) ? codebase.checker().getSymbolAtLocation(literal) : undefined;
      for (const imported of module?.declarations ?? [])
        if (!importers.get(imported)?.push(file)) importers.set(imported, [file]);
    }
  }
  importGraphs.set(codebase, importers);
  return importers;
}
