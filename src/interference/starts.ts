import { homeOf, type Path } from "../aliasing/path.js";
import { type Fate, isLate } from "../callgraph/callbacks.js";
import type { CallGraph, Invocation } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { callOf, isAwaited, isWaitedFor, lastNameOf, receiverOf } from "../facts/syntax.js";
import type { Proof } from "../summaries/locks.js";
import type { Queues } from "./queues.js";
import type { Tests } from "./tests.js";
import type { Visibility } from "./visibility.js";

/** Where a run that comes to some function can begin. */
export interface Start {
  /**
   * An `external` function is there for code that is not in view, and a `supposed` one is merely within its reach. A
   * `callback` was kept for later. An `owner` works on an object of its own, so it does not matter what starts that.
   */
  kind: "external" | "supposed" | "callback" | "owner" | "test" | "module";
  fn: Fn;
  /** The queue that a callback waits in. */
  queue?: { path: Path; proof: Proof } | undefined;
  /** The first call on the way down, and whether every call on that way is waited for. */
  call: Invocation | undefined;
  isAwaited: boolean;
}

/** A function with more ways to start than this is taken to be free to run at any time. */
export const MAX_STARTS = 400;

/** Who can set a function running. */
export class Starts {
  constructor(
    private readonly graph: CallGraph,
    private readonly queues: Queues,
    private readonly visibility: Visibility,
    private readonly tests: Tests,
  ) {}

  /** The ways in which a function is kept, to be run later. */
  readonly deferralsOf = memoize((fn: Fn): readonly Fate[] => {
    if (fn.kind === "getter" || fn.kind === "setter") return [];
    const values = this.graph.aliasing.dispatch.mentionsOf(fn).filter((mention) => !callOf(mention));
    return values.flatMap((value) => this.graph.callbacks.fatesOf(value).filter(isLate));
  });

  /** A class's constructor, or a plain function that is neither a method nor called but by `new`. */
  isConstructor(fn: Fn): boolean {
    if (fn.kind !== "function") return fn.kind === "constructor";
    const holder = fn.closure?.parent;
    const target = holder?.kind === "assign" ? holder.target : undefined;
    const owner = target?.kind === "member" ? target.object : undefined;
    if (target === undefined || fn.isAsync || fn.thisAnnotation) return false;
    if (owner && (owner.kind === "this" || lastNameOf(owner) === "prototype")) return false;
    const { dispatch, types } = this.graph.aliasing;
    const mentions = owner && target.kind === "member" ? types.index.accesses(target.name) : dispatch.mentionsOf(fn);
    const calls = mentions.flatMap((mention) => callOf(mention) ?? []);
    return calls.length > 0 && calls.every(({ isNew }) => isNew);
  }

  /** Whether a closure is made once, at a module's or a component's top level, for a callback that runs once. */
  runsOnce(fn: Fn): boolean {
    const { closure, parent } = fn;
    if (closure?.parent?.kind !== "call" || parent?.kind !== "module") return false;
    const [fate, ...others] = this.graph.callbacks.fatesOf(closure);
    const isInLoop = parent.loops.some(({ pos, end }) => pos <= fn.pos && fn.end <= end);
    return fate?.timing === "once later" && others.length === 0 && !isInLoop;
  }

  /** Whether a function runs only while another waits for it. */
  isAwaitedBy(fn: Fn, caller: Fn): boolean {
    const calls = this.graph.aliasing.dispatch.mentionsOf(fn).map(callOf);
    return calls.length > 0 && calls.every((call) => call?.fn === caller && isAwaited(call));
  }

  /** Whether all the calls of a function that are in view come from constructors, and there are some. */
  isConstruction(start: Fn): boolean {
    const reached = new Set([start]);
    for (const fn of reached) {
      const callers = this.graph.callersOf(fn);
      if (callers.length === 0 || this.deferralsOf(fn).length > 0 || reached.size > MAX_STARTS) return false;
      for (const { site } of callers) if (site.fn.kind !== "constructor") reached.add(site.fn);
    }
    return true;
  }

  /** Whether a callback is put into a module's own list, so that all the code that can run it is in view. */
  private isInPrivateList({ site }: Fate): boolean {
    const { types, paths } = this.graph.aliasing;
    const list = site.kind === "call" && types.behaviourOf(site)?.storesFrom === 0 ? receiverOf(site) : undefined;
    const { root, depth } = list ? paths.source(list) : { root: undefined, depth: 0 };
    const isUnshared = (use: Expression): boolean =>
      use.parent?.kind === "member" ||
      use.parent?.kind === "spread" ||
      (use.parent?.kind === "assign" && use.parent.operator === "declare");
    return (
      depth === 0 &&
      root?.kind === "variable" &&
      root.variable.fn.kind === "module" &&
      !root.variable.isExported &&
      root.variable.uses.every(isUnshared)
    );
  }

  /** Whether a call goes to an object that its function has made and keeps to itself. */
  private isOnOwnObject({ receiver, site }: Invocation): boolean {
    const isLocal = receiver?.depth === 0 && homeOf(receiver) === site.fn && site.fn.kind !== "module";
    return isLocal && this.graph.aliasing.escape.isKept(receiver);
  }

  /** Every way for a function to come to run. Undefined if there are too many to tell anything from. */
  readonly startsOf = memoize((goal: Fn): readonly Start[] | undefined => {
    const starts: Start[] = [];
    const ways = [{ fn: goal, call: undefined as Invocation | undefined, isAwaited: true }];
    const seen = new Map<Fn, boolean>([[goal, true]]);
    for (const way of ways) {
      const { fn } = way;
      if (ways.length > MAX_STARTS) return undefined;
      if (fn.kind === "module" || fn.kind === "static") starts.push({ ...way, kind: "module" });
      else if (this.tests.isStep(fn)) starts.push({ ...way, kind: "test" });
      else if (this.visibility.isOpenToUsers(fn)) starts.push({ ...way, kind: "external" });
      else {
        if (this.visibility.isExternal(fn)) starts.push({ ...way, kind: "supposed" });
        const fates = this.deferralsOf(fn).map((fate) => ({ fate, queue: this.queues.queueOf(fate) }));
        const isListed = fates.length > 0 && fates.every(({ fate, queue }) => !queue && this.isInPrivateList(fate));
        if (!isListed) for (const { queue } of fates) starts.push({ ...way, kind: "callback", queue });
        for (const call of this.graph.callersOf(fn)) {
          const { site, kind } = call;
          const isHeldUp = way.isAwaited && isWaitedFor(site);
          if (kind === "direct" && this.isOnOwnObject(call)) {
            starts.push({ kind: "owner", fn: site.fn, call, isAwaited: isHeldUp || goal.suspensions.length === 0 });
            continue;
          }
          // A function that is reached in two ways counts for the looser one too.
          if (
            (kind === "listener" && !isListed) ||
            seen.get(site.fn) === false ||
            (seen.get(site.fn) === true && isHeldUp)
          )
            continue;
          seen.set(site.fn, isHeldUp);
          // A closure that runs in place is part of the function around it.
          const isStep =
            way.call !== undefined && fn.parent === site.fn && kind === "direct" && site.fn.kind !== "module";
          ways.push({ fn: site.fn, call: isStep ? way.call : call, isAwaited: isHeldUp });
        }
      }
    }
    return starts;
  });
}
