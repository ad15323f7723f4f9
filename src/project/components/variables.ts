import { ts } from "../compiler.js";
import { isElementType } from "./elements.js";

/** A name that a component's scripts declare at their top level. */
export interface Variable {
  /** `ref` is what Vue unwraps in markup. An `opaque` constant or import may be a ref or a function. */
  kind: "ref" | "function" | "mutable" | "opaque";
  /** The name that it was given in `useTemplateRef`. */
  templateRef?: string;
  /** Whether the framework changes it with no assignment in sight, as it does a prop or a derived value. */
  isLive?: boolean;
  /** Whether its type is that of an element of the document. */
  isElement?: boolean;
}

const REF_MAKERS = new Set(
  "ref shallowRef computed customRef toRef toRefs storeToRefs useTemplateRef useModel defineModel".split(" "),
);
const OBJECT_MAKERS = new Set(["reactive", "shallowReactive", "defineProps", "withDefaults"]);
const LIVE_MAKERS = new Set(["$derived", "$derived.by", "$props"]);

export function variablesOf(file: ts.SourceFile): Map<string, Variable> {
  const variables = new Map<string, Variable>();
  // A composable's result or an import is known for a ref by how the script itself uses it.
  const unwrapped = new Set(Array.from(file.text.matchAll(/(?<![\w$.])([\w$]+)!?\.value\b/g), ([, name]) => name));
  for (const statement of file.statements) {
    if (ts.isFunctionDeclaration(statement) && statement.name) variables.set(statement.name.text, { kind: "function" });
    if (ts.isImportDeclaration(statement)) {
      for (const name of namesDeclaredIn(statement))
        variables.set(name, { kind: unwrapped.has(name) ? "ref" : "opaque" });
    }
    if (!ts.isVariableStatement(statement)) continue;
    for (const declaration of statement.declarationList.declarations) {
      for (const name of namesOf(declaration.name)) variables.set(name, describe(declaration, unwrapped.has(name)));
    }
  }
  return variables;
}

function describe(declaration: ts.VariableDeclaration, isUnwrapped: boolean): Variable {
  let value = declaration.initializer;
  while (value && (ts.isAsExpression(value) || ts.isParenthesizedExpression(value))) value = value.expression;
  if (value && ts.isFunctionLike(value)) return { kind: "function" };
  const call = value && ts.isCallExpression(value) ? value : undefined;
  const maker = call?.expression.getText() ?? "";
  const [key] = call?.arguments ?? [];
  if (maker === "useTemplateRef" && key && ts.isStringLiteralLike(key)) return { kind: "ref", templateRef: key.text };
  if (REF_MAKERS.has(maker) || (isUnwrapped && call && !OBJECT_MAKERS.has(maker))) {
    if (!maker.startsWith("$")) return { kind: "ref" };
  }
  const isConstant = (declaration.parent.flags & ts.NodeFlags.Const) !== 0;
  const isExported = (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) !== 0;
  const isProp = maker === "defineProps" ? !ts.isIdentifier(declaration.name) : isExported && !isConstant;
  const type = declaration.type ?? call?.typeArguments?.[0] ?? ts.getJSDocType(declaration);
  const isElement = type !== undefined && ts.isIdentifier(declaration.name) && isElementType(type);
  return { kind: isConstant ? "opaque" : "mutable", isLive: isProp || LIVE_MAKERS.has(maker), isElement };
}

export function namesOf(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? namesOf(element.name) : []));
}

/** The variables, parameters and imports anywhere in a node. */
export function namesDeclaredIn(root: ts.Node): string[] {
  const names: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isVariableDeclaration(node) || ts.isParameter(node)) names.push(...namesOf(node.name));
    const isImport = ts.isImportClause(node) || ts.isImportSpecifier(node) || ts.isNamespaceImport(node);
    if (isImport && node.name) names.push(node.name.text);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return names;
}
