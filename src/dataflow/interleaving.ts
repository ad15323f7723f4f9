import { extend, LOCKED, type Path } from "../aliasing/path.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import type { Intrusion } from "../interference/index.js";
import type { Clear, Doubt } from "../interpreter/clear.js";
import { isAbsent, valueAt, type World, type Worlds } from "../interpreter/world.js";
import { heldLocks, pauseShared, proofAt } from "../summaries/effects.js";
import type { Instantiation } from "../summaries/instantiate.js";
import type { Hit, Hits } from "./hits.js";
import type { Inquiry } from "./inquiry.js";
import type { Stake } from "./stake.js";
import type { Admission } from "./suspensions.js";

/** Gives each writer its turn while a function is suspended, or before a callback runs. */
export class Interleaving {
  constructor(
    private readonly inquiry: Inquiry,
    private readonly instantiation: Instantiation,
    private readonly hits: Hits,
    private readonly stake: Stake,
  ) {}

  /** The worlds after any other code has had a turn. `admits` may rule a writer out, or raise a doubt about it.
   * A world without a check is left alone, unless `presumption` says what it takes to blame a writer for that. */
  worldsAfter(
    before: World,
    kind: "suspend" | "defer",
    interruption: Expression,
    reader: Fn,
    admits: (intrusion: Intrusion, after: World) => Admission,
    presumption: ((writer: Fn) => readonly Doubt[] | undefined) | undefined,
  ): Worlds {
    const { interference, watch, cell, subject } = this.inquiry;
    // What the writer has left behind is what guards a use, and so it is kept.
    if (before.clear) return [before];
    const lapsed = { ...pauseShared(before), isLate: false };
    const kept = valueAt(lapsed, subject.path);
    const paused = kept.check && !isAbsent(kept) ? lapsed : this.stake.holding(lapsed, this.inquiry.initial);
    if (!this.stake.isAtStake(paused, kind) || (kind === "suspend" && !this.inquiry.exposure.includes(interruption)))
      return [paused];
    // The flags that the reader has set are taken to stand when another function starts.
    const flagged = {
      ...paused,
      facts: paused.facts.map((fact) => (fact.isCurrent ? fact : { ...fact, isCurrent: true })),
    };
    const held = valueAt(paused, subject.path);
    // The compiler asks for no check of what is typed as present, so an assignment to that was not meant as one.
    const isVouched = held.check !== undefined && !(held.check.kind === "assign" && this.inquiry.isTypedPresent);
    if (!held.check && presumption === undefined) return [paused];
    const intruded = interference.intrusionsOn(watch, cell).flatMap((intrusion) => {
      const { entry, binding, outcome } = intrusion;
      const assumed = isVouched ? [] : (presumption?.(entry) ?? (held.check && ["source" as const]));
      const found = assumed && this.hitOf(intrusion);
      if (assumed === undefined || found === undefined) return [];
      const { clear, hit } = found;
      const translate = this.stake.identifying(binding, hit);
      const protection =
        entry === interference.ownerOf(cell)
          ? undefined
          : (this.lockedOut(paused, clear, hit) ?? interference.protectionOf(entry)(reader));
      if (protection === "shown") return [];
      return this.instantiation.admit(flagged, outcome, binding, translate).flatMap(() => {
        const written =
          (!outcome.isLate || this.instantiation.apply(flagged, outcome, binding, translate, true)) &&
          this.instantiation.apply(paused, { ...outcome, isLate: false }, binding, translate, true);
        const applied =
          written &&
          interference
            .cleanUpsWith(entry)(reader)
            .reduce((world, cleanUp) => this.afterCleanUp(world, cleanUp, hit), written);
        const admission = applied && admits(intrusion, applied);
        if (applied === undefined || admission === undefined) return [];
        const doubts = [...assumed, ...hit.doubts, ...(protection ? [protection] : []), ...admission];
        const window = { kind, interruption, entry };
        return this.stake.staled(this.withoutLocks(applied, paused), held, clear, { ...hit, doubts }, window) ?? [];
      });
    });
    return [paused, ...intruded];
  }

  /** The world after a framework has run a clean-up, by whichever of its ways does the most. */
  private afterCleanUp(world: World, fn: Fn, hit: Hit): World {
    const binding = { fn, receiver: undefined, args: undefined, isLexical: false };
    const [outcome] = this.inquiry.interference.summaries
      .summaryOf(fn, undefined)
      .returns.toSorted((a, b) => b.facts.length - a.facts.length);
    return (
      (outcome &&
        this.instantiation.apply(
          world,
          { ...outcome, isLate: false },
          binding,
          this.stake.identifying(binding, hit),
          true,
        )) ??
      world
    );
  }

  private readonly hitOf = memoize((intrusion: Intrusion) =>
    this.hits.ofIntrusion(intrusion, this.inquiry.interference.ownerOf(this.inquiry.cell)),
  );

  /** The reader still holds its own locks, whatever the writer did with its. */
  private withoutLocks(world: World, reader: World): World {
    const isLock = ({ path }: { path: Path }): boolean =>
      path.step?.kind === "state" && path.parent !== undefined && path === extend(path.parent, LOCKED);
    return { ...world, facts: [...world.facts.filter((fact) => !isLock(fact)), ...reader.facts.filter(isLock)] };
  }

  private lockedOut(world: World, { locks }: Clear, hit: Hit): "shown" | "lock" | undefined {
    const { queues } = this.inquiry.interference;
    const common = heldLocks(world).find((ours) =>
      locks.some((theirs) => hit.identify(theirs) === ours || queues.isSame(theirs, ours)),
    );
    return common && (proofAt(world, common) === "shown" ? "shown" : "lock");
  }
}
