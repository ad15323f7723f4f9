import { type Reference, variableReference } from "../flow/reference.js";
import { type Body, bodyOf, contains, isAsync, isFunction, isGenerator } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { livePrefix } from "./check-step.js";
import { betrays, contradicts, type Facts, filterFacts, flagsKey, handedDown, NO_FACTS, withFact } from "./facts.js";
import type { Frame } from "./frames.js";
import { parametersOf } from "./functions.js";
import type { Extent, Outcome, Run, Summary, Transfer } from "./interpreter.js";
import { idOf } from "./memo.js";
import type { Tracker } from "./tracker.js";
import { covers, descend } from "./trails.js";
import { type Cause, type Link, mergeInto, retireCopies, type World } from "./worlds.js";

export interface Entry {
  link: Link;
  frame: Frame;
  extent: Extent;
  /** Whether the callee cannot write the target, and is followed only for its flags and checks. */
  isAside: boolean;
}

/** Runs a callee from each of the worlds. Its effect is worked out once for each frame and state of the target. */
export function enter(run: Run, entry: Entry, worlds: readonly World[]): Transfer {
  const { body } = entry.frame;
  if (run.interpreter.tracker.watched.has(body)) record(run.outcome, body, worlds);
  const next: World[] = [];
  const thrown: World[] = [];
  for (const world of worlds) {
    const summary = summaryOf(
      run,
      entry,
      world.status === "stale" ? "missing" : world.status,
      flagsFor(run, entry, world),
    );
    if (summary === undefined) return { next: worlds };
    const apply = (ends: readonly World[]): World[] => ends.flatMap((end) => compose(world, end, entry.link, run));
    mergeInto(next, apply(summary.returns));
    mergeInto(
      thrown,
      apply(summary.throws).map((end) =>
        end.cause && end.cause === world.cause ? { ...end, cause: { ...end.cause, isCutShort: true } } : end,
      ),
    );
    mergeInto(run.outcome.exposed, apply(summary.exposed));
    for (const [closure, starts] of summary.entered) record(run.outcome, closure, apply(starts));
  }
  return { next, thrown };
}

function record({ entered }: Outcome, closure: Body, worlds: readonly World[]): void {
  const known = entered.get(closure) ?? [];
  entered.set(closure, known);
  mergeInto(known, worlds);
}

/** The flags that can keep a callee from its write, as `this.flushing = true` keeps a second flush from starting. */
function flagsFor(run: Run, { isAside }: Entry, { status, facts }: World): Facts {
  if (isAside || status !== "held") return NO_FACTS;
  return filterFacts(
    facts,
    ({ isHandedDown, written, isStable, constant }) =>
      isHandedDown === true ||
      (run.subject !== undefined && written === "here" && isStable !== true && Boolean(constant?.value)),
  );
}

function summaryOf(
  run: Run,
  { frame, extent, link, isAside }: Entry,
  status: World["status"],
  flags: Facts,
): Summary | undefined {
  const { interpreter } = run;
  const trail = descend(interpreter.tracker, run, frame, link);
  if (trail === undefined) return undefined;
  const start = { ...trail, extent, asides: run.asides + Number(isAside) };
  const key = `${idOf(frame)} ${extent} ${status} ${start.asides} ${flagsKey(flags)}`;
  const isShared = interpreter.intrusions !== undefined && !isAsync(frame.body) && !isGenerator(frame.body);
  const { summaries } = isShared ? interpreter.tracker : interpreter;
  let summary = summaries.get(key);
  if (summary && covers(summary.trail, trail)) return summary;
  const { returns, throws, exposed, entered } = interpreter.run(start, [
    { status, facts: new Map([...handedDown(flags), ...copiesIn(run, frame)]) },
  ]);
  const outliving = (worlds: World[]): World[] =>
    worlds.map((world) => ({
      ...world,
      facts: filterFacts(
        world.facts,
        (fact, reference) => !fact.isHandedDown && outlives(interpreter.tracker, reference, frame.body),
      ),
    }));
  summary = {
    returns: outliving(returns),
    throws: outliving(throws),
    exposed: outliving(exposed),
    entered,
    trail,
  };
  summaries.set(key, summary);
  return summary;
}

/** Whether a fact of a callee can mean something to the function under analysis. */
export function outlives({ target, home }: Tracker, { root }: Reference, callee: Body): boolean {
  if (root === target.reference.root) return true;
  if (root.kind !== "variable") return root.kind === "this" && contains(root.owner, home);
  const scope = bodyOf(root.declaration);
  return (
    scope !== callee &&
    (contains(scope, home) || contains(home, scope) || ts.isSourceFile(scope)) &&
    !contains(callee, scope)
  );
}

/** The parameters that are given the target's value. */
function copiesIn({ interpreter: { tracker } }: Run, { body, given = [] }: Frame): Facts {
  const parameters = isFunction(body) ? parametersOf(body) : [];
  return new Map(
    parameters.flatMap((parameter, index) => {
      const argument = given[index];
      const isCopy =
        argument &&
        livePrefix(tracker, tracker.places.of(argument.node, argument.frame)) === tracker.target.reference.depth;
      return isCopy && ts.isIdentifier(parameter.name)
        ? [[variableReference(parameter.name.text, parameter), { isCopy, isStable: true }] as const]
        : [];
    }),
  );
}

/** The world after a call, from the one before it and one in which the callee ends. */
function compose(before: World, end: World, link: Link, run: Run): World[] {
  const isChanged = end.status !== (before.status === "stale" ? "missing" : before.status);
  let facts = isChanged && before.status === "held" ? retireCopies(before) : before.facts;
  for (const [reference, fact] of end.facts) {
    const known = before.facts.get(reference);
    if (known && fact.written === undefined && !end.hasPaused && contradicts(known, fact)) return [];
    if (known && before.status === "stale" && fact.written === undefined && betrays(known, fact)) return [];
    facts = withFact(
      facts,
      reference,
      fact.written === undefined && known?.isStable ? { ...fact, isStable: true } : fact,
    );
  }
  const world: World = {
    ...before,
    facts,
    result: { of: link.site, fact: end.result?.fact ?? {} },
    hasPaused: !run.subject && (before.hasPaused === true || end.hasPaused === true),
    isRenewed: end.isRenewed === true,
  };
  if (end.status === "unchecked") return [world];
  if (end.status === "missing")
    return [before.status === "unchecked" ? { ...world, status: "missing", check: link.site } : world];
  const check = before.status === "held" || before.status === "missing" ? (before.check ?? link.site) : link.site;
  return [{ ...world, status: end.status, check, cause: end.cause && extended(end.cause, link, before) }];
}

function extended(cause: Cause, link: Link, before: World): Cause {
  // A write that runs meanwhile has a chain of its own, which does not start at this call.
  if (cause.entry !== undefined) return { ...cause, interruption: link.site };
  return {
    ...cause,
    interruption: link.site,
    chain: [link, ...cause.chain],
    isLate: cause.isLate || before.hasPaused === true,
  };
}
