import { folderOf } from "./paths.js";

interface Place {
  folder: string;
}

/** For each list of places, the answers of `placesAround` so far. A large repository asks millions of times. */
const indexes = new WeakMap<readonly Place[], Map<string, Place[]>>();

/** The places in the nearest folder that has any, at or above a path. The list must not change afterwards. */
export function placesAround<T extends Place>(places: readonly T[], path: string): readonly T[] {
  const index = (indexes.get(places) as Map<string, T[]> | undefined) ?? groupBy(places, ({ folder }) => folder);
  indexes.set(places, index);
  const lookUp = (folder: string): T[] => {
    const found = index.get(folder) ?? (folderOf(folder) === folder ? [] : lookUp(folderOf(folder)));
    index.set(folder, found);
    return found;
  };
  return index.get(path) ?? lookUp(folderOf(path));
}

export function nearest<T extends Place>(places: readonly T[], path: string): T | undefined {
  return placesAround(places, path)[0];
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(item);
  }
  return groups;
}
