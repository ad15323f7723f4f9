import { declarationOf } from "../flow/scope.js";
import { type Body, walk } from "../flow/syntax.js";
import type { Write } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { Hits } from "./hits.js";
import { Identity } from "./identity.js";
import type { Summary } from "./interpreter.js";
import { Invocations } from "./invocations.js";
import { lazy } from "./memo.js";
import { Places } from "./places.js";
import { Predicates } from "./predicates.js";
import { Probe } from "./probe.js";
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
  /** Its closures that use the target. */
  watched: ReadonlySet<Body>;
  writes: readonly Write[];
  places: Places;
  hits: Hits;
  predicates: Predicates;
  invocations: Invocations;
  summaries: Map<string, Summary>;
  /** How many events have been interpreted. */
  steps: number;
  probe: () => Probe;
  /** A probe that also finds the watched closures. */
  probeWithClosures: () => Probe;
}

export function trackerOf(
  effects: Effects,
  target: Target,
  home: Body,
  watched: ReadonlySet<Body>,
  writes: readonly Write[],
): Tracker {
  const places = new Places(effects, new Identity(effects, target).identify);
  const tracker: Tracker = {
    effects,
    target,
    home,
    watched,
    writes,
    places,
    hits: new Hits(effects, target, places, new Values(effects, target, places)),
    predicates: new Predicates(effects, target, places),
    invocations: new Invocations(effects, places, writes.some(mentionsParameter)),
    summaries: new Map(),
    steps: 0,
    probe: lazy(() => new Probe(tracker)),
    probeWithClosures: lazy(() => (watched.size === 0 ? tracker.probe() : new Probe(tracker, watched))),
  };
  return tracker;
}

function mentionsParameter({ node, slot }: Write): boolean {
  let found = false;
  walk(node, (child) => {
    if (slot.kind !== "variable" && child === slot.holder) return false;
    const declaration = ts.isIdentifier(child) ? declarationOf(child.text, child) : undefined;
    found ||= declaration !== undefined && ts.isParameter(declaration);
    return !found;
  });
  return found;
}
