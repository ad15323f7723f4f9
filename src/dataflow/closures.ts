import { extend, type Path, RELEASED, startsWith } from "../aliasing/path.js";
import { type Fate, isLate } from "../callgraph/callbacks.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import type { Intrusion } from "../interference/index.js";
import type { Doubt } from "../interpreter/clear.js";
import { mergeInto } from "../interpreter/merge.js";
import { ofKinds, TRUTHY } from "../interpreter/value.js";
import { START, withFact, type World, type Worlds, write } from "../interpreter/world.js";
import { isRemoval } from "../models/frameworks.js";
import { proofAt } from "../summaries/effects.js";
import { Check } from "./check.js";
import { admissionBefore } from "./deferrals.js";
import { cleanUpTimeOf } from "./doubts/lifecycle.js";
import { presumptionOf } from "./doubts/presumptions.js";
import type { Inquiry } from "./inquiry.js";
import type { Admission } from "./suspensions.js";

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

/** A closure that a wide interface is given has many fates that differ in nothing that matters. */
function distinct(fates: readonly Fate[]): Fate[] {
  return fates.filter(
    (fate, at) => fates.findIndex(({ exit, timing }) => exit === fate.exit && timing === fate.timing) === at,
  );
}

/** The worlds in which a callback can start when it runs later. `value` is the mention of it that is handed over. */
function deferred(inquiry: Inquiry, check: Check, value: Expression, callback: Fn, fate: Fate, made: Worlds): Worlds {
  const { cancellation } = inquiry.interference;
  const { aliasing } = inquiry.interference.summaries;
  const handles = cancellation.handlesOf(value, fate);
  const isApart = (path: Path): boolean => !startsWith(inquiry.subject.path, path);
  const assumed = presumptionOf(inquiry.interference, value, fate);
  const cleanUpTime = cleanUpTimeOf(aliasing, fate);
  const presumption =
    cleanUpTime === "after"
      ? (writer: Fn): Doubt[] | undefined => (isRemoval(writer) ? ["unchecked"] : undefined)
      : assumed && ((): Doubt[] => assumed);

  return made.flatMap((before) => {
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

    const admits = (intrusion: Intrusion, after: World): Admission =>
      admissionBefore(inquiry, { value, callback, fate, handles, isReplacing }, intrusion, after);
    return check.interleaving.worldsAfter(waiting, "defer", value, callback, admits, presumption);
  });
}
