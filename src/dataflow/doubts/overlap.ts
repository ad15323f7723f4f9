// That a writer can be called does not show that it is called during a wait. Where all of its callers are in view,
// they may keep to an order that no analysis sees. One way to start and one wait are easily kept apart; more are not.

import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { promiseAt } from "../../facts/syntax.js";
import type { Interference } from "../../interference/index.js";
import type { Start } from "../../interference/starts.js";
import type { Blamed, Doubt, Window } from "../../interpreter/clear.js";
import { isGatedUntilAfter, isUnpublishedIn } from "./set-up.js";

/** What is assumed when a writer is said to run during a suspension, if anything is. */
export function doubtOfOverlap(interference: Interference, use: Expression, clear: Blamed): Doubt | undefined {
  const { entry, interruption } = clear.window;
  const reader = interruption.fn;
  if (interference.visibility.isDead(reader)) return "unreached";
  if (entry === undefined) return undefined;
  if (interference.runs.areInTurn(clear, entry, reader)) return "reentered";
  if (isGatedUntilAfter(interference, clear, interruption)) return "unready";
  // What the object has registered itself can reach it all the same.
  if (entry.kind === "method" && isUnpublishedIn(interference, reader)) return "unpublished";
  return isOverlapAssumed(interference, use, entry, clear.window) ? "overlap" : undefined;
}

/** Whether nothing but the lack of a protection suggests that a writer runs during a suspension. */
function isOverlapAssumed(
  interference: Interference,
  use: Expression,
  entry: Fn,
  { check, interruption }: Window,
): boolean {
  const { starts, tests } = interference;
  if (waitsBetween(interference, check, use) > 1) return false;
  const [theirs, ours] = [starts.startsOf(entry), starts.startsOf(interruption.fn)];
  if (theirs === undefined || ours?.some(({ kind, call }) => kind === "external" && call === undefined)) return false;
  const inView = theirs.filter(({ kind, fn }) => kind !== "supposed" && !tests.areIn(fn.file));
  // `void client.leave(); client.close()` shows it too: one run starts the reader, and does not wait for it.
  const isShown = (start: Start): boolean =>
    isFree(interference, start, entry) || (ours ?? []).some(({ fn, isAwaited }) => fn === start.fn && !isAwaited);
  // The ways to a function say nothing of whether it is run again before it has finished.
  const ways = entry === interruption.fn ? Math.min(inView.length, 1) : new Set(inView.map(({ fn }) => fn)).size;
  return ways === 1 && !inView.some(isShown);
}

function waitsBetween({ waits }: Interference, check: Expression | undefined, use: Expression): number {
  const from = check?.fn === use.fn ? check.pos : 0;
  return use.fn.suspensions.filter((one) => {
    const promise = promiseAt(one);
    return from < one.end && one.end <= use.pos && !(promise.kind === "call" && waits.isBrief(promise));
  }).length;
}

/** Whether the outside world chooses the moment: a library's user, a timer, an event or markup runs the writer itself. */
function isFree({ starts, summaries }: Interference, { kind, fn, call }: Start, writer: Fn): boolean {
  if (kind === "external") return fn === writer;
  if (kind !== "callback" || (fn !== writer && call?.fn !== writer)) return false;
  return starts.deferralsOf(fn).some(({ site }) => {
    if (site.kind === "assign") return site.target.kind === "member" && site.target.object.kind !== "this";
    const behaviour = site.kind === "call" ? summaries.aliasing.types.behaviourOf(site) : undefined;
    const isSource =
      behaviour?.timing !== undefined && behaviour.passes === undefined && behaviour.storesFrom === undefined;
    return site.kind === "markup" || isSource;
  });
}
