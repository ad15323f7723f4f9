import { type Path, prefixAt, stepsAfter } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import { append } from "../db/memo.js";
import type { Assign, Call, Closure, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { needOf } from "../facts/need.js";
import { reachability } from "../facts/reachability.js";
import { isAssigned } from "../facts/syntax.js";
import type { Intrusion } from "../interference/index.js";
import type { Chain, Clear } from "../interpreter/clear.js";
import { mergeInto } from "../interpreter/merge.js";
import { ANY, PRESENT } from "../interpreter/value.js";
import {
  currentOf,
  factOf,
  isAbsent,
  isPresent,
  valueAt,
  withFact,
  type World,
  type Worlds,
  write,
} from "../interpreter/world.js";
import { Effects, type Landing } from "../summaries/effects.js";
import type { Translate } from "../summaries/instantiate.js";
import type { Summary } from "../summaries/summary.js";
import { isPlaceholder } from "./doubts/lifecycle.js";
import { isCleared, needsCleared, pastThrow } from "./doubts/preceding.js";
import { Hits, isInSight } from "./hits.js";
import type { Inquiry } from "./inquiry.js";
import { Interleaving } from "./interleaving.js";
import { Stake } from "./stake.js";
import { sitesOf } from "./subjects.js";
import { type Admission, admissionAt } from "./suspensions.js";
import { Verdicts } from "./verdicts.js";

/** Follows one subject through one function: which check does each use rely on, and what can have run in between? */
export class Check extends Effects {
  protected override readonly isChecking = true;
  /** The worlds in which each watched closure is made, and those in which it is run in place. */
  readonly made = new Map<Fn, World[]>();
  readonly entered = new Map<Fn, World[]>();
  /** The worlds in which each helper is handed on. */
  readonly handed = new Map<Invocation, World[]>();
  readonly interleaving: Interleaving;
  private readonly hits: Hits;
  private readonly stake: Stake;
  private readonly target: Path;
  private readonly uses: ReadonlySet<Expression>;
  /** Nothing is learned past the last use, so the run ends there. */
  private readonly hasUseAhead: (node: Expression) => boolean;

  constructor(
    private readonly inquiry: Inquiry,
    fn: Fn,
  ) {
    const { interference, watch, subject, expects } = inquiry;
    super(
      interference.summaries,
      fn,
      watch,
      expects === "variant" ? (world, path, test) => narrowed(world, path, test, subject.path) : undefined,
    );
    this.hits = new Hits(interference.summaries, inquiry, fn);
    this.stake = new Stake(inquiry, this.instantiation);
    this.interleaving = new Interleaving(inquiry, this.instantiation, this.hits, this.stake);
    this.target = subject.path;
    this.uses = new Set(subject.uses.filter((use) => !inquiry.exposure.guarded.has(use)));
    const own = sitesOf(subject).filter((site) => site.fn === fn);
    this.hasUseAhead = fn.closures.some((closure) => inquiry.watched.has(closure)) ? () => true : reachability(fn, own);
  }

  /** Checked, missing or not known. */
  readonly partition = (world: World): number => {
    const fact = factOf(world, this.target);
    const value = fact ? currentOf(fact) : ANY;
    return value.stale ? 3 : isAbsent(value) ? 2 : value.check ? 1 : 0;
  };

  check(entry: Worlds): void {
    this.interpreter.run(this.fn, entry);
  }

  override read(node: Expression, entry: Worlds): Worlds {
    const worlds = this.readSubject(node, entry);
    if (worlds.every(({ clear }) => clear === undefined)) return worlds;
    const path = needOf(node) === "dereference" ? this.conditions.pathOf(node) : undefined;
    const getters = node.kind === "member" && !isAssigned(node) ? this.program.graph.invocationsAt(node) : [];
    return this.throwing(
      worlds,
      (world) => (path !== undefined && isCleared(world, path)) || this.failIn(world, getters),
    );
  }

  /** The worlds after code that throws in some of them. */
  private throwing(worlds: Worlds, throws: (world: World) => boolean): Worlds {
    const failing = worlds.filter(throws);
    if (failing.length === 0) return worlds;
    if (this.interpreter.isInTry) this.interpreter.raise(failing);
    return worlds.map((world) => (failing.includes(world) ? pastThrow(world) : world));
  }

  /** Whether each function that a site can run at once needs something that a world's writer has cleared. */
  private failIn(world: World, invocations: readonly Invocation[]): boolean {
    return (
      world.clear !== undefined && invocations.length > 0 && invocations.every((one) => this.needs(world, one, false))
    );
  }

  private needs(world: World, invocation: Invocation, isSubject: boolean): boolean {
    return needsCleared(this.program, this.instantiation, world, invocation, isSubject);
  }

  private readSubject(node: Expression, worlds: Worlds): Worlds {
    if (this.uses.has(node)) this.observe(node, undefined, worlds);
    for (const { invocation } of this.inquiry.subject.helpers)
      if (invocation.site === node && invocation.kind === "callback") this.record(this.handed, invocation, worlds);
    const { getter, instability } = this.inquiry;
    if (getter === undefined || node.kind !== "member" || this.conditions.pathOf(node) !== this.target)
      return super.read(node, worlds);
    if (instability === undefined || !this.uses.has(node)) return worlds;
    const unstable = worlds.flatMap((world) => {
      const { check } = valueAt(world, this.target);
      return check && check.kind !== "assign" ? this.stake.byAccessor(world, instability, check) : [];
    });
    this.observe(node, undefined, unstable);
    return worlds;
  }

  private observe(use: Expression, via: Chain | undefined, worlds: Worlds): void {
    const { observations } = this.inquiry;
    const site = via?.invocation.site;
    const known = observations.get(use)?.find((one) => one.via?.invocation.site === site);
    const observation = known ?? { use, via, worlds: [] };
    if (known === undefined) append(observations, use, observation);
    const own = via ? undefined : this.conditions.pathOf(use);
    // What matters of a copy is its own value, which stands in for the subject's here.
    const seen =
      own && own !== this.target ? worlds.map((world) => write(world, this.target, valueAt(world, own))) : worlds;
    mergeInto(
      observation.worlds,
      seen.map((world) => ({
        ...world,
        result: undefined,
        facts: world.facts.filter(({ path }) => path === this.target),
      })),
      this.partition,
    );
  }

  close({ target }: Closure, worlds: Worlds): void {
    if (this.inquiry.watched.has(target)) this.record(this.made, target, worlds);
  }

  private record<Key>(table: Map<Key, World[]>, key: Key, worlds: Worlds): void {
    const known = table.get(key) ?? [];
    table.set(key, known);
    mergeInto(
      known,
      worlds.map((world) => ({ ...world, result: undefined })),
      this.partition,
    );
  }

  protected override candidatesAt(site: Expression): readonly Invocation[] {
    const handed = this.inquiry.exposure.includes(site) ? this.program.graph.handedTo(site) : [];
    return [...(super.candidatesAt(site) ?? []), ...handed];
  }

  protected override followedAt(site: Expression): readonly Invocation[] {
    const followed = super.followedAt(site);
    if (site.kind !== "call") return followed;
    const { watched, subject } = this.inquiry;
    const closures =
      watched.size > 0
        ? this.program.graph.invocationsAt(site).filter(({ kind, fn }) => kind !== "listener" && watched.has(fn))
        : [];
    const helpers = subject.helpers.flatMap(({ invocation }) =>
      invocation.site === site && invocation.kind === "direct" ? invocation : [],
    );
    const more = [...closures, ...helpers].filter((one) => !followed.includes(one));
    return more.length > 0 ? [...followed, ...more] : followed;
  }

  protected enter(invocation: Invocation, _summary: Summary, worlds: Worlds): void {
    if (!this.inquiry.watched.has(invocation.fn)) return this.observeHelper(invocation, worlds);
    // A callback that is run in place starts before the function that it is given to waits for anything.
    const isEarly = ({ clear }: World): boolean =>
      invocation.kind !== "callback" ||
      clear?.window?.kind !== "suspend" ||
      clear.window.interruption !== invocation.site;
    this.record(this.entered, invocation.fn, worlds.filter(isEarly));
  }

  /** Takes note of the uses that a helper makes when it starts in these worlds. */
  observeHelper(invocation: Invocation, worlds: Worlds): void {
    const { fn } = invocation;
    const uses = this.inquiry.subject.helpers.flatMap((helper) => (helper.invocation === invocation ? helper.use : []));
    if (uses.length === 0 || this.inquiry.expects === "variant") return;
    const translate = this.instantiation.translator(invocation);
    for (const { path, use, chain, world: needed } of this.program.summaryOf(fn, undefined).requires) {
      if (!uses.includes(use) || translate(path) !== this.target) continue;
      this.observe(
        use,
        { invocation, next: chain },
        worlds.flatMap((world) => this.instantiation.admit(world, needed, invocation, translate)),
      );
    }
  }

  override call(node: Call, worlds: Worlds): Worlds {
    if (!this.hasUseAhead(node)) return [];
    const callees = this.program.graph.direct(node);
    const isShown = callees.length === 0 && node.args.some((argument) => this.involves(argument));
    const done = super.call(
      node,
      this.throwing(worlds, (world) => this.failIn(world, callees)),
    );
    // A helper's use of the subject is a finding of its own, and so is doubted only afterwards.
    const wasStale = ({ clear }: World): boolean => worlds.some((before) => before.clear === clear);
    const next = this.throwing(
      done,
      (world) =>
        world.clear !== undefined &&
        wasStale(world) &&
        this.inquiry.subject.helpers.some(
          ({ invocation }) => invocation.site === node && this.needs(world, invocation, true),
        ),
    );
    if (!isShown || this.program.aliasing.types.behaviourOf(node)) return next;
    // A library's function that is shown the subject may be a predicate or an assertion. Its signature is asked only if it matters.
    return next.map((world) => {
      const { clear } = world;
      const value = valueAt(world, this.target);
      if (!value.stale)
        return value.check || isAbsent(value) || this.inquiry.isPresumed
          ? world
          : this.stake.holding(world, { ...value, check: node });
      return clear?.window && !clear.window.vouchers.includes(node)
        ? { ...world, clear: { ...clear, window: { ...clear.window, vouchers: [...clear.window.vouchers, node] } } }
        : world;
    });
  }

  private involves(node: Expression): boolean {
    if (node.kind === "not") return this.involves(node.operand);
    if (node.kind === "equality") return this.involves(node.left) || this.involves(node.right);
    return node.kind === "logical"
      ? node.operands.some((one) => this.involves(one))
      : this.conditions.pathOf(node) === this.target;
  }

  override assign(node: Assign, worlds: Worlds): Worlds {
    const { target, value } = node;
    const path = this.conditions.pathOf(target);
    const [setter] = target.kind === "member" ? this.program.graph.invocationsAt(target) : [];
    if (setter && path === this.target && this.inquiry.expects === "presence")
      return worlds.flatMap((world) =>
        isPresent(this.storedValue(value, world))
          ? this.stake.throughSetter(node, setter, world)
          : write(world, this.target, this.inquiry.initial),
      );
    const next = super.assign(node, worlds);
    if (path === this.target && isPlaceholder(node))
      return next.map((world) => this.stake.holding(world, this.inquiry.initial));
    if (path === undefined || path === this.target || prefixAt(this.target, path.depth) !== path) return next;
    // A new holder is no check of its members, unless it spells them out.
    const { summaries } = this.inquiry.interference;
    const isSpelledOut =
      (value.kind === "object" || value.kind === "array") &&
      !new Verdicts(summaries).judge(value, stepsAfter(this.target, path.depth), path);
    const isSpread =
      value.kind === "object" &&
      !value.properties.some(({ name }) => name === prefixAt(this.target, path.depth + 1).step?.key);
    return next.map((world) =>
      this.stake.holding(
        world,
        isSpelledOut && !isSpread ? { ...ANY, kinds: PRESENT, check: node } : this.inquiry.initial,
      ),
    );
  }

  protected cleared(before: World, after: World, clear: Clear): Worlds {
    const { site, path } = clear.write;
    const isSeen = isInSight(this.inquiry.subject, clear.write);
    const hit = !isSeen && this.stake.isAtStake(before, "call") ? this.hits.of(clear, undefined) : undefined;
    const stale =
      hit &&
      this.stake.staled(after, valueAt(before, this.target), clear, hit, {
        kind: "call",
        interruption: site,
        entry: undefined,
      });
    if (stale === undefined) return [isSeen ? after : this.survived(before, after)];
    return path === this.inquiry.cell && hit?.doubts.length === 0 ? [stale] : [stale, this.survived(before, after)];
  }

  protected land(before: World, clear: Clear, invocation: Invocation): Landing | undefined {
    const isGivenPresent =
      clear.value?.fn === this.fn &&
      this.inquiry.cell === this.target &&
      this.inquiry.expects === "presence" &&
      isPresent(this.conditions.valueOf(clear.value, before));
    const hit = this.stake.isAtStake(before, "call") && !isGivenPresent ? this.hits.of(clear, undefined) : undefined;
    const window = { kind: "call", interruption: invocation.site, entry: undefined } as const;
    const held = valueAt(before, this.target);
    return (
      hit && {
        translate: this.stake.identifying(invocation, hit),
        finish: (world) => (world.clear ? undefined : this.stake.staled(world, held, clear, hit, window)),
      }
    );
  }

  /** A callee that did not clear the subject has not undone its check either, whatever else it wrote. */
  protected survived(before: World, after: World, invocation?: Invocation): World {
    const [old, now] = [valueAt(before, this.target), valueAt(after, this.target)];
    if (old.stale)
      return now.stale || !isPresent(now)
        ? now.stale
          ? after
          : write(after, this.target, { ...now, stale: old.stale, check: old.check })
        : this.stake.holding(after, { ...now, check: old.check ?? now.check });
    if (old.check && !isAbsent(old)) return now.check === old.check ? after : this.stake.holding(after, old);
    return isPresent(now) && !now.check && invocation && !isPresent(old)
      ? this.stake.holding(after, { ...now, check: invocation.site })
      : after;
  }

  protected isRenewed({ facts }: World, translate: Translate): boolean {
    return facts.some((fact) => fact.isCurrent && isPresent(currentOf(fact)) && translate(fact.path) === this.target);
  }

  protected resume(node: Expression, world: World): Worlds {
    const admits = (intrusion: Intrusion): Admission => admissionAt(this.inquiry, node, world, intrusion);
    return this.interleaving.worldsAfter(world, "suspend", node, this.fn, admits, () => ["unchecked"]);
  }

  protected expose(): void {
    // What other code sees of this function is for that code's own check.
  }

  protected override exposeOutcomes(): void {
    // A callee that goes on in the background is among the intrusions.
  }

  protected follows({ site }: Invocation): boolean {
    return this.inquiry.exposure.includes(site);
  }

  protected looksOn(world: World): boolean {
    return this.stake.isAtStake(world, "call");
  }
}

function narrowed(world: World, path: Path, test: Expression, target: Path): World {
  if (path !== target) return world;
  const { kinds, among, except } = valueAt(world, path);
  return withFact(world, {
    path,
    entry: ANY,
    kept: { ...ANY, kinds, among, except, check: test },
    written: undefined,
    isCurrent: true,
  });
}
