import type { NullTest } from "../../flow/guards.js";
import { occurrencesIn } from "../../flow/names.js";
import { type Feed, type Level, type Nest, soleFeedOf } from "../../flow/nests.js";
import { referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { isAccess, isFunction, unwrap } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, insert, replace, type Rewrite, type Splice } from "../rewrite.js";
import { isConstant, isGenuineTest, isInertRead, meansPresent } from "../safety/index.js";
import {
  canLift,
  indentAt,
  isOnOneLine,
  liftedText,
  movedText,
  optionalLink,
  standsAlone,
  strayComments,
  styleOf,
} from "../text/index.js";
import { inSense } from "./flatten.js";

/** `const b = a?.f(); if (b) …`, if the code inside has no more use for `a`. */
export function toOptionalChain(context: Context, nest: Nest<Level>): Rewrite | undefined {
  return testsReliedOn(nest).length === 0 ? liftFeeds(context, nest, "chains") : undefined;
}

/** `const b = a ? f(a) : undefined; if (b) …`, with an optional chain wherever that is exact. */
export function toConditionalConst(context: Context, nest: Nest<Level>): Rewrite | undefined {
  return liftFeeds(context, nest, "any");
}

/** Makes each `const` missing when the guard around it fails, so that the innermost guard decides for all. */
function liftFeeds(context: Context, nest: Nest<Level>, forms: "chains" | "any"): Rewrite | undefined {
  const { outer, inner, levels } = nest;
  const { node } = outer;
  const retest = standsAlone(node) ? retestOf(context, nest) : undefined;
  if (retest === undefined) return undefined;
  let text: string | undefined;
  let isChained = true;
  for (const [index, level] of [...levels.entries()].slice(0, -1).reverse()) {
    const { guard, present } = level;
    const next = levels[index + 1] ?? inner;
    const feed = soleFeedOf(next);
    const filler = feed && fillerFor(context, next, feed);
    if (!feed || !filler || !ts.isBlock(present) || !canLift(present, node)) return undefined;
    if (strayComments(level.node, [present]).length > 0) return undefined;
    // The compiler knows of the guard right before a `const`, and of none above that.
    const above = levels.slice(0, index).flatMap((one) => one.guard.tests);
    if (above.some((test) => isReliedOn(test, [guard.condition, feed.initializer]))) return undefined;

    const chain = filler === "undefined" ? chainOf(context, level, feed) : undefined;
    const value = chain ?? (forms === "any" ? conditionalOf(level, feed, filler, node) : undefined);
    if (value === undefined) return undefined;
    isChained &&= chain !== undefined;
    text = liftedText(present, node, [...value, ...(text === undefined ? retest : [replace(next.node, text)])]);
  }
  // A ternary whose test is then written a second time reads worse than the nest.
  if (text === undefined || (retest.length > 0 && !isChained)) return undefined;
  const name = soleFeedOf(inner)?.name.text ?? "";
  return {
    kind: "flatten",
    title: `Give \`${name}\` ${isChained ? "an optional chain" : "a conditional value"} and check it once`,
    // A ternary that makes a missing value only to test it again is a matter of taste, so `--fix` leaves it.
    safe: isChained,
    edits: editsOf(context.file, [replace(node, text)]),
  };
}

/** The missing value for a `const` on which its guard fails, before that evaluates anything else. */
function fillerFor({ semantics }: Context, { guard }: Level, { name, type }: Feed): "null" | "undefined" | undefined {
  const isOnFeed = (test: NullTest): boolean => {
    let root = test.subject;
    while (ts.isOptionalChain(root)) root = root.expression;
    return ts.isIdentifier(root) && root.text === name.text && isGenuineTest(semantics, test);
  };
  const other = guard.tests.findIndex((test) => !isOnFeed(test));
  const leading = guard.tests.slice(0, other < 0 ? undefined : other);
  const [first] = leading;
  if (first === undefined || declarationOf("undefined", name)) return undefined;
  const filler = leading.some(({ rejects }) => rejects !== "null") ? "undefined" : "null";
  // `b?.c` is undefined, not null, whatever `b` is.
  if (filler === "null" && !ts.isIdentifier(first.subject)) return undefined;
  const admits = !type || (ts.isUnionTypeNode(type) && type.types.some((one) => one.getText() === filler));
  return admits ? filler : undefined;
}

