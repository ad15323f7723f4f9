import type { Event } from "../../flow/events.js";
import { dependsOn, referenceOf } from "../../flow/reference.js";
import { redirects } from "../../flow/reliance.js";
import { declarationOf } from "../../flow/scope.js";
import { eventsBefore, isAlwaysEvaluated, pointsAt } from "../../flow/span.js";
import { bodyOf, contains } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { hostOf } from "../semantics/index.js";
import type { Place } from "../text/index.js";
import type { Risk } from "./aliasing.js";
import { effectsOf } from "./effects.js";
import { interferenceWith } from "./interference.js";
import { locationsOf } from "./locations.js";
import { isHarmlessRead, isInertRead } from "./reads.js";
import { isUnreadable } from "./variables.js";
import { nodesBefore, reordererOf } from "./window.js";

/** Whether all the variables of a read exist at a place, and mean there what they mean at the read. */
export function isReadableAt(read: ts.Expression, { anchor }: Place): boolean {
  if (isUnreadable(read)) return false;
  return locationsOf(read).every((location) => {
    const declaration = location.kind === "variable" ? declarationOf(location.name.text, location.name) : undefined;
    if (declaration === undefined || declaration.pos < anchor.pos) return true;
    return !contains(anchor, declaration) && bodyOf(declaration) !== bodyOf(anchor);
  });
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
export function riskOf(context: Context, { first, reads, place, isChecked, except }: Hoisting): Risk {
  const { semantics } = context;
  const events = eventsUpTo(context, reads, place)?.filter(({ node }) => node !== except);
  const before = eventsUpTo(context, [first], place);
  if (events === undefined || before === undefined) return "possible";
  const reference = referenceOf(first);
  if (reference && events.some((event) => redirects(event, reference))) return "shown";
  const isAlways = isAlwaysEvaluated(first, place.anchor);
  if (!isAlways && isChecked !== true && guardsPath(first, before)) return "shown";

  const isFirst = (): boolean => isAlways && isSilent(context, nodesBefore([first], place));
  const between = nodesBefore(reads, place).filter((node) => node !== except);
  if (locationsOf(first).some(({ kind }) => kind === "result")) {
    // Each call may make a new object, so only one use can do without its own.
    const isUsedOnce = reads.length === 2 && reads.every((read) => reordererOf(read, place) === undefined);
    return isUsedOnce && isFirst() && effectsOf(semantics, between).next().done ? "impossible" : "possible";
  }
  const risk = interferenceWith(semantics, first, between);
  if (risk !== "impossible") return risk;
  const isUnnoticed =
    isChecked === true || isFirst() ? isInertRead(semantics, first) : isHarmlessRead(semantics, first);
  return isUnnoticed ? "impossible" : "possible";
}

/** Whether code neither has an effect nor throws an error of its own, so that a read which throws can go before it. */
function isSilent({ semantics }: Context, nodes: readonly ts.Node[]): boolean {
  return !nodes.some(ts.isCallOrNewExpression) && effectsOf(semantics, nodes).next().done === true;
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

/** The events between a place and the last of the reads. A read in a callback ends with the call that runs it. */
function eventsUpTo(context: Context, reads: readonly ts.Expression[], { anchor, scope }: Place): Event[] | undefined {
  const body = bodyOf(anchor);
  const flow = context.flowOf(body);
  const ends = reads.map((read) => {
    let node: ts.Node | undefined = read;
    while (node !== undefined && bodyOf(node) !== body) node = hostOf(context.semantics, bodyOf(node));
    return node ? pointsAt(flow, node).filter(({ event }) => event.kind === (node === read ? "read" : "call")) : [];
  });
  return ends.every(({ length }) => length > 0)
    ? eventsBefore(ends.flat(), { pos: anchor.pos, end: scope.end })
    : undefined;
}
