import type { Body } from "../flow/syntax.js";
import { bodyOf } from "../flow/syntax.js";
import type { Write } from "../flow/writes.js";
import { type Activation, reachability } from "./call-graph.js";
import type { Effects } from "./effects.js";
import { Hits } from "./hits.js";
import { Identity } from "./identity.js";
import { Invocations } from "./invocations.js";
import { Places } from "./places.js";
import { Predicates } from "./predicates.js";
import type { Target } from "./target.js";
import { Values } from "./values.js";

/**
 * The tools for following one target. What they remember is not shared with other targets, so that no finding
 * depends on what else a run analyzes.
 */
export interface Tracker {
  effects: Effects;
  target: Target;
  /** The function under analysis. */
  home: Body;
  writes: readonly Write[];
  places: Places;
  hits: Hits;
  predicates: Predicates;
  invocations: Invocations;
  /** Whether a function can come to run one of the writes. */
  reaches(start: Activation): boolean;
}

export function trackerOf(effects: Effects, target: Target, home: Body, writes: readonly Write[]): Tracker {
  const places = new Places(effects, new Identity(effects, target).identify);
  return {
    effects,
    target,
    home,
    writes,
    places,
    hits: new Hits(effects, target, places, new Values(effects, target, places)),
    predicates: new Predicates(effects, target, places),
    invocations: new Invocations(effects, places),
    reaches: reachability(effects.graph, new Set(writes.map(({ node }) => bodyOf(node)))),
  };
}
