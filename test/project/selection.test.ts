import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test, vi } from "vitest";
import { analyzed, codes, fixture, folder, surveyOf, TSCONFIG, write } from "./support.js";

const git = (cwd, ...args) => execFileSync("git", args, { cwd, stdio: "pipe" });

describe("paths", () => {
  const page = "src/[id] (old)/page.tsx";
  test.each([
    [[page], [page]],
    [["src/[id] (old)"], [page]],
    [["src/[id] (old)/*.tsx"], [page]],
    [["**/*.tsx"], [page]],
    [
      ["src/{client,greet}.ts", "./src/greet.ts"],
      ["src/client.ts", "src/greet.ts"],
    ],
    [["scr*"], ["scripts/release.ts"]],
    [["*.ts"], ["vite.config.ts"]],
  ])("%j", async (paths, files) => {
    expect(await analyzed(fixture("solution").root, { paths })).toEqual(files);
  });

  test("may be absolute, and lie in other repositories", async () => {
    const [one, two] = [fixture("solution").root, fixture("no-config").root];
    const paths = [path.join(one, "src/greet.ts"), path.join(two, "*.ts")];
    const { files } = await surveyOf(folder(), { paths });
    expect(files).toEqual([paths[0], path.join(two, "a.ts"), path.join(two, "b.ts")].sort());
  });

  test.each([
    ["gone.ts", "no such file or folder: gone.ts"],
    ["src/*.cts", "no file matches src/*.cts"],
    ["src/types.d.ts", "no file to analyze: src/types.d.ts: Not analyzed: it is a declaration file."],
    ["src/scratch.ts", "it is ignored by git"],
    ["compiled/client.js", "it is build output"],
    ["package.json", "it is not TypeScript or JavaScript"],
    ["src/App.astro", "1 .astro file was not analyzed"],
  ])("%s alone is an error, unless that is allowed", async (given, message) => {
    const { root } = fixture("skipped");
    await expect(analyzed(root, { paths: [given] })).rejects.toThrow(message);
    expect(await analyzed(root, { paths: [given], allowUnmatched: true })).toEqual([]);
  });

  test("a repository of JavaScript without a config is told what it needs", async () => {
    const root = folder({ "a.js": "", "b.js": "" });
    await expect(analyzed(root)).rejects.toThrow("2 JavaScript files were not analyzed");
    expect(codes(await surveyOf(write(root, { "c.ts": "" })))).toEqual(["javascript-not-included"]);
  });

  test("JavaScript beside TypeScript gets a notice from a tenth on, and tools' configs never count", async () => {
    const sources = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`src/${index}.ts`, ""]));
    const root = folder({ ...sources, "vite.config.js": "", ".eslintrc.cjs": "", "old/a.js": "" });
    expect(codes(await surveyOf(root))).toEqual([]);
    expect(codes(await surveyOf(write(root, { "old/b.js": "" })))).toEqual(["javascript-not-included"]);
  });

  test("an ignored file is no target, but a source", async () => {
    const root = folder({ "a.ts": "", "b.ts": "" });
    const isIgnored = (file) => file.endsWith("b.ts");
    const { results } = await surveyOf(root, { isIgnored }, async (c) => [c.targets.length, c.sources().length]);
    expect(results).toEqual([[1, 2]]);
  });
});

