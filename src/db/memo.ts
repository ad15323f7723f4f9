/** Stands for a result that is undefined, which spares each miss a second lookup. */
const NOTHING = Symbol();

/** Remembers a function's result for each argument. */
export function memoize<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new Map<Key, Result | typeof NOTHING>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined) return (known === NOTHING ? undefined : known) as Result;
    const result = compute(key);
    results.set(key, result === undefined ? NOTHING : result);
    return result;
  };
}

/** Computes a value on first use. */
export function lazy<Result>(compute: () => Result): () => Result {
  let known: { result: Result } | undefined;
  return () => (known ??= { result: compute() }).result;
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [item]);
  else list.push(item);
}

/** Numbers objects for use in keys. A number depends on the order of asking, so nothing may be sorted by it. */
export function numbering(): (object: object) => number {
  let last = 0;
  return memoize(() => ++last);
}
