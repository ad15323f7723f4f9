import fs from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { analyze, fix } from "../../src/index.js";
import { commentsOf, compileErrors, load, read, scratch, show, STYLE_RULES_ONLY } from "./scratch.js";

// A case is `fixable-` (--fix leaves no finding), `trap-` (the obvious rewrite does harm) or `clean-` (no finding).
// Its `observe()` gives its behaviour. All share one project, so one case's writes must not affect another's fixes.
const RULES = ["nested-null-checks", "repeated-assertion", "check-then-assert", "unintended-fallback"];
const MARKER = / *\/\/ expect: (.+)$/gm;
const FIXTURES = path.join(import.meta.dirname, "../../fixtures");

const cases = RULES.flatMap((rule) => fs.readdirSync(path.join(FIXTURES, rule)).map((name) => `${rule}/${name}`));
const marked = (name) => fs.readFileSync(path.join(FIXTURES, name), "utf8");
const plain = (name) => marked(name).replace(MARKER, "");

function project() {
  const files = [...cases, "support/probe.ts"].map((name) => [`src/${name}`, plain(name)]);
  const globals = "declare function structuredClone<T>(value: T): T;";
  return { ...scratch({ ...Object.fromEntries(files), "src/globals.d.ts": globals }), rules: STYLE_RULES_ONLY };
}

const original = project();
const observe = async ({ cwd }, name) => show(await load(path.join(cwd, "src", name)).observe());
const findingsIn = (report, name) => report.findings.filter(({ file }) => file === `src/${name}`);

describe("findings", () => {
  let report;
  beforeAll(async () => (report = await analyze({ ...original, minConfidence: "low" })));

  it("come from code that compiles", () => {
    expect(compileErrors(original)).toEqual([]);
    expect(report.notices).toEqual([]);
  });

  it.each(cases)("%s", (name) => {
    const expected = marked(name)
      .split("\n")
      .flatMap((line, index) =>
        [...line.matchAll(MARKER)].flatMap(([, rules]) => rules.split(", ").map((rule) => `${index + 1} ${rule}`)),
      );
    expect(findingsIn(report, name).map(({ start, rule }) => `${start.line} ${rule}`)).toEqual(expected);
  });
});

describe.each(["native", "safe-let"])("--fix --prefer %s", (prefer) => {
  const fixed = project();
  let result;
  beforeAll(async () => (result = await fix({ ...fixed, prefer, minConfidence: "low" })));

  it.each(cases)("does no harm to %s", async (name) => {
    expect(await observe(fixed, name)).toBe(await observe(original, name));
    expect(commentsOf(read(fixed, `src/${name}`))).toEqual(commentsOf(plain(name)));
    if (name.includes("/fixable-")) expect(findingsIn(result.report, name).map(({ message }) => message)).toEqual([]);
  });

  it("gives code that compiles, and that a second run leaves alone", async () => {
    expect(compileErrors(fixed)).toEqual([]);
    expect(result.report.notices.map(({ code, file }) => `${code} ${file}`)).toEqual([
      "not-fixed src/nested-null-checks/trap-safelet-variants.ts",
    ]);
    const again = await fix({ ...fixed, prefer, minConfidence: "low" });
    expect([again.patch, again.report.findings]).toEqual(["", result.report.findings]);
  });

  it("gives the code of the snapshot", async () => {
    const parts = result.patch.split(/^(?=diff --git )/m);
    const shown = prefer === "native" ? parts : parts.filter((part) => /^\+.*(safeLet|ifLet|letChain)/m.test(part));
    await expect(shown.join("")).toMatchFileSnapshot(`snapshots/${prefer}.diff`);
  });
});

it("--unsafe-fixes gives code that compiles, and that of the snapshot", async () => {
  const fixed = project();
  await fix(fixed);
  const { patch } = await fix({ ...fixed, unsafe: true });
  expect(compileErrors(fixed)).toEqual([]);
  await expect(patch).toMatchFileSnapshot("snapshots/unsafe.diff");
});
