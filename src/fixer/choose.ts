import { firstEndingAfter } from "../flow/positions.js";
import type { ts } from "../project/compiler.js";
import { offsetOf } from "../project/location.js";
import type { Rewrite, Splice } from "../refactorings/rewrite.js";
import type { Diagnosis } from "../report.js";

export interface FixPolicy {
  /** Whether fixes that change behaviour are applied too. */
  unsafe: boolean;
  prefer: "native" | "safe-let";
}

export interface FileSplice extends Splice {
  file: string;
}

/** One suggestion of one finding, by offsets into the current texts. */
export interface Fix {
  file: string;
  rewrite: Rewrite;
  splices: FileSplice[];
}

/** The fixes that the policy allows for a finding, best first. A file that is not among `files` is a new one. */
export function fixesFor(diagnosis: Diagnosis, policy: FixPolicy, files: ReadonlyMap<string, ts.SourceFile>): Fix[] {
  const rank = ({ safe, adoptsHelper }: Rewrite): number => (safe ? 0 : 2) + (adoptsHelper ? 0 : 1);
  const isAllowed = ({ safe, adoptsHelper }: Rewrite): boolean =>
    adoptsHelper ? safe && policy.prefer === "safe-let" : safe || policy.unsafe;
  return diagnosis.suggestions
    .filter(isAllowed)
    .sort((a, b) => rank(a) - rank(b))
    .map((rewrite) => ({
      file: diagnosis.file,
      rewrite,
      splices: rewrite.edits.map(({ file, start, end, text }) => {
        const source = files.get(file);
        return { file, text, pos: source ? offsetOf(source, start) : 0, end: source ? offsetOf(source, end) : 0 };
      }),
    }));
}

/** Fixes that share an edit, such as an import, make it once. */
export function keyOf({ file, pos, end, text }: FileSplice): string {
  return `${pos} ${end} ${file}\0${text}`;
}

/** As many of the fixes as can be applied together; of two that collide, the earlier one. */
export function compatible(fixes: readonly Fix[]): Fix[] {
  const made = new Set<string>();
  const edited = new Map<string, Ranges>();
  const inserted = new Map<string, Ranges>();
  const scopes = new Map<string, Ranges>();
  const rangesIn = (table: Map<string, Ranges>, key: string): Ranges => {
    const ranges = table.get(key) ?? [];
    table.set(key, ranges);
    return ranges;
  };
  return fixes.filter(({ file, rewrite: { declares, adoptsHelper }, splices }) => {
    const fresh = splices.filter((splice) => !made.has(keyOf(splice)));
    const claims = fresh.map((splice): [Ranges, ts.TextRange] => [rangesIn(edited, splice.file), splice]);
    // A second helper waits a round, and then joins the import and the file that the first has brought.
    for (const { file: target, pos } of adoptsHelper ? fresh.filter(({ pos, end }) => pos === end) : [])
      claims.push([rangesIn(inserted, target), { pos, end: pos + 1 }]);
    // Each fix chose its name without knowing of the other, so one could shadow the other.
    if (declares) claims.push([rangesIn(scopes, `${file}\0${declares.name}`), declares]);
    if (claims.some(([ranges, range]) => overlaps(ranges, range))) return false;
    for (const [ranges, range] of claims) ranges.splice(firstEndingAfter(ranges, range.pos), 0, range);
    for (const splice of splices) made.add(keyOf(splice));
    return true;
  });
}

/** Sorted and disjoint. */
type Ranges = ts.TextRange[];

function overlaps(ranges: Ranges, { pos, end }: ts.TextRange): boolean {
  const next = ranges[firstEndingAfter(ranges, pos)];
  return next !== undefined && next.pos < end;
}