/** The `?.` that stands for a guard, if the value is a path from what that tests. */
export function chainOf(
  { semantics }: Context,
  { guard: { tests } }: Level,
  { initializer }: Feed,
): Splice[] | undefined {
  const [test] = tests;
  if (test?.reference === undefined || tests.some(({ reference }) => reference !== test.reference)) return undefined;
  for (let link = initializer; isAccess(link) || ts.isCallExpression(link); link = link.expression) {
    // A chain cannot hold a `#private` name.
    if (ts.isPropertyAccessExpression(link) && ts.isPrivateIdentifier(link.name)) return undefined;
    const holder = link.expression;
    if (referenceOf(holder) !== test.reference) continue;
    // The test and the path read it twice, and the chain once. `typeof` spares a global that does not exist.
    const isExact =
      holder === unwrap(holder) &&
      !ts.isTypeOfExpression(test.subject.parent) &&
      meansPresent(semantics, tests) &&
      isInertRead(semantics, test.subject);
    const spelling = ts.isOptionalChain(test.subject) ? [replace(holder, test.subject.getText())] : [];
    return isExact ? [...spelling, ...optionalLink(link)] : undefined;
  }
  return undefined;
}

/** A value with more lines than this hides the `: undefined` at its end. */
const MAX_ARM_LINES = 5;

function conditionalOf({ guard }: Level, feed: Feed, filler: string, nest: ts.Node): Splice[] | undefined {
  const { initializer } = feed;
  const file = nest.getSourceFile();
  const value = unwrap(initializer);
  // A function or a class takes its name from the `const`, and a ternary in a ternary is a nest again.
  if (isFunction(value) || ts.isClassExpression(value) || ts.isConditionalExpression(value)) return undefined;
  if (initializer.getText().split("\n").length > MAX_ARM_LINES || !isOnOneLine(guard.condition)) return undefined;
  if (strayComments(feed, [initializer]).length > 0) return undefined;

  const { newline, semicolon, step, width } = styleOf(file);
  const indent = indentAt(file, nest.getStart());
  const test = guard.condition.getText();
  const armsAt = (margin: string): string[] => {
    const arms = [movedText(initializer, margin + (step.includes("\t") ? step : "  ")), filler];
    return (guard.whenPresent ? arms : arms.reverse()).map((arm, index) => `${index === 0 ? "?" : ":"} ${arm}`);
  };
  const fits = (start: string, text: string): boolean =>
    !text.includes("\n") && (start + text + semicolon).length <= width;
  const broken = (margin: string): string => [test, ...armsAt(margin)].join(newline + margin);
  const flat = [test, ...armsAt(indent)].join(" ");
  const below = indent + step;
  let text = ` ${broken(below)}`;
  if (fits(`${indent}const ${file.text.slice(feed.getStart(), initializer.pos)} `, flat)) text = ` ${flat}`;
  else if (ts.isBinaryExpression(guard.condition))
    text = newline + below + (fits(below, flat) ? flat : broken(below + step));
  return [{ pos: initializer.pos, end: initializer.end, text }];
}

/** The outer tests that the innermost level must repeat, for the compiler's sake. They can only pass. */
function retestOf({ semantics }: Context, nest: Nest<Level>): Splice[] | undefined {
  const { condition, whenPresent } = nest.inner.guard;
  const tests = testsReliedOn(nest);
  const isRepeatable = (test: NullTest): boolean =>
    ts.isIdentifier(test.subject) && isConstant(semantics, test.subject) && isGenuineTest(semantics, test);
  if (!tests.every(isRepeatable)) return undefined;
  const text = tests.map((test) => inSense(test, whenPresent, []).text + (whenPresent ? " && " : " || ")).join("");
  return tests.length === 0 ? [] : [insert(condition.getStart(), text)];
}

function testsReliedOn({ inner, levels }: Nest<Level>): NullTest[] {
  const tests = levels.slice(0, -1).flatMap(({ guard }) => guard.tests);
  return tests.filter((test) => isReliedOn(test, [inner.guard.condition, inner.present]));
}

/** Whether the code reads something that the test narrows: its subject, or what stands before a `?.` in that. */
function isReliedOn({ subject }: NullTest, code: readonly ts.Node[]): boolean {
  const narrowed = [subject];
  for (let link = subject; ts.isOptionalChain(link); link = link.expression)
    if (!ts.isNonNullExpression(link) && link.questionDotToken) narrowed.push(link.expression);
  return narrowed.some((value) => {
    const reference = referenceOf(value);
    return reference !== undefined && code.some((node) => occurrencesIn(node, reference).length > 0);
  });
}
