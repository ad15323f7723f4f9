import { ts } from "../project/compiler.js";
import { withoutParentheses } from "./assertions.js";
import { type Reference, referenceOf } from "./reference.js";
import { declarationOf } from "./scope.js";
import { type Body, bodyOf, isAccess, isTypeOnly, walk } from "./syntax.js";
import { reassignmentsOf } from "./writes.js";

const identifiers = new WeakMap<ts.Node, ReadonlyMap<string, readonly ts.Identifier[]>>();

/** The names that a node declares or refers to, with their occurrences. Names of properties are not among them. */
export function identifiersIn(root: ts.Node): ReadonlyMap<string, readonly ts.Identifier[]> {
  const known = identifiers.get(root);
  if (known !== undefined) return known;
  const found = new Map<string, ts.Identifier[]>();
  const visit = (node: ts.Node): undefined => {
    if (!ts.isIdentifier(node) || namesMember(node)) return;
    if (!found.get(node.text)?.push(node)) found.set(node.text, [node]);
  };
  visit(root);
  walk(root, visit);
  identifiers.set(root, found);
  return found;
}

function namesMember(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isBindingElement(parent) || ts.isImportSpecifier(parent)) return parent.propertyName === name;
  if (ts.isQualifiedName(parent)) return parent.right === name;
  if (ts.isShorthandPropertyAssignment(parent) || (parent as ts.NamedDeclaration).name !== name) return false;
  return (
    ts.isPropertyAccessExpression(parent) ||
    ts.isObjectLiteralElement(parent) ||
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent)
  );
}

/** The expressions in a node that mean the reference, as a read or as a write's target, closures included. */
export function occurrencesIn(root: ts.Node, reference: Reference): ts.Expression[] {
  const found: ts.Expression[] = [];
  const visit = (node: ts.Node): boolean => {
    const isCandidate = isAccess(node) || ts.isCallExpression(node) || (ts.isIdentifier(node) && !namesMember(node));
    if (!isCandidate || referenceOf(node) !== reference) return !isTypeOnly(node);
    found.push(node);
    return false;
  };
  if (visit(root)) walk(root, visit);
  return found;
}

const writers = new WeakMap<ts.Node, ReadonlyMap<ts.Node | undefined, ReadonlySet<Body>>>();

/** The bodies that write a variable after its declaration. A `var` can be declared again with a new value. */
export function writersOf(declaration: ts.Declaration): ReadonlySet<Body> {
  const file = declaration.getSourceFile();
  let known = writers.get(file);
  if (known === undefined) {
    const found = new Map<ts.Node | undefined, Set<Body>>();
    walk(file, (node) => {
      for (const { slot } of reassignmentsOf(node)) {
        if (slot.kind !== "variable") continue;
        const variable = declarationOf(slot.name.text, slot.name);
        found.set(variable, (found.get(variable) ?? new Set()).add(bodyOf(node)));
      }
      return !isTypeOnly(node);
    });
    writers.set(file, (known = found));
  }
  return known.get(declaration) ?? new Set();
}

/** Whether two branches are the same but for layout, comments, quotes and the braces or parentheses around them. */
export function isSameCode(a: ts.Node, b: ts.Node): boolean {
  return shapeOf(a) === shapeOf(b);
}

function shapeOf(branch: ts.Node): string {
  const parts: unknown[] = [];
  const visit = (node: ts.Node): undefined => {
    let children = 0;
    ts.forEachChild(node, () => void children++);
    // A unary operator, `const` or `let`, and which parts of a `for` are left out show in no child.
    const isKeyed = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node);
    const detail = isKeyed
      ? node.operator
      : ts.isVariableDeclarationList(node)
        ? node.flags & ts.NodeFlags.BlockScoped
        : 0;
    const text = ts.isJsxText(node) ? node.text.replace(/[ \t]*\r?\n\s*/g, "\n") : (node as ts.LiteralLikeNode).text;
    const isPositional = ts.isForStatement(node) || ts.isTaggedTemplateExpression(node);
    parts.push(node.kind, children, detail, isPositional ? node.getText() : text);
  };
  const roots = ts.isBlock(branch)
    ? branch.statements
    : [ts.isExpression(branch) ? withoutParentheses(branch) : branch];
  for (const root of roots) {
    visit(root);
    walk(root, visit);
  }
  return JSON.stringify(parts);
}
