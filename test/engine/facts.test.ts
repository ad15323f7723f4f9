import { describe, expect, it } from "vitest";
import { ControlFlow } from "../../src/facts/control-flow.js";
import { lower, textOf } from "./support.js";

const functionOf = (body) => lower(`function f(o, list) { ${body} }`).functions[1];

function show(node) {
  if (node.kind === "member") return `${show(node.object)}.${node.name}`;
  if (node.kind === "element") return `element of ${show(node.operand)}`;
  if (node.kind !== "name") return node.kind === "literal" ? String(node.value) : node.kind;
  // A temporary has no name, and stands for its value.
  return node.variable.name || show(node.variable.initializer);
}

const assignmentsOf = ({ assignments }) => assignments.map(({ target, value }) => `${show(target)} = ${show(value)}`);

describe("lowering", () => {
  it("makes assignments of destructuring", () => {
    expect(assignmentsOf(functionOf("const { a, b: c } = o;"))).toEqual(["a = o.a", "c = o.b"]);
  });

  it("makes an assignment of a loop over elements", () => {
    const [{ advance }] = functionOf("for (const item of list) item.run();").loops;
    expect(advance.map(({ value }) => [show(value.target), show(value.value)])).toEqual([["item", "element of list"]]);
  });

  it("puts parameter properties and field initialisers into the constructor", () => {
    const [{ initialize }] = lower(
      "class A { size = 1; constructor(private name: string) { this.ready = true; } }",
    ).shapes;
    const [first, second, ...own] = assignmentsOf(initialize);
    // Which of the two comes first depends on `useDefineForClassFields`.
    expect([first, second].sort()).toEqual(["this.name = name", "this.size = 1"]);
    expect(own).toEqual(["this.ready = true"]);
  });

  it("drops parentheses, and keeps an assertion as a mark", () => {
    const [{ value }] = functionOf("const a = ((o)['x'])!;").assignments;
    expect([show(value), value.cast]).toEqual(["o.x", "!"]);
  });

  it("tells a variable from one that shadows it", () => {
    const { parameters, calls } = functionOf("o(); { let o; o(); } o();");
    expect(calls.map(({ callee }) => callee.variable === parameters[0])).toEqual([true, false, true]);
  });

  it("blames a syntax error on its own function alone", () => {
    const { functions, syntaxError } = lower("function good() {}\nfunction bad() { const a = ; }");
    expect(functions.map(({ problem }) => problem)).toEqual([undefined, undefined, "syntax-error"]);
    expect(syntaxError.line).toBe(2);
  });
});

describe("the calls that can run before use()", () => {
  it.each([
    ["a(); use(); b();", "a()"],
    ["if (o) { a(); return; } b(); use();", "b()"],
    ["o ? a() : use();", ""],
    ["if (a() || b()) c(); else use();", "a() b()"],
    ["while (o) { use(); a(); }", "a() use()"],
    ["while (o) { use(); a(); break; }", ""],
    ["switch (o) { case 0: a(); break; case 1: b(); case 2: use(); }", "b()"],
    ["try { return a(); } finally { use(); }", "a()"],
  ])("%s", (body, expected) => {
    const fn = functionOf(body);
    const flow = new ControlFlow(fn);
    const earlier = new Set(flow.pointOf(fn.calls.find((call) => textOf(call) === "use()")).before);
    for (const { before } of earlier) for (const point of before) earlier.add(point);
    expect(
      fn.calls
        .filter((call) => earlier.has(flow.pointOf(call)))
        .map(textOf)
        .sort()
        .join(" "),
    ).toBe(expected);
  });
});
