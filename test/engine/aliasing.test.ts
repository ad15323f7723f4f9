import { describe, expect, it } from "vitest";
import { dependsOn, outside } from "../../src/aliasing/path.js";
import { layersOf, spell } from "./support.js";

describe("a path", () => {
  it("is the same whatever its spelling, and through a constant", () => {
    const { place } = layersOf("function f(o) { const inner = o.a; use(o.a.b, o['a']?.b, inner.b, o.a.c); }");
    expect(place("o['a']?.b")).toBe(place("o.a.b"));
    expect(place("inner.b")).toBe(place("o.a.b"));
    expect(place("o.a.c")).not.toBe(place("o.a.b"));
  });

  it("goes through a getter that only hands a field on", () => {
    const { place } = layersOf(
      "class A { raw = 1; get value() { return this.raw; } } function f(a: A) { return a.value; }",
    );
    expect(spell(place("a.value"))).toBe("a.raw");
  });

  it("names a map's entry, and depends on its key", () => {
    const { place } = layersOf(
      "function f(map: Map<string, object>, key: string, other) { use(map.get(key), other); }",
    );
    const entry = place("map.get(key)");
    expect(spell(entry)).toBe("map.get(key)");
    expect(["map", "key", "other"].map((name) => dependsOn(entry, place(name)))).toEqual([true, true, false]);
  });
});

describe("mayAlias", () => {
  it.each([
    ["f(one, one)", "shown"],
    ["f(one, two)", undefined],
  ])("of two parameters after %s is %s", (call, expected) => {
    const { aliasing, place } = layersOf(`class A {} function f(a: A, b: A) { use(a, b); }
      const one = new A(), two = new A(); ${call}; export {};`);
    expect(aliasing.mayAlias(place("a"), place("b"))).toBe(expected);
  });

  it.each([
    ["A", "assumed"],
    ["Unrelated", undefined],
  ])("of an A, and an %s that code out of view is given, is %s", (type, expected) => {
    const { aliasing, place } = layersOf(`export class A {} export class Unrelated {}
      export function read(ours: A) { ours.x; } export function write(theirs: ${type}) { theirs.x = null; }`);
    expect(aliasing.mayAlias(outside(place("theirs"), "foreign"), place("ours"))).toBe(expected);
  });
});

describe("the reach of a new object", () => {
  it.each([
    ["const o = { x: 1 }; o.x = 2;", "private"],
    ["const o = new A(); o.run();", "methods"],
    ["const o = { x: 1 }; send(o);", "shared"],
    ["const o = { x: 1 }; holder.kept = o;", "shared"],
  ])("after %s is %s", (body, expected) => {
    const { aliasing, place } = layersOf(`class A { run() {} } export function f(holder) { ${body} }`);
    expect(aliasing.escape.reachOf(place("o"))).toBe(expected);
  });
});
