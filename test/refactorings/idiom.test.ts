import { beforeAll, describe, expect, it } from "vitest";
import { analyze, fix, openWorkspace } from "../../src/index.js";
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
  [
    "a guard that would copy the last `return` and leave an `if` is only suggested",
    "if (a && text) {\n  const b = find(a.id + text);\n  if (b) box.list.push(b);\n}\nreturn box;",
    /^Give `b` a conditional value/,
  ],
  [
    "guards that return `undefined` leave no path that falls off the end",
    "if (text) {\n  const b = find(text);\n  if (b) {\n    return b.id;\n  }\n}",
    /^Leave early/,
    "if (!text) {\n  return undefined;\n}\nconst b = find(text);\nif (!b) {\n  return undefined;\n}\nreturn b.id;",
  ],
  [
    "or else they are only suggested",
    "if (text) {\n  const b = find(text);\n  if (b) {\n    if (b.id > 1) return b.id;\n  }\n}",
    /^Leave early/,
  ],
  [
    "the second of two like steps keeps their shape",
    "if (a) use(a);\nconst c = find(box);\nif (c) {\n  const b = find(c);\n  if (b) use(b, c.id);\n}",
    /^Leave early/,
  ],
  [
    "an early exit before a nest is no such step",
    "if (a) {\n  return;\n}\nif (text) {\n  const b = find(text);\n  if (b) use(b);\n}",
    /^Leave early/,
    "if (a) {\n  return;\n}\nif (!text) {\n  return;\n}\nconst b = find(text);\nif (b) use(b);",
  ],
  [
    "a callback that only compares the value loses its `!`",
    "let c = a;\nif (c) use(box.list.some((one) => one === c!));\nc = box;",
    /^Remove the `!`/,
    "let c = a;\nif (c) use(box.list.some((one) => one === c));\nc = box;",
  ],
  [
    "so does one that gives it to a parameter that takes a missing value",
    "const id = (of?: Item) => of?.id;\nif (box.next) use(box.list.map(() => id(box.next!)));",
    /^Remove the `!`/,
    "const id = (of?: Item) => of?.id;\nif (box.next) use(box.list.map(() => id(box.next)));",
  ],
  [
    "one that needs the value gets a `const`",
    "const id = (of: Item) => of.id;\nif (box.next) use(box.list.map(() => id(box.next!)));",
    /^Read it into a `const`/,
    "const id = (of: Item) => of.id;\nconst next = box.next;\nif (next) use(box.list.map(() => id(next)));",
  ],
  [
    "a new name is no look-alike of another",
    "const nxt = box.next!.id + box.next!.id;\nuse(nxt);",
    /^Read it once/,
    "const boxNext = box.next!;\nconst nxt = boxNext.id + boxNext.id;\nuse(nxt);",
  ],
  [
    "it tells whose property it is, if another's stands beside it",
    "const other = box.list[0];\nuse(box.next!.id, box.next!.list, other.next!.id, other.next!.list);",
    /^Read it once/,
    "const other = box.list[0];\nconst boxNext = box.next!;\nconst otherNext = other.next!;\nuse(boxNext.id, boxNext.list, otherNext.id, otherNext.list);",
  ],
  [
    "and is only suggested if that would stay",
    "use(box.next!.id, box.next!.list, a!.next!.id);",
    /use it throughout\.$/,
  ],
  [
    "a collection is named for what is put into it",
    "const m = new Map<number, Item[]>();\nif (!m.has(1)) {\n  m.set(1, []);\n}\nm.get(1)!.push(box);",
    /^Call `get` once/,
    "const m = new Map<number, Item[]>();\nlet boxes = m.get(1);\nif (boxes === undefined) {\n  boxes = [];\n  m.set(1, boxes);\n}\nboxes.push(box);",
  ],
  [
    "what may just have been made is not called existing",
    "const ids = [1];\nconst idsByRoom = new Map<number, number[]>();\nif (!idsByRoom.has(1)) {\n  idsByRoom.set(1, []);\n}\nidsByRoom.get(1)!.push(...ids);",
    /^Call `get` once/,
    "const ids = [1];\nconst idsByRoom = new Map<number, number[]>();\nlet roomIds = idsByRoom.get(1);\nif (roomIds === undefined) {\n  roomIds = [];\n  idsByRoom.set(1, roomIds);\n}\nroomIds.push(...ids);",
  ],
  [
    "a property gets its shorthand",
    "use({ id: box.next!.id, next: box.next! });",
    /^Read it once/,
    "const next = box.next!;\nuse({ id: next.id, next });",
  ],
  [
    "also when its `!` moves, but `__proto__` does not",
    "const __proto__ = find(1);\nconst b = find(2);\nuse({ b: b!, __proto__: __proto__! }, b!.id, __proto__!.id);",
    /^Read it once/,
    "const __proto__ = find(1)!;\nconst b = find(2)!;\nuse({ b, __proto__: __proto__ }, b.id, __proto__.id);",
  ],
  [
    "of a path with two assertions, the whole is named",
    "use(box.next!.next!.id, box.next!.next!.list);",
    /^Read it once/,
    "const next = box.next!.next!;\nuse(next.id, next.list);",
  ],
  [
    "an operand stays beside its sibling, and the advice has no warning",
    "const sides = [a?.id, box.next?.id];\nreturn sides[0]! * sides[0]! + sides[1]!;",
    /use it throughout\.$/,
  ],
  [
    "an operand with no word for it gets no name",
    "const row = [a?.id];\nconst i = box.id;\nreturn row[i]! < 0 ? 0 : row[i]!;",
    /use it throughout\.$/,
  ],
  [
    "a statement does not get two spellings of one value",
    "use(box.next!.id, box.next!.list, () => box.next!.id);",
    /use it throughout\.$/,
  ],
  [
    "a long arrow gets no block to save one `!`",
    "use((c: Item) =>\n  c.next!.id > 0 &&\n  c.next!.list.length > 0);",
    /use it throughout\.$/,
  ],
  [
    "like lookups in one function change together",
    "const m = new Map<number, Item>();\nif (m.has(1)) {\n  const b = m.get(1)!;\n  use(b);\n}\nif (m.has(2)) {\n  const c = m.get(2)!;\n  use(c);\n}",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nconst b = m.get(1);\nif (b !== undefined) {\n  use(b);\n}\nconst c = m.get(2);\nif (c !== undefined) {\n  use(c);\n}",
  ],
  [
    "or not at all, also if the other is in a closure",
    "const m = new Map<number, Item[]>();\nif (m.has(1)) use(m.get(1)!);\nreturn () => {\n  if (!m.has(2)) m.set(2, []);\n  const list = m.get(2)!;\n  use(list);\n};",
    /^Call `get` once/,
  ],
  [
    "a get-or-create does not turn a `const` into a `let`",
    "const m = new Map<number, Item[]>();\nif (!m.has(1)) {\n  m.set(1, []);\n}\nconst list = m.get(1)!;\nuse(list);",
    /^Call `get` once/,
  ],
  [
    "nor give a variable a second name",
    "const m = new Map<number, Item>();\nif (!m.has(1)) {\n  m.set(1, box);\n}\nreturn m.get(1)!;",
    /^Call `get` once/,
  ],
  [
    "a value is not captured in one place and asserted in another",
    "if (text) {\n  use(box.next!.id, box.next!.list);\n}\nreturn () => box.next!.id;",
    /use it throughout\.$/,
  ],
  [
    "nor is one of two like arguments",
    'const c: { x?: number; y?: number } = JSON.parse("");\nuse(c.x!, c.y!, c.x!);',
    /use it throughout\.$/,
  ],
  [
    "a variable that comes from an index keeps its assertions",
    "const at = box.list[0];\nuse(at!.id, at!.list);",
    /remove the assertions/,
  ],
  [
    "a lookup that is only tested gets an optional chain",
    "const m = new Map<number, Item>();\nif (m.has(1) && m.get(1)!.id) use();",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nif (m.get(1)?.id) use();",
  ],
  [
    "outside a condition it does not",
    "const m = new Map<number, Item>();\nreturn m.has(1) && m.get(1)!.id;",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nconst item = m.get(1);\nreturn item !== undefined && item.id;",
  ],
  [
    "what is found is named after what is stored",
    "const m = new Map<number, Item>();\nconst id = box.id;\nif (m.has(id)) return m.get(id)!.id;\nm.set(id, box);",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nconst id = box.id;\nconst existingBox = m.get(id);\nif (existingBox !== undefined) return existingBox.id;\nm.set(id, box);",
  ],
  [
    "a lookup keeps the name that it has elsewhere",
    "const m = new Map<number, Item>();\nif (text) {\n  const root = m.get(1);\n  use(root);\n} else {\n  if (m.has(1)) use(m.get(1)!);\n}",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nif (text) {\n  const root = m.get(1);\n  use(root);\n} else {\n  const root = m.get(1);\n  if (root !== undefined) use(root);\n}",
  ],
  [
    "a name that reads as another key is only suggested",
    "const remotes = new Map<number, Item>();\nconst remote = box.id;\nif (remotes.has(remote)) use(remotes.get(remote)!);",
    /^Call `get` once/,
  ],
  [
    "so is a plural that the function uses for something else",
    "const m = new Map<number, Item[]>();\nuse((boxes: Map<number, Item[]>) => boxes.size);\nif (text) {\n  if (!m.has(1)) m.set(1, []);\n  m.get(1)!.push(box);\n}",
    /^Call `get` once/,
  ],
  [
    "no blank line is left where a `const` opened a block",
    "const m = new Map<number, Item>();\nif (m.has(1)) {\n  // why\n  const b = m.get(1)!;\n\n  use(b);\n}",
    /^Call `get` once/,
    "const m = new Map<number, Item>();\nconst b = m.get(1);\nif (b !== undefined) {\n  // why\n  use(b);\n}",
  ],
  [
    "an alias is checked, and not declared after its check",
    "if (a) {\n  const b = a.next;\n  if (b) use(a.id, b);\n}\nuse();",
    /^Give `b` an optional chain/,
    "const b = a?.next;\nif (a && b) use(a.id, b);\nuse();",
  ],
  [
    "where it cannot be, one condition is only suggested",
    "if (text) use();\nelse if (a) {\n  const b = a.next;\n  if (b) use(b);\n}",
    /^Join the checks/,
  ],
  [
    "a path among other checks gets its optional chain",
    "if (text && a) {\n  if (a.next) use(a.next.id);\n}",
    /^Join the checks/,
    "if (text && a?.next) {\n  use(a.next.id);\n}",
  ],
  [
    "but not to a property that an empty string has",
    "const c: { trim?: () => string } | null = text;\nif (c) {\n  if (c.trim) use();\n}",
    /^Join the checks/,
    "const c: { trim?: () => string } | null = text;\nif (c && c.trim) {\n  use();\n}",
  ],
  [
    "a nest keeps the shape of a look-alike beside it",
    "if (a) {\n  if (a.next) use(1);\n}\nif (box.next) {\n  if (box.next.next) use(2);\n  if (text) use(3);\n}",
    /^Join the checks/,
  ],
  [
    "a check of several lines is indented anew",
    "if (a) {\n  if (\n    find(\n      a.id,\n    ) !== undefined\n  ) {\n    use();\n  }\n}",
    /^Join the checks/,
    "if (\n  a &&\n  find(\n    a.id,\n  ) !== undefined\n) {\n  use();\n}",
  ],
  [
    "a `const` for one use does not follow reads that do without it",
    "if (!box.next) return;\nuse(box.next.id);\nfind(1);\nbox.list.map(() => box.next!.id);",
    /^Read it into a `const`/,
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

describe("what --prefer safe-let writes", () => {
  const long = `find([${"box.list, ".repeat(6)}a])`;
  const steps = "    use(a, text);\n".repeat(12);
  const HELPER_CASES: [name: string, before: string, after: string][] = [
    [
      "a side effect on one value stays under an `if`",
      "if (a) {\n  const b = a.list.pop();\n  if (b) use(b);\n}\nuse();",
      "const b = a?.list.pop();\nif (b) use(b);\nuse();",
    ],
    [
      "so does a long one",
      `if (a) {\n  if (text !== null) {\n${steps}  }\n}`,
      `if (a && text !== null) {\n${steps.replace(/^ {2}/gm, "")}}`,
    ],
    [
      "a short result and its fallback share a line",
      "if (a) {\n  const b = find(a);\n  if (b) return b;\n}\nreturn find(box);",
      "return safeLet(a, (a) => find(a)) ?? find(box);",
    ],
    [
      "a long result keeps its name",
      `if (a) {\n  const b = ${long};\n  if (b) return b;\n}\nreturn find(box);`,
      `const b = safeLet(a, (a) =>\n  ${long},\n);\nreturn b ?? find(box);`,
    ],
    [
      "a computed fallback does not hide behind a call of several lines",
      "if (a) {\n  if (text !== null) {\n    use(a);\n    return [text];\n  }\n}\nreturn String(box);",
      "if (a && text !== null) {\n  use(a);\n  return [text];\n}\nreturn String(box);",
    ],
  ];
  const files = HELPER_CASES.map(([, before], index) => [`src/${index}.ts`, sourceOf(before)]);
  const project = { ...scratch(Object.fromEntries(files)), rules: STYLE_RULES_ONLY };
  beforeAll(() => fix({ ...project, prefer: "safe-let" }));

  it.each(HELPER_CASES.map(([name, , after], index) => [name, after, `src/${index}.ts`]))("%s", (_, after, name) => {
    expect(read(project, name).replace(/^import .*\n\n/, "")).toBe(sourceOf(after));
  });
});

it("a name that one analysis has reserved is free in the next", async () => {
  const types = (first) =>
    `export type A = { item${first}: { id: number } };\nexport type B = { item?: { id: number } };\n`;
  const code = `import type { A, B } from "./types.js";
export function f(a: A, b: B) {
  const sum = a.item!.id + a.item!.id;
  return sum + b.item!.id + b.item!.id;
}
`;
  const workspace = await openWorkspace(scratch({ "src/a.ts": code, "src/types.ts": types("?") }));
  const lastTitle = async () => (await workspace.analyze()).findings.at(-1).suggestions[0].title;
  expect(await lastTitle()).toBe("Read `b.item` once, into `bItem`");
  workspace.setText("src/types.ts", types(""));
  expect(await lastTitle()).toBe("Read `b.item` once, into `item`");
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
