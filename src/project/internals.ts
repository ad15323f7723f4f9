import { ts } from "./compiler.js";
import type { Disk } from "./disk.js";
import { positionAt } from "./location.js";

/** The parts of the compiler that we use and its typings leave out. The tests exercise each. */
interface Internals {
  matchFiles(
    folder: string,
    extensions: readonly string[] | undefined,
    excludes: readonly string[] | undefined,
    includes: readonly string[] | undefined,
    caseSensitive: boolean,
    currentDirectory: string,
    depth: number | undefined,
    entries: (folder: string) => { files: readonly string[]; directories: readonly string[] },
    realpath: (path: string) => string,
  ): string[];
  bindSourceFile(file: ts.SourceFile, options: ts.CompilerOptions): void;
  getSetExternalModuleIndicator(options: ts.CompilerOptions): (file: ts.SourceFile) => void;
  getEmitModuleResolutionKind(options: ts.CompilerOptions): ts.ModuleResolutionKind;
  getAllowJSCompilerOption(options: ts.CompilerOptions): boolean;
  extensionFromPath(file: string): string;
}

export const internals = ts as unknown as Internals;

/** The parser's own errors, which the public interface gives only through a program. */
export function syntaxErrorsOf(file: ts.SourceFile): readonly ts.DiagnosticWithLocation[] {
  return (file as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
}

export function messageOf(diagnostic: ts.Diagnostic): string {
  return ts.flattenDiagnosticMessageText(diagnostic.messageText, " ");
}

export function lineOf({ file, start }: ts.Diagnostic): number | undefined {
  return file && start !== undefined ? positionAt(file, start).line : undefined;
}

/** The disk as the compiler asks for it. */
export function hostOf(disk: Disk, root: string): Omit<Required<ts.ModuleResolutionHost>, "trace"> {
  return {
    fileExists: (file) => disk.kind(file) === "file",
    directoryExists: (folder) => disk.kind(folder) === "folder",
    readFile: (file) => disk.text(file),
    realpath: (path) => disk.real(path),
    getDirectories: (folder) => disk.entries(folder).folders,
    getCurrentDirectory: () => root,
    useCaseSensitiveFileNames: true,
  };
}

/** Whether no syntax error lies in a node. One at its very end may be its own missing brace. */
export function isIntact(node: ts.Node): boolean {
  return syntaxErrorsOf(node.getSourceFile()).every(({ start }) => start < node.pos || node.end < start);
}

export function hasIntactFunction(node: ts.Node): boolean {
  if (ts.isFunctionLike(node)) return "body" in node && node.body !== undefined && isIntact(node);
  return ts.forEachChild(node, hasIntactFunction) ?? false;
}
