import { describe, expect, it } from "vitest";
import { Dispatch } from "../../src/types/dispatch.js";
import { variantsOf } from "../../src/types/type.js";
import { layersOf, nameOf } from "./support.js";

function typeOf(text, sources) {
  const { types, node } = layersOf(sources);
  return variantsOf(types.of(node(text)))
    .map((type) => type.shape?.name ?? type.name ?? type.kind)
    .sort()
    .join(" | ");
}

function calleesOf(text, sources) {
  const { types, node } = layersOf(sources);
  return new Dispatch(types).calleesOf(node(text));
}

describe("a type", () => {
  it("comes from annotations, through aliases and optional members", () => {
    const code = "class A {} type Maybe = A | null; function f(o: { a?: Maybe }) { return o.a; }";
    expect(typeOf("o.a", code)).toBe("A | null | undefined");
  });

  it.each([
    ["a result", "function make(): ReturnType<typeof make> | null { return null; } const value = make(); value;"],
    [
      "a member",
      'interface Link { next: Link["next"] | null } function f(link: Link) { const value = link.next; value; }',
    ],
  ])("is unknown where %s is written in terms of itself", (_, code) => {
    expect(typeOf("value", code)).toBe("null | unknown");
  });

  it("stays that of a first value that is a literal, and evolves from null", () => {
    expect(typeOf("at", "let at = 0; at = foreign(); at;")).toBe("number");
    expect(typeOf("held", "class A {} let held = null; held = new A(); held;")).toBe("A | null");
  });

  it("is followed through renamed imports and re-exports", () => {
    const sources = {
      "a.ts": "export class A {}",
      "b.ts": "export { A as B } from './a.js';",
      "index.ts": "export * from './b.js';",
      "main.ts": "import { B as C } from './index.js'; function f(value: C) { return value; }",
    };
    expect(typeOf("value", sources)).toBe("A");
  });

  it("has the type arguments of a base class", () => {
    const code = `class A {} class Box<T> { value: T | null = null; } class Crate extends Box<A> {}
      function f(crate: Crate) { return crate.value; }`;
    expect(typeOf("crate.value", code)).toBe("A | null");
  });

  it("has the type arguments that a call infers", () => {
    expect(typeOf("same(new A())", "class A {} function same<T>(value: T): T { return value; } same(new A());")).toBe(
      "A",
    );
  });

  it("is unknown if it rests on itself, or on a cycle of re-exports", () => {
    expect(typeOf("loop()", "function loop() { return loop(); }")).toBe("unknown");
    const sources = {
      "a.ts": "export * from './b.js';",
      "b.ts": "export * from './a.js';",
      "main.ts": "import { make } from './a.js'; make();",
    };
    expect(typeOf("make()", sources)).toBe("unknown");
  });
});

describe("dispatch", () => {
  const CLASSES = `class Base { run() {} } class Left extends Base { run() { super.run(); } }
    class Right extends Base { run() {} } class Other { run() {} }
    function f(base: Base, left: Left) { base.run(); left.run(); }`;

  it.each([
    ["base.run()", ["Base.run", "Left.run", "Right.run"]],
    ["left.run()", ["Left.run"]],
    ["super.run()", ["Base.run"]],
  ])("takes %s to %j", (call, expected) => expect(calleesOf(call, CLASSES).map(nameOf).sort()).toEqual(expected));

  it("tells apart functions of one name in two modules", () => {
    const sources = {
      "a.ts": "export function run() {}",
      "b.ts": "export function run() {}",
      "main.ts": "import { run } from './a.js'; import * as b from './b.js'; run(); b.run();",
    };
    const filesOf = (call) => calleesOf(call, sources).map(({ file }) => file.name);
    expect([filesOf("run()"), filesOf("b.run()")]).toEqual([["a.ts"], ["b.ts"]]);
  });
});
