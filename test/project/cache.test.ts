import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { fixture, folder, places, report, surveyOf, TSCONFIG, write } from "./support.js";

let store;
beforeEach(() => {
  const home = folder();
  vi.stubEnv("SAFELET_CACHE_DIR", home);
  store = path.join(home, "safelet");
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const entries = () =>
  fs
    .readdirSync(store)
    .filter((name) => name.endsWith(".safelet"))
    .map((name) => path.join(store, name));

/** The folders of the projects that had to be inspected. */
async function inspected(root, request = {}) {
  const seen = [];
  await surveyOf(root, { cacheKey: "key", ...request }, async (codebase) => {
    seen.push(path.basename(path.dirname(codebase.options.configFilePath)));
    return codebase.program().getSourceFiles().length;
  });
  return seen.sort();
}

describe("what is analyzed again", () => {
  test("is what a change can reach", async () => {
    const { root } = fixture("pnpm-workspace");
    expect(await inspected(root)).toEqual(["app", "core", "lone", "plugin"]);
    expect(await inspected(write(root, { "README.md": "", "packages/app/report.json": "" }))).toEqual([]);
    expect(await inspected(write(root, { "packages/lone/src/new.ts": "" }))).toEqual(["lone"]);
    expect(await inspected(write(root, { "packages/app/src/job.ts": "" }))).toEqual(["app", "core", "plugin"]);
    expect(await inspected(root, { cacheKey: "other" })).toHaveLength(4);
    expect(await inspected(root)).toEqual([]);
  });

  test.each([
    ["a dependency's types", { "node_modules/esm-only/main.d.ts": "export {};" }],
    ["a new package of ambient types", { "node_modules/@types/new/index.d.ts": "" }],
    ["a base config", { "base.json": '{ "compilerOptions": { "lib": ["es5"], "strict": false } }' }],
    ["the manifest", { "package.json": '{ "type": "module", "dependencies": { "safelet": "*" } }' }],
  ])("includes a project after a change to %s", async (_, change) => {
    const { root } = fixture("import-condition");
    write(root, {
      "tsconfig.json": '{ "extends": "./base.json" }',
      "base.json": '{ "compilerOptions": { "lib": ["es5"] } }',
    });
    await inspected(root);
    expect(await inspected(root)).toEqual([]);
    expect(await inspected(write(root, change))).toHaveLength(1);
  });

  test("includes an inspection that looked for a file which has appeared since", async () => {
    const root = folder({ "a.ts": "" });
    const look = async () =>
      (await surveyOf(root, { cacheKey: "key" }, async ({ textOf }) => textOf(`${root}/notes.txt`) ?? null)).results;
    expect(await look()).toEqual([null]);
    write(root, { "notes.txt": "here" });
    expect(await look()).toEqual(["here"]);
  });

  test("includes an old file that changed and kept its size and modification time", async () => {
    const root = folder({ "tsconfig.json": TSCONFIG, "a.ts": "let a = 1;" });
    const file = path.join(root, "a.ts");
    fs.utimesSync(file, 1000, 1000);
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 60_000);
    await inspected(root);
    const read = vi.spyOn(fs, "readFileSync");
    expect(await inspected(root)).toEqual([]);
    expect(read.mock.calls.flat()).not.toContain(file);
    fs.writeFileSync(file, "let a = 2;");
    fs.utimesSync(file, 1000, 1000);
    expect(await inspected(root)).toHaveLength(1);
  });

  test("includes a file that an overlay changes, and again once it is lifted", async () => {
    const root = folder({ "tsconfig.json": TSCONFIG, "a.ts": "disk" });
    const textUnder = async (overlay) =>
      (await surveyOf(root, { cacheKey: "key", overlay }, async ({ targets }) => targets[0].text)).results[0];
    const staged = (name, text) => new Map([[path.join(root, name), Buffer.from(text)]]);
    expect(await textUnder()).toBe("disk");
    expect(await textUnder(staged("a.ts", "one"))).toBe("one");
    expect(await textUnder(staged("a.ts", "two"))).toBe("two");
    expect(await textUnder(staged("tsconfig.json", TSCONFIG))).toBe("disk");
  });
});

describe("a cache that cannot be trusted or written costs only time", () => {
  test.each([
    [
      "a changed byte",
      (file) => fs.writeFileSync(file, fs.readFileSync(file, "latin1").replace("stale", "stole"), "latin1"),
    ],
    ["a cut file", (file) => fs.truncateSync(file, 10)],
    ["a folder in its place", (file) => (fs.rmSync(file), fs.mkdirSync(file))],
  ])("%s", async (_, damage) => {
    const { root } = fixture("no-config");
    const first = await report(root, { cache: true });
    expect(entries()).toHaveLength(2);
    entries().forEach(damage);
    expect(await report(root, { cache: true })).toEqual(first);
  });

  test("a place that cannot hold a folder", async () => {
    const { root, expected } = fixture("not-strict");
    vi.stubEnv("SAFELET_CACHE_DIR", path.join(root, "client.ts"));
    expect(places(await report(root, { cache: true }))).toEqual(expected);
  });

  test.skipIf(process.platform === "win32")("a folder that others can write to", async () => {
    const { root } = fixture("not-strict");
    await inspected(root);
    fs.chmodSync(store, 0o777);
    expect(await inspected(root)).toHaveLength(1);
  });

  test("runs at the same time", async () => {
    const { root } = fixture("solution");
    const requests = [[], ["src"], ["scripts"], []].map((paths) => ({ paths, cache: true }));
    const together = await Promise.all(requests.map((request) => report(root, request)));
    for (const [index, request] of requests.entries()) expect(await report(root, request)).toEqual(together[index]);
    expect(together[0]).toEqual(await report(root));
  });
});

test("git does not see a cache that is put into the repository", async () => {
  const { root } = fixture("not-strict");
  execFileSync("git", ["init"], { cwd: root, stdio: "pipe" });
  const status = () => execFileSync("git", ["status", "--porcelain"], { cwd: root }).toString();
  const before = status();
  vi.stubEnv("SAFELET_CACHE_DIR", path.join(root, "cache"));
  await inspected(root);
  expect(await inspected(root)).toEqual([]);
  expect(status()).toBe(before);
});

test("cached, single-file and cold runs agree while files are edited, added and deleted", async () => {
  const client = (type) => `export class Client { socket: ${type} = { send() {} }; }`;
  const user = (from, body) =>
    `import type { Client } from "${from}";\nexport async function f(c: Client) {\n${body}\n}`;
  const bodies = ["if (c.socket) { await 0; c.socket.send(); }", "c.socket = null;", "c.socket = { send() {} };", "("];
  const users = (...sources) => sources.flatMap((from) => bodies.map((body) => user(from, body)));
  const config = (more) => JSON.stringify({ compilerOptions: { lib: ["es2015"], types: [], ...more } });
  const versions = {
    "core/src/index.ts": [client("{ send(): void } | null"), client("{ send(): void }")],
    "core/src/use.ts": users("./index"),
    "core/test/loose.ts": users("../src"),
    "app/a.ts": users("core", "dep"),
    "app/b.ts": users("core", "dep"),
    "app/tsconfig.json": [config(), config({ paths: { dep: ["../core/src"] } })],
    "app/.gitignore": ["b.ts"],
    "node_modules/dep/index.d.ts": ["export class Client { socket: { send(): void } | null }", "export {};"],
  };
  const change = fc.oneof(
    ...Object.entries(versions).map(([file, texts]) => fc.tuple(fc.constant(file), fc.constantFrom(...texts, null))),
  );
  const answers = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(change, fc.nat()), { minLength: 12, maxLength: 12 }), async (steps) => {
      const root = folder({
        ...Object.fromEntries(Object.entries(versions).map(([file, texts]) => [file, texts[0]])),
        "package.json": '{ "workspaces": ["*"] }',
        "tsconfig.json": config().replace("{", '{ "files": [],'),
        "core/package.json": '{ "name": "core", "main": "dist/index.js" }',
        "core/tsconfig.json": config().replace("{", '{ "include": ["src"],'),
        "app/.gitignore": "",
        "app/b.ts": user("core", bodies[1]),
      });
      for (const [[file, text], pick] of steps) {
        if (text === null) fs.rmSync(path.join(root, file), { force: true });
        else write(root, { [file]: text });
        const cold = await report(root, { allowUnmatched: true });
        const named = ["core/src/use.ts", "core/test/loose.ts", "app/a.ts", "app/b.ts"][pick % 4];
        const alone = await report(root, { cache: true, allowUnmatched: true, paths: [named] });
        expect(alone.findings).toEqual(cold.findings.filter((finding) => finding.file === named));
        expect(await report(root, { cache: true, allowUnmatched: true })).toEqual(cold);
        answers.add(places(cold).join());
      }
    }),
    { seed: 7, numRuns: 5, endOnFailure: true },
  );
  expect(answers.size).toBeGreaterThan(3);
});