describe("what is left out", () => {
  test("Astro files are counted", async () => {
    const { notices } = await surveyOf(fixture("skipped").root);
    expect(notices[0].message).toMatch(/^2 \.astro files were not analyzed/);
  });

  test("is what git ignores", async () => {
    const names = [
      "a.ts",
      "x/a.ts",
      "x/b.ts",
      "x/y/a.ts",
      "x/y/b.ts",
      "[z]/a.ts",
      "[z]/b.ts",
      "t/forced.ts",
      "t/b.ts",
      "me.ts",
    ];
    const root = folder({
      ...Object.fromEntries(names.map((name) => [name, ""])),
      ".gitignore": "\uFEFFy/\r\nt\r\n",
      "x/.gitignore": "!y\nb.ts\n!/b.ts\n",
      "[z]/.gitignore": "/a.ts\n",
    });
    git(root, "init");
    write(root, { ".git/info/exclude": "me.ts\n" });
    git(root, "add", "--force", "t/forced.ts");
    const seen = git(root, "ls-files", "--cached", "--others", "--exclude-standard", "*.ts")
      .toString()
      .trim()
      .split("\n");
    expect(seen).toHaveLength(6);
    expect(await analyzed(root)).toEqual(seen.sort());
  });

  test("a left-out folder that is named, or worked in, is a project of its own", async () => {
    const root = folder({ ".gitignore": "tmp", "a.ts": "", "tmp/try/b.ts": "", "node_modules/demo/c.ts": "" });
    git(root, "init");
    expect(await analyzed(root, { paths: ["tmp/try"] })).toEqual(["tmp/try/b.ts"]);
    expect(await analyzed(path.join(root, "tmp/try"), { paths: ["b.ts"] })).toEqual(["b.ts"]);
    const { results } = await surveyOf(root, { paths: ["node_modules/demo"] }, async (c) => c.sources().length);
    expect(results).toEqual([1]);
  });

  test("a checkout below a mere folder is a repository of its own", async () => {
    const root = folder({ "package.json": "{}", "other.ts": "", "app/a.ts": "" });
    git(path.join(root, "app"), "init");
    expect((await surveyOf(root, { paths: ["app"] }, async (c) => c.sources().length)).results).toEqual([1]);
  });

  test("TypeScript in `build` and `coverage` is source", async () => {
    const root = folder({ "package.json": "{}", "build/a.ts": "", "coverage/b.ts": "", "src/dist/c.ts": "" });
    expect(await analyzed(root)).toHaveLength(3);
  });

  test("a stray tsconfig in the home folder does not make it the repository", async () => {
    const home = folder({ "tsconfig.json": TSCONFIG, "other/b.ts": "", "app/package.json": "{}", "app/a.ts": "" });
    vi.stubEnv("HOME", home);
    const { results } = await surveyOf(path.join(home, "app"), {}, async (c) => c.options.configFilePath ?? "none");
    vi.unstubAllEnvs();
    expect(results).toEqual(["none"]);
  });
});

describe("symbolic links", () => {
  test("loops end, and a linked file is analyzed once", async () => {
    const outside = folder({ "far.ts": "" });
    const root = folder({ "tsconfig.json": TSCONFIG, "src/a.ts": "" });
    const links = { "src/up": "..", "src/self": "self", "src/b.ts": "a.ts", again: "src", far: outside };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(root, name));
    fs.symlinkSync(root, path.join(outside, "back"));
    const all = [path.join(outside, "far.ts"), path.join(root, "src/a.ts")];
    expect((await surveyOf(root)).files).toEqual(all.toSorted());
    expect(await analyzed(root, { paths: ["again/b.ts"] })).toEqual(["src/a.ts"]);
  });
});

describe("an overlay", () => {
  test("changes, adds and removes files and configs", async () => {
    const root = folder({ "tsconfig.json": "{ broken", "kept.ts": "old", "gone.ts": "" });
    const texts = { "tsconfig.json": TSCONFIG, "kept.ts": 'import "./new/added";', "new/added.ts": "// new" };
    const overlay = new Map(Object.entries(texts).map(([name, text]) => [path.join(root, name), Buffer.from(text)]));
    overlay.set(path.join(root, "gone.ts"), null);
    const { results } = await surveyOf(root, { overlay }, async (c) => c.targets.map(({ text }) => text));
    expect(results).toEqual([[texts["kept.ts"], "// new"]]);
    expect(await analyzed(root, { overlay, paths: ["new/added.ts"] })).toEqual(["new/added.ts"]);
  });
});
