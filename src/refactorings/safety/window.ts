import { bodyOf, contains, isAssignment, isBody, isTypeOnly, walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { codeFrom, type Place } from "../text/index.js";

/** Whether evaluating a node evaluates its parts. A closure's run when it is called, and a class is one opaque step. */
function hasEvaluatedParts(node: ts.Node): boolean {
  return !isBody(node) && !ts.isClassLike(node);
}

/** Every node that evaluating a piece of code can evaluate. */
export function nodesIn(code: ts.Node): ts.Node[] {
  const nodes = [code];
  if (hasEvaluatedParts(code))
    walk(code, (node) => !isTypeOnly(node) && nodes.push(node) > 0 && hasEvaluatedParts(node));
  return nodes;
}

/** A read, and the offset up to which code can run before it. */
interface Horizon {
  read: ts.Node;
  end: number;
}

/** The nodes from a place on whose evaluation can be complete before one of the reads. */
export function nodesBefore(reads: readonly ts.Node[], place: Place): ts.Node[] {
  const horizons = reads.map((read): Horizon => ({ read, end: reordererOf(read, place)?.end ?? read.pos }));
  const lastOf = (some: readonly Horizon[]): number => some.reduce((last, { end }) => Math.max(last, end), 0);
  const pending = codeFrom(place, lastOf(horizons)).map((node) => ({ node, live: horizons }));
  const nodes: ts.Node[] = [];
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    const { node } = item;
    const live = ts.isStatement(node) || isArm(node) ? item.live.filter(canFollow(node, place)) : item.live;
    const end = lastOf(live);
    if (node.pos >= end || isTypeOnly(node)) continue;
    if (node.end <= end) nodes.push(node);
    if (hasEvaluatedParts(node)) ts.forEachChild(node, (child) => void pending.push({ node: child, live }));
  }
  return nodes.sort((a, b) => a.end - b.end || b.pos - a.pos);
}

/** The outermost construct after a place in which code that is written after the read can run before it. */
export function reordererOf(read: ts.Node, { anchor }: Place): ts.Node | undefined {
  let outermost: ts.Node | undefined;
  for (let node = read; node.parent !== anchor.parent; node = node.parent) {
    const { parent } = node;
    const isSource = (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) && parent.expression === node;
    const isPattern =
      (ts.isVariableDeclaration(parent) && parent.name === node) ||
      (isAssignment(parent) && parent.left === node && isLiteral(node));
    if (isPattern || ts.isDefaultClause(node) || (ts.isIterationStatement(parent, false) && !isSource))
      outermost = parent;
    // A callback can run until the call that it is given to returns.
    else if (isBody(parent)) outermost = ts.findAncestor(parent, ts.isCallExpression) ?? parent;
  }
  return outermost;
}

function isLiteral(node: ts.Node): boolean {
  return ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
}

function isArm(node: ts.Node): boolean {
  return ts.isConditionalExpression(node.parent) && node.parent.whenTrue === node;
}

/** Tells the reads that control can still come to once it is in this statement or arm. */
function canFollow(node: ts.Node, place: Place): (horizon: Horizon) => boolean {
  if (alwaysLeaves(node, place)) return ({ read }) => contains(node, read);
  const { parent } = node;
  const isThen = ts.isIfStatement(parent) && parent.thenStatement === node;
  const other = isThen ? parent.elseStatement : ts.isConditionalExpression(parent) ? parent.whenFalse : undefined;
  return ({ read, end }) => other === undefined || !contains(other, read) || end > other.end;
}

/** Whether a statement ends the function, with no `catch` or `finally` after the place to carry on. */
function alwaysLeaves(statement: ts.Node, { anchor }: Place): boolean {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  if (last === undefined || !(ts.isReturnStatement(last) || ts.isThrowStatement(last))) return false;
  const attempt = ts.findAncestor(statement, ts.isTryStatement);
  const isGuarded = attempt !== undefined && attempt.pos >= anchor.pos && bodyOf(attempt) === bodyOf(statement);
  return !isGuarded && !nodesIn(statement).some(ts.isBreakOrContinueStatement);
}
