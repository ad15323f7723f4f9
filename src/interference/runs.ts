import type { CallGraph } from "../callgraph/index.js";
import { append, memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { canRunAfter } from "../facts/reachability.js";
import { isWaitedFor } from "../facts/syntax.js";
import { type Clear, sitesOnWayTo } from "../interpreter/clear.js";
import { MAX_STARTS, type Starts } from "./starts.js";
import type { Tests } from "./tests.js";
import type { Visibility } from "./visibility.js";

/** Which functions are steps of one run, and so overlap only if that run overlaps itself. */
export class Runs {
  constructor(
    private readonly graph: CallGraph,
    private readonly starts: Starts,
    private readonly visibility: Visibility,
    private readonly tests: Tests,
  ) {}

  /** Whether the ways to a clear that `writer` makes and to a reader all go through functions that run the two in turn. */
  areInTurn(clear: Clear, writer: Fn, reader: Fn): boolean {
    const waiting = this.waitingFor(reader);
    // The arms of a dispatcher are not steps of one run, unless a loop takes them in turn.
    const isInTurn = (site: Expression): boolean =>
      site.fn === reader ||
      (waiting.get(site.fn) ?? []).some((wait) => canRunAfter(site, wait) || canRunAfter(wait, site));
    const steps = sitesOnWayTo(clear).filter(isInTurn);
    const hosts = steps.length > 0 ? new Set(steps.map(({ fn }) => fn)) : this.gatesOf(writer, isInTurn);
    if (!hosts?.size) return false;
    const isHosted = (site: Expression): boolean => hosts.has(site.fn) && isWaitedFor(site);
    return hosts.has(reader) || this.gatesOf(reader, isHosted) !== undefined;
  }

  /** The calls at which other functions wait for one to end. */
  waitsFor(reader: Fn): Expression[] {
    return [...this.waitingFor(reader).values()].flat();
  }

  /** The functions at whose gates the ways to another begin. Undefined if it can also be started without passing one. */
  private gatesOf(goal: Fn, isGate: (site: Expression) => boolean): Set<Fn> | undefined {
    const { graph, starts, visibility, tests } = this;
    const gates = new Set<Fn>();
    const reached = new Set([goal]);
    for (const fn of reached) {
      if (tests.areIn(fn.file)) continue;
      if (visibility.isOpenToUsers(fn) || starts.deferralsOf(fn).length > 0 || reached.size > MAX_STARTS)
        return undefined;
      for (const { site, kind } of graph.callersOf(fn))
        if (kind !== "listener") (isGate(site) ? gates : reached).add(site.fn);
    }
    return gates;
  }

  /** The functions that cannot end while another is suspended, each with the calls at which it waits for that. */
  private readonly waitingFor = memoize((reader: Fn): ReadonlyMap<Fn, readonly Expression[]> => {
    const waits = new Map<Fn, Expression[]>([[reader, []]]);
    for (const fn of waits.keys()) {
      for (const { site, kind } of waits.size > MAX_STARTS ? [] : this.graph.callersOf(fn))
        if (kind !== "listener" && isWaitedFor(site)) append(waits, site.fn, site);
    }
    return waits;
  });
}
