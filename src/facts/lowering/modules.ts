import { ts } from "../../project/compiler.js";
import type { Block, Expression, Property } from "../code.js";
import type { Namespace, Specifier, Variable } from "../declarations.js";
import { annotationsOf, declareTypeParameters, keyOf, signatureOf, withMembers } from "./annotations.js";
import type { Lowering } from "./context.js";
import * as make from "./nodes.js";
import { boundNames, hasModifier, scopeIn, setType, typeNamed, valueNamed, variableOf } from "./scopes.js";

const { SyntaxKind } = ts;

function importOf({ fn, file }: Lowering, local: string, specifier: Specifier, name: string): Variable {
  const variable = variableOf(fn, "import", local);
  variable.source = { specifier, name };
  file.imports.push(variable);
  return variable;
}

function specifierOf({ file }: Lowering, node: ts.Node, isRequired: boolean): Specifier {
  const specifier = { text: ts.isStringLiteralLike(node) ? node.text : "", isRequired };
  file.specifiers.push(specifier);
  return specifier;
}

/** The `"name"` of `require("name")`. */
function requiredBy(node: ts.Expression | undefined): ts.Node | undefined {
  return node && ts.isCallExpression(node) && keyOf(node.expression) === "require"
    ? node.arguments.find(ts.isStringLiteralLike)
    : undefined;
}

export function declareImports(lowering: Lowering, statements: readonly ts.Statement[]): void {
  const declare = (local: ts.Identifier, specifier: Specifier, name: string): void => {
    const variable = importOf(lowering, local.text, specifier, name);
    lowering.scope.values.set(local.text, variable);
    setType(lowering.scope, local.text, variable);
  };
  for (const node of statements) {
    if (ts.isImportDeclaration(node) && node.importClause) {
      const specifier = specifierOf(lowering, node.moduleSpecifier, false);
      const { name, namedBindings } = node.importClause;
      if (name) declare(name, specifier, "default");
      if (namedBindings && ts.isNamespaceImport(namedBindings)) declare(namedBindings.name, specifier, "*");
      else
        for (const one of namedBindings?.elements ?? [])
          declare(one.name, specifier, (one.propertyName ?? one.name).text);
    } else if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) {
      declare(node.name, specifierOf(lowering, node.moduleReference.expression, true), "*");
    } else if (ts.isVariableStatement(node)) {
      for (const { name, initializer } of node.declarationList.declarations) {
        const required = requiredBy(initializer);
        if (required === undefined) continue;
        const specifier = { text: keyOf(required) ?? "", isRequired: true };
        if (ts.isIdentifier(name)) declare(name, specifier, "*");
        else
          for (const one of name.elements) {
            if (ts.isBindingElement(one) && ts.isIdentifier(one.name))
              declare(one.name, specifier, keyOf(one.propertyName ?? one.name) ?? "");
          }
      }
    }
  }
}

function define(lowering: Lowering, node: ts.Node, variable: Variable, value: Expression, into: Block): void {
  variable.initializer = value;
  into.push(make.effect(make.assign(lowering, node, "declare", make.declaredName(lowering, node, variable), value)));
}

/** Lowers a statement that declares a function, a class, a type, an enum or a namespace. */
export function lowerDeclaration(lowering: Lowering, node: ts.Statement, into: Block): void {
  const { scope } = lowering;
  if (ts.isFunctionDeclaration(node)) {
    const variable = valueNamed(lowering, node.name?.text ?? "default");
    if (node.body) define(lowering, node, variable, lowering.closure(node, node.name?.text), into);
    else variable.annotation ??= { kind: "signature", signature: signatureOf(lowering, node), isConstructor: false };
    // The implementation speaks for its overloads.
    if (node.body) variable.annotation = undefined;
  } else if (ts.isClassDeclaration(node)) {
    define(lowering, node, valueNamed(lowering, node.name?.text ?? "default"), lowering.class(node), into);
  } else if (ts.isInterfaceDeclaration(node)) {
    const shape = lowering.shapes.get(node);
    if (shape === undefined) return;
    const typeParameters = declareTypeParameters(lowering, node.typeParameters);
    if (shape.typeParameters.length === 0) shape.typeParameters = typeParameters;
    for (const { types } of node.heritageClauses ?? []) shape.supertypes.push(...annotationsOf(lowering, types));
    withMembers(lowering, shape, node.members);
  } else if (ts.isTypeAliasDeclaration(node)) {
    const alias = typeNamed(lowering, node.name.text);
    if (alias?.kind !== "alias") return;
    alias.typeParameters = declareTypeParameters(lowering, node.typeParameters);
    alias.type = lowering.annotation(node.type);
  } else if (ts.isEnumDeclaration(node)) {
    define(lowering, node, valueNamed(lowering, node.name.text), enumObject(lowering, node), into);
  } else if (ts.isModuleDeclaration(node) && ts.isIdentifier(node.name) && node.body) {
    lowering.scope = scopeIn(scope, valueNamed(lowering, node.name.text).namespace);
    if (ts.isModuleBlock(node.body)) lowering.statements(node.body.statements, into);
    else if (ts.isModuleDeclaration(node.body)) lowering.statements([node.body], into);
  } else if (ts.isExportAssignment(node) && !ts.isIdentifier(node.expression)) {
    const variable = variableOf(lowering.fn, "constant", "default");
    scope.values.set("default", variable);
    define(lowering, node, variable, lowering.expression(node.expression), into);
  }
  lowering.scope = scope;
}

