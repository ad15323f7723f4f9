import { identifiersIn, writersOf } from "../../flow/names.js";
import { declarationOf, isConst, isImport } from "../../flow/scope.js";
import { type Body, bodyOf, contains, wrapped } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { originOf, resolve } from "../../types/checker/index.js";
import type { Semantics } from "../semantics/index.js";

/** Whether only a `declare` vouches for a variable, so that it may not exist. */
function isAmbient(declaration: ts.Declaration): boolean {
  const isDeclare = (node: ts.Node): boolean =>
    (ts.getCombinedModifierFlags(node as ts.Declaration) & ts.ModifierFlags.Ambient) !== 0;
  return declaration.getSourceFile().isDeclarationFile || ts.findAncestor(declaration, isDeclare) !== undefined;
}

/** Whether code can change a variable without assigning to its name in its file. */
export function isShared({ codebase }: Semantics, name: ts.Identifier): boolean {
  const declaration = resolve(codebase, name);
  if (declaration === undefined || isImport(declaration)) return true;
  // A global is a property of the global object, whatever it is declared as.
  if (isAmbient(declaration)) return !isConst(declaration) || !isImport(declarationOf(name.text, name) ?? declaration);
  if (isConst(declaration)) return false;
  const owner = bodyOf(declaration);
  const file = declaration.getSourceFile();
  const names = /\b(eval|arguments)\b/.test(file.text) ? identifiersIn(owner) : undefined;
  // In a script, `arguments` is a second name for the parameters.
  if (names?.has("eval") || (names?.has("arguments") && !ts.isExternalModule(file))) return true;
  if (!ts.isSourceFile(owner)) return false;
  const isExported = (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) !== 0;
  return !ts.isExternalModule(owner) || (isExported && ts.findAncestor(declaration, ts.isModuleBlock) !== undefined);
}

/** Whether a variable keeps its first value. */
export function isConstant(semantics: Semantics, name: ts.Identifier): boolean {
  const declaration = resolve(semantics.codebase, name);
  if (declaration === undefined || isShared(semantics, name)) return false;
  return isConst(declaration) || writersOf(declaration).size === 0;
}

/** Whether a variable belongs to one call of a function, whose own statements alone assign to it. */
export function isOwnedBy(semantics: Semantics, name: ts.Identifier, body: Body): boolean {
  const declaration = declarationOf(name.text, name);
  if (declaration === undefined || ts.isSourceFile(body) || bodyOf(declaration) !== body) return false;
  return !isShared(semantics, name) && [...writersOf(declaration)].every((writer) => writer === body);
}

/** Whether a variable surely exists where it is named, so that reading it cannot throw. */
export function isDeclaredBefore({ codebase }: Semantics, name: ts.Identifier): boolean {
  const declaration = resolve(codebase, name);
  if (declaration === undefined || originOf(declaration) !== undefined || isAmbient(declaration)) return false;
  // A `switch` can jump past a declaration.
  const clause = ts.findAncestor(declaration, ts.isCaseOrDefaultClause);
  if (clause !== undefined && !contains(clause, name)) return false;
  if (declaration.getSourceFile() !== name.getSourceFile() || ts.isFunctionDeclaration(declaration)) return true;
  return declaration.end <= name.pos && !mayRunEarly(name, declaration);
}

/** A function declaration is hoisted, so code above a variable can call one that reads it. */
function mayRunEarly(name: ts.Identifier, declaration: ts.Declaration): boolean {
  const owner = bodyOf(declaration);
  const hoisted = ts.findAncestor(name, (node) => (node === owner ? "quit" : ts.isFunctionDeclaration(node)));
  const isEarlyUse = (use: ts.Identifier): boolean => {
    const callee = use.pos < declaration.end && bodyOf(use) === owner ? declarationOf(use.text, use) : undefined;
    return callee !== undefined && ts.isFunctionDeclaration(callee) && callee !== use.parent;
  };
  return hoisted !== undefined && [...identifiersIn(owner).values()].some((uses) => uses.some(isEarlyUse));
}

/** Whether the expression is the `X` of `typeof X` and may be a global that does not exist, which throws when read. */
export function isUnreadable(expression: ts.Expression): boolean {
  if (!ts.isIdentifier(expression) || !ts.isTypeOfExpression(wrapped(expression).parent)) return false;
  const declaration = declarationOf(expression.text, expression);
  return declaration === undefined || isAmbient(declaration);
}
