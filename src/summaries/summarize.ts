import { homeOf, type Path, prefixAt } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { needOf } from "../facts/need.js";
import { type Clear, isSameClear } from "../interpreter/clear.js";
import { mergeInto } from "../interpreter/merge.js";
import { ANY, meet, NULLISH, ofKinds, PRESENT, type Value } from "../interpreter/value.js";
import { factOf, joinWorlds, START, type World, type Worlds, write } from "../interpreter/world.js";
import { Effects, type Landing, pauseShared, type Program } from "./effects.js";
import { isNear, type Watch } from "./slice.js";
import { outcomeOf, outlives, type Requirement, type Summary } from "./summary.js";

/** What summarising needs besides. */
export interface Summarizing extends Program {
  /** Whether some code assigns a spelled-out null or undefined under this name. */
  isEverCleared(name: string): boolean;
  /** Whether it can help a caller to know what a path holds. */
  matters(path: Path): boolean;
}

/** Past this many outcomes, those that have one write in common are merged, whichever call leads to it. */
const MAX_DISTINCT = 6;
/** Of those that still differ, by the object or a doubt, this many are kept for each write. */
const WAYS_PER_WRITE = 2;

function condensed(outcomes: Worlds): Worlds {
  if (outcomes.length <= MAX_DISTINCT) return outcomes;
  const kept: World[] = [];
  for (const outcome of outcomes) {
    const { clear } = outcome;
    const at = clear
      ? kept.findIndex(
          (other) =>
            other.isLate === outcome.isLate &&
            other.clear &&
            isSameClear({ ...clear, chain: other.clear.chain }, other.clear),
        )
      : -1;
    const old = kept[at];
    if (old) kept[at] = joinWorlds(old, outcome);
    else kept.push(outcome);
  }
  const likeliest = kept.toSorted(
    (a, b) =>
      (a.clear?.doubts.length ?? 0) - (b.clear?.doubts.length ?? 0) || (a.clear?.length ?? 0) - (b.clear?.length ?? 0),
  );
  const isAlike = (a: World, b: World): boolean => a.clear?.write === b.clear?.write && a.isLate === b.isLate;
  return likeliest.filter(
    (one, at) => !one.clear || likeliest.slice(0, at).filter((other) => isAlike(one, other)).length < WAYS_PER_WRITE,
  );
}

/** Works out one function's summary from those of its callees. */
export class Summarizer extends Effects {
  private readonly pauses: World[] = [];
  private readonly requires = new Map<Expression, Requirement>();

  constructor(
    protected override readonly program: Summarizing,
    fn: Fn,
    watch: Watch | undefined,
  ) {
    super(program, fn, watch);
  }

  summarize(entry = START): Summary {
    const { returns, throws } = this.interpreter.run(this.fn, [entry]);
    const outcomes = (worlds: Worlds): Worlds =>
      condensed(this.interpreter.merge(worlds.map((world) => this.outcomeOf(world))));
    return {
      returns: outcomes(returns),
      throws: outcomes(throws),
      pauses: outcomes(this.pauses),
      requires: [...this.requires.values()],
    };
  }

  private outcomeOf(world: World): World {
    return outcomeOf(world, this.fn, (path) => this.program.matters(path));
  }

  override read(node: Expression, worlds: Worlds): Worlds {
    const name = this.watch
      ? undefined
      : node.kind === "member"
        ? node.name
        : node.kind === "name"
          ? node.variable.name
          : undefined;
    if (name !== undefined && this.program.isEverCleared(name) && needOf(node) === "dereference") {
      const path = this.program.aliasing.paths.place(node);
      for (const world of worlds) this.require({ path, use: node, chain: undefined, world });
    }
    return super.read(node, worlds);
  }

  private require(requirement: Requirement): void {
    const { path, use, world } = requirement;
    const fact = factOf(world, path);
    const isOwn = path.depth === 0 && homeOf(path) === this.fn;
    if (world.isLate || isOwn || !outlives(path, this.fn) || (fact && (fact.written ?? fact.kept?.check))) return;
    // The first use of a path is the one that fails.
    for (const known of this.requires.values())
      if (known.path === path && known.use !== use && known.world.facts.length === 0) return;
    const known = this.requires.get(use);
    const outcome = this.outcomeOf({ ...world, facts: world.facts.filter(({ entry }) => entry !== ANY) });
    if (known === undefined || known.path === path)
      this.requires.set(use, { ...(known ?? requirement), world: known ? joinWorlds(known.world, outcome) : outcome });
  }

