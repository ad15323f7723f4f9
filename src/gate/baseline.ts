import type { RuleId } from "../rules.js";
import type { BaselineEntry } from "./baseline-file.js";
import type { Identified } from "./fingerprint.js";
import { groupBy } from "./order.js";

/** The reference of such a finding names every value that it is about. */
const RULES_WITH_LISTS: readonly string[] = ["nested-null-checks", "check-then-assert"] satisfies RuleId[];

export interface BaselineMatch {
  /** Each accepted finding, and the entry that accepts it. */
  accepted: Map<Identified, BaselineEntry>;
  unmatched: BaselineEntry[];
}

export function entryOf({ diagnosis, identity }: Identified): BaselineEntry {
  return { file: diagnosis.file, rule: diagnosis.rule, ...identity };
}

/**
 * Pairs findings with entries, one to one. The surest pairs go first, so that of two look-alikes in one function
 * the new one is left over. `isGone` says whether an entry's file no longer exists. A hidden finding
 * keeps an entry alive, but never takes one that a shown finding fits as well.
 */
export function matchBaseline(
  findings: readonly Identified[],
  entries: readonly BaselineEntry[],
  isGone: (file: string) => boolean,
  isHidden: (finding: Identified) => boolean,
): BaselineMatch {
  const accepted = new Map<Identified, BaselineEntry>();
  const unmatched = new Set(entries);

  const pair = (
    claimants: readonly Identified[],
    candidates: Iterable<BaselineEntry>,
    fields: readonly (keyof BaselineEntry)[],
    fits: (entry: BaselineEntry, current: BaselineEntry) => boolean = () => true,
  ): void => {
    const keyOf = (entry: BaselineEntry): string => JSON.stringify(fields.map((field) => entry[field])).normalize();
    const waiting = groupBy(candidates, keyOf);
    if (waiting.size === 0) return;
    for (const finding of claimants.filter((one) => !accepted.has(one))) {
      const current = entryOf(finding);
      const alike = waiting.get(keyOf(current)) ?? [];
      const index = alike.findLastIndex((entry) => fits(entry, current));
      const [entry] = index < 0 ? [] : alike.splice(index, 1);
      if (!entry) continue;
      accepted.set(finding, entry);
      unmatched.delete(entry);
    }
  };

  const turns = [findings.filter((one) => !isHidden(one)), findings.filter(isHidden)];
  for (const claimants of turns) pair(claimants, unmatched, ["file", "rule", "scope", "reference", "context"]);
  for (const claimants of turns) {
    // The code around the finding was edited.
    pair(claimants, unmatched, ["file", "rule", "scope", "reference"]);
    // A nest gained or lost a guard.
    const lists = [...unmatched].filter((entry) => RULES_WITH_LISTS.includes(entry.rule));
    pair(claimants, lists, ["file", "rule", "scope"], isGrownOrShrunk);
    // The file was renamed.
    const orphans = [...unmatched].filter((entry) => isGone(entry.file));
    pair(claimants, orphans, ["rule", "scope", "reference", "context"]);
  }
  return { accepted, unmatched: [...unmatched] };
}

/** Whether one list of references holds all of the other. */
function isGrownOrShrunk(a: BaselineEntry, b: BaselineEntry): boolean {
  const [ofA = [], ofB = []] = [a, b].map(({ reference }) => reference.normalize().split(","));
  return ofA.every((name) => ofB.includes(name)) || ofB.every((name) => ofA.includes(name));
}
