import type { Aliasing } from "../aliasing/index.js";
import { extend, homeOf, isGlobal, LOCKED, type Path, RELEASED, sameStep } from "../aliasing/path.js";
import type { CallGraph, Invocation } from "../callgraph/index.js";
import type { Assign, Call, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isAwaited, receiverOf } from "../facts/syntax.js";
import { type Clear, clearBy, type Write } from "../interpreter/clear.js";
import { Conditions, type Narrow } from "../interpreter/conditions.js";
import { Interpreter, type Semantics } from "../interpreter/index.js";
import { ANY, meet, NULLISH, ofConstant, ofKinds, PRESENT, TRUTHY, type Value } from "../interpreter/value.js";
import { factOf, isAbsent, pause, restore, type World, type Worlds, write } from "../interpreter/world.js";
import { clearAt } from "./clears.js";
import { Instantiation, type Translate } from "./instantiate.js";
import { LibraryCalls } from "./library.js";
import type { Locks, Proof } from "./locks.js";
import { isWithinReach, type Slice, type Watch } from "./slice.js";
import type { Summary } from "./summary.js";
import type { Writes } from "./writes.js";

/** What running a function needs to know of all the others. */
export interface Program {
  readonly aliasing: Aliasing;
  readonly graph: CallGraph;
  readonly writes: Writes;
  readonly locks: Locks;
  sliceOf(watch: Watch): Slice;
  /** Without a watch, the summary has no clears, and says only what the function ensures and requires. */
  summaryOf(fn: Fn, watch: Watch | undefined): Summary;
  /** The invocations of a site that are followed for what they ensure and require. */
  followedAt(site: Expression, isOwnOnly: boolean): readonly Invocation[];
}

/** What becomes of a callee's clear in its caller. `finish` makes it so, once the callee's other writes are applied. */
export interface Landing {
  translate: Translate;
  finish(world: World): World | undefined;
}

/**
 * What writes and calls do, for one watch. Summarising a function and checking one differ only in what they make of
 * a clear, a use and a suspension.
 */
export abstract class Effects implements Semantics {
  readonly conditions: Conditions;
  protected readonly interpreter: Interpreter = new Interpreter(this);
  protected readonly instantiation: Instantiation;
  private readonly library: LibraryCalls;
  private readonly slice: Slice | undefined;

  constructor(
    protected readonly program: Program,
    protected readonly fn: Fn,
    protected readonly watch: Watch | undefined,
    narrow?: Narrow,
  ) {
    this.conditions = new Conditions(program.aliasing, narrow);
    this.instantiation = new Instantiation(program.aliasing, this.conditions);
    this.library = new LibraryCalls(program.aliasing, this.conditions);
    this.slice = watch && program.sliceOf(watch);
  }

  /** The worlds after one of the watch's own writes, given the world with nothing more than its value stored. */
  protected abstract cleared(before: World, after: World, clear: Clear): Worlds;
  protected abstract land(before: World, clear: Clear, invocation: Invocation): Landing | undefined;
  /** The worlds in which the function goes on after it has been suspended. */
  protected abstract resume(node: Expression, world: World): Worlds;
  /** Told of the worlds that other code can see. */
  protected abstract expose(worlds: Worlds): void;
  /** Told before a function is run. */
  protected abstract enter(invocation: Invocation, summary: Summary, worlds: Worlds): void;
  /** Whether a route to a write is followed from here. */
  protected abstract follows(invocation: Invocation): boolean;
  /** Whether a callee's clears are of interest in one of some worlds. */
  protected abstract looksOn(world: World, all: Worlds): boolean;
  /** The world after a call that did not clear, given the one before it. */
  protected abstract survived(before: World, after: World, invocation: Invocation): World;

  read(node: Expression, worlds: Worlds): Worlds {
    return node.kind === "member" && this.program.aliasing.types.index.hasAccessor(node.name)
      ? this.invoke(node, worlds)
      : worlds;
  }

  assign(node: Assign, worlds: Worlds): Worlds {
    const writes = this.program.writes.at(node);
    return writes.length === 0 ? this.invoke(node.target, worlds) : this.store(writes, worlds);
  }

  iterate(node: Expression, worlds: Worlds): Worlds {
    return this.invoke(node, "operand" in node ? this.library.runThrough(node.operand, worlds) : worlds);
  }

