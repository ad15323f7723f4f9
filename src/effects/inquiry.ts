import { isNullishLiteral } from "../flow/constant.js";
import type { Flow, Point, Read } from "../flow/events.js";
import { type Reference, referenceOf } from "../flow/reference.js";
import { relianceOf, spend } from "../flow/reliance.js";
import { settles, type Use } from "../flow/subjects.js";
import { type Body, contains, isAssignment, isFunction, isGenerator } from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { cancellationOf, canPrecede } from "./deferral.js";
import type { Effects } from "./effects.js";
import { NO_FACTS } from "./facts.js";
import { type Frame, rootFrame } from "./frames.js";
import { enclosingBodies } from "./functions.js";
import { Interpreter } from "./interpreter.js";
import { Intrusions } from "./intrusions.js";
import { idOf, memoize } from "./memo.js";
import { flagsOfCallers } from "./preconditions.js";
import { type Expectation, targetOf } from "./target.js";
import { type Tracker, trackerOf } from "./tracker.js";
import { trailFrom } from "./trails.js";
import { declaredTypeOf, needsPresence } from "./uses.js";
import { type Cause, mergeInto, type World } from "./worlds.js";

/** A use that relies on a check which something can have undone. */
export interface Hazard {
  reference: Reference;
  expectation: Expectation;
  check: ts.Node;
  /** The reference, or a variable that has copied its stale value. */
  use: ts.Expression;
  /** The likeliest way for it to happen. */
  cause: Cause;
  /** How many other writes can do the same. */
  others: number;
}

const PRECEDENCE: readonly Cause["kind"][] = ["accessor", "call", "suspend", "defer"];

/** The search for the hazards of one reference. */
export class Inquiry {
  private readonly found: Hazard[] = [];

  constructor(
    private readonly effects: Effects,
    private readonly flow: Flow,
    private readonly flowOf: (body: Body) => Flow,
    private readonly reference: Reference,
    private readonly uses: readonly Use[],
  ) {}

  hazards(expectation: Expectation): Hazard[] {
    const { effects, flow } = this;
    const spelled = this.spelling();
    const target = spelled && targetOf(effects, spelled.node, rootFrame(spelled.body), expectation);
    const writes = target ? effects.writers.of(target, flow.body) : [];
    if (target === undefined || (writes.length === 0 && target.instability === undefined)) return [];
    const watched = new Set(
      this.uses
        .flatMap(({ read }) => enclosingBodies(read.node))
        .filter((body) => body !== flow.body && contains(flow.body, body)),
    );
    const tracker = trackerOf(effects, target, flow.body, watched, writes);
    const intrusions = new Intrusions(tracker);
    if (!this.isThreatened(tracker, intrusions)) return [];
    this.explore(tracker, intrusions, flow, rootFrame(flow.body), [
      { status: "unchecked", facts: flagsOfCallers(effects, flow.body) },
    ]);
    return this.found;
  }

  /** An expression that reads the reference. A destructuring has none. */
  private spelling(): { node: ts.Expression; body: Body } | undefined {
    const use = this.uses.find(({ read }) => referenceOf(read.node) === this.reference);
    if (use !== undefined) return { node: use.read.node, body: use.flow.body };
    const read = this.flow.points.find(
      ({ event }) => event.kind === "read" && event.reference === this.reference,
    )?.event;
    return read?.kind === "read" ? { node: read.node, body: this.flow.body } : undefined;
  }

  /** A cheap look at whether anything between a check and a use can clear the target. */
  private isThreatened(tracker: Tracker, intrusions: Intrusions): boolean {
    const { target, effects, watched } = tracker;
    if (target.instability !== undefined) return true;
    const threatens = (body: Body, points: readonly Point[]): boolean => {
      const trail = trailFrom(rootFrame(body));
      return points.some(({ event }) => {
        if (event.kind === "suspend") return intrusions.during(body, NO_FACTS).length > 0;
        if (event.kind === "closure")
          return (
            watched.has(event.node) &&
            effects.timings.deferralsOf(event.node).length > 0 &&
            intrusions.during(event.node, NO_FACTS).length > 0
          );
        if (event.kind !== "write" || writtenReference(event.write) !== this.reference)
          return tracker.probe().inEvent(event, trail);
        const { slot } = event.write;
        return slot.kind === "property" && effects.callees.accessorsOf(slot.holder, slot.name, "set").length > 0;
      });
    };
    if (watched.size > 0) return [this.flow.body, ...watched].some((body) => threatens(body, this.flowOf(body).points));
    return threatens(this.flow.body, this.stakes(tracker));
  }

  /** The points from a check up to a use. */
  private readonly stakes = memoize(({ target }: Tracker): Point[] => {
    const { sources, between } = relianceOf(
      this.uses.map(({ point }) => point),
      (event) => target.expectation.kind === "presence" && settles(event, this.reference),
    );
    return [...sources, ...between];
  });

