// A summary says what a function modifies, requires and ensures, in its own terms, and serves all of its callers.
// Summaries are made on demand, bottom-up over the call graph's strongly connected components, and have clears only
// for the writes that some check is at risk from. Nothing here knows which check that is.

import type { Aliasing } from "../aliasing/index.js";
import type { Path } from "../aliasing/path.js";
import type { CallGraph, Invocation } from "../callgraph/index.js";
import { forEachComponent } from "../db/components.js";
import { lazy, memoize } from "../db/memo.js";
import { LimitError } from "../errors.js";
import type { Assign, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isTested } from "../facts/need.js";
import { isNullish, isOwnMember, lastNameOf, receiverOf } from "../facts/syntax.js";
import type { Clear } from "../interpreter/clear.js";
import { Locks } from "./locks.js";
import { clearsOf, isNear, type Routes, routesOf, type Slice, sliceOf, type Watch } from "./slice.js";
import { Summarizer, type Summarizing } from "./summarize.js";
import { NO_EFFECT, remoteSummary, type Summary } from "./summary.js";
import { Writes } from "./writes.js";

export class Summaries implements Summarizing {
  readonly aliasing: Aliasing;
  readonly writes: Writes;
  readonly locks: Locks;
  /** The functions whose summaries a limit has left incomplete, and which limit. */
  readonly limits = new Map<Fn, string>();
  private readonly tables = memoize<Watch | undefined, Map<Fn, Summary>>(() => new Map<Fn, Summary>());

  constructor(
    readonly graph: CallGraph,
    /** Called between functions. It throws to cancel the work. */
    private readonly checkpoint: () => void,
  ) {
    this.aliasing = graph.aliasing;
    this.writes = new Writes(this.aliasing);
    this.locks = new Locks(this.aliasing);
  }

  readonly sliceOf = memoize((watch: Watch): Slice => sliceOf(this.aliasing, this.routesTo, watch));
  private readonly routesTo = memoize((fn: Fn): Routes => routesOf(this.graph.callersOf(fn)));

  summaryOf(start: Fn, watch: Watch | undefined): Summary {
    const table = this.tables(watch);
    const known = table.get(start);
    if (known) return known;
    if (watch && this.sliceOf(watch).remote.has(start))
      return remoteSummary(clearsOf(this.sliceOf(watch), start), watch);
    const successorsOf = (fn: Fn): Fn[] => this.calleesOf(fn, watch).filter((callee) => !table.has(callee));
    forEachComponent(start, successorsOf, (component) => this.solve(component, watch, table));
    return table.get(start) ?? NO_EFFECT;
  }

  private calleesOf(fn: Fn, watch: Watch | undefined): Fn[] {
    if (watch === undefined) return this.isInert(fn) ? [] : this.followedIn(fn);
    const slice = this.sliceOf(watch);
    return this.graph
      .knownFrom(fn)
      .filter((one) => isNear(slice, one))
      .map((one) => one.fn);
  }

  private readonly followedIn = memoize((fn: Fn): Fn[] =>
    [...fn.calls, ...fn.reads].flatMap((site) => this.followedAt(site, true).map((one) => one.fn)),
  );

  /** Whether a function only gives a value that is no check: it is too long for one, or a mere default. */
  private readonly isInert = memoize((fn: Fn): boolean => {
    const { assignments, calls, reads, suspensions, throws } = fn;
    // A member that only returns a literal is a default, there to be replaced.
    const [only, ...others] = fn.body;
    const isMember = fn.field !== undefined || fn.closure?.parent?.kind === "object";
    if (isMember && only?.kind === "return" && only.value?.kind === "literal" && others.length === 0) return true;
    if (reads.length < PREDICATE_SIZE || throws || suspensions.length > 0) return false;
    const isShared = ({ target }: Assign): boolean =>
      target.kind === "name" ? target.variable.fn !== fn : isOwnMember(target);
    return (
      !assignments.some(isShared) &&
      !calls.some(
        ({ parent, callee }) => parent?.kind === "effect" && (callee.kind === "name" || isOwnMember(callee)),
      ) &&
      !reads.some(({ cast, kind }) => cast === "!" && kind === "member")
    );
  });

  /** Functions that call each other start from doing nothing, and are run again for as long as that finds ways to new writes. */
  private solve(component: Fn[], watch: Watch | undefined, table: Map<Fn, Summary>): void {
    const members = component.sort((a, b) => (a.file === b.file ? a.pos - b.pos : a.file.name < b.file.name ? -1 : 1));
    for (const fn of members) table.set(fn, NO_EFFECT);
    const callees = new Map(members.map((fn) => [fn, watch ? this.calleesOf(fn, watch) : []]));
    try {
      // Each round reads only the round before it, so the order within a round does not matter.
      for (let round = members; round.length > 0;) {
        const found = round.map((fn) => ({ fn, summary: this.summarize(fn, watch), old: table.get(fn) ?? NO_EFFECT }));
        for (const { fn, summary } of found) table.set(fn, summary);
        const grown = found.filter(({ summary, old }) => watch && hasNewClear(summary, old)).map(({ fn }) => fn);
        round = members.filter((fn) => callees.get(fn)?.some((callee) => grown.includes(callee)));
      }
    } catch (error) {
      for (const fn of members) table.delete(fn);
      throw error;
    }
  }