  suspend(node: Expression, worlds: Worlds): Worlds {
    const operand = node.kind === "await" ? node.operand : undefined;
    const next = worlds.flatMap((world) => {
      const result = world.result?.of === operand ? world.result : undefined;
      if (result?.isSettled) return { ...world, result: { ...result, isSettled: undefined } };
      this.expose([world]);
      // Only an async function's result is known before its promise is waited for.
      const isAsync = operand?.kind === "call" && this.program.graph.direct(operand).some(({ fn }) => fn.isAsync);
      return this.resume(node, world).map((one) => ({ ...one, result: isAsync ? result : undefined }));
    });
    if (this.interpreter.isInTry || next.some(({ clear }) => clear)) this.raise(next, !this.interpreter.isInTry);
    const taken = operand?.kind === "call" ? this.program.locks.takenBy(operand) : undefined;
    return this.interpreter.merge(
      taken ? next.map((world) => write(world, extend(taken.lock, LOCKED), ofConstant(taken.proof))) : next,
    );
  }

  call(node: Call, entry: Worlds): Worlds {
    const { aliasing, graph, writes, locks } = this.program;
    const direct = graph.direct(node);
    const behaviour = direct.length === 0 ? aliasing.types.behaviourOf(node) : undefined;
    let worlds = this.library.release(node, behaviour, direct.length > 0, entry);
    // `try { socket.close(); } catch {}`: what fails to be closed was closed already.
    if (behaviour?.throws === "often" || (this.interpreter.isInTry && behaviour?.throws !== "never"))
      this.raise(worlds, !this.interpreter.isInTry);
    if (worlds.some((world) => heldLocks(world).length > 0)) {
      const lock = locks.releasedBy(node);
      const state = lock && extend(lock, LOCKED);
      if (state) worlds = worlds.map((world) => (factOf(world, state) ? write(world, state, ofKinds(NULLISH)) : world));
    }
    worlds = this.invoke(node, behaviour?.proves === "callback" ? this.library.guarded(node, worlds) : worlds);
    if (behaviour?.proves === "callback") worlds = this.interpreter.merge(worlds, entry);
    if (behaviour) worlds = this.store(writes.at(node), worlds);
    return this.library.afterwards(node, behaviour, direct.length > 0, worlds);
  }

  /** An exception that leaves the function in the middle of its work is no way in which it means to end. */
  private raise(worlds: Worlds, isCutShort: boolean): void {
    this.interpreter.raise(isCutShort ? worlds.map(cutShort) : worlds);
  }

  private store(writes: readonly Write[], entry: Worlds): Worlds {
    let worlds = entry;
    for (const one of writes) {
      worlds = worlds.flatMap((before) => {
        const after = this.stored(one, before);
        return this.watch?.writes.has(one) ? this.cleared(before, after, this.clearOf(one, before)) : after;
      });
    }
    return worlds;
  }

  private clearOf(write: Write, world: World): Clear {
    const spares = write.key && this.conditions.valueOf(write.key, world).differsFrom;
    return { ...clearBy(write), locks: heldLocks(world), spares, isLate: world.isLate };
  }

  protected stored({ site, path, value: node, isMerge }: Write, world: World): World {
    // Emptying a container counts as letting go of what is in it.
    if (path.step?.key === undefined && path.parent)
      return node || isMerge ? world : write(world, extend(path.parent, RELEASED), ofConstant("emptied"));
    const value = this.storedValue(node, world);
    if (value.copyOf === path && !isAbsent(value) && !value.stale)
      return value.isOld && !value.check
        ? restore(world, path, value)
        : value.isOld
          ? write(world, path, value)
          : world;
    const isDeclaration = site.kind === "assign" && site.operator === "declare";
    // A constant that nothing is known of needs no fact, unless a loop declares it again.
    if (isDeclaration && value === ANY && factOf(world, path) === undefined) return world;
    // A closure that is not followed may fill a variable in.
    if (isDeclaration && isAbsent(value) && !value.stale && isShared(path)) return write(world, path, ANY);
    const isCheck = (value.kinds & NULLISH) === 0 && !value.stale && !(isDeclaration && value.copyOf);
    return write(world, path, isCheck ? { ...value, check: site } : value);
  }

  /** What is known of a value on this path, and else by its type. One whose type cannot be told is taken to be there. */
  protected storedValue(node: Expression | undefined, world: World): Value {
    const { writes } = this.program;
    const known = node ? this.conditions.valueOf(node, world) : ofKinds(writes.absenceOf(node)?.kinds ?? NULLISH);
    const isDeclared =
      node?.parent?.kind === "assign" &&
      node.parent.operator === "declare" &&
      node.parent.target.kind === "name" &&
      node.parent.target.variable.writes.length === 0;
    if (node === undefined || isAbsent(known) || known.stale || (known.kinds & NULLISH) === 0 || isDeclared)
      return known;
    return meet(known, ofKinds(PRESENT | (writes.absenceOf(node)?.kinds ?? 0))) ?? known;
  }

