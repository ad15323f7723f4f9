import type { Aliasing } from "../aliasing/index.js";
import { extend, type Path, RELEASED, startsWith } from "../aliasing/path.js";
import { type Fate, isLate } from "../callgraph/callbacks.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isAwaited, receiverOf } from "../facts/syntax.js";
import type { Intrusion } from "../interference/index.js";
import type { Doubt } from "../interpreter/clear.js";
import { mergeInto } from "../interpreter/merge.js";
import { ofKinds, TRUTHY } from "../interpreter/value.js";
import { START, withFact, type World, type Worlds, write } from "../interpreter/world.js";
import { isRemoval } from "../models/frameworks.js";
import { proofAt } from "../summaries/effects.js";
import { Check, followsClosure, type Inquiry } from "./check.js";
import { cleanUpTimeOf, doubtOfTick, isTick, listensWhileMounted, runsWhileMounted } from "./lifecycle.js";
import { presumptionOf } from "./presumptions.js";

/** Checks a function, and then each of its closures that has a use, from the worlds in which that can start. */
export function explore(inquiry: Inquiry, fn: Fn, entry: Worlds): void {
  const check = new Check(inquiry, fn);
  check.check(entry);
  const { callbacks } = inquiry.interference.summaries.graph;
  for (const [helper, worlds] of check.handed) {
    for (const fate of distinct(callbacks.fatesOf(helper.site).filter(isLate)))
      check.observeHelper(helper, deferred(inquiry, check, helper.site, helper.fn, fate, worlds));
  }
  const inPlace = check.entered;
  for (const closure of fn.closures) {
    const value = closure.closure;
    if (!inquiry.watched.has(closure) || value === undefined) continue;
    const starts = [...(inPlace.get(closure) ?? [])];
    const fates = closure.isGenerator ? [] : callbacks.fatesOf(value).filter(isLate);
    for (const fate of distinct(fates))
      mergeInto(starts, deferred(inquiry, check, value, closure, fate, check.made.get(closure) ?? []), check.partition);
    const worlds = starts.map((world) => ({
      ...world,
      facts: world.facts.filter(({ isCurrent }) => isCurrent),
      returned: undefined,
    }));
    explore(inquiry, closure, worlds.length > 0 ? worlds : [startOf(inquiry, START)]);
  }
}

export function startOf({ subject, initial }: Inquiry, world: World): World {
  return withFact(
    { ...world, subject: subject.path },
    { path: subject.path, entry: initial, kept: initial, written: undefined, isCurrent: true },
  );
}

function isSameEmitter({ types, paths }: Aliasing, ...fates: Fate[]): boolean {
  const [ours, theirs] = fates.map(({ exit }) => {
    const emitter = exit.kind === "call" && types.behaviourOf(exit)?.event === "listens" ? receiverOf(exit) : undefined;
    return emitter && paths.source(emitter);
  });
  return (
    ours !== undefined &&
    theirs !== undefined &&
    ours.depth > 0 &&
    (startsWith(ours, theirs) || startsWith(theirs, ours))
  );
}

/** A closure that a wide interface is given has many fates that differ in nothing that matters. */
function distinct(fates: readonly Fate[]): Fate[] {
  return fates.filter(
    (fate, at) => fates.findIndex(({ exit, timing }) => exit === fate.exit && timing === fate.timing) === at,
  );
}

/** The worlds in which a callback can start when it runs later. `value` is the mention of it that is handed over. */
function deferred(inquiry: Inquiry, check: Check, value: Expression, callback: Fn, fate: Fate, made: Worlds): Worlds {
  const { cancellation, starts } = inquiry.interference;
  const { aliasing } = inquiry.interference.summaries;
  const handles = cancellation.handlesOf(value, fate);
  const owner = inquiry.interference.ownerOf(inquiry.cell);
  const isApart = (path: Path): boolean => !startsWith(inquiry.subject.path, path);
  const assumed = presumptionOf(aliasing, value, fate);
  const cleanUpTime = cleanUpTimeOf(aliasing, fate);
  const presumption =
    cleanUpTime === "after"
      ? (writer: Fn): Doubt[] | undefined => (isRemoval(writer) ? ["unchecked"] : undefined)
      : assumed && ((): Doubt[] => assumed);

  return made.flatMap((before) => {
    // `clearTimeout(this.timer); this.timer = setTimeout(…)` keeps one run of the callback pending at most.
    const isReplacing = handles.results.some((path) => proofAt(before, extend(path, RELEASED)) === "shown");
    const fresh: World = {
      ...before,
      facts: before.facts.filter(({ path }) => path.parent === undefined || path !== extend(path.parent, RELEASED)),
    };
    const waiting = [...handles.results, ...handles.holders]
      .filter(isApart)
      .reduce(
        (world, path) => (path.root.kind === "this" && path.depth === 0 ? world : write(world, path, ofKinds(TRUTHY))),
        fresh,
      );

    const admits = ({ entry, outcome }: Intrusion, after: World): boolean | Doubt => {
      const start = outcome.clear?.chain?.invocation.site ?? outcome.clear?.write.site;
      if (entry === owner && owner.kind !== "module" && !(start && followsClosure(start, callback, owner)))
        return false;
      if (isRemoval(entry) && runsWhileMounted(aliasing, fate)) return false;
      const isOwnVariable = owner !== undefined && owner.kind !== "module";
      if (
        entry === callback &&
        (isReplacing ||
          (fate.timing !== "later" &&
            (isOwnVariable ||
              !inquiry.interference.starts.isPublic(inquiry.interference.summaries.graph.hostOf(fate.exit)))))
      )
        return false;
      // Of the callbacks of one call, the later ones end it: `subscribe(next, error, complete)`, `then(fulfilled, rejected)`.
      if (entry.closure?.parent === fate.exit && callback.closure?.parent === fate.exit && entry.pos > callback.pos)
        return false;
      // A clean-up that is kept with the callback's handle is run when that is ended.
      if (
        entry !== callback &&
        entry.closure &&
        cancellation.keptIn(entry.closure).some((store) => handles.results.includes(store))
      )
        return false;
      const proof = cancellation.proofIn(after, handles);
      if (proof) return proof === "shown" ? false : "stopped";
      if (isRemoval(entry) && listensWhileMounted(aliasing, fate, inquiry.watch.writes)) return "stopped";
      if (isRemoval(entry) && cleanUpTime === "before") return "sequence";
      if (isTick(aliasing, fate.site)) return doubtOfTick(entry);
      const theirs = starts.deferralsOf(entry);
      // An emitter's events come in an order of its own, in which the one that tears down is most often the last.
      if (entry !== callback && theirs.length > 0 && theirs.every((other) => isSameEmitter(aliasing, other, fate)))
        return "sequence";
      const isOver =
        isOwnVariable &&
        theirs.length > 0 &&
        theirs.every(
          ({ exit, isGuessed }) => isGuessed && (entry === callback || (isAwaited(exit) && exit.end <= callback.pos)),
        );
      // A listener that is a method of the object is most often taken off again, in a way that need not be in view.
      if (
        value.kind !== "function" &&
        (fate.isGuessed || (fate.site.kind === "call" && aliasing.types.behaviourOf(fate.site)?.event))
      )
        return "source";
      return isOver ? "finished" : fate.isGuessed && fate.site.kind === "call" ? "timing" : true;
    };
    return check.interleave(waiting, "defer", value, callback, admits, presumption);
  });
}
