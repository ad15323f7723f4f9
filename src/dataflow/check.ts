import { extend, LOCKED, type Path, prefixAt, stepsAfter } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import type { Invocation } from "../callgraph/index.js";
import { append, memoize } from "../db/memo.js";
import type { Assign, Call, Closure, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { needOf } from "../facts/need.js";
import { isAssigned, isAwaited } from "../facts/syntax.js";
import type { Intrusion } from "../interference/index.js";
import { type Chain, type Clear, clearBy, type Doubt, type Window } from "../interpreter/clear.js";
import { mergeInto } from "../interpreter/merge.js";
import { ANY, NULLISH, ofConstant, PRESENT, TRUTHY, type Value } from "../interpreter/value.js";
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
import { Effects, heldLocks, type Landing, proofAt } from "../summaries/effects.js";
import type { Translate } from "../summaries/instantiate.js";
import type { Summary } from "../summaries/summary.js";
import { skipsOnlyEqual } from "./accessors.js";
import { reachability } from "./exposure.js";
import { type Hit, Hits, isInSight } from "./hits.js";
import { isPlaceholder } from "./doubts/lifecycle.js";
import { isCleared, pastThrow } from "./doubts/preceding.js";
import type { Inquiry } from "./inquiry.js";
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
  private readonly hits: Hits;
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

  /** `isSubject` says whether the subject and its copies count, or anything else. */
  private needs(world: World, invocation: Invocation, isSubject: boolean): boolean {
    const { fn, site } = invocation;
    if (fn.isGenerator || (fn.isAsync && !isAwaited(site))) return false;
    const translate = this.instantiation.translator(invocation);
    return this.program.summaryOf(fn, undefined).requires.some(({ path: own, world: needed }) => {
      const path = translate(own);
      if (path === undefined || needed.facts.length > 0 || !isCleared(world, path)) return false;
      return (factOf(world, path)?.written?.stale !== undefined) === isSubject;
    });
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
      return check && check.kind !== "assign" ? this.byAccessor(world, instability, check) : [];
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
    const helpers = this.inquiry.subject.helpers.filter(({ invocation }) => invocation.site === node);
    const wasStale = ({ clear }: World): boolean => worlds.some((before) => before.clear === clear);
    const next = this.throwing(
      done,
      (world) =>
        world.clear !== undefined &&
        wasStale(world) &&
        helpers.some(({ invocation }) => this.needs(world, invocation, true)),
    );
    if (!isShown || this.program.aliasing.types.behaviourOf(node)) return next;
    // A library's function that is shown the subject may be a predicate or an assertion. Its signature is asked only if it matters.
    return next.map((world) => {
      const { clear } = world;
      const value = valueAt(world, this.target);
      if (!value.stale)
        return value.check || isAbsent(value) || this.inquiry.isPresumed
          ? world
          : this.holding(world, { ...value, check: node });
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
      return worlds.flatMap((world) => this.throughSetter(node, setter, world));
    const next = super.assign(node, worlds);
    if (path === this.target && isPlaceholder(node))
      return next.map((world) => this.holding(world, this.inquiry.initial));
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
      this.holding(world, isSpelledOut && !isSpread ? { ...ANY, kinds: PRESENT, check: node } : this.inquiry.initial),
    );
  }

  /** The compiler takes `a.b = value` for a check, but the setter may not store the value. */
  private throughSetter(node: Assign, setter: Invocation, world: World): Worlds {
    if (!isPresent(this.storedValue(node.value, world))) return [write(world, this.target, this.inquiry.initial)];
    const held = write(world, this.target, { ...ANY, kinds: PRESENT, check: node });
    const translate = this.instantiation.translator(setter);
    const { returns } = this.program.summaryOf(setter.fn, undefined);
    const left = returns
      .filter((outcome) => this.instantiation.admit(world, outcome, setter, translate).length > 0)
      .map(({ facts }) => facts.find(({ path }) => translate(path) === this.target));
    // A setter that never stores in the place that the getter reads keeps the value in some way of its own.
    const drops =
      left.some((fact) => fact?.written) &&
      left.some(
        (fact) =>
          fact === undefined ||
          (fact.kept && !isPresent(fact.kept)) ||
          (fact.written && !fact.written.copyOf && !isPresent(fact.written)),
      );
    const { summaries } = this.inquiry.interference;
    const site = setter.fn.assignments.find(
      ({ target }) => translate(summaries.aliasing.paths.place(target)) === this.target,
    );
    return drops && site && !skipsOnlyEqual(summaries, setter.fn, this.target)
      ? [held, this.byAccessor(held, site, node)]
      : [held];
  }

  private byAccessor(world: World, site: Expression, check: Expression): World {
    const window: Window = {
      kind: "accessor",
      interruption: check,
      entry: undefined,
      check,
      depth: this.target.depth,
      isCertain: false,
      vouchers: [],
    };
    const clear: Clear = { ...clearBy({ site, path: this.target, value: undefined, isMerge: false }), window };
    return { ...write(world, this.target, { ...ANY, kinds: NULLISH, stale: "missing" }), clear };
  }

  private holding(world: World, value: Value): World {
    return withFact(world, { path: this.target, entry: ANY, kept: value, written: undefined, isCurrent: true });
  }

  /** Whether the code relies on the subject in a world, and nothing has cleared it yet. */
  private isAtStake(world: World, kind: Window["kind"]): boolean {
    const value = valueAt(world, this.target);
    return (
      world.clear === undefined &&
      !isAbsent(value) &&
      (value.check !== undefined || (this.inquiry.isPresumed && kind !== "call"))
    );
  }

  protected cleared(before: World, after: World, clear: Clear): Worlds {
    const { site, path } = clear.write;
    const isSeen = isInSight(this.inquiry.subject, clear.write);
    const hit = !isSeen && this.isAtStake(before, "call") ? this.hits.of(clear, undefined) : undefined;
    const stale =
      hit &&
      this.staled(after, valueAt(before, this.target), clear, hit, {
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
    const hit = this.isAtStake(before, "call") && !isGivenPresent ? this.hits.of(clear, undefined) : undefined;
    const window = { kind: "call", interruption: invocation.site, entry: undefined } as const;
    const held = valueAt(before, this.target);
    return (
      hit && {
        translate: this.identifying(invocation, hit),
        finish: (world) => (world.clear ? undefined : this.staled(world, held, clear, hit, window)),
      }
    );
  }

  private identifying(binding: Binding, hit: Hit): Translate {
    return (path) => {
      const translated = hit.identify(this.program.aliasing.paths.instantiate(path, binding));
      return translated.root.kind === "variable" || translated.root.kind === "this" ? translated : undefined;
    };
  }

  private staled(
    world: World,
    held: Value,
    clear: Clear,
    { defect, doubts }: Hit,
    at: Pick<Window, "kind" | "interruption" | "entry">,
  ): World | undefined {
    const { cell, expects, getter } = this.inquiry;
    let next = world;
    if (expects === "result") {
      const constant = clear.value && this.program.aliasing.types.constantOf(clear.value);
      if (clear.path.step && (constant ?? clear.value === undefined))
        next = write(next, cell, constant ? ofConstant(constant.value) : { ...ANY, kinds: NULLISH });
      if (getter === undefined || !this.givesNothing(getter, next)) return undefined;
    }
    const depth = expects === "result" ? this.target.depth : cell.depth + (defect?.below ?? 0);
    const kinds = defect?.kinds ?? TRUTHY;
    if (depth < this.target.depth) next = write(next, prefixAt(this.target, depth), { ...ANY, kinds, isChanged: true });
    else if (expects !== "result" && cell !== this.target)
      next = write(next, cell, { ...ANY, kinds: TRUTHY, isChanged: true });
    const window: Window = { ...at, check: held.check, depth, isCertain: defect?.isCertain ?? true, vouchers: [] };
    const value: Value = {
      ...ANY,
      kinds: depth < this.target.depth ? NULLISH : kinds,
      check: held.check,
      stale: defect ? "missing" : "variant",
      isChanged: true,
    };
    return {
      ...write(next, this.target, value),
      clear: { ...clear, doubts: [...new Set([...clear.doubts, ...doubts])], window },
    };
  }

  private givesNothing(getter: Invocation, world: World): boolean {
    const translate = this.instantiation.translator(getter);
    const open = write(world, this.target, ANY);
    const outcomes = this.program
      .summaryOf(getter.fn, undefined)
      .returns.filter((outcome) => this.instantiation.admit(open, outcome, getter, translate).length > 0);
    return (
      outcomes.length > 0 &&
      outcomes.every(
        ({ returned }) =>
          returned && isAbsent(this.instantiation.valueFor(returned, open, { binding: getter, translate })),
      )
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
        : this.holding(after, { ...now, check: old.check ?? now.check });
    if (old.check && !isAbsent(old)) return now.check === old.check ? after : this.holding(after, old);
    return isPresent(now) && !now.check && invocation && !isPresent(old)
      ? this.holding(after, { ...now, check: invocation.site })
      : after;
  }

  protected isRenewed({ facts }: World, translate: Translate): boolean {
    return facts.some((fact) => fact.isCurrent && isPresent(currentOf(fact)) && translate(fact.path) === this.target);
  }

  protected resume(node: Expression, world: World): Worlds {
    const admits = (intrusion: Intrusion): Admission => admissionAt(this.inquiry, node, world, intrusion);
    return this.interleave(world, "suspend", node, this.fn, admits, () => ["unchecked"]);
  }

  /** The worlds after any other code has had a turn. `admits` may rule a writer out, or raise a doubt about it.
   * A world without a check is left alone, unless `presumption` says what it takes to blame a writer for that. */
  interleave(
    before: World,
    kind: "suspend" | "defer",
    interruption: Expression,
    reader: Fn,
    admits: (intrusion: Intrusion, after: World) => Admission,
    presumption: ((writer: Fn) => readonly Doubt[] | undefined) | undefined,
  ): Worlds {
    const { interference, watch, cell } = this.inquiry;
    // What the writer has left behind is what guards a use, and so it is kept.
    if (before.clear) return [before];
    const lapsed = { ...this.pause(before), isLate: false };
    const paused =
      valueAt(lapsed, this.target).check && !isAbsent(valueAt(lapsed, this.target))
        ? lapsed
        : this.holding(lapsed, this.inquiry.initial);
    if (!this.isAtStake(paused, kind) || (kind === "suspend" && !this.inquiry.exposure.includes(interruption)))
      return [paused];
    // The flags that the reader has set are taken to stand when another function starts.
    const flagged = {
      ...paused,
      facts: paused.facts.map((fact) => (fact.isCurrent ? fact : { ...fact, isCurrent: true })),
    };
    const held = valueAt(paused, this.target);
    // The compiler asks for no check of what is typed as present, so an assignment to that was not meant as one.
    const isVouched = held.check !== undefined && !(held.check.kind === "assign" && this.inquiry.isTypedPresent);
    if (!held.check && presumption === undefined) return [paused];
    const intruded = interference.intrusionsOn(watch, cell).flatMap((intrusion) => {
      const { entry, binding, outcome } = intrusion;
      const assumed = isVouched ? [] : (presumption?.(entry) ?? (held.check && ["source" as const]));
      const found = assumed && this.hitOf(intrusion);
      if (assumed === undefined || found === undefined) return [];
      const { clear, hit } = found;
      const translate = this.identifying(binding, hit);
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
        return this.staled(this.withoutLocks(applied, paused), held, clear, { ...hit, doubts }, window) ?? [];
      });
    });
    return [paused, ...intruded];
  }

  /** The world after a framework has run a clean-up, by whichever of its ways does the most. */
  private afterCleanUp(world: World, fn: Fn, hit: Hit): World {
    const binding = { fn, receiver: undefined, args: undefined, isLexical: false };
    const [outcome] = this.program.summaryOf(fn, undefined).returns.toSorted((a, b) => b.facts.length - a.facts.length);
    return (
      (outcome &&
        this.instantiation.apply(
          world,
          { ...outcome, isLate: false },
          binding,
          this.identifying(binding, hit),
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
      path.parent !== undefined && path === extend(path.parent, LOCKED) && path.step?.kind === "state";
    return {
      ...world,
      facts: [
        ...world.facts.filter((fact) => fact.path.step?.kind !== "state" || !isLock(fact)),
        ...reader.facts.filter((fact) => fact.path.step?.kind === "state" && isLock(fact)),
      ],
    };
  }

  private lockedOut(world: World, { locks }: Clear, hit: Hit): "shown" | "lock" | undefined {
    const { queues } = this.inquiry.interference;
    const common = heldLocks(world).find((ours) =>
      locks.some((theirs) => hit.identify(theirs) === ours || queues.isSame(theirs, ours)),
    );
    return common && (proofAt(world, common) === "shown" ? "shown" : "lock");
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
    return this.isAtStake(world, "call");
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