  /** Runs what a site runs: one of the functions that it names, and then any of its callbacks and listeners. */
  private invoke(site: Expression, entry: Worlds): Worlds {
    const leading =
      this.slice &&
      this.candidatesAt(site)?.filter((invocation) => this.leadsOn(invocation) && this.follows(invocation));
    const followed = this.followedAt(site);
    if (entry.length === 0 || (followed.length === 0 && !leading?.length)) return entry;
    const all = [...new Set([...followed, ...(leading ?? [])])];
    const run = (invocation: Invocation, worlds: Worlds): Worlds => {
      const looking = leading?.includes(invocation) ? worlds.filter((world) => this.looksOn(world, entry)) : [];
      const others = worlds.filter((world) => !looking.includes(world));
      const found =
        looking.length > 0 ? this.run(invocation, this.program.summaryOf(invocation.fn, this.watch), looking) : [];
      return others.length > 0 && followed.includes(invocation)
        ? [...found, ...this.run(invocation, this.program.summaryOf(invocation.fn, undefined), others)]
        : [...found, ...others];
    };

    const direct = all.filter(({ kind }) => kind === "direct");
    const returned = direct.flatMap((invocation) => run(invocation, entry));
    const named = site.kind === "call" ? this.program.graph.direct(site) : direct;
    // A stub that only throws says nothing about the implementations that are not in view.
    const isOpen =
      named.length === 0 || named.some((one) => !direct.includes(one)) || (returned.length === 0 && this.isOpen(site));
    let worlds = this.interpreter.merge(returned, isOpen ? entry : []);
    const optional = all.filter(({ kind }) => kind !== "direct");
    for (let turn = optional.some(({ repeats }) => repeats) ? 2 : 1; turn > 0 && optional.length > 0; turn--) {
      const before = worlds;
      const looking = before.filter((world) => this.looksOn(world, entry));
      const after = optional.flatMap((invocation) =>
        (followed.includes(invocation) ? before : looking).flatMap((world) =>
          run(invocation, [world]).map((one) => ({ ...one, result: world.result })),
        ),
      );
      const isSure =
        site.kind === "call" &&
        site.isNew &&
        optional.every((one) => one.kind === "callback" && followed.includes(one));
      worlds = this.interpreter.merge(after, isSure ? [] : before);
    }
    return worlds;
  }

  protected candidatesAt(site: Expression): readonly Invocation[] | undefined {
    return this.program.graph.knownAt(site);
  }

  private leadsOn({ fn }: Invocation): boolean {
    return this.slice !== undefined && (this.slice.near.has(fn) || this.slice.remote.has(fn));
  }

  protected followedAt(site: Expression): readonly Invocation[] {
    return this.program.followedAt(site, this.watch === undefined);
  }

  private isOpen(site: Expression): boolean {
    const { dispatch, types } = this.program.aliasing;
    const receiver = site.kind === "call" ? receiverOf(site) : undefined;
    if (
      site.kind !== "call" ||
      site.callee.kind !== "member" ||
      receiver === undefined ||
      types.variableOf(site.callee)
    )
      return false;
    return (
      dispatch.fieldsOf(types.of(receiver), site.callee.name).some(({ method }) => method === undefined) ||
      (receiver.kind === "this" &&
        this.program.graph
          .direct(site)
          .every(({ fn }) => fn.returns?.kind !== "keyword" || fn.returns.keyword !== "never") &&
        this.program.graph
          .direct(site)
          .some(
            ({ fn }) =>
              fn.field?.visibility !== "private" &&
              fn.body.length === 1 &&
              fn.parameters.every(({ uses }) => uses.length === 0),
          ))
    );
  }

