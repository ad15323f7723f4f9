import { ts } from "../../project/compiler.js";
import type { Fn, Namespace, Shape, TypeName, Variable } from "../declarations.js";
import type { Lowering, Scope } from "./context.js";
import { NONE } from "./nodes.js";

const { SyntaxKind } = ts;

export const emptyNamespace = (): Namespace => ({ values: new Map(), types: new Map() });

/** Few scopes declare a type, so they share one empty table until they do. */
const NO_TYPES = new Map<string, TypeName>();

export function scopeIn(outer: Scope | undefined, exports?: Namespace): Scope {
  return { values: new Map(), types: NO_TYPES, outer, exports };
}

export function setType(scope: Scope, name: string, type: TypeName): void {
  if (scope.types === NO_TYPES) scope.types = new Map();
  scope.types.set(name, type);
}

export function variableOf(fn: Fn, kind: Variable["kind"], name: string): Variable {
  return {
    kind,
    name,
    fn,
    annotation: undefined,
    isOptional: false,
    isRest: false,
    initializer: undefined,
    uses: [],
    writes: [],
    source: undefined,
    namespace: undefined,
    isExported: false,
  };
}

export function shapeOf({ fn, file }: Lowering, kind: Shape["kind"], name: string | undefined): Shape {
  const shape: Shape = {
    kind,
    name,
    fn,
    variable: undefined,
    typeParameters: NONE,
    base: undefined,
    supertypes: [],
    fields: new Map(),
    statics: new Map(),
    initialize: undefined,
    element: undefined,
    call: undefined,
    isDecorated: false,
  };
  if (kind !== "type") file.shapes.push(shape);
  return shape;
}

export function valueNamed(lowering: Lowering, name: string): Variable {
  for (let scope: Scope | undefined = lowering.scope; scope; scope = scope.outer) {
    const found = scope.values.get(name);
    if (found !== undefined) return found;
  }
  const global = variableOf(lowering.file.functions[0] ?? lowering.fn, "global", name);
  lowering.globals.values.set(name, global);
  lowering.file.globals.push(global);
  return global;
}

export function typeNamed(lowering: Lowering, name: string): TypeName | undefined {
  for (let scope: Scope | undefined = lowering.scope; scope; scope = scope.outer) {
    const found = scope.types.get(name);
    if (found !== undefined) return found;
  }
  return undefined;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  const { modifiers } = node as ts.HasModifiers;
  if (modifiers !== undefined) for (const modifier of modifiers) if (modifier.kind === kind) return true;
  return false;
}

/** The variable of a name in one scope. Declarations that merge, such as overloads, share it. */
export function declareValue(lowering: Lowering, scope: Scope, kind: Variable["kind"], name: string): Variable {
  let variable = scope.values.get(name);
  if (variable === undefined) scope.values.set(name, (variable = variableOf(lowering.fn, kind, name)));
  return variable;
}

export function boundNames(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element: ts.ArrayBindingElement) =>
    ts.isBindingElement(element) ? boundNames(element.name) : [],
  );
}

export function declareList(lowering: Lowering, list: ts.VariableDeclarationList): void {
  const isVar = (list.flags & ts.NodeFlags.BlockScoped) === 0;
  const kind = isVar || list.flags & ts.NodeFlags.Let ? "mutable" : "constant";
  const scope = isVar ? lowering.functionScope : lowering.scope;
  for (const { name } of list.declarations)
    for (const { text } of boundNames(name)) declareValue(lowering, scope, kind, text);
}

/** Whether a list of statements needs a scope of its own. */
export function declaresAnything(statements: readonly ts.Statement[]): boolean {
  return statements.some(({ kind }) => kind === SyntaxKind.VariableStatement || kind > SyntaxKind.LastStatement);
}

/** Puts what the statements declare into the current scope, since code before a declaration can name it. */
export function hoist(lowering: Lowering, statements: readonly ts.Statement[]): void {
  const { scope } = lowering;
  for (const node of statements) {
    if (ts.isVariableStatement(node)) {
      declareList(lowering, node.declarationList);
    } else if (ts.isFunctionDeclaration(node)) {
      declareValue(lowering, scope, "constant", node.name?.text ?? "default").kind = "constant";
    } else if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) {
      hoistShape(lowering, node);
    } else if (ts.isTypeAliasDeclaration(node)) {
      const type = { kind: "keyword", keyword: "unknown" } as const;
      setType(scope, node.name.text, { kind: "alias", fn: lowering.fn, typeParameters: NONE, type });
    } else if (ts.isEnumDeclaration(node)) {
      setType(scope, node.name.text, declareValue(lowering, scope, "constant", node.name.text));
    } else if (ts.isModuleDeclaration(node) && ts.isIdentifier(node.name)) {
      const variable = declareValue(lowering, scope, "namespace", node.name.text);
      variable.namespace ??= emptyNamespace();
      if (!scope.types.has(variable.name)) setType(scope, variable.name, variable);
    }
  }
}

function hoistShape(lowering: Lowering, node: ts.ClassDeclaration | ts.InterfaceDeclaration): void {
  const { scope } = lowering;
  const name = node.name?.text ?? "default";
  const known = scope.types.get(name);
  const shape = known && "fields" in known ? known : shapeOf(lowering, "interface", name);
  if (ts.isClassDeclaration(node)) {
    shape.kind = "class";
    shape.variable = declareValue(lowering, scope, "constant", name);
    shape.variable.kind = "constant";
  }
  lowering.shapes.set(node, shape);
  setType(scope, name, shape);
}
