import { endedBy, endsInJump, isJump, siblingOf, soleStatementOf, statementsOf } from "../../flow/exits.js";
import { resultsOf } from "../../flow/functions.js";
import type { Guard } from "../../flow/guards.js";
import type { Level, Nest } from "../../flow/nests.js";
import { declarationOf } from "../../flow/scope.js";
import { isFunction, isGenerator } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite } from "../rewrite.js";
import {
  canLift,
  fitsLine,
  hasCommentAbove,
  indentAt,
  isOnOneLine,
  liftedText,
  linesAt,
  standsAlone,
  strayComments,
  styleOf,
} from "../text/index.js";
import { inSense } from "./flatten.js";
import { isPlainValue, mirrorsSibling } from "./legibility.js";

/** How control goes on when a value is missing. */
interface Exit {
  /** The jump that does the same, without its semicolon. */
  text: string;
  /** The `return` after the nest that it repeats. */
  fallback?: ts.Statement;
  /** Whether it spells out the `undefined` that the function gives by coming to its end. */
  isImplied?: boolean;
}

/** Leaves as soon as a value is missing. Each test and each `const` runs when it did, so the behaviour is kept. */
export function toGuardClauses({ file }: Context, nest: Nest<Level>): Rewrite | undefined {
  const { outer, inner, levels } = nest;
  const { node } = outer;
  const exit = standsAlone(node) ? exitOf(outer) : undefined;
  const canInvert = ({ node: level, guard, present }: Level): boolean =>
    canLift(present, node) && strayComments(level, [present, ...guard.tests.map((test) => test.node)]).length === 0;
  if (exit === undefined || !levels.every((level) => level === inner || canInvert(level))) return undefined;

  const isWhole = gainsByLifting(inner, exit) && canInvert(inner);
  // Code that is set in paragraphs gets one for each guard.
  const gap = /\n\s*\n/.test(node.getText()) ? styleOf(file).newline : "";
  const text = levels.reduceRight<string | undefined>((rest, level, index) => {
    const next = levels[index + 1]?.node;
    if (!ts.isStatement(level.present) || (level === inner && !isWhole)) return undefined;
    const splices = next && rest !== undefined ? [replace(next, rest)] : [];
    return linesAt(node, [clauseOf(level.guard, exit, node) + gap, liftedText(level.present, node, splices)]);
  }, undefined);
  if (text === undefined) return undefined;
  // With the last level gone, nothing comes to the fallback.
  const end = isWhole && exit.fallback ? exit.fallback.end : node.end;
  return {
    kind: "flatten",
    title: "Leave early when a value is missing",
    safe: readsBetter(nest, exit, isWhole),
    edits: editsOf(file, [{ ...replace(node, text), end }]),
  };
}

/** Whether the guard clauses are plainly better than the nest. `--fix` leaves the others. */
function readsBetter({ outer: { node, missing }, inner }: Nest<Level>, exit: Exit, isWhole: boolean): boolean {
  if (missing !== undefined) return true;
  if (mirrorsSibling(node)) return false;
  // One path would say `return undefined`, and another fall off the end.
  if (exit.isImplied) return isWhole && endsInJump(inner.present) && !isInInnerBlock(node);
  // With an `if` still left, a copy of the last `return` or a jump out of an inner block is longer and no clearer.
  return isWhole || (exit.fallback === undefined && !isInInnerBlock(node));
}

/** Whether a block stands between the statement and the body of its function or loop. */
function isInInnerBlock({ parent }: ts.Node): boolean {
  return !isFunction(parent.parent) && !ts.isIterationStatement(parent.parent, false);
}

/** Whether the nest is one of several steps that do not depend on each other. The next to be added would be skipped. */
export function isOneOfSteps({ outer: { node }, inner }: Nest<Level>): boolean {
  const before = siblingOf(node, -1);
  const followsStep = before !== undefined && ts.isIfStatement(before) && !endsInJump(before.thenStatement);
  return followsStep || (siblingOf(node, 1) !== undefined && !endsInJump(inner.present));
}

/** A body of up to so many statements reads better under its `if` than after one more guard. */
const MAX_SHORT_BODY = 2;

function gainsByLifting({ present, missing }: Level, { fallback, isImplied }: Exit): boolean {
  if (fallback !== undefined) return endsInJump(present) && !hasCommentAbove(fallback);
  if (isImplied && endsInJump(present)) return true;
  return missing !== undefined || statementsOf(present).length > MAX_SHORT_BODY;
}

function exitOf({ node, missing }: Level): Exit | undefined {
  const textOf = (jump: ts.Node): string => jump.getText().replace(/\s*;$/, "");
  if (missing !== undefined) {
    const jump = soleStatementOf(missing);
    return jump && isJump(jump) && isOnOneLine(jump) ? { text: textOf(jump) } : undefined;
  }
  const fallback = siblingOf(node, 1);
  if (fallback !== undefined) {
    const isPlain = ts.isReturnStatement(fallback) && isPlainValue(fallback.expression) && isOnOneLine(fallback);
    return isPlain && strayComments(fallback).length === 0 ? { text: textOf(fallback), fallback } : undefined;
  }
  const owner = endedBy(node);
  if (owner === undefined) return undefined;
  if (ts.isIterationStatement(owner, false)) return { text: "continue" };
  // Beside a `return` with a value, linters want one too. An async generator would wait for it.
  const givesValues = resultsOf(owner).length > 0 && !isGenerator(owner) && !declarationOf("undefined", node);
  return givesValues ? { text: "return undefined", isImplied: true } : { text: "return" };
}

/** `if (missing) exit`, laid out as the file's other guard clauses are. */
function clauseOf({ tests }: Guard, exit: Exit, place: ts.Node): string {
  const file = place.getSourceFile();
  const { hasBareExits, newline, semicolon, step } = styleOf(file);
  const pos = place.getStart();
  const fits = (text: string): boolean => fitsLine(file, { pos, end: file.getLineEndOfPosition(pos), text });
  const parts = tests.map((test) => inSense(test, false, []).text);
  const head = `if (${parts.join(" || ")})`;
  const jump = exit.text + semicolon;
  if (hasBareExits && fits(`${head} ${jump}`)) return `${head} ${jump}`;
  const margin = newline + indentAt(file, pos) + step;
  const opening =
    parts.length === 1 || fits(`${head} {`) ? [`${head} {`] : [`if (${margin}${parts.join(` ||${margin}`)}`, ") {"];
  return linesAt(place, [...opening, step + jump, "}"]);
}
