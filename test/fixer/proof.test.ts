import { describe, expect, it } from "vitest";
import { updateBaseline } from "../../src/api/baseline.js";
import { type Fix } from "../../src/fixer/choose.js";
import { filesOf, prove } from "../../src/fixer/prove.js";
import { fix } from "../../src/index.js";
import { survey } from "../../src/project/survey.js";
import { compileErrors, read, scratch } from "../refactorings/scratch.js";

const repeated = (name) =>
  `export const ${name} = (box: { at?: { x: number } }) => {\n  return box.at!.x + box.at!.x;\n};\n`;
const captured = (name) =>
  `export const ${name} = (box: { at?: { x: number } }) => {\n  const at = box.at!;\n  return at.x + at.x;\n};\n`;

describe("the type check", () => {
  it("drops a fix that adds an error, keeps the others, and minds no error that was there", async () => {
    // In a callback, the compiler would forget that `found.text` is a string.
    const needsNarrowing = `export function find(a: string | null, b: string | null, found: { text?: string }): void {
  if (found.text === undefined) return;
  if (a != null) {
    if (b != null) {
      a.concat(b, found.text);
    }
  }
}
export const wrong: number = "already";
`;
    const project = scratch({ "src/a.ts": needsNarrowing + repeated("sum") });
    const { report } = await fix({ ...project, prefer: "safe-let" });
    expect(read(project, "src/a.ts")).toContain("  if (a != null && b != null) {\n    a.concat(b, found.text);\n  }\n");
    expect(read(project, "src/a.ts")).toContain(captured("sum"));
    expect([report.summary.fixed, compileErrors(project).length]).toEqual([2, 1]);
  });

  it("says so when no fix is left for a finding, and does not offer it again", async () => {
    const source = `export function grow(lists: Map<string, number[]>, key: string) {
  if (!lists.has(key)) {
    lists.set(key, lists.get(key) ?? []);
  }
  lists.get(key)!.push(1);
}
`;
    const { report } = await fix(scratch({ "src/a.ts": source }));
    expect(report.notices.map(({ message }) => message)).toEqual([
      "Not fixed: the fix for line 5 would add a compiler error.",
    ]);
    expect(report.findings.map(({ suggestions }) => suggestions)).toEqual([[]]);
  });

  it.each([
    ["declared as 4.9", { "package.json": '{ "devDependencies": { "typescript": "~4.9.4" } }' }, 1],
    ["installed as 5.3", { "node_modules/typescript/package.json": '{ "version": "5.3.3" }' }, 1],
    ["declared as 5.8", { "package.json": '{ "devDependencies": { "typescript": "^5.8.0" } }' }, 3],
  ])("relies on no narrowing that a TypeScript %s lacks", async (_, files, fixed) => {
    const source = `export function add(sets: Map<string, Set<string>>, key: string, items: string[]) {
  if (!sets.has(key)) {
    sets.set(key, new Set());
  }
  items.forEach((item) => sets.get(key)!.add(item));
}
export function later(open: () => string) {
  let text: string | null = null;
  text = open();
  return () => text!.length + text!.length;
}
${repeated("sum")}`;
    const { report } = await fix(scratch({ ...files, "src/a.ts": source }));
    expect(report.summary.fixed).toBe(fixed);
  });

  it("sees the errors that a new predicate gives in another file", async () => {
    const helper = (name) => `export function ${name}(text: string | null): boolean {\n  return text !== null;\n}\n`;
    const user = `import { isGiven, isSet } from "./helper.js";
export const first = (text: string | null) => (isSet(text) ? text!.length : 0);
export const second = (text: string | null) => (isGiven(text) ? text!.length : 0);
`;
    const other = `import { isGiven } from "./helper.js";\nexport const third = (text: string) => isGiven(text) || text.length;\n`;
    const project = scratch({
      "src/helper.ts": helper("isSet") + helper("isGiven"),
      "src/user.ts": user,
      "src/other.ts": other,
    });
    await fix({ ...project, paths: ["src/user.ts"] });
    expect(read(project, "src/user.ts")).toBe(user);
    await fix(project);
    expect(read(project, "src/helper.ts")).toBe(
      helper("isSet").replace("boolean", "text is string") + helper("isGiven"),
    );
    expect(read(project, "src/user.ts")).toBe(user.replace("text!", "text"));
    expect(compileErrors(project)).toEqual([]);
  });

  it("sees a predicate that is inferred from the new one, in a file that never names the helper", async () => {
    const text = `function isSet(text: string | null): boolean {
  return text !== null;
}
export const present = (text: string | null) => isSet(text);
export const shout = (text: string | null): string => (isSet(text) ? text!.toUpperCase() : "");
`;
    const project = scratch({
      "src/text.ts": text,
      "src/index.ts": 'export * from "./text.js";\n',
      "src/main.ts": 'import { present } from "./index.js";\n["a", null].filter(present).push(null);\n',
    });
    const { report } = await fix(project);
    expect([read(project, "src/text.ts"), report.notices.map(({ code }) => code)]).toEqual([text, ["not-fixed"]]);
  });

  it("sees an inferred type change two modules away, and keeps the file's other fixes", async () => {
    const gap = (name) =>
      `export const ${name} = (a?: number, b?: number) => (a != null ? (b != null ? "both" : "none") : "none");\n`;
    const project = scratch({
      "src/gap.ts": gap("gap") + gap("unused"),
      "src/relay.ts": 'import { gap } from "./gap.js";\nexport const relay = () => gap(1);\n',
      "src/main.ts": 'export const kind: "both" | "none" = (await import("./relay.js")).relay();\n',
    });
    await fix({ ...project, prefer: "safe-let" });
    expect(read(project, "src/gap.ts")).toMatch(/gap = .*a != null && b != null.*\n.*unused = .*safeLet/);
    expect(compileErrors(project)).toEqual([]);
  });

  it("checks a thousand fixes, fifty of them bad, in two batches", async () => {
    const line = (index) => `export function f${index}(): number { const n = 0; return n; }\n`;
    const text = Array.from({ length: 1000 }, (_, index) => line(index)).join("");
    const { cwd } = scratch({ "src/a.ts": text });
    const request = { cwd, paths: [], projects: [], isIgnored: () => false, allowUnmatched: false };
    const { results } = await survey(request, async (codebase) => {
      const [file] = filesOf(codebase).keys();
      const fixes: Fix[][] = [...text.matchAll(/(?<== )0/g)].map(({ index: pos }, index) => {
        return [{ file, rewrite: {}, splices: [{ file, pos, end: pos + 1, text: index % 20 ? "1" : '""' }] }];
      });
      let batches = 0;
      const counting = { ...codebase, withTexts: (texts) => (batches++, codebase.withTexts(texts)) };
      return [prove(counting, fixes).fixes.length, batches];
    });
    expect(results).toEqual([[950, 2]]);
  });
});

