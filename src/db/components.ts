/**
 * Visits the strongly connected components that can be reached from a node, each after all that it leads to.
 * This is Tarjan's algorithm without recursion, since a chain of calls can be longer than the stack is deep.
 */
export function forEachComponent<Node>(
  start: Node,
  successorsOf: (node: Node) => readonly Node[],
  visit: (component: Node[]) => void,
): void {
  interface Frame {
    node: Node;
    successors: readonly Node[];
    next: number;
    low: number;
  }
  /** A node's place on `open`, or Infinity once its component is done. */
  const places = new Map<Node, number>();
  const open: Node[] = [];
  const frames: Frame[] = [];
  const enter = (node: Node): void => {
    places.set(node, open.length);
    frames.push({ node, successors: successorsOf(node), next: 0, low: open.push(node) - 1 });
  };

  enter(start);
  for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
    const successor = frame.successors[frame.next++];
    if (successor !== undefined) {
      const place = places.get(successor);
      if (place === undefined) enter(successor);
      else frame.low = Math.min(frame.low, place);
      continue;
    }
    frames.pop();
    const parent = frames.at(-1);
    if (frame.low === places.get(frame.node)) {
      const component = open.splice(frame.low);
      for (const node of component) places.set(node, Infinity);
      visit(component);
    } else if (parent) {
      parent.low = Math.min(parent.low, frame.low);
    }
  }
}
