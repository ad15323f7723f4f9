import { ts } from "../project/compiler.js";
import { finderOf } from "./ancestors.js";
import { isFunction, isTypeOnly, walk } from "./syntax.js";

const { SyntaxKind } = ts;
const SCOPE_KINDS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.SourceFile,
  SyntaxKind.ModuleBlock,
  SyntaxKind.Block,
  SyntaxKind.CaseBlock,
  SyntaxKind.CatchClause,
  SyntaxKind.ForStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.ForOfStatement,
  SyntaxKind.ClassExpression,
]);

/** Each scope's names, and those of the scopes around it that have been looked up from there. */
const scopes = new WeakMap<ts.Node, Map<string, ts.Declaration | undefined>>();

const scopeAt = finderOf((node): node is ts.Node => SCOPE_KINDS.has(node.kind) || isFunction(node));

/** What a name means at a node, from its file's syntax alone. A global has no declaration. */
export function declarationOf(name: string, at: ts.Node): ts.Declaration | undefined {
  const node = scopeAt(at);
  let names = scopes.get(node);
  if (names === undefined) scopes.set(node, (names = scopeOf(node)));
  const known = names.get(name);
  if (known !== undefined || names.has(name)) return known;
  const declaration = ts.isSourceFile(node) ? undefined : declarationOf(name, node.parent);
  names.set(name, declaration);
  return declaration;
}

export function isConst(declaration: ts.Node): boolean {
  const isVariable = ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration);
  return isVariable && (ts.getCombinedNodeFlags(declaration) & (ts.NodeFlags.Const | ts.NodeFlags.Using)) !== 0;
}

export function isImport(declaration: ts.Node): boolean {
  return (
    ts.findAncestor(declaration, ts.isImportDeclaration) !== undefined || ts.isImportEqualsDeclaration(declaration)
  );
}

/** The `value` of `const name = value`, given a use of the name. */
export function constantInitializer(name: ts.Identifier): ts.Expression | undefined {
  const declaration = declarationOf(name.text, name);
  return declaration && ts.isVariableDeclaration(declaration) && isConst(declaration)
    ? declaration.initializer
    : undefined;
}

function scopeOf(node: ts.Node): Map<string, ts.Declaration> {
  const scope = new Map<string, ts.Declaration>();
  const declare = (declaration: ts.NamedDeclaration): void => {
    const { name } = declaration;
    if (name === undefined) return;
    if (ts.isIdentifier(name)) {
      // Of a function's overloads, the implementation counts. Otherwise the first declaration does.
      if (!scope.has(name.text) || isFunction(declaration)) scope.set(name.text, declaration);
    } else if (ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name)) {
      for (const element of name.elements) if (ts.isBindingElement(element)) declare(element);
    }
  };

  if (isFunction(node)) {
    if (ts.isFunctionExpression(node)) declare(node);
    node.parameters.forEach(declare);
  } else if (ts.isClassExpression(node)) {
    declare(node);
  } else if (ts.isCatchClause(node)) {
    if (node.variableDeclaration) declare(node.variableDeclaration);
  } else if (ts.isForStatement(node) || ts.isForInStatement(node) || ts.isForOfStatement(node)) {
    if (node.initializer && ts.isVariableDeclarationList(node.initializer) && !isVar(node.initializer)) {
      node.initializer.declarations.forEach(declare);
    }
  } else if (ts.isCaseBlock(node)) {
    for (const clause of node.clauses) clause.statements.flatMap(blockScoped).forEach(declare);
  } else {
    (node as ts.Block).statements.flatMap(blockScoped).forEach(declare);
  }
  if (isFunction(node) || ts.isSourceFile(node) || ts.isModuleBlock(node)) hoisted(node).forEach(declare);
  return scope;
}

function isVar(list: ts.VariableDeclarationList): boolean {
  return (list.flags & ts.NodeFlags.BlockScoped) === 0;
}

function blockScoped(statement: ts.Statement): readonly ts.NamedDeclaration[] {
  if (ts.isVariableStatement(statement)) {
    return isVar(statement.declarationList) ? [] : statement.declarationList.declarations;
  }
  if (ts.isImportDeclaration(statement)) {
    const clause = statement.importClause;
    const bindings = clause?.namedBindings;
    if (clause === undefined || bindings === undefined) return clause ? [clause] : [];
    return [clause, ...(ts.isNamespaceImport(bindings) ? [bindings] : bindings.elements)];
  }
  const declares =
    ts.isFunctionDeclaration(statement) ||
    ts.isClassDeclaration(statement) ||
    ts.isEnumDeclaration(statement) ||
    ts.isModuleDeclaration(statement) ||
    ts.isImportEqualsDeclaration(statement);
  return declares ? [statement] : [];
}

function hoisted(container: ts.Node): ts.VariableDeclaration[] {
  const declarations: ts.VariableDeclaration[] = [];
  walk(container, (node) => {
    if (ts.isVariableDeclarationList(node)) {
      if (isVar(node)) for (const declaration of node.declarations) declarations.push(declaration);
      return false;
    }
    return !(
      ts.isExpression(node) ||
      isTypeOnly(node) ||
      isFunction(node) ||
      ts.isClassLike(node) ||
      ts.isModuleBlock(node)
    );
  });
  return declarations;
}