  private run(invocation: Invocation, summary: Summary, worlds: Worlds): Worlds {
    const { site, fn, kind } = invocation;
    this.enter(invocation, summary, worlds);
    const { returns, throws, pauses } = summary;
    const waits = fn.isAsync && kind === "direct" && isAwaited(site);
    const through = (outcomes: Worlds): World[] =>
      worlds.flatMap((world) => outcomes.flatMap((outcome) => this.outcome(world, outcome, invocation, waits)));
    const leaving = (world: World): World =>
      world.clear?.chain?.invocation === invocation || this.interpreter.isInTry ? world : cutShort(world);
    if (kind === "generator") return through([...returns, ...pauses].map((outcome) => ({ ...outcome, isLate: false })));
    if (waits) {
      this.exposeOutcomes(pauses, through);
      const rejected = through(throws).flatMap((world) => (world.result?.isSettled ? world : this.resume(site, world)));
      this.interpreter.raise(rejected.map(leaving));
      return through(returns);
    }
    const ends = [...returns, ...(fn.isAsync ? throws : []), ...pauses];
    // A listener is a writer in its own right, whoever starts it.
    if (kind !== "listener")
      this.exposeOutcomes(
        ends.filter(({ clear }) => clear?.isLate),
        through,
      );
    if (!fn.isAsync && kind !== "listener") this.interpreter.raise(through(throws).map(leaving));
    // A listener need not be there, so nothing but its clears can matter.
    const next = through(ends.filter(({ isLate, clear }) => !isLate && (clear ?? kind !== "listener")));
    return fn.isAsync ? next.map((world) => ({ ...world, result: { of: site, value: ofKinds(TRUTHY) } })) : next;
  }

  protected exposeOutcomes(outcomes: Worlds, through: (outcomes: Worlds) => Worlds): void {
    if (outcomes.length > 0) this.expose(through(outcomes));
  }

  /** The worlds after a call that ends in one outcome. */
  private outcome(entry: World, outcome: World, invocation: Invocation, waits: boolean): Worlds {
    const { instantiation } = this;
    if (
      outcome.clear &&
      this.slice &&
      !this.isChecking &&
      !isWithinReach(this.slice, { invocation, next: outcome.clear.chain })
    )
      return [];
    const clear = outcome.clear && clearAt(this.program.aliasing, outcome.clear, invocation);
    const held = clear && {
      ...clear,
      locks: [...clear.locks, ...heldLocks(entry)],
      isLate: clear.isLate || entry.isLate,
    };
    const landing = held && this.land(entry, held, invocation);
    const translate = landing?.translate ?? instantiation.translator(invocation);
    return instantiation.admit(entry, outcome, invocation, translate).flatMap((admitted) =>
      (outcome.isLate ? this.resume(invocation.site, admitted) : [admitted]).flatMap((before) => {
        const applied = instantiation.apply(
          before,
          outcome,
          invocation,
          translate,
          landing !== undefined && this.isChecking,
        );
        const after = applied && (landing?.finish(applied) ?? this.survived(before, applied, invocation));
        if (after === undefined) return [];
        const value = outcome.returned
          ? instantiation.valueFor(outcome.returned, applied ?? before, { binding: invocation, translate })
          : ANY;
        const isSettled = waits && (outcome.isLate || this.isRenewed(outcome, translate)) ? true : undefined;
        return { ...after, result: { of: invocation.site, value: { ...value, check: undefined }, isSettled } };
      }),
    );
  }

  protected readonly isChecking: boolean = false;

  /** Whether an awaited callee has just made sure of what matters here. Next to nothing runs before its caller goes on. */
  protected abstract isRenewed(outcome: World, translate: Translate): boolean;
}

const cutShort = (world: World): World =>
  world.clear ? { ...world, clear: { ...world.clear, isCutShort: true } } : world;

/** Whether other code can change a path while a function is suspended. */
function isShared(path: Path): boolean {
  const { root, depth } = path;
  return (
    depth > 0 ||
    isGlobal(path) ||
    (root.kind === "variable" && root.variable.writes.some(({ fn }) => fn !== homeOf(path)))
  );
}

/** A world as a suspension leaves it. */
export const pauseShared = (world: World): World => pause(world, isShared);

/** The locks that are held in a world, by their state. */
export function heldLocks({ facts }: World): Path[] {
  return facts.flatMap(({ path, kept, written }) =>
    sameStep(path.step, LOCKED) && kept === undefined && written?.kinds === TRUTHY ? path : [],
  );
}

export function proofAt(world: World, state: Path): Proof | "emptied" | "handed" | undefined {
  const fact = factOf(world, state);
  const among = fact?.kept === undefined && fact?.written?.kinds === TRUTHY ? fact.written.among : undefined;
  return (
    among &&
    (among.includes("suspected")
      ? "suspected"
      : among.includes("emptied")
        ? "emptied"
        : among.includes("handed")
          ? "handed"
          : "shown")
  );
}
