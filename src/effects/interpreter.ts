import { LimitError } from "../errors.js";
import type { Event, Flow, Point, Suspend } from "../flow/events.js";
import type { Reference } from "../flow/reference.js";
import { type Body, isAsync, isGenerator, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { stepAccessor, stepCall, stepIterate } from "./call-step.js";
import { factKey, stepCheck } from "./check-step.js";
import { ABSENT, contradicts, type Fact, type Facts, filterFacts, PRESENT, truthFact, withFact } from "./facts.js";
import { MAX_STEPS } from "./limits.js";
import { holding, lockTakenBy } from "./locks.js";
import type { Tracker } from "./tracker.js";
import type { Trail } from "./trails.js";
import { type Cause, mergeInto, staled, type World } from "./worlds.js";
import { stepWrite, valueFact } from "./write-step.js";

/** How far a function runs: an un-awaited one to its `first await`, a generator from yield to `yield`, or to the `end`. */
export type Extent = "first await" | "yield" | "end";

/** One pass over one function. */
export interface Run extends Trail {
  interpreter: Interpreter;
  extent: Extent;
  /** For the function under analysis and its closures: the reference as they spell it. */
  subject?: Reference;
  /** How many of the calls that led here were followed only for what they tell about flags and checks. */
  asides: number;
  /** The points from which a use can be reached; the others need not run. */
  live?: ReadonlySet<Point>;
  /** The points at which it matters to a use whether the target is cleared. Without them, it does at all. */
  stakes?: ReadonlySet<Point>;
  /** Whether the point that is being run is none of those. */
  isIdle?: boolean;
  outcome: Outcome;
}

export interface Outcome {
  returns: World[];
  throws: World[];
  /** The stale worlds that other code can see, because this function or one that it started is suspended or over. */
  exposed: World[];
  /** The worlds in which closures of the function under analysis start to run. */
  entered: Map<Body, World[]>;
  /** The worlds before each point of the function's flow. */
  before: (World[] | undefined)[];
}

/** What a function does in one frame, and the trail from which that was worked out. */
export interface Summary extends Omit<Outcome, "before"> {
  trail: Trail;
}

/** What a step gives: the worlds that go on, and those that leave by an exception. */
export interface Transfer {
  next: readonly World[];
  thrown?: readonly World[];
}

/** A write that can run meanwhile, and what its code leaves behind. */
export interface Intrusion {
  cause: Cause;
  facts: Facts;
}

/** Follows one target through flows, to a fixed point, and through the functions that they call. */
export class Interpreter {
  /** The summaries of functions that can be suspended. The others are the same for all, and the tracker has them. */
  readonly summaries = new Map<string, Summary>();

  constructor(
    readonly tracker: Tracker,
    /** What can run during a suspension, given the flags that are set. Without it, this is such code itself. */
    readonly intrusions?: (facts: Facts, interruption: ts.Node) => readonly Intrusion[],
  ) {}

  run(start: Omit<Run, "interpreter" | "outcome">, entry: readonly World[], flow?: Flow): Outcome {
    const { points, exit } = flow ?? this.tracker.effects.flowOf(start.frame.body);
    const outcome: Outcome = { returns: [], throws: [], exposed: [], entered: new Map(), before: [[...entry]] };
    const run: Run = { ...start, interpreter: this, outcome };
    const idle: Run = start.stakes ? { ...run, isIdle: true } : run;
    const dirty = new Uint8Array(points.length).fill(1, 0, 1);
    const send = (worlds: readonly World[], point: Point): void => {
      const { index } = point;
      if (worlds.length > 0 && run.live?.has(point) !== false && mergeInto((outcome.before[index] ??= []), worlds))
        dirty[index] = 1;
    };
    for (let index = 0; index >= 0; index = dirty.indexOf(1)) {
      for (const point of points.slice(index)) {
        if (dirty[point.index] === 0) continue;
        dirty[point.index] = 0;
        if (++this.tracker.steps > MAX_STEPS)
          throw new LimitError(`following one reference took more than ${MAX_STEPS} steps`);
        const { next, thrown = [] } = this.step(
          start.stakes?.has(point) ? run : idle,
          point,
          outcome.before[point.index] ?? [],
        );
        for (const successor of point.next) send(next, successor);
        if (point.handler) send(thrown, point.handler);
        else mergeInto(outcome.throws, thrown);
      }
    }
    if (exit.previous.length > 0) mergeInto(outcome.returns, outcome.before[exit.index] ?? []);
    return outcome;
  }

  private step(run: Run, point: Point, worlds: readonly World[]): Transfer {
    const { event } = point;
    const { tracker } = this;
    switch (event.kind) {
      case "check":
        return { next: stepCheck(tracker, event, worlds, run.frame) };
      case "read":
        return stepAccessor(run, event, worlds) ?? { next: worlds };
      case "write":
        return stepAccessor(run, event, worlds) ?? { next: stepWrite(tracker, event, worlds, run.frame, run.subject) };
      case "call":
        return stepCall(run, event.node, worlds, point.handler !== undefined);
      case "iterate":
        return stepIterate(run, event.node, worlds);
      case "suspend":
        return this.suspend(run, event, worlds);
      case "refuted":
        return { next: tracker.predicates.assertsCondition(event.node) ? [] : worlds };
      case "return":
        return { next: run.subject ? worlds : worlds.flatMap((world) => this.returned(run, event, world)) };
      case "throw":
        return { next: [], thrown: worlds };
      default:
        return { next: worlds };
    }
  }

  private suspend(run: Run, { node }: Suspend, worlds: readonly World[]): Transfer {
    const stale = worlds.filter(({ status }) => status === "stale");
    if (run.extent === "yield" && ts.isYieldExpression(node)) {
      mergeInto(run.outcome.returns, worlds);
      return { next: worlds };
    }
    if (run.extent === "first await") {
      mergeInto(
        run.outcome.returns,
        worlds.map((world) => ({ ...world, result: undefined })),
      );
      return { next: [] };
    }
    mergeInto(run.outcome.exposed, stale);
    const awaited = ts.isAwaitExpression(node) ? unwrap(node.expression) : undefined;
    const lock = lockTakenBy(this.tracker, node, run.frame);
    // Code that waits for a lock which is held gets no further for now.
    const next = worlds
      .filter(({ facts }) => !lock || !facts.get(lock)?.locked)
      .flatMap((world) => {
        // Between the end of an awaited callee and its caller's going on, next to nothing runs.
        const isRenewed = world.isRenewed === true && awaited !== undefined && world.result?.of === awaited;
        return isRenewed
          ? [{ ...world, hasPaused: !run.subject }]
          : this.interleave({ ...world, hasPaused: !run.subject }, "suspend", node, run.isIdle);
      });
    return { next: lock ? next.map((world) => holding(world, lock)) : next, thrown: next };
  }

  /** The worlds after any other code has had a turn. */
  interleave(before: World, kind: Cause["kind"], interruption: ts.Node, isIdle = false): World[] {
    if (before.status === "stale") return [before];
    const flags = filterFacts(
      before.facts,
      (fact) =>
        fact.isStable !== true &&
        (fact.written === "here" || fact.written === "elsewhere" || fact.isHandedDown === true) &&
        fact.truthy !== undefined,
    );
    const lasting = filterFacts(
      before.facts,
      (fact, reference) =>
        fact.isStable === true ||
        fact.released === true ||
        flags.has(reference) ||
        (!this.intrusions && fact.written !== undefined),
    );
    const world = { ...before, facts: lasting, isRenewed: false };
    if (world.status !== "held" || this.intrusions === undefined || isIdle) return [world];
    const intruded = this.intrusions(flags, interruption).map(({ cause, facts }) => {
      const stale = staled(world, { ...cause, kind, interruption });
      let merged = filterFacts(stale.facts, ({ isStable }) => isStable === true);
      for (const [reference, fact] of facts)
        if (fact.written || fact.released) merged = withFact(merged, reference, fact);
      return { ...stale, facts: merged };
    });
    return [world, ...intruded];
  }

  /** Notes what a callee returns, which splits a world in two when it is a flag. */
  private returned({ frame }: Run, { value, truthy }: Extract<Event, { kind: "return" }>, world: World): World[] {
    const give = (fact: Fact, facts = world.facts): World => ({ ...world, facts, result: { fact } });
    if (isGenerator(frame.body)) return [world];
    if (value === undefined) return [give(ABSENT)];
    if (truthy !== undefined) return [give(truthFact(truthy))];
    const fact = valueFact(this.tracker, { kind: "expression", node: value, path: [] }, world, frame);
    if (fact.isCopy) return [give(world.status === "held" ? PRESENT : world.status === "unchecked" ? {} : ABSENT)];
    const node = unwrap(value);
    if (isAsync(frame.body) && this.isPromise(node)) return [{ ...world, result: undefined, isRenewed: false }];
    const key =
      fact.truthy === undefined && ts.isPropertyAccessExpression(node) ? factKey(this.tracker, node, frame) : undefined;
    if (key === undefined) return [give(fact)];
    const outcomes = [true, false].map(truthFact).filter((found) => !contradicts(fact, found));
    return outcomes.map((found) => give(found, withFact(world.facts, key, found)));
  }

  private isPromise(node: ts.Expression): boolean {
    const { symbols } = this.tracker.effects;
    return symbols
      .variantsOf(symbols.typeOf(node))
      .some((type) => type.flags & ts.TypeFlags.Any || symbols.propertyOf(type, "then"));
  }
}
