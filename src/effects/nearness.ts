import type { ts } from "../project/compiler.js";
import { append } from "./memo.js";

const groupings = new WeakMap<readonly ts.Node[], Map<string, ts.Node[]>>();

/**
 * The nodes, or if they are more than `most`, those of the widest folder around the origin that has no more. Those
 * of the origin's own file always count. It is how a search stays local when a name is common.
 */
export function nearest<Node extends ts.Node>(nodes: readonly Node[], origin: ts.Node, most: number): readonly Node[] {
  if (nodes.length <= most) return nodes;
  const byPlace = groupings.get(nodes) ?? groupByPlace(nodes);
  groupings.set(nodes, byPlace);
  const [own = [], ...wider] = placesOf(origin).map((place) => byPlace.get(place) ?? []);
  return (wider.findLast(({ length }) => length <= most) ?? own) as Node[];
}

/** Whether two nodes are in one folder. */
export function areNeighbours(a: ts.Node, b: ts.Node): boolean {
  return placesOf(a)[1] === placesOf(b)[1];
}

function groupByPlace(nodes: readonly ts.Node[]): Map<string, ts.Node[]> {
  const byPlace = new Map<string, ts.Node[]>();
  for (const node of nodes) for (const place of placesOf(node)) append(byPlace, place, node);
  return byPlace;
}

const places = new WeakMap<ts.SourceFile, string[]>();

/** A node's file and each folder above it. */
function placesOf(node: ts.Node): string[] {
  const file = node.getSourceFile();
  let known = places.get(file);
  if (known === undefined) {
    const parts = file.fileName.split("/");
    places.set(file, (known = parts.map((_, index) => parts.slice(0, parts.length - index).join("/"))));
  }
  return known;
}
