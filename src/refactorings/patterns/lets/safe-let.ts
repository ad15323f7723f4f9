import { siblingOf, soleStatementOf } from "../../../flow/exits.js";
import { identifiersIn, occurrencesIn } from "../../../flow/names.js";
import { type Feed, feedIn, type Level, type Nest, soleFeedOf } from "../../../flow/nests.js";
import { referenceOf } from "../../../flow/reference.js";
import { declarationOf } from "../../../flow/scope.js";
import { contains, walk } from "../../../flow/syntax.js";
import { writesOf } from "../../../flow/writes.js";
import { ts } from "../../../project/compiler.js";
import type { Context } from "../../context.js";
import { type HelperName, MAX_CHAINED } from "../../helper-source.js";
import { editsOf, type Rewrite, type Splice, textOf } from "../../rewrite.js";
import { isNeverMissing, isTextUsed, meansPresent } from "../../safety/index.js";
import { canLift, hasCommentAbove, isOnOneLine, standsAlone, strayComments } from "../../text/index.js";
import { chainOf } from "../conditional-const.js";
import { isPlainValue } from "../legibility.js";
import { helperAt } from "./helper.js";
import { type Binding, bindingsOf, firstBindingOf, fitsInCallback, narrowsOutside } from "./let-bindings.js";
import { type Callback, type Ending, endingOf, type LetCall, writeCall } from "./let-call.js";

const TITLES: Record<HelperName, string> = {
  safeLet: "Check the values with one `safeLet`",
  ifLet: "Check the values with one `ifLet`",
  letChain: "Chain the steps with `letChain`",
};

/** Turns a nest whose values can all be read at once into one `safeLet`, or into `ifLet` if it needs an `else`. */
export function toSafeLet(context: Context, nest: Nest<Level>): Rewrite | undefined {
  const ending = movableEndingOf(context, nest);
  const bindings = ending && bindingsOf(context, nest);
  if (!ending || !bindings) return undefined;
  const keepsResult = isKeptByFallback(context, ending);
  const { otherwise } = ending;
  const needsElse = otherwise && (ending.kind === "statement" || (ending.kind === "return" && !keepsResult));
  if (needsElse && (!fitsInCallback(otherwise) || narrowsOutside(context, otherwise))) return undefined;
  const call: LetCall = {
    helper: needsElse ? "ifLet" : "safeLet",
    start: nest.outer.node,
    values: bindings.map(({ text }) => text),
    callbacks: [callbackOf(ending.body, bindings)],
    splices: bindings.flatMap(({ splices }) => splices),
  };
  return adopt(
    context,
    nest,
    ending,
    call,
    (needsElse === true || keepsResult) && bindings.every(({ isSafe }) => isSafe),
  );
}

/** Turns a nest in which each value comes from those before it into one `letChain`. */
export function toLetChain(context: Context, nest: Nest<Level>): Rewrite | undefined {
  const { outer, levels } = nest;
  const feeds = levels.slice(1).map((level) => stepOf(context, level));
  if (levels.length > MAX_CHAINED || !feeds.every((feed) => feed !== undefined)) return undefined;
  const ending = movableEndingOf(context, nest);
  // `letChain` has no `else`.
  if (!ending || (ending.kind === "statement" && ending.otherwise)) return undefined;
  const first = firstBindingOf(context, nest);
  if (!first?.isSafe) return undefined;

  const parameters = [
    first,
    ...feeds.map(({ name }) => ({ name: name.text, reference: referenceOf(name), splices: [] })),
  ];
  const names = parameters.map(({ name }) => name);
  if (new Set(names).size < names.length) return undefined;
  // With `??` after it, a last step that only hands its value on is idle.
  const isIdle = ending.otherwise !== undefined && ts.isIdentifier(ending.body) && ending.body.text === names.at(-1);
  if (!isIdle && !isKeptByFallback(context, ending)) return undefined;
  const steps = [...feeds.map(({ initializer }) => initializer), ...(isIdle ? [] : [ending.body])];
  const callbacks = steps.map((step, index) => callbackOf(step, parameters.slice(0, index + 1)));
  // A step that takes no value is no link of a chain.
  if (callbacks.slice(0, feeds.length).some((step) => step.parameters.length === 0)) return undefined;
  const source = sourceOf(outer, ending);
  const call: LetCall = {
    helper: steps.length === 1 ? "safeLet" : "letChain",
    start: source?.parent.parent ?? outer.node,
    values: [source?.initializer.getText() ?? first.text],
    callbacks,
    splices: first.splices,
    holder: isIdle && steps.length === 1 && canKeepFeed(outer, ending) ? names.at(-1) : undefined,
  };
  const [feed] = feeds;
  // If the first value only leads to the second, `safeLet(a?.b(), …)` says the same.
  const isPassage = feed && feeds.length === 1 && !isIdle && !isUsedIn(ending.body, first) && isOnOneLine(feed);
  const chain = isPassage ? chainOf(context, outer, feed) : undefined;
  if (!feed || !chain) {
    const isClear = call.helper === "safeLet" || readsAsChain(callbacks, parameters, ending);
    return isClear ? adopt(context, nest, ending, call, true) : undefined;
  }
  const short: LetCall = {
    helper: "safeLet",
    start: outer.node,
    values: [textOf(feed.initializer, chain)],
    callbacks: [callbackOf(ending.body, parameters.slice(1))],
    splices: [],
  };
  return adopt(context, nest, ending, short, true);
}

