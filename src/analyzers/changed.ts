import { Focus } from "../dataflow/focus.js";
import { memoize } from "../db/memo.js";
import { factsOf } from "../facts/files.js";
import type { Codebase } from "../project/codebase.js";
import type { AnalysisSettings } from "./analyzer.js";
import { ANALYZERS } from "./list.js";
import { engineOf } from "./stale/hazards.js";

/** The settings with each rule off wherever it can have no finding with a step in a changed file. */
export function confinedToChanges(codebase: Codebase, settings: AnalysisSettings): AnalysisSettings {
  const { changed } = settings;
  if (changed === undefined) return settings;
  const engine = engineOf(codebase, settings.checkpoint);
  const trees = new Map([...codebase.targets, ...codebase.damaged].map((tree) => [tree.fileName, tree]));
  const focusFor = memoize((takesRemote: boolean) => new Focus(engine.summaries, changed.has, takesRemote));
  // A file that is reached is analyzed whole, since which findings are shown, and their fingerprints, depend on each other.
  const isReached = memoize((file: string): boolean => {
    const tree = trees.get(file);
    if (tree === undefined) return false;
    const focus = focusFor(changed.showsLow(file));
    const { hazards, failures } = engine.hazardsIn(factsOf(tree), focus);
    return failures.size > 0 || hazards.some((hazard) => focus.touches(hazard));
  });
  const crossing = new Set(ANALYZERS.filter(({ crossesFiles }) => crossesFiles).map(({ rule }) => rule));
  return {
    ...settings,
    isOn: (rule, file) => settings.isOn(rule, file) && (changed.has(file) || (crossing.has(rule) && isReached(file))),
  };
}
