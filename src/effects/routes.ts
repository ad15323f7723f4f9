import { declarationOf } from "../flow/scope.js";
import { argumentsOf, type Body, bodyOf, isFunction, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Topic } from "./callees.js";
import type { Effects } from "./effects.js";
import { functionName, parametersOf } from "./functions.js";
import { handoffsOf } from "./handoffs.js";
import { idOf, memoize } from "./memo.js";
import { areNeighbours } from "./nearness.js";

/** How many calls may follow the first listener of a chain. Longer ones are mostly artefacts of matching by type. */
export const AFTER_LISTENER = 4;

/** How many calls from one file to another are followed, nearest first. Far ones are mostly of a namesake. */
const MAX_CROSSINGS = 300;
/** How many mentions of functions are looked at in all, for one set of goals. */
const MAX_EFFORT = 3000;

/** The code that may come to run some functions before it returns. It errs towards yes: its use is to rule calls out. */
export interface Routes {
  sites: ReadonlySet<ts.Node>;
  /** The names of the functions below. A call of one counts as a site, also where the search stopped short of it. */
  names: ReadonlySet<string>;
  /** The functions with such a site, each with the fewest calls that it takes from there. */
  distances: ReadonlyMap<Body, number>;
  /** The functions that are given one of those, and so may run it from any of their calls. */
  takers: ReadonlySet<Body>;
}

/** Works backwards from the functions that matter, by names. Types are left to the search that follows a route. */
export class RouteFinder {
  private readonly known = new Map<string, Routes>();
  private readonly handoffs = memoize((body: ts.FunctionLikeDeclaration) => handoffsOf(this.effects, body));

  constructor(private readonly effects: Effects) {}

  /** The callers of a `ceiling` do not matter, since each call of it has variables of its own. */
  to(goals: ReadonlySet<Body>, ceiling: Body | undefined): Routes {
    const key = `${[...goals].map(idOf).join()} ${ceiling && idOf(ceiling)}`;
    const routes = this.known.get(key) ?? this.search(goals, ceiling);
    this.known.set(key, routes);
    return routes;
  }

  private search(goals: ReadonlySet<Body>, ceiling: Body | undefined): Routes {
    const sites = new Set<ts.Node>();
    const takers = new Set<Body>();
    const distances = new Map<Body, number>();
    const topics = new Map<Body, Set<unknown>>();
    const pending = [...goals].map((body) => ({ body, distance: 0, topic: undefined as Topic }));
    // Namesakes far away must not use up what the goals' own folders need.
    const [near, far] = [
      { crossings: 0, effort: 0 },
      { crossings: 0, effort: 0 },
    ];
    const spentAt = memoize((body: Body) => ([...goals].some((goal) => areNeighbours(goal, body)) ? near : far));
    for (const { body, distance, topic } of pending) {
      const done = topics.get(body) ?? new Set();
      if (done.has(undefined) || done.has(topic?.value)) continue;
      topics.set(body, done.add(topic?.value));
      if (!distances.has(body)) distances.set(body, distance);
      if (body === ceiling || !isFunction(body) || (spentAt(body).effort > MAX_EFFORT && distance > 0)) continue;
      const handoffs = this.handoffs(body);
      // A plain chain is followed to its end, where a limit on its length gives a notice.
      const isChain = handoffs.triggers.length === 1;
      spentAt(body).effort += isChain ? 0 : handoffs.effort;
      for (const taker of handoffs.takers) takers.add(taker);
      for (const { site, isListener, topic: registered } of handoffs.triggers) {
        if ((isListener && distance > AFTER_LISTENER) || (topic && !this.mayFire(site, topic))) continue;
        sites.add(site);
        const caller = bodyOf(site);
        if (!isChain && caller.getSourceFile() !== body.getSourceFile() && ++spentAt(caller).crossings > MAX_CROSSINGS)
          continue;
        const carried = registered ?? (topic && passesTopicOn(site, caller) ? topic : undefined);
        const isDecided = registered !== undefined && this.topicAt(site) !== undefined;
        pending.push({
          body: caller,
          distance: distance + 1,
          topic: isDecided || !takesTopic(caller) ? undefined : carried,
        });
      }
    }
    const names = new Set(
      [...distances.keys()].flatMap((body) => (topics.get(body)?.has(undefined) && functionName(body)) || []),
    );
    return { sites, names, distances, takers };
  }

  private topicAt(site: ts.Node): Topic {
    const argument = ts.isCallExpression(site) ? this.effects.callees.topicArgument(site) : undefined;
    return argument && this.effects.symbols.constantOf(argument);
  }

  private mayFire(site: ts.Node, topic: { value: unknown }): boolean {
    const fired = this.topicAt(site);
    return fired === undefined || fired.value === topic.value;
  }
}

/** Whether a function may be told the event by its first argument. A closure has it from the function around it. */
function takesTopic(body: Body): boolean {
  return isFunction(body) && (parametersOf(body).length > 0 || ts.isExpression(body));
}

/** Whether a call's first argument is what its caller was given first, or a callback that is run on the caller's behalf. */
function passesTopicOn(site: ts.Node, caller: Body): boolean {
  const [argument] = ts.isCallExpression(site) ? argumentsOf(site) : [];
  const node = argument && unwrap(ts.isSpreadElement(argument) ? argument.expression : argument);
  if (node === undefined || isFunction(node)) return node !== undefined;
  return ts.isIdentifier(node) && isFunction(caller) && declarationOf(node.text, node) === parametersOf(caller)[0];
}
