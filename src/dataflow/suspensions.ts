// Which writers can have a turn while a function is suspended, and what must be assumed for that.

import { startsWith } from "../aliasing/path.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { reachability } from "../facts/reachability.js";
import { canFollow, isAwaited, isWithin, promiseAt } from "../facts/syntax.js";
import type { Intrusion } from "../interference/index.js";
import { type Doubt, firstSiteOf } from "../interpreter/clear.js";
import type { World } from "../interpreter/world.js";
import { doubtOfTick, isTick } from "./doubts/lifecycle.js";
import type { Inquiry } from "./inquiry.js";

/** What is assumed if a writer has its turn in some window. Undefined if it cannot have one. */
export type Admission = readonly Doubt[] | undefined;

/** `suspension` is an `await`, a `yield`, or a call that has been followed past a suspension of its own. */
export function admissionAt(inquiry: Inquiry, suspension: Expression, world: World, intrusion: Intrusion): Admission {
  const started = startOfWriter(inquiry, suspension, intrusion);
  if (started === undefined || suspension.kind === "yield") return started;
  const promise = promiseAt(suspension);
  // On this path an async function has come to its end without being suspended.
  const isOver =
    promise.kind === "call" && world.result?.of === promise && inquiry.interference.waits.givesValue(promise);
  return [...started, ...doubtsOfWait(inquiry, promise, intrusion, isOver)];
}

/** The signs that a promise settles before a writer can run, or not at all once it has. */
export function doubtsOfWait(inquiry: Inquiry, promise: Expression, intrusion: Intrusion, isOver = false): Doubt[] {
  const { summaries, waits } = inquiry.interference;
  const { entry, outcome } = intrusion;
  const reader = promise.fn;
  if (isTick(summaries.aliasing, promise)) return [doubtOfTick(inquiry.interference, promise, entry)];
  if (isOver || (promise.kind === "call" && waits.isBrief(promise))) return ["brief"];
  const source = waits.sourceOf(promise);
  const { path } = inquiry.subject;
  if (outcome.clear === undefined) return [];
  if (source === undefined || !startsWith(source, path))
    return waits.isOutwaited(promise, outcome.clear) ? ["outwaited"] : [];
  const writer = outcome.clear.write.site.fn;
  // What a library's object does when it is closed cannot be read, but it most often fails what is under way.
  const isCutOff = waits.lastCommandsOf(outcome.clear).some((call) => summaries.graph.direct(call).length === 0);
  return [isCutOff && source === path && writer !== reader ? "interrupted" : "operation"];
}

/** Whether a writer of a function's own variable can be under way by the time that the function is suspended. */
function startOfWriter(
  { interference, cell }: Inquiry,
  suspension: Expression,
  { entry, outcome }: Intrusion,
): Admission {
  const { starts, summaries } = interference;
  const reader = suspension.fn;
  const owner = interference.ownerOf(cell);
  const admitted = (isAdmitted: boolean): Admission => (isAdmitted ? [] : undefined);
  if (owner === undefined || owner.kind === "module") return [];
  const { clear } = outcome;
  const start = clear && firstSiteOf(clear);
  if (entry === owner && start && reader.closure && reader !== owner)
    return admitted(!starts.isAwaitedBy(reader, owner) && followsClosure(start, reader, owner));
  // What the owner calls by name is part of its own run, unless it goes on in the background.
  if (entry === owner) {
    const isInBackground = clear?.isLate && clear.chain?.invocation.fn.isAsync && start && !isAwaited(start);
    return admitted(isInBackground === true && start !== undefined && canFollow(suspension, start));
  }
  const fates = starts.deferralsOf(entry);
  if (entry === reader) {
    const repeats = fates.some(
      ({ timing, isGuessed, exit }) =>
        (timing === "later" && !isGuessed) || exit.fn.loops.some(({ pos, end }) => pos <= exit.pos && exit.end <= end),
    );
    return repeats ? [] : fates.some(({ timing }) => timing === "later") ? ["finished"] : undefined;
  }
  if (reader !== owner || !isWithin(entry, owner)) return [];
  const earlier = fates.filter(({ exit }) => summaries.graph.hostOf(exit) !== owner || canFollow(suspension, exit));
  if (earlier.length === 0) return undefined;
  const isOver = earlier.every(
    ({ exit, timing, isGuessed }) =>
      isAwaited(exit) && exit.parent !== suspension && exit !== suspension && (isGuessed || timing === "once later"),
  );
  return isOver ? ["finished"] : earlier.every(({ isGuessed }) => isGuessed) ? ["timing"] : [];
}

/** Whether code of a function can run after it has made the closure that another lies in. */
export function followsClosure(site: Expression, inner: Fn, owner: Fn): boolean {
  let made = inner;
  while (made.parent && made.parent !== owner) made = made.parent;
  return (
    made.closure !== undefined &&
    site.fn === owner &&
    canFollow(site, made.closure) &&
    !(site.pos <= made.pos && made.end <= site.end) &&
    reachability(owner, [site])(made.closure)
  );
}
