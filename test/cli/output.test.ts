import fs from "node:fs";
import { expect, it } from "vitest";
import { hazard, project, TSCONFIG, WARNING } from "./sandbox.js";

const FILES = {
  "tsconfig.json": '{ "extends": "./base.json", "compilerOptions": { "resolveJsonModule": true } }',
  "base.json": TSCONFIG,
  "package.json": "{}",
  "mine.json": "{}",
  "known.json": '{ "version": 1, "files": {} }',
  "data.json": "[1]",
  "a.ts": `import data from "./data.json";\nexport { data };\n${hazard()}`,
  "b.ts": WARNING,
};
const FLAGS = ["--config", "mine.json", "--baseline", "known.json"];

it.each([...Object.keys(FILES), "link.txt"])("--output does not replace the input %s", async (name) => {
  const site = project(FILES);
  fs.symlinkSync("base.json", site.path("link.txt"));
  // The second run is answered from the cache.
  for (const more of [[], [], ["--fix"]]) {
    const result = await site.run(...FLAGS, "-o", name, ...more);
    expect(result).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(`--output: ${name} is`) });
  }
  expect(Object.keys(FILES).map(site.read)).toEqual(Object.values(FILES));
});

it("--output does not become an input of the next run", async () => {
  const site = project(FILES);
  expect((await site.run("-o", "safelet-baseline.json")).code).toBe(2);
  expect(site.has("safelet-baseline.json")).toBe(false);
});

it("--output replaces any other file", async () => {
  const site = project({ ...FILES, "report.json": "[]" });
  expect((await site.run("-f", "json", "-o", "report.json")).code).toBe(1);
  expect(JSON.parse(site.read("report.json")).version).toBe(1);
});
