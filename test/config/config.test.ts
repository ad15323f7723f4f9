import Ajv from "ajv";
import { describe, expect, it } from "vitest";
import schema from "../../safelet.schema.json" with { type: "json" };
import { resolveRun } from "../../src/api/run.js";
import { CONFIG_KEYS, parseConfig } from "../../src/config/config.js";
import { parseJson } from "../../src/config/json.js";
import { policyOf } from "../../src/config/policy.js";
import { DEFAULT_LEVELS } from "../../src/rules.js";
import { folder, hazard, project, sandboxAt, SHARED, WRITER } from "../cli/sandbox.js";

const validate = new Ajv().compile(schema);

describe("the parser and the schema", () => {
  it("know the same keys and rules", () => {
    expect(Object.keys(schema.properties)).toEqual(CONFIG_KEYS);
    const rules = Object.entries(schema.definitions.rules.properties);
    expect(Object.fromEntries(rules.map(([rule, entry]) => [rule, entry.default]))).toEqual(DEFAULT_LEVELS);
  });

  it("accept a full config", () => {
    const config = {
      rules: { "stale-getter": "note" },
      ignore: ["gen"],
      overrides: [{ files: ["*.test.ts"], rules: { "repeated-assertion": "off" } }],
      prefer: "safe-let",
      helper: "./safe-let.ts",
      failOn: "never",
    };
    expect(parseConfig({ $schema: "x", ...config }, "c")).toEqual(config);
    expect(validate({ $schema: "x", ...config })).toBe(true);
  });

  it.each([
    [[], "c: expected an object"],
    [{ rule: {} }, 'c: unknown key "rule"; did you mean "rules"?'],
    [{ "fail-on": "note" }, 'c: unknown key "fail-on"; did you mean "failOn"?'],
    [{ rules: { "stale-geter": "off" } }, 'c: rules: unknown rule "stale-geter"; did you mean "stale-getter"?'],
    [{ rules: { "stale-getter": "warn" } }, 'c: rules: stale-getter: unknown level "warn"; did you mean "warning"?'],
    [{ rules: { "stale-getter": 2 } }, 'c: rules: stale-getter: expected one of "off", "note", "warning", "error"'],
    [{ rules: null }, "c: rules: expected an object from rule ids to levels"],
    [{ ignore: [""] }, "c: ignore[0]: expected a non-empty string"],
    [{ overrides: {} }, "c: overrides: expected an array"],
    [{ overrides: [{ file: "a" }] }, 'c: overrides[0]: unknown key "file"; did you mean "files"?'],
    [{ overrides: [{ rules: {} }] }, "c: overrides[0].files: expected a glob or an array of globs"],
    [{ prefer: "safeLet" }, 'c: prefer: unknown style "safeLet"; did you mean "safe-let"?'],
  ])("reject %j", (config, message) => {
    expect(() => parseConfig(config, "c")).toThrow(message);
    expect(validate(config)).toBe(false);
  });
});

describe("JSON", () => {
  it("allows comments and trailing commas, and leaves strings alone", () => {
    expect(parseJson('{ // a\n "a": ["**/*, ]", "//",], /* b */ }', "c")).toEqual({ a: ["**/*, ]", "//"] });
  });

  it.each([
    ['{\n  "a": 1\n  "b": 2\n}', "c:3: not valid JSON"],
    ['{\r\n  "a": off,\r\n  "b": 2\r\n}', "c:2: not valid JSON"],
    ['{\n/*\n*/\n  "a": [', "c:4: not valid JSON"],
    ["{\n<<<<<<< HEAD\n", "c:2: unresolved merge conflict"],
    [" \n", "c: the file is empty"],
  ])("names the line of the fault in %j", (text, message) => {
    expect(() => parseJson(text, "c")).toThrow(message);
  });
});

