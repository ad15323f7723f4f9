import { type Body, bodyOf, contains } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { Callers, isTestStep } from "./callers.js";
import { type Facts, filterFacts, flagsKey, handedDown, NO_FACTS } from "./facts.js";
import { foreignFrame } from "./frames.js";
import { enclosingBodies, isConstruction, isThis } from "./functions.js";
import { Interpreter, type Intrusion } from "./interpreter.js";
import { queueOf } from "./locks.js";
import { idOf, lazy, memoize } from "./memo.js";
import { outlives } from "./summaries.js";
import { isModuleLevel } from "./symbols.js";
import type { Tracker } from "./tracker.js";
import { trailFrom } from "./trails.js";
import type { Cause } from "./worlds.js";

/** How many callers up a private writer is followed before it is taken to run by itself. */
const MAX_CLIMB = 4;

/** A function that can start while another is suspended. */
interface Entry {
  body: Body;
  /** Only what it does after a suspension of its own can come in between. */
  onlyLate: boolean;
}

/** Finds the code that can clear a target while the function under analysis is not running. */
export class Intrusions {
  private readonly interpreter: Interpreter;
  private readonly callers: Callers;
  private readonly known = new Map<string, readonly Intrusion[]>();

  constructor(private readonly tracker: Tracker) {
    this.interpreter = new Interpreter(tracker);
    this.callers = new Callers(tracker);
  }

  /** What can happen while `reader` waits and the flags are as it set them, likeliest first. */
  during(reader: Body, flags: Facts): readonly Intrusion[] {
    const key = `${idOf(reader)} ${flagsKey(flags)}`;
    let intrusions = this.known.get(key);
    if (intrusions === undefined) {
      const start = handedDown(flags);
      const all = this.entries(reader).flatMap(({ body, onlyLate }) => {
        const found = flags.size === 0 ? this.unguarded(body) : this.run(body, start);
        return found.filter(({ cause }) => (cause.isLate || !onlyLate) && this.canFollow(cause, reader));
      });
      this.known.set(
        key,
        (intrusions = all.sort((a, b) => this.unlikelihood(a.cause, reader) - this.unlikelihood(b.cause, reader))),
      );
    }
    return intrusions;
  }

  private readonly unguarded = memoize((body: Body): Intrusion[] => this.run(body, NO_FACTS));

  /** The ways in which a function leaves the target cleared for others to see. */
  private run(body: Body, facts: Facts): Intrusion[] {
    // An entry is at most this many callers above a write.
    const trail = trailFrom(foreignFrame(body), MAX_CLIMB + 2);
    if (!this.tracker.probe().inFrame(trail)) return [];
    const start = { ...trail, extent: "end" as const, asides: 0 };
    const { returns, throws, exposed } = this.interpreter.run(start, [{ status: "held", facts }]);
    return [...returns, ...throws, ...exposed].flatMap(({ cause, facts: left }) => {
      if (cause === undefined || cause.isCutShort) return [];
      const lasting = filterFacts(left, (_, reference) => outlives(this.tracker, reference, body));
      return [{ cause: { ...cause, entry: body }, facts: lasting }];
    });
  }

  /** The function that has a target of its own on each call, so that a second call of it cannot interfere. */
  private readonly owner = lazy((): Body | undefined => {
    const { reference, holders } = this.tracker.target;
    const { root } = reference;
    if (root.kind !== "variable") return undefined;
    const [holder] = holders;
    const isOwn = holder === undefined || this.tracker.effects.confinement.of(holder) !== "shared";
    return isOwn || isModuleLevel(root.declaration) ? bodyOf(root.declaration) : undefined;
  });

  /** The function whose own variable or object a write goes to. */
  private ownerOf({ write }: Cause): Body | undefined {
    const { root } = this.tracker.target.reference;
    const isToVariable = this.tracker.writes.some(({ node, slot }) => node === write && slot.kind === "variable");
    return this.owner() ?? (isToVariable && root.kind === "variable" ? bodyOf(root.declaration) : undefined);
  }

  /** Whether the writer waits in the queue that the reader is running in. */
  isQueuedBehind({ entry }: Cause, reader: Body): boolean {
    const queue = this.queueOf(reader);
    return queue !== undefined && entry !== undefined && this.queueOf(entry) === queue;
  }

  private readonly queueOf = memoize((body: Body) => queueOf(this.tracker.effects, body));

  /** Whether the writer has been made by the time that its owner is suspended. */
  existsAt(cause: Cause, suspension: ts.Node): boolean {
    const { entry } = cause;
    const owner = this.ownerOf(cause);
    if (!entry || entry === owner || bodyOf(suspension) !== owner || !contains(owner, entry)) return true;
    const made = [entry, ...enclosingBodies(entry)].find((body) => bodyOf(body) === owner) ?? entry;
    if (made.pos < suspension.end || ts.isFunctionDeclaration(made)) return true;
    const loop = ts.findAncestor(suspension, (node) =>
      node === owner ? "quit" : ts.isIterationStatement(node, false) && contains(node, made),
    );
    return loop !== undefined;
  }

  /** A function's writes to variables of its own call reach only the closures that it made before them. */
  private canFollow(cause: Cause, reader: Body): boolean {
    const { entry, write, chain } = cause;
    const owner = this.ownerOf(cause);
    if (owner === undefined || ts.isSourceFile(owner)) return true;
    if (entry !== owner) return !chain.some(({ callee }) => callee === owner);
    return reader !== owner && contains(owner, reader) && (chain[0]?.site ?? write).pos > reader.pos;
  }

  private entries(reader: Body): Entry[] {
    const entries: Entry[] = [];
    const heights = new Map(this.tracker.writes.map(({ node }) => [bodyOf(node), 0]));
    for (const [body, height] of heights) {
      if (ts.isSourceFile(body) || isTestStep(body) || this.unguarded(body).length === 0) continue;
      const callers = height < MAX_CLIMB ? this.callers.onlyCallersOf(body) : undefined;
      // What the owner calls by name is part of its own run, unless it goes on in the background.
      const isOwnersAlone = callers?.includes(this.owner() ?? body) === true && !callers.includes(body);
      if (callers === undefined) entries.push({ body, onlyLate: isConstruction(body) && this.writesOwnThis(body) });
      else if (isOwnersAlone) entries.push({ body, onlyLate: reader === this.owner() });
      // Whoever hands null to a public setter is a likelier writer than the setter.
      const passers =
        callers === undefined && height < 2 && this.unguarded(body).some(({ cause }) => !cause.defect.certain)
          ? this.callers.passersTo(body)
          : [];
      for (const caller of callers ?? passers) if (!heights.has(caller)) heights.set(caller, height + 1);
    }
    return entries;
  }

  private writesOwnThis(body: Body): boolean {
    return !this.tracker.writes.some(
      ({ node, slot }) => bodyOf(node) === body && (slot.kind === "variable" || !isThis(slot.holder)),
    );
  }

  private unlikelihood({ defect, entry, chain, write }: Cause, reader: Body): number {
    const isElsewhere = write.getSourceFile() !== this.tracker.home.getSourceFile();
    return (
      16 * Number(!defect.certain) +
      8 * Number(entry === reader) +
      4 * Number(isElsewhere) +
      2 * Number(contains(reader, write)) +
      Math.min(chain.length, 3)
    );
  }
}
