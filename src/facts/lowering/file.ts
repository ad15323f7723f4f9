import { ts } from "../../project/compiler.js";
import { lineOf, messageOf, syntaxErrorsOf } from "../../project/internals.js";
import type { FileFacts } from "../declarations.js";
import { lowerAnnotation } from "./annotations.js";
import { lowerClass } from "./classes.js";
import type { Lowering } from "./context.js";
import { lowerExpression } from "./expressions.js";
import { functionOf, lowerClosure, within } from "./functions.js";
import { emptyNamespace, scopeIn } from "./scopes.js";
import { lowerStatements } from "./statements.js";

/** Turns a syntax tree into facts, in one walk. */
export function lowerFile(source: ts.SourceFile): FileFacts {
  const isJavaScript = (source.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const file: FileFacts = {
    name: source.fileName,
    isModule: ts.isExternalModule(source) || (isJavaScript && /\bexports\b|\brequire\(/.test(source.text)),
    functions: [],
    shapes: [],
    exports: emptyNamespace(),
    reexports: [],
    imports: [],
    specifiers: [],
    globals: [],
    members: [],
    indexes: [],
    literals: [],
    iterations: [],
    syntaxError: undefined,
  };
  const top = functionOf(file, undefined, "module", source);
  const globals = scopeIn(undefined);
  const lowering: Lowering = {
    file,
    isJavaScript,
    globals,
    shapes: new Map(),
    fn: top,
    scope: globals,
    functionScope: globals,
    jumps: [],
    depth: 0,
    branches: 0,
    expression: (node) => lowerExpression(lowering, node),
    statements: (nodes, into) => lowerStatements(lowering, nodes, into),
    closure: (node, name) => lowerClosure(lowering, node, name),
    class: (node) => lowerClass(lowering, node),
    annotation: (node) => lowerAnnotation(lowering, node),
  };
  within(lowering, top, () => lowering.statements(source.statements, top.body));

  for (const error of syntaxErrorsOf(source)) {
    file.syntaxError ??= { line: lineOf(error) ?? 1, message: messageOf(error) };
    const broken = file.functions.findLast(({ pos, end }) => pos <= error.start && error.start <= end);
    (broken ?? top).problem ??= "syntax-error";
  }
  return file;
}
