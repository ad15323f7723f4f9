import type { BaselineEntry } from "./baseline-file.js";
import type { Identified } from "./fingerprint.js";
import { groupBy } from "./order.js";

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
 * the new one is left over. `isGone` says whether an entry's file no longer exists.
 */
export function matchBaseline(
  findings: readonly Identified[],
  entries: readonly BaselineEntry[],
  isGone: (file: string) => boolean,
): BaselineMatch {
  const accepted = new Map<Identified, BaselineEntry>();
  const unmatched = new Set(entries);

  const pair = (candidates: Iterable<BaselineEntry>, fields: readonly (keyof BaselineEntry)[]): void => {
    const keyOf = (entry: BaselineEntry): string => JSON.stringify(fields.map((field) => entry[field])).normalize();
    const waiting = groupBy(candidates, keyOf);
    if (waiting.size === 0) return;
    for (const finding of findings) {
      const entry = accepted.has(finding) ? undefined : waiting.get(keyOf(entryOf(finding)))?.pop();
      if (!entry) continue;
      accepted.set(finding, entry);
      unmatched.delete(entry);
    }
  };

  pair(unmatched, ["file", "rule", "scope", "reference", "context"]);
  // The code around the finding was edited.
  pair(unmatched, ["file", "rule", "scope", "reference"]);
  // The file was renamed.
  const orphans = [...unmatched].filter((entry) => isGone(entry.file));
  pair(orphans, ["rule", "scope", "reference", "context"]);
  return { accepted, unmatched: [...unmatched] };
}
