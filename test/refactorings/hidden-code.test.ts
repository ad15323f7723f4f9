import path from "node:path";
import { describe, expect, it } from "vitest";
import { fix } from "../../src/index.js";
import { load, read, scratch, STYLE_RULES_ONLY } from "./scratch.js";

// Each program is a project of its own, so that no other one's getter or proxy can be what holds its fix back.
async function fixed(source) {
  const project = scratch({ "src/a.ts": source });
  const observe = () => load(path.join(project.cwd, "src/a.ts")).observe();
  const before = observe();
  const { report } = await fix({ ...project, prefer: "safe-let", rules: STYLE_RULES_ONLY });
  return { before, after: observe(), findings: report.findings, text: read(project, "src/a.ts") };
}

/** `read` gives 1, and 9 once `between` has run. */
const twoReads = ({ given = "", between = "", args = "box", setup = "", read = "box.item" }) => `
type Item = { id: number };
type Box = { item?: Item };
const shared: Box = { item: { id: 1 } };
const spoil = (): number => (shared.item = { id: 9 }).id;
let reads = 0;
const next = (): Item => ({ id: reads++ === 0 ? 1 : 9 });
${setup}
function f(box: Box, ${given}): number[] {
  const before = ${read}!.id;
  ${between};
  return [before, ${read}!.id];
}
export const observe = (box = shared) => f(${args});
`;

describe("a value is still read twice when it changes through", () => {
  it.each(
    Object.entries({
      "a parameter's default": { setup: "function call(id = spoil()) {}", between: "call()" },
      "an inherited constructor": { setup: "class A { id = spoil(); } class B extends A {}", between: "new B()" },
      "a tag": { setup: "const tag = (parts: TemplateStringsArray) => spoil();", between: "tag`a`" },
      "a comparer": { between: "[2, 1].sort(spoil)" },
      "a subclass's `push`": {
        setup: "class Loud extends Array<number> { override push() { return spoil(); } }",
        given: "out: number[]",
        between: "out.push(1)",
        args: "box, new Loud()",
      },
      "a subclass's iterator": {
        setup: "class Loud extends Array<number> { override [Symbol.iterator]() { return [spoil()].values(); } }",
        given: "list: number[]",
        between: "for (const one of list) {}",
        args: "box, new Loud()",
      },
      "a `push` that was copied onto an array": {
        given: "out: number[]",
        between: "out.push(1)",
        args: "box, Object.assign([] as number[], { push: spoil })",
      },
      "a method that was spread into a look-alike": {
        setup: "class Quiet { size = 1; go() { return 0; } } const base = { go: spoil };",
        given: "quiet: Quiet",
        between: "quiet.go()",
        args: "box, { ...base, size: 1 }",
      },
      "a method that was replaced under a computed key": {
        setup: 'const api = { go: () => 0 }; (api as any)["g" + "o"] = spoil;',
        between: "api.go()",
      },
      "a static override": {
        setup: "class A { static go() {} } class B extends A { static override go() { spoil(); } }",
        given: "kind: typeof A",
        between: "kind.go()",
        args: "box, B",
      },
      "a record's getter": {
        given: "table: Record<string, number>, key: string",
        between: "table[key]",
        args: 'box, { get a() { return spoil(); } }, "a"',
      },
      "an array under a wider type": {
        setup: "const items = [{ id: 1 }];",
        given: "list: readonly Item[], same: unknown[]",
        read: "list[0]",
        between: "same.unshift({ id: 9 })",
        args: "box, items, items",
      },
      "`eval`": {
        given: "item: Item | undefined",
        read: "item",
        between: 'eval("item = { id: 9 }")',
        args: "box, box.item",
      },
      "a proxy of an empty object": { args: "new Proxy({}, { get: next })" },
      "an untyped proxy": { setup: "const proxy: any = new Proxy({} as any, { get: next });", args: "proxy" },
      "a descriptor": { args: "Object.create(null, { item: { get: next } })" },
      "a getter under a computed name": {
        setup: 'const key = String("item") as "item";',
        args: "{ get [key]() { return next(); } }",
      },
      "`__defineGetter__`": { setup: '(shared as any).__defineGetter__("item", next);' },
    }),
  )("%s", async (_, parts) => {
    const { before, after, findings } = await fixed(twoReads(parts));
    expect([before, after, findings.length]).toEqual([[1, 9], [1, 9], 1]);
  });

  it("but once when nothing changes it", async () => {
    const { after, findings } = await fixed(
      twoReads({ given: "out: number[]", between: "out.push(1)", args: "box, []" }),
    );
    expect([after, findings]).toEqual([[1, 1], []]);
  });
});

describe("a function gains no import when its text is taken", () => {
  const withText = (text) => `
function sum(a?: number, b?: number) {
  return a != null ? (b != null ? a + b : undefined) : undefined;
}
const same = <Value>(value: Value): Value => value;
const textOf = (code: Function = sum): string => code.toString();
const stored = (list: Function[]): Function[] => (list.push(sum), list);
export const observe = () => new Function("return " + ${text})()(1, 2);
`;
  it.each([
    ["by a borrowed `toString`", "Function.prototype.toString.call(sum)"],
    ["from a function's result", "same(sum)"],
    ["from a parameter's default", "textOf()"],
    ["from a list", "stored([])[0]"],
  ])("%s", async (_, text) => {
    // Only the way under test is left in the program.
    const lines = withText(text).split("\n");
    const source = lines.filter((line) => !line.startsWith("const ") || text.includes(line.split(" ")[1])).join("\n");
    const result = await fixed(source);
    expect([result.before, result.after]).toEqual([3, 3]);
    expect(result.text).toContain("a != null && b != null");
  });
});

it("leaves a read behind its guard in a function that is called before the variable exists", async () => {
  const { after, findings } = await fixed(`const early = rank(false);
const ranks = new Map([["a", 1]]);
function rank(isReady: boolean): number {
  return isReady && ranks.has("a") ? ranks.get("a")! : 0;
}
export const observe = () => early;
`);
  expect([after, findings.map(({ suggestions }) => suggestions[0].safe)]).toEqual([0, [false]]);
});
