import { memberNameOf } from "../../flow/constant.js";
import { functionOf } from "../../flow/functions.js";
import { writersOf } from "../../flow/names.js";
import { declarationOf } from "../../flow/scope.js";
import { declaredName, hasModifier, isAccess, isFunction, unwrap } from "../../flow/syntax.js";
import { type Behavior, behaviorOf, RUNTIME, RUNTIME_BLOCKS } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { type Origin, originOf, resolve } from "../../types/checker/index.js";
import { accessorsOf, implementationsOf, isModule } from "./dispatch.js";
import { isOverwritten } from "./reflection.js";
import type { Semantics } from "./search.js";
import { isSelfContained } from "./self-contained.js";
import { declarationsNamedBy } from "./uses.js";

export type Callee =
  | { kind: "code"; code: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration }
  | { kind: "library"; origin: Origin; behavior: Behavior }
  /** A function of the runtime, or a project's copy of one: it runs its callbacks in place, and does nothing else. */
  | { kind: "block" };

/** All that calling an expression can run, or undefined if any of it cannot be seen. */
export function calleesOf(semantics: Semantics, expression: ts.Expression): Callee[] | undefined {
  const callee = unwrap(expression);
  const name = runtimeNameOf(callee);
  if (name !== undefined) return allKnown([libraryCallee({ source: RUNTIME.source, name })]);
  if (isAccess(callee)) return methodsOf(semantics, callee.expression, memberNameOf(callee));
  return allKnown(declarationsOf(semantics, callee)?.map((one) => calleeOfDeclaration(semantics, one)));
}

/** The same for a method, also where no call of it is written. */
export function methodsOf(semantics: Semantics, holder: ts.Expression, name: string | undefined): Callee[] | undefined {
  if (name === undefined) return undefined;
  const declarations = withoutOverloads(implementationsOf(semantics, holder, name));
  const callees = allKnown(declarations?.map((one) => calleeOfDeclaration(semantics, one)));
  if (callees === undefined || accessorsOf(semantics, holder, name)?.length !== 0) return undefined;
  const isOwn = callees.some(({ kind }) => kind !== "library");
  return !isModule(holder) && isOverwritten(semantics, holder, name, isOwn) ? undefined : callees;
}

/** The declarations that a callee can be. They need not have a body or a model. */
export function declarationsOf(semantics: Semantics, expression: ts.Expression): ts.Node[] | undefined {
  const callee = unwrap(expression);
  if (isFunction(callee)) return [callee];
  if (isAccess(callee)) {
    const name = memberNameOf(callee);
    return name === undefined ? undefined : withoutOverloads(implementationsOf(semantics, callee.expression, name));
  }
  const declaration = ts.isIdentifier(callee) ? resolve(semantics.codebase, callee) : undefined;
  // A function declaration is a variable, and can be assigned.
  return declaration && (originOf(declaration) ?? writersOf(declaration).size === 0) ? [declaration] : undefined;
}

/** The one function of the project that a callee is declared to be. */
export function onlyFunctionOf(semantics: Semantics, callee: ts.Expression): ts.FunctionLikeDeclaration | undefined {
  const node = unwrap(callee);
  // No override is looked for where the declared method has no body.
  if (ts.isPropertyAccessExpression(node) && !declarationsNamedBy(semantics, node).some(functionOf)) return undefined;
  const [declaration, ...others] = declarationsOf(semantics, callee) ?? [];
  return declaration && others.length === 0 && !originOf(declaration) ? functionOf(declaration) : undefined;
}

/** The export of `safelet/runtime` that an expression is imported as. The package need not be installed. */
export function runtimeNameOf(callee: ts.Expression): string | undefined {
  const root = ts.isPropertyAccessExpression(callee) ? callee.expression : callee;
  const binding = ts.isIdentifier(root) ? declarationOf(root.text, root) : undefined;
  const from = ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier;
  if (!binding || !from || !ts.isStringLiteral(from) || from.text !== RUNTIME.specifier) return undefined;
  if (ts.isPropertyAccessExpression(callee)) return ts.isNamespaceImport(binding) ? callee.name.text : undefined;
  return ts.isImportSpecifier(binding) ? (binding.propertyName ?? binding.name).text : undefined;
}

function allKnown(callees: readonly (Callee | undefined)[] | undefined): Callee[] | undefined {
  return callees?.every((callee) => callee !== undefined) ? [...callees] : undefined;
}

/** An overload's signature is followed by its implementation. */
function withoutOverloads(members: readonly ts.Node[] | undefined): ts.Node[] | undefined {
  const isOverload = (member: ts.Node): boolean =>
    (ts.isMethodDeclaration(member) || ts.isFunctionDeclaration(member)) &&
    member.body === undefined &&
    members?.some((other) => other.parent === member.parent && isFunction(other)) === true;
  return members?.filter((member) => !isOverload(member));
}

function calleeOfDeclaration(semantics: Semantics, declaration: ts.Node): Callee | undefined {
  const origin = originOf(declaration);
  if (origin !== undefined) return libraryCallee(origin);
  if (ts.isClassLike(declaration)) {
    const isOpaque = hasModifier(declaration, ts.SyntaxKind.DeclareKeyword) || ts.getDecorators(declaration);
    return isOpaque ? undefined : { kind: "code", code: declaration };
  }
  const code = functionOf(declaration);
  if (code === undefined) return undefined;
  const isCopy = RUNTIME_BLOCKS.has(declaredName(declaration) ?? "") && isSelfContained(semantics.codebase, code);
  return isCopy ? { kind: "block" } : { kind: "code", code };
}

function libraryCallee(origin: Origin): Callee | undefined {
  if (origin.source === RUNTIME.source && RUNTIME_BLOCKS.has(origin.name)) return { kind: "block" };
  const behavior = behaviorOf(origin);
  return behavior && { kind: "library", origin, behavior };
}
