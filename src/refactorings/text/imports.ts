import path from "node:path";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { scriptAt } from "../../project/components/component.js";
import { insert, type Splice } from "../rewrite.js";
import { commentsAt, isDirective } from "./comments.js";
import { indentAt, lineStartAt, startsLine, styleOf } from "./layout.js";

/** Imports a name for a node: in its script's import of that module if it has one, else below its other imports. */
export function importOf(user: ts.Node, name: string, specifier: string): Splice {
  const file = user.getSourceFile();
  const script = scriptAt(file, user.getStart()) ?? file;
  const statements = file.statements.filter((node) => scriptAt(file, node.getStart()) === script);
  const { newline, quote, semicolon } = styleOf(file);
  const imports = statements.filter(ts.isImportDeclaration);
  for (const { importClause, moduleSpecifier } of imports) {
    const names = importClause?.phaseModifier === undefined ? importClause?.namedBindings : undefined;
    const last = names && ts.isNamedImports(names) ? names.elements.at(-1) : undefined;
    if (last === undefined || moduleSpecifier.getText().slice(1, -1) !== specifier) continue;
    const gap = startsLine(file, last.getStart()) ? newline + indentAt(file, last.getStart()) : " ";
    return insert(last.end, `,${gap}${name}`);
  }
  const isTight = imports.some((node) => /\{[^\s}]/.test(node.getText()));
  const literal = quote + specifier.replace(/['"\\]/g, "\\$&") + quote;
  const line = `import ${isTight ? `{${name}}` : `{ ${name} }`} from ${literal}${semicolon}`;

  const isHeader = (node: ts.Statement): boolean =>
    ts.isImportDeclaration(node) || (ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression));
  const next = statements.find((node) => !isHeader(node)) ?? file.endOfFileToken;
  const last = statements[statements.findIndex((node) => node === next) - 1];
  // A component's script may be indented, or start on the line of its tag.
  const indentOf = (node: ts.Node): string =>
    script !== file && lineStartAt(file, node.getStart()) >= script.pos ? indentAt(file, node.getStart()) : "";
  if (last === undefined)
    return insert(Math.max(headerEnd(file, next), script.pos), indentOf(next) + line + newline + newline);
  const end = ts.getTrailingCommentRanges(file.text, last.end)?.at(-1)?.end ?? last.end;
  const isOwnLine = startsLine(file, next.getStart());
  if (!isOwnLine) return insert(last.getStart(), line.replace(/;?$/, ";") + newline);
  return insert(end, newline + (ts.isImportDeclaration(last) ? "" : newline) + indentOf(last) + line);
}

/** The end of what must stay on top: a shebang, pragmas, and comments that a blank line sets off from the code. */
function headerEnd(file: ts.SourceFile, first: ts.Node): number {
  const lineOf = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line;
  let top = first.getStart();
  for (const comment of commentsAt(file, first.pos).reverse()) {
    const isPragma = /^\/\/\/|@(ts-(no)?check|jsx|license|file)|copyright/i.test(comment.text);
    const isForFile = isPragma || (isDirective(comment) && !/next-line|@ts-/.test(comment.text));
    if (isForFile || lineOf(comment.end) < lineOf(top) - 1) break;
    top = comment.pos;
  }
  return startsLine(file, top) ? lineStartAt(file, top) : top;
}

/** The path to a module, with the kind of ending that the file's other imports have, or else the project's. */
export function specifierFor(codebase: Codebase, file: ts.SourceFile, target: string): string {
  const { options } = codebase;
  const relative = path.posix.relative(path.posix.dirname(file.fileName), target);
  const written = relative.startsWith("../") ? relative : `./${relative}`;
  const emitted = written.replace(/\.([cm]?)tsx?$/, ".$1js");
  const isNodeEsm = file.impliedNodeFormat === ts.ModuleKind.ESNext && isNodeModule(options.module);
  const seen = endingIn(file) ?? projectEnding(codebase.sources());
  if (seen === "ts") return written;
  const needsEnding =
    isNodeEsm ||
    /\.m[jt]s$/.test(target) ||
    (seen === undefined &&
      file.impliedNodeFormat === ts.ModuleKind.ESNext &&
      options.moduleResolution !== ts.ModuleResolutionKind.Bundler) ||
    (seen === undefined && /\.js$/.test(target));
  return seen === "js" || needsEnding ? emitted : written.replace(/(\/index)?\.[jt]sx?$/, "");
}

function isNodeModule(kind: ts.ModuleKind | undefined): boolean {
  return kind !== undefined && kind >= ts.ModuleKind.Node16 && kind <= ts.ModuleKind.NodeNext;
}

type Ending = "ts" | "js" | "none";

function endingIn(file: ts.SourceFile): Ending | undefined {
  for (const statement of file.statements) {
    const from =
      ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement) ? statement.moduleSpecifier : undefined;
    const text = from && ts.isStringLiteral(from) ? from.text : "";
    if (!text.startsWith(".") || /\.(json|s?css|less|svg|png|vue|svelte|wasm)$/.test(text)) continue;
    return /\.[cm]?tsx?$/.test(text) ? "ts" : /\.[cm]?jsx?$/.test(text) ? "js" : "none";
  }
  return undefined;
}

const projectEndings = new WeakMap<object, { ending: Ending | undefined }>();

function projectEnding(sources: readonly ts.SourceFile[]): Ending | undefined {
  const known = projectEndings.get(sources) ?? { ending: sources.map(endingIn).find((ending) => ending !== undefined) };
  projectEndings.set(sources, known);
  return known.ending;
}
