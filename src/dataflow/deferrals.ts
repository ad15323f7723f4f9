// Which writers can have a turn before a callback runs, and what must be assumed for that.

import type { Aliasing } from "../aliasing/index.js";
import { type Path, startsWith } from "../aliasing/path.js";
import type { Fate } from "../callgraph/callbacks.js";
import { isOfEmitter } from "../callgraph/events.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isAwaited, receiverOf } from "../facts/syntax.js";
import type { Handles } from "../interference/cancellation.js";
import type { Intrusion } from "../interference/index.js";
import { type Doubt, firstSiteOf } from "../interpreter/clear.js";
import type { World } from "../interpreter/world.js";
import { isRemoval } from "../models/frameworks.js";
import { cleanUpTimeOf, isTick, listensWhileMounted, runsWhileMounted } from "./doubts/lifecycle.js";
import { isBeyondRecall } from "./doubts/presumptions.js";
import type { Inquiry } from "./inquiry.js";
import { type Admission, doubtsOfWait, followsClosure } from "./suspensions.js";

/** One way in which a callback is kept, to be run later. */
export interface Deferral {
  /** The mention of it that is handed over. */
  value: Expression;
  callback: Fn;
  fate: Fate;
  handles: Handles;
  /** `clearTimeout(this.timer); this.timer = setTimeout(…)` keeps one run of the callback pending at most. */
  isReplacing: boolean;
}

/** `after` is the world that the writer leaves. */
export function admissionBefore(inquiry: Inquiry, deferral: Deferral, intrusion: Intrusion, after: World): Admission {
  const { cancellation, summaries } = inquiry.interference;
  const { aliasing } = summaries;
  const { fate, handles } = deferral;
  const proof = isOutOfTurn(inquiry, deferral, intrusion) ? "shown" : cancellation.proofIn(after, handles);
  if (proof) return proof === "shown" ? undefined : ["stopped"];
  if (isSourceClosed(inquiry, deferral, intrusion)) return ["stopped"];
  if (isRemoval(intrusion.entry)) {
    if (listensWhileMounted(aliasing, fate, inquiry.watch.writes)) return ["stopped"];
    if (cleanUpTimeOf(aliasing, fate) === "before") return ["sequence"];
  }
  const promise = promiseOf(aliasing, fate);
  const doubt = doubtOfOrder(inquiry, deferral, intrusion.entry);
  return [...(promise ? doubtsOfWait(inquiry, promise, intrusion) : []), ...(doubt ? [doubt] : [])];
}

/** Whether a callback listens on the value or a part of it, and the writer tells a library to end that on some path. */
function isSourceClosed(
  { interference: { waits, summaries }, subject }: Inquiry,
  { handles, fate }: Deferral,
  { outcome }: Intrusion,
): boolean {
  const isListener = fate.timing === "later" || isOfEmitter(summaries.aliasing, fate.site);
  if (!isListener || outcome.clear === undefined || !handles.sources.some((source) => startsWith(source, subject.path)))
    return false;
  return waits
    .lastCommandsOf(outcome.clear)
    .some((call) => summaries.aliasing.types.behaviourOf(call)?.cancels === "receiver");
}

/** What a continuation waits for: the `promise` of `promise.then(…)`, or a tick that is given a callback. */
function promiseOf(aliasing: Aliasing, { site, exit }: Fate): Expression | undefined {
  if (isTick(aliasing, site)) return site;
  const isContinuation =
    site === exit && site.kind === "call" && aliasing.types.behaviourOf(site)?.passes === "promised";
  return isContinuation ? receiverOf(site) : undefined;
}

/** Whether a writer is shown not to run between a callback's being handed over and its start. */
function isOutOfTurn({ interference, cell }: Inquiry, deferral: Deferral, { entry, outcome }: Intrusion): boolean {
  const { cancellation, visibility, summaries } = interference;
  const { callback, fate, handles, isReplacing } = deferral;
  const owner = interference.ownerOf(cell);
  const isOwnVariable = owner !== undefined && owner.kind !== "module";
  const start = outcome.clear && firstSiteOf(outcome.clear);
  if (entry === owner && isOwnVariable && !(start && followsClosure(start, callback, owner))) return true;
  if (isRemoval(entry) && runsWhileMounted(summaries.aliasing, fate)) return true;
  if (entry === callback)
    return (
      isReplacing ||
      (fate.timing !== "later" && (isOwnVariable || !visibility.isPublic(summaries.graph.hostOf(fate.exit))))
    );
  // Of the callbacks of one call, the later ones end it: `subscribe(next, error, complete)`, `then(fulfilled, rejected)`.
  if (entry.closure?.parent === fate.exit && callback.closure?.parent === fate.exit && entry.pos > callback.pos)
    return true;
  // A clean-up that is kept with the callback's handle is run when that is ended.
  return (
    entry.closure !== undefined && cancellation.keptIn(entry.closure).some((store) => handles.results.includes(store))
  );
}

function doubtOfOrder(
  { interference, cell, subject }: Inquiry,
  { value, callback, fate }: Deferral,
  writer: Fn,
): Doubt | undefined {
  const { aliasing } = interference.summaries;
  const owner = interference.ownerOf(cell);
  const theirs = interference.starts.deferralsOf(writer);
  // An emitter's events come in an order of its own, in which the one that tears down is most often the last.
  if (
    writer !== callback &&
    theirs.length > 0 &&
    theirs.every((other) => isSameEmitter(aliasing, subject.path, other, fate))
  )
    return "sequence";
  // A listener that has a name is most often taken off again, in a way that need not be in view.
  const isListener = fate.isGuessed || isOfEmitter(aliasing, fate.site);
  if (value.kind !== "function" && isListener && !isBeyondRecall(aliasing, value, fate.exit)) return "source";
  const isOver =
    owner !== undefined &&
    owner.kind !== "module" &&
    theirs.length > 0 &&
    theirs.every(
      ({ exit, isGuessed }) => isGuessed && (writer === callback || (isAwaited(exit) && exit.end <= callback.pos)),
    );
  return isOver ? "finished" : fate.isGuessed && fate.site.kind === "call" ? "timing" : undefined;
}

function isSameEmitter({ types, paths }: Aliasing, subject: Path, ...fates: Fate[]): boolean {
  const [ours, theirs] = fates.map(({ exit }) => {
    const emitter = exit.kind === "call" && types.behaviourOf(exit)?.event === "listens" ? receiverOf(exit) : undefined;
    return emitter && paths.source(emitter);
  });
  return (
    ours !== undefined &&
    theirs !== undefined &&
    (ours.depth > 0 || ours === subject) &&
    (startsWith(ours, theirs) || startsWith(theirs, ours))
  );
}