describe("what is fixed", () => {
  it("is not what is suppressed or in the baseline, but is an unused suppression", async () => {
    const suppressed = repeated("b").replace("  return", "  // safelet-disable-next-line repeated-assertion\n  return");
    const project = scratch({ "src/old.ts": repeated("a"), "src/quiet.ts": suppressed });
    await updateBaseline(project);
    const fresh = scratch({
      "safelet-baseline.json": read(project, "safelet-baseline.json"),
      "src/old.ts": repeated("a"),
      "src/quiet.ts": suppressed,
      "src/new.ts": `// safelet-disable-next-line nested-null-checks\n${repeated("c")}`,
    });
    const { report } = await fix(fresh);
    expect(["old", "quiet", "new"].map((name) => read(fresh, `src/${name}.ts`))).toEqual([
      repeated("a"),
      suppressed,
      captured("c"),
    ]);
    expect(report.summary).toMatchObject({ fixed: 2, suppressed: 1, baselined: 1, warnings: 0 });
  });

  it("includes each project of a monorepo", async () => {
    const config = JSON.stringify({ compilerOptions: { strict: true, lib: ["es2022"], types: [] } });
    const uses = `import { a } from "../a/index";\nexport { a };\n`;
    const project = scratch({
      "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "a" }, { path: "b" }] }),
      "a/tsconfig.json": config,
      "a/index.ts": repeated("a"),
      "b/tsconfig.json": config,
      "b/index.ts": uses + repeated("b"),
    });
    const { report } = await fix(project);
    expect([read(project, "a/index.ts"), read(project, "b/index.ts")]).toEqual([captured("a"), uses + captured("b")]);
    expect([report.summary.fixed, report.findings]).toEqual([2, []]);
  });

  it("is not a value that a disposal can replace", async () => {
    const source = `export function sum(box: { at?: { x: number } }, guard: Disposable) {
  const before = box.at!.x;
  {
    using held = guard;
  }
  return before + box.at!.x;
}
`;
    const { report } = await fix(scratch({ "src/a.ts": source }, { lib: ["esnext"] }));
    expect([report.summary.fixed, report.summary.warnings]).toEqual([0, 1]);
  });

  it.each([
    ["^5.9.0", 0],
    ["^6.0.0", 1],
  ])("follows the default for `strict` of TypeScript %s", async (typescript, fixed) => {
    const project = scratch(
      {
        "package.json": JSON.stringify({ devDependencies: { typescript } }),
        "src/a.ts":
          'export const look = (ages: Map<string, number>) => { return ages.has("a") ? ages.get("a")! : 0; };\n',
      },
      { strict: undefined },
    );
    expect((await fix(project)).report.summary.fixed).toBe(fixed);
  });

  it("trusts no type to exclude null without strictNullChecks", async () => {
    const project = scratch(
      {
        "src/a.ts": `export function pair(a: string, b: string, out: string[]): void {
  if (a !== undefined) {
    if (b !== undefined) {
      out.push(a, b);
    }
  }
}
export const look = (ages: Map<string, number>) => { return ages.has("a") ? ages.get("a")! : 0; };
${repeated("sum")}`,
      },
      { strict: false },
    );
    const { report } = await fix({ ...project, prefer: "safe-let" });
    expect(read(project, "src/a.ts")).toContain(
      "  if (a !== undefined && b !== undefined) {\n    out.push(a, b);\n  }\n",
    );
    expect(read(project, "src/a.ts")).toContain(captured("sum"));
    expect(report.findings.map(({ rule, suggestions }) => [rule, suggestions[0].safe])).toEqual([
      ["check-then-assert", false],
    ]);
  });
});
