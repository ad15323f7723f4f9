import { type Body, bodyOf, calleeOf, isFunction, lastNameOf, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { builtinTiming, LISTENS, STORES } from "./builtins.js";
import type { Activation, Edge } from "./call-graph.js";
import type { Effects } from "./effects.js";
import { lazy } from "./memo.js";

/** How many calls may follow the first listener of a chain. Longer ones are mostly artefacts of matching by type. */
export const AFTER_LISTENER = 4;
/** Past this many callers, searching forwards from the calls in question is the cheaper way. */
const MAX_CALLERS = 80;

/** Answers whether a function can come to run one of the goals, and remembers what it has learnt. */
export class Reachability {
  private readonly known = new Map<Activation, boolean>();
  private readonly failedWithin = new Map<Activation, number>();

  constructor(
    private readonly effects: Effects,
    private readonly goals: ReadonlySet<Body>,
    /** A function whose callers do not matter, since each call of it has variables of its own. */
    private readonly ceiling?: Body,
  ) {}

  /** The goals and all that call them by name. If none of these is kept as a value, nothing else can run one. */
  private readonly callers = lazy((): { bodies: ReadonlySet<Body>; isComplete: boolean } => {
    const bodies = new Set(this.goals);
    let isComplete = true;
    for (const body of bodies) {
      if (bodies.size > MAX_CALLERS) return { bodies, isComplete: false };
      if (body === this.ceiling || ts.isSourceFile(body)) continue;
      const { sites, isKept } = this.callSitesOf(body);
      isComplete &&= !isKept;
      for (const site of sites) bodies.add(bodyOf(site));
    }
    return { bodies, isComplete };
  });

  private callSitesOf(body: Body): { sites: readonly ts.Node[]; isKept: boolean } {
    const { usages } = this.effects;
    if (!isFunction(body)) return { sites: [], isKept: false };
    if (ts.isAccessor(body)) return { sites: usages.ofMember(body), isKept: false };
    const uses = usages.usesOfFunction(body);
    return { sites: uses ?? [], isKept: uses === undefined || uses.some(isKept) };
  }

  /** `room` is the number of further calls that may be made. */
  along({ callee, isListener }: Edge, room: number): boolean {
    if (this.goals.has(callee.body)) return true;
    const { bodies, isComplete } = this.callers();
    if (isComplete) return bodies.has(callee.body);
    const left = isListener ? Math.min(room, AFTER_LISTENER) : room;
    return left === Infinity ? bodies.has(callee.body) || this.search(callee) : this.within(callee, left);
  }

  private within(start: Activation, room: number): boolean {
    if (this.goals.has(start.body)) return true;
    if (room <= (this.failedWithin.get(start) ?? 0)) return false;
    const found = this.effects.graph.successorsOf(start).some(({ callee }) => this.within(callee, room - 1));
    if (!found) this.failedWithin.set(start, room);
    return found;
  }

  private search(start: Activation): boolean {
    const { known } = this;
    const callers = new Map<Activation, Activation | undefined>([[start, undefined]]);
    for (const current of callers.keys()) {
      if (known.get(current) === false) continue;
      const edges = (): readonly Edge[] => this.effects.graph.successorsOf(current);
      const isFound =
        known.get(current) ??
        (this.callers().bodies.has(current.body) ||
          edges().some(({ callee, isListener }) => isListener && this.within(callee, AFTER_LISTENER)));
      if (isFound) {
        for (let step: Activation | undefined = current; step; step = callers.get(step)) known.set(step, true);
        return true;
      }
      for (const { callee, isListener } of edges())
        if (!isListener && !callers.has(callee)) callers.set(callee, current);
    }
    for (const visited of callers.keys()) known.set(visited, false);
    return false;
  }
}

/** Whether a mention of a function may store it where the project's code finds and calls it. */
function isKept(use: ts.Expression): boolean {
  const { parent } = wrapped(use);
  if (ts.isPropertyAccessExpression(parent)) return parent.name.text === "bind";
  if (!ts.isCallExpression(parent) && !ts.isNewExpression(parent)) return true;
  if (parent.expression === wrapped(use)) return false;
  const callee = calleeOf(parent);
  const name = lastNameOf(callee) ?? "";
  return (
    LISTENS.has(name) || STORES.has(name) || builtinTiming(name, ts.isPropertyAccessExpression(callee)) === undefined
  );
}
