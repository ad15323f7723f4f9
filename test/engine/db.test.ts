import { describe, expect, it, vi } from "vitest";
import { forEachComponent } from "../../src/db/components.js";
import { lazy, memoize } from "../../src/db/memo.js";

/** The components that `a` reaches, in the order of their visits. Each node is a letter. */
function componentsOf(edges) {
  const visited = [];
  forEachComponent(
    "a",
    (node) => [...(edges[node] ?? "")],
    (component) => visited.push(component.toSorted().join("")),
  );
  return visited;
}

describe("components", () => {
  it.each([
    ["come after all that they lead to", { a: "b", b: "c" }, ["c", "b", "a"]],
    ["hold a whole cycle", { a: "b", b: "c", c: "bd" }, ["d", "bc", "a"]],
    ["join cycles that share a node", { a: "b", b: "ac", c: "b" }, ["abc"]],
    ["are not joined by an edge to a finished one", { a: "bd", b: "c", c: "b", d: "c" }, ["bc", "d", "a"]],
    ["leave out what cannot be reached", { a: "a", z: "a" }, ["a"]],
  ])("%s", (_, edges, expected) => expect(componentsOf(edges)).toEqual(expected));

  it("are found along a chain that is longer than the stack is deep", () => {
    const sizes = [];
    forEachComponent(
      0,
      (node) => [(node + 1) % 100_000],
      ({ length }) => sizes.push(length),
    );
    expect(sizes).toEqual([100_000]);
  });
});

describe("memos", () => {
  it("compute once for each key, even if the result is undefined", () => {
    const compute = vi.fn();
    const memo = memoize(compute);
    for (const key of ["a", "b", "a"]) memo(key);
    expect(compute.mock.calls).toEqual([["a"], ["b"]]);
  });

  it("keep nothing of a computation that threw", () => {
    const compute = vi
      .fn(() => 1)
      .mockImplementationOnce(() => {
        throw new Error("cancelled");
      });
    const value = lazy(compute);
    expect(value).toThrow("cancelled");
    expect([value(), value()]).toEqual([1, 1]);
    expect(compute).toHaveBeenCalledTimes(2);
  });
});
