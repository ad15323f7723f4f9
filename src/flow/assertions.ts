import { ts } from "../project/compiler.js";
import type { Flow, Point, Read } from "./events.js";
import { pointsOf } from "./flow.js";
import type { Reference } from "./reference.js";

/** `x!`, or a cast of `x`. Whether a cast only removes null and undefined is a question for the checker. */
export type AssertionNode = ts.NonNullExpression | ts.AssertionExpression;

export interface Assertion {
  node: AssertionNode;
  /** The asserted expression, unwrapped. */
  read: ts.Expression;
  reference: Reference;
  point: Point<Read>;
}

/** The assertion that is applied to a read first, if there is one. */
export function assertionOn(read: ts.Expression): AssertionNode | undefined {
  const { parent } = parenthesized(read);
  if (ts.isNonNullExpression(parent)) return parent;
  if (!ts.isAssertionExpression(parent) || ts.isConstTypeReference(parent.type)) return undefined;
  const { kind } = parent.type;
  return kind === ts.SyntaxKind.AnyKeyword || kind === ts.SyntaxKind.UnknownKeyword ? undefined : parent;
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
