import { identifiersIn } from "../../flow/names.js";
import { declarationOf, isImport } from "../../flow/scope.js";
import { bodyOf, declaredName, isTypeOnly, wrapped } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { membersOf, resolve } from "../../types/checker/index.js";
import type { Semantics } from "./search.js";

/** The declarations that a name or a property access means. */
export function declarationsNamedBy({ codebase }: Semantics, name: ts.Node): ts.Node[] {
  if (ts.isPropertyAccessExpression(name)) return membersOf(codebase, name.expression, name.name.text);
  return ts.isIdentifier(name) ? [resolve(codebase, name) ?? []].flat() : [];
}

/** The expressions that read a declaration by its name. Only those that `matter` by their syntax are resolved. */
export function usesOf(
  semantics: Semantics,
  declaration: ts.Node,
  matters: (use: ts.Expression) => boolean,
): ts.Expression[] {
  const name = declaredName(declaration);
  if (name === undefined) return [];
  const mentions = isPrivateToFile(declaration, name)
    ? (identifiersIn(bodyOf(declaration)).get(name) ?? [])
    : semantics.mentionsOf(name);
  const isVariable = ts.isFunctionDeclaration(declaration) || ts.isVariableDeclaration(declaration);
  return mentions.flatMap((mention): readonly ts.Expression[] => {
    const { parent } = mention;
    if (ts.isImportSpecifier(parent) && parent.propertyName === mention) {
      const uses = (identifiersIn(parent.getSourceFile()).get(parent.name.text) ?? []).filter(matters);
      return uses.filter((use) => resolve(semantics.codebase, use) === declaration);
    }
    const use = ts.isPropertyAccessExpression(parent) && parent.name === mention ? parent : mention;
    const isName = !ts.isShorthandPropertyAssignment(parent) && (use.parent as ts.NamedDeclaration).name === use;
    // A variable is a property only of its module or namespace.
    const isOtherMember = isVariable && ts.isPropertyAccessExpression(use) && !isNamespace(use.expression);
    if (isName || isOtherMember || isTypeOnly(parent) || !matters(use)) return [];
    return declarationsNamedBy(semantics, use).includes(declaration) ? [use] : [];
  });
}

function isNamespace(holder: ts.Expression): boolean {
  const declaration = ts.isIdentifier(holder) ? declarationOf(holder.text, holder) : undefined;
  return declaration !== undefined && (isImport(declaration) || ts.isModuleDeclaration(declaration));
}

function isPrivateToFile(declaration: ts.Node, name: string): boolean {
  if (
    declarationOf(name, declaration) !== declaration ||
    ts.isParameterPropertyDeclaration(declaration, declaration.parent)
  )
    return false;
  const owner = bodyOf(declaration);
  if (!ts.isSourceFile(owner)) return true;
  const isExported =
    (ts.getCombinedModifierFlags(declaration as ts.Declaration) & ts.ModifierFlags.Export) !== 0 ||
    (identifiersIn(owner).get(name) ?? []).some(
      ({ parent }) => ts.isExportSpecifier(parent) || ts.isExportAssignment(parent),
    );
  return ts.isExternalModule(owner) && !isExported;
}

/** The call of which an expression is the callee. */
export function callOf(callee: ts.Expression): ts.CallExpression | ts.NewExpression | undefined {
  const node = wrapped(callee);
  return ts.isCallOrNewExpression(node.parent) && node.parent.expression === node ? node.parent : undefined;
}

/** The calls of a function by its name. */
export function callsOf(semantics: Semantics, declaration: ts.Node): (ts.CallExpression | ts.NewExpression)[] {
  return usesOf(semantics, declaration, (use) => callOf(use) !== undefined).flatMap((use) => callOf(use) ?? []);
}
