import { ts } from "../project/compiler.js";
import { memberNameOf } from "./constant.js";
import { isLogicalAssignment } from "./need.js";
import { extend, keyOf, type Reference, referenceOf } from "./reference.js";
import { constantInitializer } from "./scope.js";
import { calleeOf, declaredName, isAccess, isAssignment, unwrap, wrapped } from "./syntax.js";

/** Where a write goes. */
type Slot =
  | { kind: "variable"; name: ts.Identifier }
  | { kind: "property"; holder: ts.Expression; name: string }
  /** `holder[key]`; without a key, any element, as when `shift()` moves them all. */
  | { kind: "element"; holder: ts.Expression; key?: ts.Expression }
  /** A Map's entry; without a key, all of them. */
  | { kind: "entry"; holder: ts.Expression; key?: ts.Expression }
  /** Each property of the value, as in `Object.assign(holder, value)`. */
  | { kind: "merge"; holder: ts.Expression };

export type Value =
  /** The expression, or its part at `path` when it is destructured. A `fallback` stands in for undefined. */
  | { kind: "expression"; node: ts.Expression; path: readonly string[]; fallback?: ts.Expression }
  /** Nothing is left: `delete`, `map.clear()`, `list.shift()`, `let x;`. */
  | { kind: "missing" }
  /** The result of arithmetic, as in `+=` and `++`. */
  | { kind: "computed" }
  /** Only its type can be known, as with a loop's variable. */
  | { kind: "unknown" };

/** Calls such as `x.clear()` are recognised by name here; whether `x` is a Map is a question for the checker. */
export interface Write {
  node: ts.Node;
  slot: Slot;
  value: Value;
}

const SHRINKS_ARRAY: ReadonlySet<string> = new Set(["shift", "pop", "splice"]);
const NO_WRITES: readonly Write[] = [];

export function valueOf(node: ts.Expression): Value {
  return { kind: "expression", node, path: [] };
}

/** The writes that this node itself makes, apart from those of its operands. */
export function writesOf(node: ts.Node): readonly Write[] {
  if (ts.isCallExpression(node)) return callWrites(node);
  if (isAssignment(node)) {
    const { kind } = node.operatorToken;
    const isPlain = kind === ts.SyntaxKind.EqualsToken || isLogicalAssignment(kind);
    return assignments(node, node.left, isPlain ? valueOf(node.right) : { kind: "computed" });
  }
  if (ts.isDeleteExpression(node)) return assignments(node, node.expression, { kind: "missing" });
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const counts = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
    return counts ? assignments(node, node.operand, { kind: "computed" }) : NO_WRITES;
  }
  if ((ts.isForOfStatement(node) || ts.isForInStatement(node)) && !ts.isVariableDeclarationList(node.initializer)) {
    return assignments(node.initializer, node.initializer, { kind: "unknown" });
  }
  return NO_WRITES;
}

/** Like `writesOf`, with a `var` counted too, since it can be declared again with a new value. */
export function reassignmentsOf(node: ts.Node): readonly Write[] {
  const isVar = ts.isVariableDeclaration(node) && !(ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped);
  return isVar ? bindings(node, { kind: "unknown" }) : writesOf(node);
}

/** The writes that give a declaration's names their first value. */
export function bindings(declaration: ts.VariableDeclaration | ts.BindingElement, value: Value): Write[] {
  const { name } = declaration;
  if (ts.isIdentifier(name)) return [{ node: declaration, slot: { kind: "variable", name }, value }];
  return name.elements.flatMap((element: ts.ArrayBindingElement, index) => {
    if (!ts.isBindingElement(element)) return [];
    const key = ts.isArrayBindingPattern(name) ? String(index) : bindingKey(element);
    return bindings(element, partOf(value, element.dotDotDotToken ? undefined : key, element.initializer));
  });
}

/** The property that an element of an object pattern reads. */
export function bindingKey(element: ts.BindingElement): string | undefined {
  const name = element.propertyName ?? element.name;
  return ts.isIdentifier(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name) ? name.text : undefined;
}

function partOf(value: Value, key: string | undefined, fallback?: ts.Expression): Value {
  if (value.kind !== "expression" || key === undefined) return { kind: "unknown" };
  return { kind: "expression", node: value.node, path: [...value.path, key], fallback };
}