describe("globs", () => {
  it.each([
    [["gen"], "src/gen/a.ts", true],
    [["gen/"], "gen/deep/a.ts", true],
    [["gen"], "general.ts", false],
    [["/gen"], "src/gen/a.ts", false],
    [["./src/gen"], "src/gen/a.ts", true],
    [["*.test.ts"], ".hidden/a.test.ts", true],
    [["src/*.ts"], "src/deep/a.ts", false],
    [["src/**/*.{ts,tsx}"], "src/deep/a.tsx", true],
    [["app/[id]/page.tsx"], "app/[id]/page.tsx", true],
    [["app/(old)"], "app/(old)/page.tsx", true],
    [["src", "!src/keep.ts"], "src/keep.ts", false],
    [["src", "!src/keep.ts"], "src/other.ts", true],
    [["caf\u00e9"], "cafe\u0301/a.ts", true],
    [["."], "a.ts", true],
  ])("%j on %s: %s", (ignore, file, expected) => {
    expect(policyOf({ ignore }, "/p", {}).isIgnored(`/p/${file}`)).toBe(expected);
  });

  it("flags win over later overrides, over earlier ones, over rules", () => {
    const rule = "stale-getter";
    const overrides = [
      { files: ["a.ts", "b.ts"], rules: { [rule]: "note" } },
      { files: ["b.ts"], rules: { [rule]: "off" } },
    ];
    const levels = (flags) => {
      const { levelOf } = policyOf({ rules: { [rule]: "error" }, overrides }, "/p", flags);
      return ["a", "b", "c"].map((name) => levelOf(rule, `/p/${name}.ts`));
    };
    expect(levels({})).toEqual(["note", "off", "error"]);
    expect(levels({ [rule]: "warning" })).toEqual(["warning", "warning", "warning"]);
  });
});

describe("finding the config", () => {
  const failOn = (files, options = {}) =>
    resolveRun({ cwd: folder({ "a/b/x.ts": "", ...files }).path("a/b"), ...options }).config.failOn;
  const NOTE = '{ "failOn": "note" }';
  const IN_MANIFEST = '{ "safelet": { "failOn": "never" } }';

  it("takes the nearest, and the file before package.json", () => {
    expect(failOn({ "safelet.config.json": NOTE })).toBe("note");
    expect(failOn({ "safelet.config.json": NOTE, "a/package.json": IN_MANIFEST })).toBe("never");
    expect(failOn({ "a/safelet.config.json": NOTE, "a/package.json": IN_MANIFEST })).toBe("note");
    expect(failOn({ "safelet.config.json": NOTE, "a/package.json": '{ "dependencies": { "safelet": "1" } }' })).toBe(
      "note",
    );
    expect(failOn({ "safelet.config.json": NOTE, "a/package.json": "{ broken" })).toBe("note");
    expect(failOn({ "safelet.config.json": NOTE }, { config: false })).toBeUndefined();
    expect(failOn({ "a/b/safelet.config.json": "{}", "other.json": NOTE }, { config: "../../other.json" })).toBe(
      "note",
    );
  });

  it.each([
    ["a byte-order mark", Buffer.from(`\ufeff${NOTE}\r\n`)],
    ["UTF-16 LE", Buffer.from(`\ufeff${NOTE}`, "utf16le")],
    ["UTF-16 BE", Buffer.from(`\ufeff${NOTE}`, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(`// café\n${NOTE}`, "latin1")],
  ])("reads %s", (_, bytes) => {
    expect(failOn({ "safelet.config.json": bytes })).toBe("note");
  });

  it("resolves the helper from the config's folder", () => {
    const helperOf = (helper) => {
      const site = folder({ "safelet.config.json": JSON.stringify({ helper }), "lib/let.ts": "" });
      return resolveRun({ cwd: site.path("lib") }).settings.helper?.replace(site.root, "ROOT");
    };
    expect(["./lib/let", "lib/let.ts", "@acme/let"].map(helperOf)).toEqual([
      "ROOT/lib/let",
      "ROOT/lib/let.ts",
      "@acme/let",
    ]);
  });
});

describe("a run", () => {
  it("follows the config from a subfolder, also when cached, and lets flags win", async () => {
    const site = project({ "src/a.ts": hazard("A"), "src/b.ts": hazard("B"), "src/c.ts": hazard("C") });
    const inner = sandboxAt(site.path("src"));
    expect(await inner.places()).toEqual(["a.ts:9", "b.ts:9", "c.ts:9"]);
    const overrides = [{ files: "src/b.ts", rules: { "stale-after-await": "off" } }];
    site.write({ "safelet.config.json": JSON.stringify({ ignore: ["src/a.ts"], overrides, failOn: "never" }) });
    expect(await inner.places()).toEqual(["c.ts:9"]);
    expect(await inner.places("--rule", "stale-after-await=note")).toEqual(["b.ts:9", "c.ts:9"]);
    expect([(await inner.run()).code, (await inner.run("--fail-on", "error")).code]).toEqual([0, 1]);
  });

  it("counts the writes of an ignored file", async () => {
    const site = project({ ...SHARED, "writer.ts": WRITER, "safelet.config.json": '{ "ignore": ["writer.ts"] }' });
    expect(await site.places()).toEqual(["reader.ts:5"]);
  });
});