  private summarize(fn: Fn, watch: Watch | undefined): Summary {
    this.checkpoint();
    try {
      if (fn.problem === "too-deep") throw new LimitError("it nests too deeply");
      if (watch === undefined && this.isInert(fn)) return NO_EFFECT;
      if (watch && fn.reads.length > MAX_READS) return this.outline(fn, watch);
      return new Summarizer(this, fn, watch).summarize();
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      this.limits.set(fn, error.message);
      return NO_EFFECT;
    }
  }

  /** What a function may modify, as evidence of low confidence. */
  private outline(fn: Fn, watch: Watch): Summary {
    const clears = clearsOf(this.sliceOf(watch), fn).map((clear): Clear => ({ ...clear, doubts: ["remote"] }));
    return remoteSummary(clears, watch);
  }

  /** A call is followed if it can tell something about flags and checks: it is a command, or its result is tested or kept. */
  followedAt(site: Expression, isOwnOnly: boolean): readonly Invocation[] {
    const isInvocation =
      site.kind === "member" ? this.aliasing.types.index.hasAccessor(site.name) : site.kind === "call" && !site.isNew;
    if (!isInvocation) return NONE;
    // What a callee does to the objects behind its own is seldom a flag that its callers test.
    const holder = site.kind === "call" ? receiverOf(site) : site.kind === "member" ? site.object : undefined;
    const isAway =
      isOwnOnly &&
      holder !== undefined &&
      holder.kind !== "this" &&
      !isTested(site) &&
      site.parent?.kind !== "return" &&
      this.aliasing.types.variableOf(site.kind === "call" ? site.callee : site) === undefined;
    return isAway ? NONE : this.followed(site);
  }

  private readonly followed = memoize((site: Expression): readonly Invocation[] => {
    const outer = site.parent?.kind === "await" ? site.parent : site;
    const use = outer.parent?.kind;
    if (use !== "effect" && use !== "assign" && use !== "return" && !isTested(outer)) return NONE;
    const direct = site.kind === "call" ? this.graph.direct(site) : this.graph.invocationsAt(site);
    const hasClosure = site.kind === "call" && site.args.some(({ kind }) => kind === "function");
    const callbacks =
      hasClosure && use === "effect"
        ? this.graph.invocationsAt(site).filter(({ kind, isLexical }) => kind === "callback" && isLexical)
        : NONE;
    // What holds after any of many implementations is next to nothing.
    return [...(direct.length > 3 ? NONE : direct.filter(({ fn }) => !fn.isGenerator)), ...callbacks];
  });

  isEverCleared(name: string): boolean {
    return this.clearedNames().has(name);
  }

  /** Only a member that some code tests can be a flag, and only one that some code clears can be put back. */
  matters({ step }: Path): boolean {
    return (
      step?.kind !== "property" ||
      typeof step.key !== "string" ||
      this.isEverTested(step.key) ||
      this.isEverCleared(step.key)
    );
  }

  private readonly isEverTested = memoize((name: string): boolean =>
    this.aliasing.types.index
      .accesses(name)
      .some(
        (access) =>
          isTested(access) ||
          access.parent?.kind === "return" ||
          access.cast === "!" ||
          (access.parent?.kind === "assign" && access.parent.operator === "declare"),
      ),
  );

  private readonly clearedNames = lazy(() => {
    const names = new Set<string | undefined>();
    for (const { functions } of this.aliasing.types.index.files.all) {
      for (const { kind, assignments } of functions) {
        if (kind === "constructor" || kind === "static") continue;
        for (const { operator, target, value } of assignments)
          if (operator !== "declare" && isNullish(value)) names.add(lastNameOf(target));
      }
    }
    return names;
  });
}

/** The most places that a function reads and is still summarised for each watch. */
const MAX_READS = 700;
/** The most places that a function reads and is still read as a check. */
const PREDICATE_SIZE = 40;

const NONE: readonly Invocation[] = [];

function hasNewClear(summary: Summary, old: Summary): boolean {
  const clearsIn = ({ returns, throws, pauses }: Summary): Clear[] =>
    [...returns, ...throws, ...pauses].flatMap(({ clear }) => clear ?? []);
  const known = clearsIn(old);
  return clearsIn(summary).some(
    ({ write, isLate }) => !known.some((other) => other.write === write && other.isLate === isLate),
  );
}
