import type { Diagnosis } from "../report.js";

/** Orders by code unit, so that the result is the same in every locale. */
export function byText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function byPlace(a: Diagnosis, b: Diagnosis): number {
  return (
    byText(a.file, b.file) ||
    a.start.line - b.start.line ||
    a.start.column - b.start.column ||
    byText(a.rule, b.rule) ||
    byText(a.reference, b.reference)
  );
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
