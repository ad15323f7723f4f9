import type { Assertion } from "../../flow/assertions.js";
import { occurrencesIn, writersOf } from "../../flow/names.js";
import { letLevelOf } from "../../flow/nests.js";
import { entryOf, type Reference, referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { bodyOf, contains, isAssignment, isFunction, receiverOf, unwrap, wrapped } from "../../flow/syntax.js";
import { isWriteTarget } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import { holdsOnlyPresentValues, isNullChecked } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { asMatterOfTaste, editsOf, type Rewrite } from "../rewrite.js";
import {
  extentOf,
  interferenceWith,
  isFaithfulCall,
  isInertRead,
  isMap,
  isReadableAt,
  isRenamable,
  nodesIn,
  riskOf,
} from "../safety/index.js";
import { hostOf, runsWithin } from "../semantics/index.js";
import { commentsAt, isInLoopAt, isList, opensShortArrow, type Place, placeBefore, rename } from "../text/index.js";
import { captureRewrite } from "./capture-edits.js";
import { chainedLookup } from "./chained-lookup.js";
import { holderAbove } from "./holders.js";

/** Reads a value once, before its check, so that the compiler follows the check to the assertions. */
export function captureChecked(
  context: Context,
  check: ts.Node,
  assertions: readonly Assertion[],
  fill?: ts.CallExpression,
): Rewrite | undefined {
  const asserted = assertions.map(({ read }) => read);
  const reference = assertions[0]?.reference;
  const place = placeBefore(check, [check, ...asserted]);
  if (!reference || !place || isInLoopAt(check, place) || !asserted.every(isRenamable)) return undefined;
  const has = hasCallOf(check);
  const stretch = readsFrom(place, reference, asserted).filter((read) =>
    runsWithin(context.semantics, read, bodyOf(place.anchor)),
  );
  const needed = stretch.filter((read) => asserted.includes(read) || read.pos < check.end);
  if (!asserted.every((read) => needed.includes(read))) return undefined;

  // Later reads rely on the check too, so they come along unless their value can differ.
  const attempts = (needed.length === stretch.length ? [needed] : [stretch, needed]).flatMap((reads) => {
    const first = has && !reads.some(({ pos }) => pos < has.pos) ? has : reads[0];
    if (!first || !isReadableAt(first, place) || (!has && !reads.some((read) => contains(check, read)))) return [];
    const risk = riskOf(context, { first, reads: has ? [has, ...reads] : reads, place, except: fill });
    return { capture: { reference, place, first, reads, asserted, fill }, risk };
  });
  const best = attempts.find(({ risk }) => risk === "impossible") ?? attempts.find(({ risk }) => risk === "possible");
  if (best === undefined) return undefined;
  // A function or a class takes its name from the variable that it is first assigned to.
  const filling = fill?.arguments[1] && unwrap(fill.arguments[1]);
  const getsName = filling !== undefined && (isFunction(filling) || ts.isClassExpression(filling));
  const safe = best.risk === "impossible" && !getsName && (!has || hasMeansDefined(context, has));
  const { reads } = best.capture;
  const chain = safe && has ? chainedLookup(context, has, reads) : undefined;
  if (chain) return chain;
  const holder = fill ? undefined : holderAbove(context, place, reads);
  // A second `const` for one value would read worse than the assertion.
  if (holder ? holder.isRetyped : !isWorthAConst(place, assertions)) return undefined;
  return captureRewrite(context, { ...best.capture, holder: holder?.name }, has, safe);
}

/** Neither a second name for a parameter, nor a block around a short arrow for the sake of one `!`. */
function isWorthAConst(place: Place, [first, ...more]: readonly Assertion[]): boolean {
  const { root, depth } = first?.reference ?? {};
  const isParameter = depth === 0 && root?.kind === "variable" && ts.isParameter(root.declaration);
  return !isParameter && (more.length > 0 || !opensShortArrow(place));
}

export function hasCallOf(check: ts.Node): ts.CallExpression | undefined {
  return ts.isCallExpression(check) && entryOf(check, "has") ? check : undefined;
}

/** How many statements after the last use are searched for more reads. */
const MAX_FOLLOWING = 50;

/** The reads from a place on, as far as its check can reach and no further than a write. */
export function readsFrom({ anchor, scope }: Place, reference: Reference, uses: readonly ts.Node[]): ts.Expression[] {
  const isEnclosing = uses.every((use) => contains(anchor, use));
  const { parent } = anchor;
  const list: readonly ts.Node[] = isEnclosing || anchor === scope || !isList(parent) ? [anchor] : parent.statements;
  const lastUse = uses.reduce((last, { end }) => Math.max(last, end), 0);
  const statements = list.slice(list.indexOf(anchor), list.findIndex(({ end }) => end >= lastUse) + MAX_FOLLOWING);
  const reads: ts.Expression[] = [];
  let end = Infinity;
  for (const statement of statements) {
    for (const read of occurrencesIn(statement, reference)) {
      if (read.pos >= end) return reads;
      const { parent: user } = wrapped(read);
      if (isWriteTarget(read)) end = isAssignment(user) ? user.end : read.end;
      else if (isRenamable(read)) reads.push(read);
    }
  }
  return reads;
}

/** Whether the map has a key exactly if `get` gives something other than undefined. */
function hasMeansDefined({ semantics }: Context, has: ts.CallExpression): boolean {
  const map = receiverOf(has);
  const { codebase } = semantics;
  return (
    map !== undefined && isNullChecked(codebase, has) && isMap(semantics, map) && holdsOnlyPresentValues(codebase, map)
  );
}

/** The `set` of `if (!map.has(key)) { …; map.set(key, value); }`, given the `has`. */
export function fillOf(has: ts.Node, write: ts.Node): ts.CallExpression | undefined {
  const not = has.parent;
  if (!hasCallOf(has) || !ts.isPrefixUnaryExpression(not) || !ts.isIfStatement(not.parent)) return undefined;
  const { thenStatement, elseStatement } = not.parent;
  const last = ts.isBlock(thenStatement) ? thenStatement.statements.at(-1) : thenStatement;
  if (elseStatement || !last || !ts.isExpressionStatement(last) || last.expression !== write) return undefined;
  const isBare = ts.isBlock(thenStatement) || commentsAt(has.getSourceFile(), last.pos).length === 0;
  return ts.isCallExpression(write) && write.arguments.length === 2 && isBare ? write : undefined;
}

/** Reads a checked value into a `const` just before the call whose callback asserts it. */
export function captureBeforeCallback(
  context: Context,
  check: ts.Node,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const reads = assertions.map(({ read }) => read).sort((a, b) => a.pos - b.pos);
  const [first] = reads;
  let host: ts.Node | undefined = first;
  while (host && bodyOf(host) !== bodyOf(check)) host = hostOf(context.semantics, bodyOf(host));
  const place = host && placeBefore(host, reads);
  const reference = assertions[0]?.reference;
  if (!first || !reference || !place || place.anchor.pos < check.end) return undefined;
  if (!reads.every(isRenamable) || !isReadableAt(first, place)) return undefined;
  if (!isWorthAConst(place, assertions)) return undefined;
  const risk = riskOf(context, { first, reads, place, isChecked: true });
  const capture = { reference, place, first, reads, asserted: reads };
  const rewrite = risk === "shown" ? undefined : captureRewrite(context, capture, undefined, risk === "impossible");
  // An alias for one use would stand among reads that do without it.
  const isLate =
    reads.length === 1 &&
    occurrencesIn(bodyOf(check), reference).some(
      (read) => check.end <= read.pos && read.pos < place.anchor.pos && !isWriteTarget(read),
    );
  return rewrite && isLate ? asMatterOfTaste(rewrite) : rewrite;
}

/** In a block of `safeLet`, uses the parameter that holds the value. */
export function useParameter(context: Context, call: ts.Node, assertions: readonly Assertion[]): Rewrite | undefined {
  const level = letLevelOf(call);
  const index = level?.values.findIndex((value) => referenceOf(value) === assertions[0]?.reference) ?? -1;
  const [value, parameter] = [level?.values[index], level?.block.parameters[index]];
  if (!level || !value || !parameter || parameter.dotDotDotToken || !ts.isIdentifier(parameter.name)) return undefined;
  const { text } = parameter.name;
  const reads = assertions.map(({ read }) => read);
  if (
    writersOf(parameter).size > 0 ||
    !reads.every((read) => isRenamable(read) && declarationOf(text, read) === parameter)
  )
    return undefined;
  const risk = interferenceWith(context.semantics, value, nodesIn(level.node));
  const safe =
    risk === "impossible" && isInertRead(context.semantics, value) && isFaithfulCall(context, level.node.expression);
  const edits = editsOf(
    context.file,
    reads.map((read) => rename(extentOf(read, true), text)),
  );
  return risk === "shown"
    ? undefined
    : { kind: "capture", title: `Use \`${text}\`, which holds the value`, safe, edits };
}
