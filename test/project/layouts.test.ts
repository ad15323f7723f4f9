import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { UsageError } from "../../src/errors.js";
import { analyzed, codes, fixture, folder, HAZARD, places, report, surveyOf, TSCONFIG, write } from "./support.js";

describe.each([
  ["solution", 6, []],
  ["references", 3, []],
  ["pnpm-workspace", 9, []],
  ["npm-workspace", 4, []],
  ["typescript-4", 3, []],
  ["typescript-7", 1, ["unknown-option"]],
  ["not-strict", 2, []],
  ["ambient-types", 3, []],
  ["import-condition", 3, []],
  ["not-installed", 2, ["missing-extends", "missing-reference", "unresolved-imports"]],
  ["javascript", 3, ["javascript-not-included"]],
  ["entry-files", 4, []],
  ["no-config", 4, []],
  ["skipped", 5, ["unsupported-files"]],
  ["syntax-error", 3, ["syntax-error"]],
])("%s", (name, files, notices) => {
  test("a full run gives the marked findings, and a run on one file gives that file's", async () => {
    const { root, expected } = fixture(name);
    const full = await report(root);
    expect(places(full)).toEqual(expected);
    expect(full.summary.files).toBe(files);
    expect(codes(full)).toEqual(notices);
    for (const file of new Set(full.findings.map((finding) => finding.file))) {
      const alone = await report(root, { paths: [file] });
      expect(alone.findings).toEqual(full.findings.filter((finding) => finding.file === file));
    }
  });
});

describe("workspaces", () => {
  function link(root, from, to) {
    fs.mkdirSync(path.dirname(path.join(root, from)), { recursive: true });
    fs.symlinkSync(path.join(root, to), path.join(root, from), "junction");
  }

  test("links beside each package, as pnpm installs them, lead to unbuilt source", async () => {
    const { root, expected } = fixture("pnpm-workspace");
    for (const user of ["app", "plugin"]) link(root, `packages/${user}/node_modules/@acme/core`, "packages/core");
    expect(places(await report(root))).toEqual(expected);
  });

  test("links at the root, as npm and yarn install them, lead past a build to its source", async () => {
    const { root, expected } = fixture("npm-workspace");
    for (const name of ["built", "bundled"]) link(root, `node_modules/@acme/${name}`, `libs/${name}`);
    expect(places(await report(root))).toEqual(expected);
  });

  test("an installed copy wins over a package of the same name", async () => {
    const { root } = fixture("npm-workspace");
    write(root, { "app/node_modules/@acme/built/index.d.ts": "export class Client { socket: { send(): void } }" });
    expect(places(await report(root))).toEqual(["app/bundled.ts:6 stale-after-await"]);
  });

  test("a run inside a package sees the writer in its dependent", async () => {
    const { root } = fixture("pnpm-workspace");
    const { findings } = await report(path.join(root, "packages/core"), { paths: ["src/greet.ts"] });
    const writes = findings.flatMap(({ trace }) => trace.filter(({ kind }) => kind === "write"));
    expect(writes.map(({ file }) => file)).toEqual(["../app/src/close.ts"]);
  });

  test("a package's own `types` folder is not taken for build output", async () => {
    const root = folder({
      "package.json": "{}",
      "tsconfig.json": TSCONFIG,
      "types/index.d.ts": "export type Id = string;",
      "src/index.ts": 'import type { Id } from "../types"; export const id: Id = "a";',
    });
    const { results } = await surveyOf(root, {}, async ({ targets, errors }) => targets.flatMap(errors).length);
    expect(results).toEqual([0]);
  });
});

describe("configs", () => {
  test("one that cannot be parsed stops the run with its line, but not a run elsewhere", async () => {
    const { root, expected } = fixture("broken-config");
    const failure = await report(root).catch((error) => error);
    expect(failure).toBeInstanceOf(UsageError);
    expect(failure.message).toMatch(/^bad\/tsconfig\.json:4: .*',' expected/);
    expect(places(await report(root, { paths: ["good"] }))).toEqual(expected);
    expect(await analyzed(root, { isIgnored: (file) => file.includes("/bad/") })).toEqual(["good/client.ts"]);
  });

  test.each([
    [
      "a broken base",
      { "tsconfig.json": '{ "extends": "./base.json" }', "base.json": "{\n\n  oops" },
      /^base\.json:3: /,
    ],
    [
      "a null reference",
      { "tsconfig.json": '{ "references": [null] }' },
      /^tsconfig\.json: this config cannot be used/,
    ],
    ["a list", { "tsconfig.json": "[]" }, /^tsconfig\.json.* must be an object/],
    ["a circle", { "tsconfig.json": '{ "extends": "./tsconfig.json" }' }, /^tsconfig\.json.*Circularity/],
  ])("%s is an error", async (_, files, message) => {
    await expect(analyzed(folder({ ...files, "a.ts": "" }))).rejects.toThrow(message);
  });

  test("`paths` of the wrong shape are dropped with a notice", async () => {
    const root = folder({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "a": null } } }',
      "a.ts": 'import a from "a";',
    });
    expect(codes(await surveyOf(root))).toEqual(["unknown-option", "unresolved-imports"]);
  });

  test("references may form a circle", async () => {
    const config = (other) => JSON.stringify({ references: [{ path: other }] });
    const root = folder({
      "a/tsconfig.json": config("../b"),
      "a/a.ts": "",
      "b/tsconfig.json": config("../a"),
      "b/b.ts": "",
    });
    expect(await analyzed(root)).toEqual(["a/a.ts", "b/b.ts"]);
  });

  test("notices name what is missing", async () => {
    const { notices } = await report(fixture("not-installed").root);
    expect(notices.map(({ message }) => /^Cannot find (.*?)[.,] (?:The|What|so)/.exec(message)[1]).sort()).toEqual([
      "the base config @tsconfig/node20/tsconfig.json",
      "the referenced project ../gone",
      "zod, @acme/log",
    ]);
  });

  test("a library from a later release gives the newest one known", async () => {
    const { root } = fixture("typescript-7");
    write(root, { "new.ts": "export const groups = Object.groupBy([1], String);" });
    const { results } = await surveyOf(root, {}, async ({ targets, errors }) => targets.flatMap(errors).length);
    expect(results).toEqual([0]);
  });

  test("--project covers what the config includes, imports and refers to", async () => {
    const entry = fixture("entry-files").root;
    expect(await analyzed(entry, { projects: ["tsconfig.app.json"] })).toEqual([
      "src/client.ts",
      "src/greet.ts",
      "src/main.ts",
    ]);
    expect(await analyzed(entry, { projects: ["tsconfig.app.json"], paths: ["src/greet.spec.ts"] })).toHaveLength(1);
    const { root } = fixture("references");
    expect(await analyzed(root, { projects: ["core"] })).toEqual(["core/code/client.ts"]);
    expect(await analyzed(root, { projects: ["."], paths: ["app"] })).toEqual(["app/aliased.ts", "app/relative.ts"]);
    await expect(analyzed(root, { projects: ["nowhere.json"] })).rejects.toThrow("no tsconfig at nowhere.json");
  });

  test("--project takes a config of any name", async () => {
    const root = folder({ "ci/check.json": '{ "include": ["../src"] }', "src/a.ts": HAZARD, "other.ts": HAZARD });
    expect(await analyzed(root, { projects: ["ci/check.json"] })).toEqual(["src/a.ts"]);
  });
});
