import { ts } from "../project/compiler.js";
import type { Flow, Point, Read } from "./events.js";
import { pointsOf } from "./flow.js";
import type { Reference } from "./reference.js";

/** `x!`, or a cast of `x`, which in JavaScript is parentheses behind a `@type` comment.
 * Whether a cast only removes null and undefined is a question for the checker. */
export type AssertionNode = ts.NonNullExpression | ts.AssertionExpression | ts.ParenthesizedExpression;

export interface Assertion {
  node: AssertionNode;
  /** The asserted expression, unwrapped. */
  read: ts.Expression;
  reference: Reference;
  point: Point<Read>;
}

/** The assertion that is applied to a read first, if there is one. */
export function assertionOn(read: ts.Expression): AssertionNode | undefined {
  let node = read.parent;
  while (ts.isParenthesizedExpression(node) && !castTypeOf(node)) node = node.parent;
  if (ts.isNonNullExpression(node)) return node;
  const type = castTypeOf(node);
  return type && !ts.isConstTypeReference(type) && !UNTYPED.has(type.kind) ? (node as AssertionNode) : undefined;
}

const UNTYPED: ReadonlySet<ts.SyntaxKind> = new Set([
  ts.SyntaxKind.AnyKeyword,
  ts.SyntaxKind.UnknownKeyword,
  ts.SyntaxKind.JSDocAllType,
  ts.SyntaxKind.JSDocUnknownType,
]);

/** The type that a node casts its operand to, if it is a cast. */
export function castTypeOf(node: ts.Node): ts.TypeNode | undefined {
  if (ts.isAssertionExpression(node)) return node.type;
  if (!ts.isParenthesizedExpression(node) || !(node.flags & ts.NodeFlags.JavaScriptFile)) return undefined;
  // The compiler also hands out the tag of a variable that the parentheses are the value of.
  const tag = ts.getJSDocTypeTag(node);
  return tag?.parent.parent === node ? tag.typeExpression.type : undefined;
}

/** Where code starts, with the comment of a JSDoc cast that it opens with. */
export function startOf(node: ts.Node): number {
  const start = node.getStart();
  if (!(node.flags & ts.NodeFlags.JavaScriptFile)) return start;
  for (let part: ts.Node | undefined = node; part?.pos === node.pos; part = ts.forEachChild(part, (child) => child)) {
    const type = ts.isParenthesizedExpression(part) ? castTypeOf(part) : undefined;
    if (type) return ts.findAncestor(type, ts.isJSDoc)?.pos ?? start;
  }
  return start;
}

/** The node with the parentheses around it. */
export function parenthesized(node: ts.Expression): ts.Expression {
  let outer = node;
  while (ts.isParenthesizedExpression(outer.parent)) outer = outer.parent;
  return outer;
}

export function withoutParentheses(node: ts.Expression): ts.Expression {
  let inner = node;
  while (ts.isParenthesizedExpression(inner)) inner = inner.expression;
  return inner;
}

const assertions = new WeakMap<Flow, readonly Assertion[]>();

/** A body's assertions in evaluation order, without those of its closures. */
export function assertionsOf(flow: Flow): readonly Assertion[] {
  const known = assertions.get(flow);
  if (known !== undefined) return known;
  // The code of a `finally` block is in the graph several times.
  const found = new Map<ts.Node, Assertion>();
  for (const point of pointsOf(flow, "read")) {
    const { node: read, reference } = point.event;
    const node = assertionOn(read);
    if (node !== undefined) found.set(node, { node, read, reference, point });
  }
  const all = [...found.values()].sort((a, b) => a.point.index - b.point.index);
  assertions.set(flow, all);
  return all;
}