  /** Interprets a body, and then each of its closures that has a use, from the worlds in which it can start. */
  private explore(tracker: Tracker, intrusions: Intrusions, flow: Flow, frame: Frame, entry: readonly World[]): void {
    const interpreter = new Interpreter(tracker, (flags, suspension) =>
      intrusions
        .during(flow.body, flags)
        .filter(({ cause }) => intrusions.existsAt(cause, suspension) && !intrusions.isQueuedBehind(cause, flow.body)),
    );
    const { before, entered } = interpreter.run(
      {
        ...trailFrom(frame),
        extent: "end",
        subject: this.reference,
        asides: 0,
        live: this.livePoints(tracker, flow),
        stakes: tracker.watched.size === 0 ? new Set(this.stakes(tracker)) : undefined,
      },
      entry,
      flow,
    );
    spend(flow.exit, flow.points.length);
    const reads = new Set(this.uses.map(({ read }) => read.node));
    for (const point of flow.points) {
      const { event } = point;
      const worlds = before[point.index] ?? [];
      if (event.kind === "read")
        this.judge(tracker, event, worlds, reads.has(event.node) && event.reference === this.reference);
      if (event.kind !== "closure" || !tracker.watched.has(event.node)) continue;
      const starts = [...(entered.get(event.node) ?? [])];
      mergeInto(starts, this.deferred(tracker, intrusions, point, worlds, frame));
      if (starts.every(({ status }) => status === "unchecked" || status === "missing")) continue;
      const inner: Frame = { body: event.node, scope: "own", outer: frame, key: `root ${idOf(event.node)}` };
      this.explore(
        tracker,
        intrusions,
        this.flowOf(event.node),
        inner,
        starts.map((world) => ({ ...world, result: undefined, isRenewed: false, hasPaused: false })),
      );
    }
  }

  /** The points that can lead to a use. With a copy or a closure in play, any can. */
  private livePoints({ watched }: Tracker, flow: Flow): Set<Point> | undefined {
    const uses = this.uses.filter((use) => use.flow === flow);
    if (
      uses.some(({ read }) => read.need === "copy") ||
      [...watched].some((body) => body !== flow.body && contains(flow.body, body))
    )
      return undefined;
    const live = new Set(uses.map(({ point }) => point));
    for (const point of live) for (const previous of point.previous) live.add(previous);
    return live;
  }

  /** The worlds in which a closure can start when it runs later. */
  private deferred(
    tracker: Tracker,
    intrusions: Intrusions,
    { event: { node: closure } }: Point,
    worlds: readonly World[],
    frame: Frame,
  ): World[] {
    if (
      !isFunction(closure) ||
      isGenerator(closure) ||
      !worlds.some(({ status }) => status === "held" || status === "stale")
    )
      return [];
    return this.effects.timings.deferralsOf(closure).flatMap((deferral) => {
      const { pending, isDoneBy, isDisposedWith } = cancellationOf(tracker, deferral, frame);
      const interpreter = new Interpreter(tracker, (flags) =>
        intrusions
          .during(closure, new Map([...flags, ...pending]))
          .filter(
            ({ cause, facts }) =>
              !isDoneBy(facts) && !isDisposedWith(cause.entry) && canPrecede(cause.entry, closure, deferral),
          ),
      );
      return worlds.flatMap((world) => interpreter.interleave(world, "defer", closure));
    });
  }

  private judge({ target }: Tracker, read: Read, worlds: readonly World[], isSubject: boolean): void {
    const { symbols } = this.effects;
    const { expectation } = target;
    const stale = worlds.filter((world) => world.cause && (isSubject || world.facts.get(read.reference)?.isCopy));
    const [best] = stale.sort((a, b) => rank(a) - rank(b));
    if (best?.cause === undefined || best.check === undefined) return;
    if (expectation.kind === "presence" ? !needsPresence(symbols, read) : !isSubject) return;
    // Where some path comes without a check, the author relies on something else, unless the compiler rules it out.
    const isUnchecked =
      expectation.kind === "presence" && worlds.some(({ status }) => status === "unchecked" || status === "missing");
    if (isUnchecked && !this.isNarrowed(read.node)) return;
    if (isRelease(best.check, best.cause.write)) return;
    const { kind } = best.cause;
    const writes = new Set(stale.filter(({ cause }) => cause?.kind === kind).map(({ cause }) => cause?.write));
    this.found.push({
      reference: this.reference,
      expectation,
      check: best.check,
      use: read.node,
      cause: best.cause,
      others: writes.size - 1,
    });
  }

  private isNarrowed(node: ts.Expression): boolean {
    const { symbols } = this.effects;
    const declared = declaredTypeOf(symbols, node);
    return declared !== undefined && symbols.isNullable(declared) && !symbols.isNullable(symbols.typeOf(node));
  }
}

function rank({ cause }: World): number {
  if (cause === undefined) return Infinity;
  // Writes that run meanwhile come in the order of their likelihood already.
  return cause.entry
    ? 1000 * PRECEDENCE.indexOf(cause.kind)
    : 1000 * PRECEDENCE.indexOf(cause.kind) +
        Math.min(cause.chain.length, 400) * 2 +
        Number(!cause.defect.certain) -
        900;
}

/** `let list = []` and later `list = null!`: nothing was checked, and the author lets go of what is no longer used. */
function isRelease(check: ts.Node, write: ts.Node): boolean {
  return ts.isVariableDeclaration(check) && isAssignment(write) && isAssertedNull(write.right);
}

function isAssertedNull(value: ts.Expression): boolean {
  return isAssignment(value) ? isAssertedNull(value.right) : ts.isNonNullExpression(value) && isNullishLiteral(value);
}
