// A doubt is a step of the evidence that is assumed and not shown. This folder finds those that the code around a
// cause gives reason for, and weighs them. It never rules a cause out: that takes a proof.

import type { Doubt } from "../../interpreter/clear.js";
import type { Confidence } from "../../report.js";

/** How sure a finding can be that rests on each doubt. */
const WEIGHTS: Record<Doubt, Confidence> = {
  value: "medium",
  object: "medium",
  key: "medium",
  listeners: "medium",
  timing: "medium",
  unchecked: "medium",
  variant: "medium",
  helper: "medium",
  assigned: "medium",
  brief: "medium",
  tick: "medium",
  attached: "medium",
  unused: "medium",
  passed: "medium",
  fired: "medium",
  branches: "medium",
  construction: "low",
  operation: "medium",
  step: "medium",
  replayed: "medium",
  overlap: "medium",
  reentered: "medium",
  onward: "medium",
  outwaited: "medium",
  unready: "medium",
  unpublished: "medium",
  tested: "medium",
  unreached: "medium",
  internal: "medium",
  held: "medium",
  incidental: "medium",
  preceded: "low",
  tolerated: "medium",
  given: "low",
  caught: "low",
  interrupted: "low",
  sequence: "low",
  remote: "low",
  event: "low",
  uncalled: "low",
  ordered: "low",
  lock: "low",
  stopped: "low",
  copied: "low",
  finished: "low",
  tests: "low",
  spared: "low",
  unguarded: "low",
  drained: "low",
  asks: "low",
  again: "low",
  scripted: "low",
  source: "low",
};

/** The doubts that are looked for only where there is no other. Any cause may have them, so they rank none below another. */
const LAST_RESORTS: readonly Doubt[] = ["unreached", "reentered", "unready", "unpublished", "overlap"];

/** How many steps are assumed, for comparing two causes. */
export const countOf = (doubts: readonly Doubt[]): number =>
  doubts.filter((doubt) => !LAST_RESORTS.includes(doubt)).length;

/** That of the weakest step. */
export function confidenceOf(doubts: readonly Doubt[]): Confidence {
  return doubts.some((doubt) => WEIGHTS[doubt] === "low") ? "low" : doubts.length > 0 ? "medium" : "high";
}
