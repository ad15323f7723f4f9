import { cellsOf, isHarmlessRead, isInert } from "../../effects/cells.js";
import { changes } from "../../effects/implications.js";
import { hostOf } from "../../effects/in-place.js";
import { isUneventful, type Replacement, replacementOf } from "../../effects/replacement.js";
import { assertionOn, parenthesized } from "../../flow/assertions.js";
import type { Event, Point } from "../../flow/events.js";
import { dependsOn, referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { eventsBefore, isAlwaysEvaluated, pointsAt } from "../../flow/span.js";
import {
  type Body,
  bodyOf,
  contains,
  isAccess,
  isAssignment,
  isBody,
  isTypeOnly,
  walk,
  wrapped,
} from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { strayComments } from "../text/comments.js";
import type { Context } from "../context.js";
import { codeFrom, type Place } from "../text/placement.js";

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

/** Whether a variable with the same value can stand in for a read. */
export function isRenamable(read: ts.Expression): boolean {
  const outer = wrapped(read);
  const { parent } = outer;
  const isCallee =
    ts.isTaggedTemplateExpression(parent) || (ts.isCallExpression(parent) && parent.expression === outer);
  // A method that is called through a variable loses its `this`.
  if (isCallee && isAccess(read)) return false;
  // In `a?.b!.c`, a missing `a` skips the `.c` too.
  const continuesChain =
    ts.isOptionalChain(read) && ts.isOptionalChain(parent) && !(parent as ts.PropertyAccessChain).questionDotToken;
  const isTag = ts.isJsxOpeningLikeElement(parent) || ts.isJsxClosingElement(parent);
  return !continuesChain && !isTag && !isWriteTarget(read) && strayComments(outer).length === 0;
}

/** A read with its assertion, if it has one that is to go, and the parentheses that only the assertion needed. */
export function extentOf(read: ts.Expression, isAsserted: boolean): ts.Expression {
  const assertion = isAsserted ? assertionOn(read) : undefined;
  return assertion ? parenthesized(assertion) : read;
}

/** Whether all the variables of a read exist at a place, and mean there what they mean at the read. */
export function isReadableAt(read: ts.Expression, { anchor }: Place): boolean {
  return cellsOf(read).every((cell) => {
    const declaration = cell.kind === "variable" ? declarationOf(cell.node.text, cell.node) : undefined;
    if (declaration === undefined || declaration.pos < anchor.pos) return true;
    return !contains(anchor, declaration) && bodyOf(declaration) !== bodyOf(anchor);
  });
}

/** Whether a node runs as a part of the body: directly, or in callbacks that run in place. */
export function runsWithin({ effects }: Context, node: ts.Node, body: Body): boolean {
  let inner = bodyOf(node);
  while (inner !== body && hostOf(effects, inner) !== undefined) inner = bodyOf(inner);
  return inner === body;
}

export interface Hoisting {
  /** The read that is moved to the place, and is the first of the reads. */
  first: ts.Expression;
  reads: readonly ts.Expression[];
  place: Place;
  /** Whether a check before the place has shown the whole path to be there. */
  isChecked?: boolean;
  /** A write that the refactoring itself takes care of. */
  except?: ts.Node;
}

/** Whether one read at a place can give another value, or have another effect, than the reads that it stands for. */
export function riskOf(context: Context, { first, reads, place, isChecked, except }: Hoisting): Replacement {
  const { effects } = context;
  const events = eventsUpTo(context, reads, place)?.filter(({ node }) => node !== except);
  const before = eventsUpTo(context, [first], place);
  if (events === undefined || before === undefined) return "possible";
  const { accessors } = effects.index();
  const isSilent = ({ kind, node }: Event): boolean =>
    kind === "closure" ||
    kind === "check" ||
    (kind === "read" && !(ts.isPropertyAccessExpression(node) && accessors.has(node.name.text)));
  const isFirst =
    isAlwaysEvaluated(first, place.anchor) &&
    before.every((event) => (event.node.pos >= first.pos && event.node.end <= first.end) || isSilent(event));

  const cells = cellsOf(first);
  const reference = referenceOf(first);
  if (reference && events.some((event) => changes(event, reference))) return "shown";
  if (!isFirst && isChecked !== true && guardsPath(first, before)) return "shown";
  const stretch = { events, nodes: nodesUpTo(reads, place) };
  if (cells.some(({ kind }) => kind === "result")) {
    // Each call may make a new object, so only one use can do without its own.
    const isUsedOnce = reads.length === 2 && reads.every((read) => repeaterOf(read, place) === undefined);
    return isFirst && isUsedOnce && isUneventful(effects, stretch) ? "impossible" : "possible";
  }
  const replacement = replacementOf(effects, first, stretch);
  if (replacement !== "impossible") return replacement;
  const staysInOrder = isFirst || isChecked === true;
  const isUnnoticed = staysInOrder ? cells.every((cell) => isInert(effects, cell)) : isHarmlessRead(effects, first);
  return isUnnoticed ? "impossible" : "possible";
}

/** Whether the author first checks an object or a key on the way to the read, which cannot move above that check. */
function guardsPath(read: ts.Expression, events: readonly Event[]): boolean {
  const own = referenceOf(read);
  return events.some((event) => {
    const isGuard = event.kind === "check" && event.test.kind !== "equals" && !contains(read, event.node);
    const checked = isGuard ? event.reference : undefined;
    return own !== undefined && checked !== undefined && checked !== own && dependsOn(own, checked);
  });
}

/** The outermost loop or callback after a place that can come to the read more than once. */
function repeaterOf(read: ts.Node, { anchor }: Place): ts.Node | undefined {
  let repeater: ts.Node | undefined;
  for (let node = read; node.parent !== anchor.parent; node = node.parent) {
    const { parent } = node;
    const isSource = (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) && parent.expression === node;
    if (isBody(parent) || (ts.isIterationStatement(parent, false) && !isSource)) repeater = parent;
  }
  return repeater;
}

/** The code from a place on that can be done before the last of the reads, without the insides of closures. */
function nodesUpTo(reads: readonly ts.Expression[], place: Place): ts.Node[] {
  const end = reads.reduce((last, read) => Math.max(last, repeaterOf(read, place)?.end ?? read.pos), 0);
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node): boolean => {
    if (node.pos >= end || isTypeOnly(node)) return false;
    if (node.end <= end) nodes.push(node);
    return !isBody(node);
  };
  for (const code of codeFrom(place, end)) if (visit(code)) walk(code, visit);
  return nodes;
}

/** What can happen between a place and the last of the reads. A read in a callback ends with the call that runs it. */
function eventsUpTo(context: Context, reads: readonly ts.Expression[], { anchor, scope }: Place): Event[] | undefined {
  const body = bodyOf(anchor);
  const flow = context.flowOf(body);
  const ends: Point[] = [];
  const hosts = new Set<Event>();
  for (const read of reads) {
    let node: ts.Node | undefined = read;
    while (node !== undefined && bodyOf(node) !== body) node = hostOf(context.effects, bodyOf(node));
    const points = node
      ? pointsAt(flow, node).filter(({ event }) => event.kind === (node === read ? "read" : "call"))
      : [];
    if (points.length === 0) return undefined;
    ends.push(...points);
    if (node !== read) for (const { event } of points) hosts.add(event);
  }
  const events = eventsBefore(ends, { pos: anchor.pos, end: scope.end });
  return events && [...events, ...hosts];
}
