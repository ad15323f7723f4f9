import { ts } from "../project/compiler.js";
import type { Event, Flow, Point } from "./events.js";
import { isLogicalAssignment } from "./need.js";
import { isAccess, isBody, SHORT_CIRCUITS } from "./syntax.js";

/** A longer stretch is not worth one name, and the limit keeps the work for each finding constant. */
const MAX_SPAN = 4000;

const pointsByNode = new WeakMap<Flow, ReadonlyMap<ts.Node, readonly Point[]>>();

/** The points whose event has this node. */
export function pointsAt(flow: Flow, node: ts.Node): readonly Point[] {
  let known = pointsByNode.get(flow);
  if (known === undefined) {
    const table = new Map<ts.Node, Point[]>();
    for (const point of flow.points)
      if (!table.get(point.event.node)?.push(point)) table.set(point.event.node, [point]);
    pointsByNode.set(flow, (known = table));
  }
  return known.get(node) ?? [];
}

/**
 * What can happen after control enters a range of statements and before it comes to one of the ends, in evaluation
 * order. An end is included only if it can be followed by another. Undefined if it is too much.
 */
export function eventsBefore(ends: readonly Point[], { pos, end }: ts.TextRange): Event[] | undefined {
  const found = new Set<Point>();
  const pending = ends.flatMap((point) => point.previous);
  for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
    const { node } = point.event;
    if (found.has(point) || node.pos < pos || node.end > end) continue;
    if (found.add(point).size > MAX_SPAN) return undefined;
    for (const previous of point.previous) pending.push(previous);
  }
  return [...found].sort((a, b) => a.index - b.index).map(({ event }) => event);
}

/** Whether an expression is evaluated, under the same exception handler, whenever the code around it is. */
export function isAlwaysEvaluated(expression: ts.Node, around: ts.Node): boolean {
  for (let node = expression; node !== around; node = node.parent) {
    if (!evaluates(node.parent, node)) return false;
  }
  return true;
}

function evaluates(parent: ts.Node, child: ts.Node): boolean {
  if (ts.isConditionalExpression(parent)) return parent.condition === child;
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken;
    const isLazy = SHORT_CIRCUITS.has(kind) || isLogicalAssignment(kind);
    return !isLazy || parent.left === child;
  }
  if (isAccess(parent) || ts.isCallExpression(parent))
    return !ts.isOptionalChain(parent) || parent.expression === child;
  if (ts.isForStatement(parent)) return parent.initializer === child;
  if (ts.isIfStatement(parent) || ts.isSwitchStatement(parent) || ts.isIterationStatement(parent, false)) {
    return !ts.isDoStatement(parent) && (parent as ts.IfStatement).expression === child;
  }
  return !(isBody(parent) || ts.isBlock(parent) || ts.isBindingElement(parent) || ts.isClassLike(parent));
}
