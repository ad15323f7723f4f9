import { beforeAll, describe, expect, it } from "vitest";
import { analyze, fix } from "../../src/index.js";
import { compileErrors, read, scratch, STYLE_RULES_ONLY } from "./scratch.js";

const PRELUDE = `export type Item = { id: number; next?: Item; list: Item[] };
export declare function find(from: unknown): Item | undefined;
export declare function use(...values: unknown[]): void;
`;

/** The body of a function, the advice for it, and what `--fix` makes of it. */
const CASES: [name: string, before: string, help: RegExp, after?: string][] = [
  [
    "a path from the first value gets an optional chain",
    "if (a) {\n  const b = a.list.pop();\n  if (b) use(b);\n}\nuse();",
    /^Give `b` an optional chain/,
    "const b = a?.list.pop();\nif (b) use(b);\nuse();",
  ],
  [
    "a string's truth is no optional chain, and a ternary is only suggested",
    "if (text) {\n  const b = text.match(/x/);\n  if (b !== null) use(b);\n}\nuse();",
    /^Give `b` a conditional value and check it once\.$/,
  ],
  [
    "a return out of an inner block that leaves an `if` is only suggested",
    "if (box.id > 1) {\n  if (text) {\n    const b = find(text);\n    if (b) use(b, text);\n  }\n}",
    /^Leave early/,
  ],
  [
    "an unknown compiler may need the assertions in a closure",
    "a = a ?? find(box);\nif (a) return () => use(a!.id, a!.list);",
    /if your compiler agrees/,
  ],
  [
    "the first value is tested again if the body needs it",
    "if (a) {\n  const b = a.list.pop();\n  if (b) use(a.id, b);\n}\nuse();",
    /^Give `b` an optional chain/,
    "const b = a?.list.pop();\nif (a && b) use(a.id, b);\nuse();",
  ],
  [
    "the end of a loop's body continues",
    "for (const c of [a]) {\n  if (c && text) {\n    // why\n    const b = find(c);\n    if (b) use(b, c.id);\n  }\n}",
    /^Leave early/,
    "for (const c of [a]) {\n  if (!c || !text) {\n    continue;\n  }\n  // why\n  const b = find(c);\n  if (b) use(b, c.id);\n}",
  ],
  [
    "a plain fallback moves into the guards",
    "if (text) {\n  const b = find(text);\n  if (b) {\n    return b.id;\n  }\n}\nreturn 0;",
    /^Leave early/,
    "if (!text) {\n  return 0;\n}\nconst b = find(text);\nif (!b) {\n  return 0;\n}\nreturn b.id;",
  ],
  [
    "a name that is taken stays in its block",
    "const b = 1;\nif (text) {\n  const b = find(text);\n  if (b) use(b);\n}\nuse(b);",
    /^Move these steps/,
  ],
  [
    "`using` stays in its block",
    "if (text) {\n  const b = find(text);\n  if (b) {\n    using c = null;\n    use(text.length, c);\n    use(b);\n  }\n}\nuse();",
    /^Move these steps/,
  ],
  ["a parameter gets no second name", "use(a!.id, a!.list);", /^Check it once/],
  ["a short arrow stays as it is", "use((c: Item) => c.next!.id + c.next!.list.length);", /^Read it once/],
  [
    "a value that can be missing gets no `!`",
    "const sum = box.next!.id + box.next!.id;\nif (box.next) use(sum);",
    /^This function allows/,
  ],
  [
    "a `const` that holds the value is used",
    "const { next } = box;\nif (!next) return;\nreturn box.next!.id + box.next!.id;",
    /^Read it once/,
    "const { next } = box;\nif (!next) return;\nreturn next.id + next.id;",
  ],
  [
    "a `const` further down gives its name, and no alias is left",
    "const id = box.next!.id;\nconst after = box.next!;\nconst again = box.next!;\nuse(id, after, again);",
    /^Read it once/,
    "const after = box.next!;\nconst id = after.id;\nuse(id, after, after);",
  ],
];

const sourceOf = (body) =>
  `${PRELUDE}export function f(a: Item | undefined, text: string | null, box: Item) {\n${body.replace(/^/gm, "  ")}\n}\n`;

describe("what is advised and written", () => {
  const files = Object.fromEntries(CASES.map(([, before], index) => [`src/${index}.ts`, sourceOf(before)]));
  const project = { ...scratch(files, { lib: ["esnext"] }), rules: STYLE_RULES_ONLY };
  let findings;
  beforeAll(async () => {
    ({ findings } = await analyze({ ...project, minConfidence: "low" }));
    await fix(project);
  });

  it.each(CASES.map((one, index) => [...one.slice(0, 3), one[3] ?? one[1], `src/${index}.ts`]))(
    "%s",
    (_, __, help, after, name) => {
      expect(findings.find(({ file }) => file === name).help).toMatch(help);
      expect(read(project, name)).toBe(sourceOf(after));
    },
  );

  it("a nest is low exactly if it has no remedy", () => {
    const nests = findings.filter(({ rule }) => rule === "nested-null-checks");
    expect(nests.map(({ confidence }) => confidence === "low")).toEqual(nests.map(({ help }) => /^Move/.test(help)));
  });

  it("a check is offered in the place of a `!` on a value that can be missing", () => {
    const [{ safe, edits }] = findings.find(({ help }) => /^This function allows/.test(help)).suggestions;
    expect([safe, edits[0].text]).toEqual([
      false,
      '  const next = box.next;\n  if (next === undefined) throw new TypeError("next is missing");\n',
    ]);
  });
});

describe("JSDoc casts", () => {
  const code = `/** @typedef {{ id: number, run(): void }} Item */
/** @param {{ item?: Item }} box */
export function sum(box) {
  return /** @type {Item} */ (box.item).id + /** @type {Item} */ (box.item).id;
}
/** @param {{ item?: Item }} box */
export function run(box) {
  /** @type {Item} */ (box.item).id = 1;
  /** @type {Item} */ (box.item).run();
}
/** @param {Map<string, Item>} map */
export function get(map) {
  if (!map.has("a")) return 0;
  return /** @type {Item} */ (map.get("a")).id;
}
/** @param {{ item?: Item }} box */
export function other(box) {
  /** @type {Item | undefined} */
  const copy = (box.item);
  return [copy, /** @type {*} */ (box.item).id, /** @type {any} */ (box.item).id];
}
`;

  it("are assertions in checked JavaScript, and go with their comment", async () => {
    const project = scratch({ "src/a.js": code }, { allowJs: true, checkJs: true });
    const { report } = await fix(project);
    expect([report.summary.fixed, report.findings, compileErrors(project)]).toEqual([3, [], []]);
    const fixed = read(project, "src/a.js");
    expect(fixed).toContain("  const item = /** @type {Item} */ (box.item);\n  return item.id + item.id;\n");
    expect(fixed).toContain("  const item = /** @type {Item} */ (box.item);\n  item.id = 1;\n  item.run();\n");
    expect(fixed).toMatch(/if \((\w+) === undefined\) return 0;\n {2}return \1\.id;/);
  });

  it("claim nothing where the compiler does not check", async () => {
    const { findings } = await analyze(
      scratch({ "src/a.js": code, "src/b.js": `// @ts-check\n${code}` }, { allowJs: true }),
    );
    expect([...new Set(findings.map(({ file }) => file))]).toEqual(["src/b.js"]);
  });
});
