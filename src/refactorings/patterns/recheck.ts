import { guardOf } from "../../flow/guards.js";
import { identifiersIn, occurrencesIn } from "../../flow/names.js";
import { entryOf, type Reference, referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { bodyOf, contains, isAssignment, isBody, walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, insert, replace, type Rewrite, type Splice } from "../rewrite.js";
import {
  indentAt,
  movedText,
  type Place,
  placeBefore,
  putStatement,
  reindent,
  startsLine,
  styleOf,
  topOf,
} from "../text/index.js";
import { inSense } from "./flatten.js";

/** A use that relies on a check which has gone stale, as plain syntax. */
export interface StaleUse {
  /** The test, or the assignment that established the value. */
  check: ts.Node;
  /** The call, suspension, assignment or closure that makes the check stale. For a getter it is the use. */
  interruption: ts.Node;
  /** The first stale read, without the parentheses and assertions around it. */
  use: ts.Expression;
  /** The later reads that rely on the same check, if they are known. */
  others?: readonly ts.Expression[];
}

/** Repeats the author's own guard just before the stale use. */
export function recheck({ file }: Context, { check, interruption, use }: StaleUse): Rewrite | undefined {
  const reference = referenceOf(use);
  const place = placeBefore(use, [use]);
  if (!reference || !place || interruption === use || !canRecheck(place, check, interruption, use)) return undefined;
  const splices = repeatExit(place, check, reference) ?? enclose(place, check, reference);
  const title = "Check again, and stop if the value is gone";
  return splices && { kind: "recheck", title, safe: false, edits: editsOf(file, splices) };
}

/** A guard helps only if it comes after the interruption, and means there what it meant before. */
function canRecheck({ anchor }: Place, check: ts.Node, interruption: ts.Node, use: ts.Node): boolean {
  const comesFirst = contains(anchor, interruption) && (!contains(interruption, use) || isBody(interruption));
  const isInLoop = ts.isIterationStatement(anchor, true);
  return !comesFirst && !isInLoop && !contains(anchor, check) && meansTheSame(check, anchor);
}

function meansTheSame(code: ts.Node, at: ts.Node): boolean {
  return [...identifiersIn(code)].every(([name, uses]) =>
    uses.every((use) => {
      const declaration = declarationOf(name, use);
      return (declaration !== undefined && contains(code, declaration)) || declaration === declarationOf(name, at);
    }),
  );
}

/** The whole condition that a check is a part of. */
function conditionAround(check: ts.Node): ts.Node {
  let node = check;
  const isPart = ({ parent }: ts.Node): boolean =>
    ts.isParenthesizedExpression(parent) ||
    ts.isPrefixUnaryExpression(parent) ||
    (ts.isBinaryExpression(parent) && !isAssignment(parent));
  while (isPart(node)) node = node.parent;
  return node;
}

/** The operands of a condition that are about the reference, as written. */
function testsOn(condition: ts.Expression, joiner: ts.SyntaxKind, reference: Reference): string | undefined {
  const operands: ts.Expression[] = [];
  let rest = condition;
  for (; ts.isBinaryExpression(rest) && rest.operatorToken.kind === joiner; rest = rest.left)
    operands.unshift(rest.right);
  const about = [rest, ...operands].filter((operand) => mentions(operand, reference));
  const isRepeatable = (operand: ts.Node): boolean =>
    !has(operand, (node) => isAssignment(node) || ts.isAwaitExpression(node) || ts.isYieldExpression(node));
  return about.length > 0 && about.every(isRepeatable)
    ? about.map((one) => one.getText()).join(` ${ts.tokenToString(joiner)} `)
    : undefined;
}

/** `map.has(key)` is about `map.get(key)` too. */
function mentions(code: ts.Node, reference: Reference): boolean {
  return (
    occurrencesIn(code, reference).length > 0 ||
    has(code, (node) => ts.isCallExpression(node) && entryOf(node, "has") === reference)
  );
}

function has(root: ts.Node, matches: (node: ts.Node) => boolean): boolean {
  let found = matches(root);
  walk(root, (node) => !(found ||= matches(node)) && !isBody(node));
  return found;
}

/** `if (!x) return;` or `assert(x);`, again. */
function repeatExit(place: Place, check: ts.Node, reference: Reference): Splice[] | undefined {
  const { anchor } = place;
  const file = anchor.getSourceFile();
  const indent = indentAt(file, anchor.getStart());
  const condition = conditionAround(check);
  const call = ts.isCallExpression(condition.parent) ? condition.parent : condition;
  if (ts.isCallExpression(call) && ts.isExpressionStatement(call.parent)) {
    return meansTheSame(call, anchor) ? putStatement(place, movedText(call, indent), []) : undefined;
  }
  const guard = condition.parent;
  if (!ts.isIfStatement(guard) || guard.elseStatement || contains(guard, anchor) || bodyOf(guard) !== bodyOf(anchor))
    return undefined;
  const { thenStatement: branch } = guard;
  const exit = ts.isBlock(branch) ? branch.statements.at(-1) : branch;
  const loopOf = (node: ts.Node): unknown =>
    ts.findAncestor(node.parent, (one) => ts.isIterationStatement(one, false) || ts.isSwitchStatement(one));
  const leaves =
    exit &&
    (ts.isReturnStatement(exit) ||
      ts.isThrowStatement(exit) ||
      (ts.isBreakOrContinueStatement(exit) && loopOf(guard) === loopOf(anchor)));
  const tests =
    leaves && meansTheSame(branch, anchor)
      ? testsOn(guard.expression, ts.SyntaxKind.BarBarToken, reference)
      : undefined;
  if (tests === undefined) return undefined;
  const again = movedText(guard, indent, [replace(guard.expression, tests)]).replace(/\s*;$/, "");
  return putStatement(place, again, []);
}

/** Puts the use and the rest of its block under the guard. */
function enclose({ anchor, scope }: Place, check: ts.Node, reference: Reference): Splice[] | undefined {
  const file = anchor.getSourceFile();
  const tests = positiveTest(check, anchor, reference);
  const { parent } = anchor;
  if (tests === undefined || anchor === scope || !ts.isBlock(parent) || !startsLine(file, anchor.getStart()))
    return undefined;
  const rest = parent.statements.filter(({ pos }) => pos >= anchor.pos);
  // Skipping a `return` would need a value that only the author knows, and a function is declared for the whole block.
  const isSkippable = (node: ts.Node): boolean =>
    !ts.isFunctionDeclaration(node) && !(node === rest.at(-1) && leavesBlock(node));
  const givesValue = (node: ts.Node): boolean => ts.isReturnStatement(node) && node.expression !== undefined;
  const isWholeBody = isBody(parent.parent);
  if (!rest.every(isSkippable) || (isWholeBody && rest.some((node) => has(node, givesValue)))) return undefined;

  const { newline, step } = styleOf(file);
  const indent = indentAt(file, anchor.getStart());
  const top = topOf(anchor);
  const end = parent.getStart() + parent.getText().slice(0, -1).trimEnd().length;
  const deeper = reindent(parent, { pos: top, end }, "", step);
  return [insert(top, `${indent}if (${tests}) {${newline}${step}`), ...deeper, insert(end, `${newline}${indent}}`)];
}

function leavesBlock(node: ts.Node): boolean {
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}

/** The check as a condition that is true for a usable value. */
function positiveTest(check: ts.Node, anchor: ts.Node, reference: Reference): string | undefined {
  const condition = conditionAround(check);
  const guard = condition.parent;
  if (!ts.isIfStatement(guard)) return undefined;
  if (contains(guard.thenStatement, anchor))
    return testsOn(guard.expression, ts.SyntaxKind.AmpersandAmpersandToken, reference);
  const tests = guardOf(guard.expression);
  const own = tests?.whenPresent === false ? tests.tests.filter((test) => test.reference === reference) : [];
  return own.length > 0 ? own.map((test) => inSense(test, true, []).text).join(" && ") : undefined;
}