function assignments(node: ts.Node, left: ts.Expression, value: Value): Write[] {
  const target = unwrap(left);
  if (ts.isIdentifier(target)) return [{ node, slot: { kind: "variable", name: target }, value }];
  if (isAccess(target)) {
    const holder = target.expression;
    const name = memberNameOf(target);
    if (name === undefined) {
      const key = ts.isElementAccessExpression(target) ? target.argumentExpression : undefined;
      return [{ node, slot: { kind: "element", holder, key }, value }];
    }
    const write: Write = { node, slot: { kind: "property", holder, name }, value };
    return name === "length"
      ? [write, { node, slot: { kind: "element", holder }, value: { kind: "missing" } }]
      : [write];
  }
  const part = (element: ts.Expression, key: string | undefined): Write[] =>
    isAssignment(element)
      ? assignments(node, element.left, partOf(value, key, element.right))
      : assignments(node, element, partOf(value, key));
  if (ts.isArrayLiteralExpression(target)) {
    return target.elements.flatMap((element, index) =>
      ts.isSpreadElement(element) ? part(element.expression, undefined) : part(element, String(index)),
    );
  }
  if (!ts.isObjectLiteralExpression(target)) return [];
  return target.properties.flatMap((property) => {
    if (ts.isPropertyAssignment(property)) return part(property.initializer, declaredName(property));
    if (ts.isSpreadAssignment(property)) return part(property.expression, undefined);
    if (!ts.isShorthandPropertyAssignment(property)) return [];
    return assignments(node, property.name, partOf(value, property.name.text, property.objectAssignmentInitializer));
  });
}

function callWrites(node: ts.CallExpression): readonly Write[] {
  const callee = calleeOf(node);
  if (!ts.isPropertyAccessExpression(callee)) return NO_WRITES;
  const holder = callee.expression;
  const method = callee.name.text;
  const [first, second, third] = node.arguments;
  const missing: Value = { kind: "missing" };
  if (first !== undefined && ts.isIdentifier(holder) && (holder.text === "Object" || holder.text === "Reflect")) {
    if (method === "assign") return node.arguments.slice(1).flatMap((source) => merged(node, first, source));
    const slot: Slot = { kind: "element", holder: first, key: second };
    if (method === "deleteProperty") return [{ node, slot, value: missing }];
    return method === "set" && third ? [{ node, slot, value: valueOf(third) }] : NO_WRITES;
  }
  const count = node.arguments.length;
  if (method === "set" && second && count === 2) {
    return [{ node, slot: { kind: "entry", holder, key: first }, value: valueOf(second) }];
  }
  if ((method === "delete" && count === 1) || (method === "clear" && count === 0)) {
    return [{ node, slot: { kind: "entry", holder, key: first }, value: missing }];
  }
  return SHRINKS_ARRAY.has(method) ? [{ node, slot: { kind: "element", holder }, value: missing }] : NO_WRITES;
}

function merged(node: ts.CallExpression, holder: ts.Expression, source: ts.Expression): Write[] {
  const inner = unwrap(source);
  const literal = unwrap((ts.isIdentifier(inner) && constantInitializer(inner)) || inner);
  if (!ts.isObjectLiteralExpression(literal) || literal.properties.some(ts.isSpreadAssignment)) {
    return [{ node, slot: { kind: "merge", holder }, value: valueOf(source) }];
  }
  return literal.properties.flatMap((property): Write[] => {
    const name = declaredName(property);
    if (name === undefined) return [];
    return [{ node, slot: { kind: "property", holder, name }, value: partOf(valueOf(literal), name) }];
  });
}

/** The reference that a write is sure to assign. */
export function writtenReference({ slot }: Write): Reference | undefined {
  if (slot.kind === "variable") return referenceOf(slot.name);
  const holder = referenceOf(slot.holder);
  if (holder === undefined || slot.kind === "merge") return undefined;
  if (slot.kind === "property") return extend(holder, { kind: "property", name: slot.name });
  const key = slot.key && keyOf(slot.key);
  if (key === undefined) return undefined;
  if (slot.kind === "entry") return extend(holder, { kind: "entry", key });
  return extend(holder, "id" in key ? { kind: "element", key } : { kind: "property", name: String(key.value) });
}

/** Whether the expression is assigned to, counted up or deleted. */
export function isWriteTarget(expression: ts.Expression): boolean {
  let node: ts.Node = wrapped(expression);
  if (ts.isDeleteExpression(node.parent) || ts.isPostfixUnaryExpression(node.parent)) return true;
  if (ts.isPrefixUnaryExpression(node.parent)) {
    const { operator } = node.parent;
    return operator === ts.SyntaxKind.PlusPlusToken || operator === ts.SyntaxKind.MinusMinusToken;
  }
  const isPatternPart = (part: ts.Node): boolean =>
    ts.isArrayLiteralExpression(part) ||
    ts.isObjectLiteralExpression(part) ||
    ts.isSpreadElement(part) ||
    ts.isObjectLiteralElement(part);
  while (isPatternPart(node.parent)) node = node.parent;
  const { parent } = node;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  return isAssignment(parent) && parent.left === node;
}