/** Whether the `const` in a level can stand in the block around the nest, above the `return`. */
function canKeepFeed({ node, present }: Level, { kind }: Ending): boolean {
  return kind === "return" && standsAlone(node) && canLift(present, node);
}

/** A longer body reads better under an `if` than in a callback. */
const MAX_CALLBACK_LINES = 12;

/** Whether the call is plainly no worse than the nest. `--fix` leaves the others. */
function readsWell({ kind, body, otherwise }: Ending, call: LetCall, splices: readonly Splice[]): boolean {
  // For a side effect on one value, an `if` is plainer.
  if (kind === "statement" && call.helper === "safeLet" && call.values.length === 1) return false;
  if (kind === "statement") return body.getText().split("\n").length <= MAX_CALLBACK_LINES;
  // Work that follows a call of several lines, behind its `??`, is easily missed.
  const isBroken = splices.at(-1)?.text.includes("\n") === true;
  return !isBroken || call.helper === "ifLet" || call.holder !== undefined || isPlainValue(otherwise);
}

/** Whether a `letChain` is as plain as the `if`s: no callback skips a value, and the last is one step that assigns nothing. */
function readsAsChain(callbacks: readonly Callback[], values: readonly Parameter[], { body }: Ending): boolean {
  const skipsValue = callbacks.some(({ parameters }) => parameters.some((name, index) => name !== values[index]?.name));
  const step = soleStatementOf(body);
  const isOneStep = step && (ts.isExpression(step) || ts.isExpressionStatement(step) || ts.isReturnStatement(step));
  let assigns = false;
  walk(body, (node) => !(assigns ||= writesOf(node).length > 0));
  return isOneStep === true && !skipsValue && !assigns;
}

function movableEndingOf(context: Context, nest: Nest<Level>): Ending | undefined {
  const ending = endingOf(nest);
  const isMovable = ending && fitsInCallback(ending.body, ending.kind === "return");
  return isMovable && !narrowsOutside(context, ending.body) ? ending : undefined;
}

/** Whether `?? fallback` cannot take a result of the block for a missing value. */
function isKeptByFallback({ semantics }: Context, { otherwise, results }: Ending): boolean {
  return otherwise === undefined || results.every((result) => isNeverMissing(semantics, result));
}

/** The `const` before a level, if it can be a step and the level tests only whether that is present. */
function stepOf(context: Context, level: Level): Feed | undefined {
  const feed = soleFeedOf(level);
  const { tests } = level.guard;
  if (!feed || feed.type || !tests.every(({ reference }) => reference === referenceOf(feed.name))) return undefined;
  const isMovable = fitsInCallback(feed.initializer) && !narrowsOutside(context, feed);
  return isMovable && meansPresent(context.semantics, tests) ? feed : undefined;
}

/** The `const` right above a nest that holds its first value and serves nothing else. It becomes the argument. */
function sourceOf({ node, guard }: Level, { otherwise }: Ending): Feed | undefined {
  const above = siblingOf(node, -1);
  const feed = above && feedIn(above);
  if (!feed || feed.type || referenceOf(feed.name) !== guard.tests[0]?.reference) return undefined;
  const isInside = (use: ts.Node): boolean => contains(node, use) && !(otherwise && contains(otherwise, use));
  const isPrivate = (identifiersIn(node.parent).get(feed.name.text) ?? []).every(
    (use) => use === feed.name || isInside(use),
  );
  return isPrivate && isOnOneLine(above) && !hasCommentAbove(node) && strayComments(above).length === 0
    ? feed
    : undefined;
}

type Parameter = Pick<Binding, "name" | "reference" | "splices">;

function isUsedIn(code: ts.Node, { reference }: Parameter): boolean {
  return reference !== undefined && occurrencesIn(code, reference).length > 0;
}

/** A callback takes the values up to the last that it uses. Linters let an unused one pass behind a `_`. */
function callbackOf(body: ts.Node, values: readonly Parameter[]): Callback {
  const isRead = (value: Parameter): boolean =>
    value.reference?.depth === 0
      ? isUsedIn(body, value)
      : value.splices.some(({ pos }) => body.pos <= pos && pos < body.end);
  const taken = values.slice(0, values.findLastIndex(isRead) + 1);
  const unread = taken.filter((value) => !isRead(value));
  const parameters = taken.map((value) => {
    if (!unread.includes(value)) return value.name;
    let name = unread.length === 1 ? "_" : `_${value.name}`;
    while (identifiersIn(body).has(name) || declarationOf(name, body)) name = `_${name}`;
    return name;
  });
  return { parameters, body };
}

function adopt(
  context: Context,
  nest: Nest<Level>,
  ending: Ending,
  call: LetCall,
  isSame: boolean,
): Rewrite | undefined {
  const { node } = nest.outer;
  // A block could hide a value of the level around it, but cannot declare its own parameter again.
  const redeclares = call.callbacks.some(({ parameters, body }) =>
    parameters.some((name) => ts.isBlock(body) && contains(body, declarationOf(name, body) ?? node)),
  );
  const splices = redeclares ? undefined : writeCall(nest, ending, call);
  const helper = splices && helperAt(context, node, call.helper, call.values.length);
  if (!splices || !helper) return undefined;
  return {
    kind: "safe-let",
    title: TITLES[call.helper],
    safe: isSame && helper.isFaithful && readsWell(ending, call, splices) && !isTextUsed(context.semantics, node),
    adoptsHelper: true,
    edits: [...editsOf(context.file, [...helper.imports, ...splices]), ...helper.writes],
  };
}