  protected enter(invocation: Invocation, { requires }: Summary, worlds: Worlds): void {
    if (this.watch || invocation.kind !== "direct" || invocation.fn.closure?.fn === this.fn) return;
    const translate = this.instantiation.translator(invocation);
    for (const { path: own, use, chain, world: needed } of requires) {
      const path = translate(own);
      if (path === undefined || path.depth > 2) continue;
      for (const world of worlds.flatMap((one) => this.instantiation.admit(one, needed, invocation, translate))) {
        this.require({ path, use, chain: { invocation, next: chain }, world });
      }
    }
  }

  /** The value that a clear leaves, unless it is shown to be there. */
  private leftBy({ value: node, write: { isMerge } }: Clear, world: World): Value | undefined {
    const value = this.storedValue(node, world);
    if (this.watch?.concerns === "replacement" || isMerge)
      return { ...ANY, kinds: isMerge ? PRESENT : value.kinds, among: value.among, stale: "variant" };
    const absent = meet(
      node && this.program.writes.isUpToCallers(node) ? this.conditions.valueOf(node, world) : value,
      ofKinds(NULLISH),
    );
    return absent && absent.copyOf !== undefined && absent.isOld && absent.kinds !== value.kinds
      ? undefined
      : absent && { ...ANY, kinds: absent.kinds, stale: "missing" };
  }

  private marked(world: World, clear: Clear, value: Value): World {
    const facts = world.clear
      ? world.facts.map((fact) =>
          fact.written?.stale ? { ...fact, written: { ...fact.written, stale: undefined } } : fact,
        )
      : world.facts;
    return { ...write({ ...world, facts }, clear.path, value), clear };
  }

  protected cleared(before: World, after: World, clear: Clear): Worlds {
    const { value: node, path } = clear;
    const isPutBack =
      node !== undefined &&
      this.conditions.valueOf(node, before).copyOf === path &&
      factOf(after, path)?.written === undefined;
    const value = isPutBack ? undefined : this.leftBy(clear, before);
    if (value === undefined) return [after];
    const isSure = path.step?.key !== undefined || path.depth === 0;
    if (value.stale === "variant" || node === undefined)
      return [this.marked(after, clear, value), ...(before.clear || !isSure ? [after] : [])];
    // A value that may be missing is a branch: only the callers that give none get the clear.
    const supposing = (kinds: number): World[] =>
      [this.conditions.suppose(node, ofKinds(kinds), before) ?? []]
        .flat()
        .map((world) => this.stored(clear.write, world));
    const missing = supposing(NULLISH);
    return [
      ...missing.map((world) => this.marked(world, clear, value)),
      ...supposing(PRESENT),
      ...(before.clear ? missing : []),
    ];
  }

  protected land(before: World, clear: Clear, invocation: Invocation): Landing | undefined {
    const isGiven = clear.value !== undefined && clear.value.fn === this.fn && clear.value.parent === invocation.site;
    const absence = this.program.writes.absenceOf(clear.value);
    const own: Value =
      this.watch?.concerns === "replacement" || clear.write.isMerge
        ? { ...ANY, kinds: PRESENT | (absence?.kinds ?? 0), stale: "variant" }
        : { ...ANY, kinds: absence?.kinds ?? NULLISH, stale: "missing" };
    const value = isGiven ? this.leftBy(clear, before) : absence?.isCertain ? { ...own, kinds: absence.kinds } : own;
    if (value === undefined) return undefined;
    return {
      translate: this.instantiation.translator(invocation, prefixAt(clear.path, 0)),
      finish: (world) => this.marked(world, clear, value),
    };
  }

  protected resume(_node: Expression, world: World): Worlds {
    return [pauseShared(world)];
  }

  protected expose(worlds: Worlds): void {
    mergeInto(
      this.pauses,
      worlds
        .filter(({ clear, isLate }) => clear ?? !isLate)
        .map((world) => ({ ...world, result: undefined, returned: undefined })),
    );
  }

  protected follows(invocation: Invocation): boolean {
    return this.watch !== undefined && isNear(this.program.sliceOf(this.watch), invocation);
  }

  /** A world that has its clear needs no other, as long as one without is there to find the rest. */
  protected looksOn(world: World, all: Worlds): boolean {
    return world.clear === undefined || all.every(({ clear }) => clear);
  }

  protected survived(_before: World, after: World): World {
    return after;
  }

  protected isRenewed(): boolean {
    return false;
  }
}
