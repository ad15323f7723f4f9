import { declarationOf, isImport } from "../../flow/scope.js";
import { declaredName, isFunction } from "../../flow/syntax.js";
import type { Origin } from "../../models/purity.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { presentTypesOf, propertyOf, typeOf, variantsOf } from "./types.js";

/** What a name stands for, through imports and re-exports. An import that leads nowhere stands for itself. */
export function resolve(codebase: Codebase, name: ts.Identifier): ts.Declaration | undefined {
  const local = declarationOf(name.text, name);
  // In JavaScript, the compiler follows a `require` too.
  const mayBeRequired = (name.flags & ts.NodeFlags.JavaScriptFile) !== 0 && local?.getText().includes("require(");
  if (local !== undefined && !isImport(local) && mayBeRequired !== true) return local;
  const checker = codebase.checker();
  const symbol = ts.isShorthandPropertyAssignment(name.parent)
    ? checker.getShorthandAssignmentValueSymbol(name.parent)
    : checker.getSymbolAtLocation(name);
  const target = symbol && withoutAlias(codebase, symbol);
  return target?.declarations?.find(isFunction) ?? target?.valueDeclaration ?? local;
}

function withoutAlias(codebase: Codebase, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? codebase.checker().getAliasedSymbol(symbol) : symbol;
}

/** The declarations of `holder.name`, by the holder's type and by any that it is cast to. */
export function membersOf(codebase: Codebase, holder: ts.Node, name: string): ts.Declaration[] {
  const types = new Set([...presentTypesOf(codebase, holder), ...variantsOf(codebase, typeOf(codebase, holder))]);
  const declarations = [...types].flatMap((type) => {
    const property = propertyOf(codebase, type, name);
    return (property && withoutAlias(codebase, property).declarations) ?? [];
  });
  return [...new Set(declarations)];
}

/** The parameter that an expression is given to, if it is an argument. */
export function parameterOf(codebase: Codebase, argument: ts.Expression): ts.Declaration | undefined {
  const { parent: call } = argument;
  if (!ts.isCallOrNewExpression(call)) return undefined;
  const index = call.arguments?.indexOf(argument) ?? -1;
  return index < 0 ? undefined : codebase.checker().getResolvedSignature(call)?.parameters[index]?.valueDeclaration;
}

export function hasTypePredicate(codebase: Codebase, call: ts.CallExpression): boolean {
  const checker = codebase.checker();
  const signature = checker.getResolvedSignature(call);
  return signature !== undefined && checker.getTypePredicateOfSignature(signature) !== undefined;
}

/** Where a declaration comes from, unless that is the project's own source. */
export function originOf(declaration: ts.Node): Origin | undefined {
  const source = sourceOf(declaration.getSourceFile());
  if (source === undefined) return undefined;
  const isMember = ts.isTypeElement(declaration) || ts.isClassElement(declaration);
  const owner = isMember ? `${declaredName(declaration.parent) ?? ""}.` : "";
  return { source, name: owner + (declaredName(declaration) ?? "") };
}

function sourceOf({ fileName, isDeclarationFile }: ts.SourceFile): string | undefined {
  const library = /\/node_modules\/typescript\/lib\/lib\.(\w+)[\w.]*\.ts$/.exec(fileName)?.[1];
  if (library !== undefined) return /^(es|decorators)/.test(library) ? "ecmascript" : "web";
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(fileName)?.[1] ?? (isDeclarationFile ? "ambient" : undefined);
}

/** Whether a file imports something from a module that the compiler cannot find. */
export function hasUnresolvedImport(codebase: Codebase, file: ts.SourceFile): boolean {
  const imports = file.statements.filter(ts.isImportDeclaration);
  return imports.some(
    ({ importClause, moduleSpecifier }) => importClause && !codebase.checker().getSymbolAtLocation(moduleSpecifier),
  );
}