function enumObject(lowering: Lowering, node: ts.EnumDeclaration): Expression {
  let next: number | undefined = 0;
  const properties = node.members.map((member): Property => {
    const name = keyOf(member.name);
    const given = member.initializer && lowering.expression(member.initializer);
    const value =
      given ??
      (next === undefined ? make.operation(lowering, member, "arithmetic", []) : make.literal(lowering, member, next));
    next = value.kind === "literal" && typeof value.value === "number" ? value.value + 1 : undefined;
    return { name, value, omits: undefined };
  });
  return make.object(lowering, node, properties);
}

/** Fills in what a module or a namespace exports, once its statements are lowered. */
export function noteExports(lowering: Lowering, statements: readonly ts.Statement[], exports: Namespace): void {
  const { scope, file } = lowering;
  const add = (local: string, name = local): void => {
    const [value, type] = [scope.values.get(local), scope.types.get(local)];
    if (value) exports.values.set(name, Object.assign(value, { isExported: true }));
    if (type) exports.types.set(name, type);
  };
  const passOn = (specifier: Specifier, name: string, as: string): void => {
    const variable = Object.assign(importOf(lowering, as, specifier, name), { isExported: true });
    exports.values.set(as, variable);
    exports.types.set(as, variable);
  };
  if (!file.isModule && exports === file.exports)
    for (const name of [...scope.values.keys(), ...scope.types.keys()]) add(name);

  for (const node of statements) {
    if (ts.isExportDeclaration(node)) {
      const { exportClause: clause, moduleSpecifier } = node;
      const specifier = moduleSpecifier && specifierOf(lowering, moduleSpecifier, false);
      if (clause && ts.isNamedExports(clause)) {
        for (const { name, propertyName = name } of clause.elements) {
          if (specifier) passOn(specifier, propertyName.text, name.text);
          else add(propertyName.text, name.text);
        }
      } else if (specifier && clause) passOn(specifier, "*", clause.name.text);
      else if (specifier) file.reexports.push(specifier);
    } else if (ts.isExportAssignment(node)) {
      add(ts.isIdentifier(node.expression) ? node.expression.text : "default", node.isExportEquals ? "*" : "default");
    } else if (ts.isExpressionStatement(node) && lowering.isJavaScript) {
      for (const [local, name] of commonJsExports(node.expression)) add(local, name);
    } else if (hasModifier(node, SyntaxKind.ExportKeyword) || node.flags & ts.NodeFlags.NestedNamespace) {
      for (const name of namesDeclaredBy(node))
        add(name, hasModifier(node, SyntaxKind.DefaultKeyword) ? "default" : name);
    }
  }
}

function namesDeclaredBy(node: ts.Statement): string[] {
  if (ts.isVariableStatement(node))
    return node.declarationList.declarations.flatMap(({ name }) => boundNames(name)).map(({ text }) => text);
  const { name } = node as ts.DeclarationStatement;
  return [name?.text ?? "default"];
}

/** The local and the exported names of `module.exports = { a, b: c }`, `module.exports = a` and `exports.b = c`. */
function commonJsExports(node: ts.Expression): [local: string, name: string][] {
  if (!ts.isBinaryExpression(node) || !ts.isPropertyAccessExpression(node.left)) return [];
  const isExports = (place: ts.Node): boolean =>
    keyOf(place) === "exports" ||
    (ts.isPropertyAccessExpression(place) && keyOf(place.expression) === "module" && isExports(place.name));
  const pair = (value: ts.Node, name: string | undefined): [string, string][] =>
    ts.isIdentifier(value) && name ? [[value.text, name]] : [];
  const { left, right } = node;
  if (isExports(left.expression)) return pair(right, left.name.text);
  if (!isExports(left)) return [];
  if (!ts.isObjectLiteralExpression(right)) return pair(right, "*");
  return right.properties.flatMap((one) =>
    one.name ? pair(ts.isPropertyAssignment(one) ? one.initializer : one.name, keyOf(one.name)) : [],
  );
}
