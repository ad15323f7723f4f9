import { ts } from "../project/compiler.js";

/** The index of the first range that ends after an offset. The ranges are sorted and disjoint. */
export function firstEndingAfter(ranges: readonly ts.TextRange[], offset: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle]?.end ?? Infinity) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The innermost node at an offset, found without a walk of the file. A comment belongs to the node after it. */
export function nodeAt(file: ts.SourceFile, offset: number): ts.Node {
  const holding = (node: ts.Node | undefined): ts.Node | undefined =>
    node && node.pos <= offset && offset < node.end ? node : undefined;
  const holdingOneOf = (list: ts.NodeArray<ts.Node>): ts.Node | undefined =>
    holding(list[firstEndingAfter(list, offset)]);
  let innermost: ts.Node = file;
  for (let node: ts.Node | undefined = file; node; node = ts.forEachChild(node, holding, holdingOneOf))
    innermost = node;
  return innermost;
}
