import { assertionOn } from "../flow/assertions.js";
import { writersOf } from "../flow/names.js";
import { declarationOf, isConst } from "../flow/scope.js";
import { type Body, bodyOf, isTypeOnly, walk } from "../flow/syntax.js";
import type { Codebase } from "../project/codebase.js";
import { ts } from "../project/compiler.js";
import { folderOf } from "../project/paths.js";
import { isBefore, typeScriptAt } from "../project/version.js";
import { isNullable } from "../types/checker/index.js";

/** "Object is possibly 'null' or 'undefined'." */
const POSSIBLY_MISSING = 2533;

/**
 * What the project's own compiler may reject although ours accepts it. Before TypeScript 5.4, a closure forgets the
 * checks on every variable that can be assigned.
 */
export function errorsOfOlderCompiler(codebase: Codebase, file: ts.SourceFile): ts.Diagnostic[] {
  const release = typeScriptAt(folderOf(file.fileName), (name) => codebase.textOf(name));
  if (!isBefore(release, 5, 4)) return [];
  const isNarrowed = ([first]: ts.Identifier[], declaration: ts.Declaration): boolean =>
    first !== undefined && isNullable(codebase, declaration) && !isNullable(codebase, first);
  return [...capturedIn(file).values()]
    .flatMap((variables) => [...variables])
    .flatMap(([declaration, uses]) => (isNarrowed(uses, declaration) ? uses : []))
    .filter((use) => assertionOn(use) === undefined)
    .map((use) => ({
      file,
      start: use.getStart(file),
      length: use.text.length,
      code: POSSIBLY_MISSING,
      category: ts.DiagnosticCategory.Error,
      messageText: `'${use.text}' is possibly missing before TypeScript 5.4.`,
    }));
}

/** For each closure, its uses of the assignable variables around it. */
function capturedIn(file: ts.SourceFile): Map<Body, Map<ts.Declaration, ts.Identifier[]>> {
  const closures = new Map<Body, Map<ts.Declaration, ts.Identifier[]>>();
  walk(file, (node) => {
    if (!ts.isIdentifier(node)) return !isTypeOnly(node);
    const isRead = (node.parent as ts.NamedDeclaration).name !== node || ts.isShorthandPropertyAssignment(node.parent);
    const declaration = isRead ? declarationOf(node.text, node) : undefined;
    if (declaration === undefined || bodyOf(declaration) === bodyOf(node) || !isAssignable(declaration)) return false;
    const variables = closures.get(bodyOf(node)) ?? new Map<ts.Declaration, ts.Identifier[]>();
    if (!variables.get(declaration)?.push(node)) variables.set(declaration, [node]);
    closures.set(bodyOf(node), variables);
    return false;
  });
  return closures;
}

function isAssignable(declaration: ts.Declaration): boolean {
  const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
  return ts.isParameter(root) ? writersOf(declaration).size > 0 : ts.isVariableDeclaration(root) && !isConst(root);
}
