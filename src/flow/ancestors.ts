import type { ts } from "../project/compiler.js";

/** A climb is remembered at every this many levels, so that a chain of 20,000 operators is climbed only once. */
const STRIDE = 32;

/** Makes a function that finds the nearest node of some kind, from a node upwards. A source file must be of that kind. */
export function finderOf<Found extends ts.Node>(matches: (node: ts.Node) => node is Found): (start: ts.Node) => Found {
  const shortcuts = new WeakMap<ts.Node, Found>();
  return (start) => {
    let passed: ts.Node[] | undefined;
    let node = start;
    for (let height = 1; !matches(node); height += 1) {
      const shortcut = height >= STRIDE ? shortcuts.get(node) : undefined;
      if (shortcut === undefined && height % STRIDE === 0) (passed ??= []).push(node);
      node = shortcut ?? node.parent;
    }
    for (const step of passed ?? []) shortcuts.set(step, node);
    return node;
  };
}
