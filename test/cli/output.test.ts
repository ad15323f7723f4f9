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

it("lines end where code hosts end them, for findings, snippets, suppressions and fixes", async () => {
  const text = 'export const text = "a\u2028b\u2029c";';
  const silenced = hazard("B").replace('"bye");', '"\u2028"); // safelet-disable-line');
  const site = project({ "a.ts": `${text}\n${hazard()}${silenced}${WARNING}` });
  expect(await site.places()).toEqual(["a.ts:10", "a.ts:26"]);
  expect((await site.run()).stdout).toContain('10 |       this.socket.send("bye");');
  await site.run("--fix");
  expect(site.read("a.ts")).toBe(`${text}\n${hazard()}${silenced}export const answer = 42;\n`);
});

it("the rules' help in SARIF has no link that works only in the manual", async () => {
  const { rules } = JSON.parse((await project({ "a.ts": "" }).run("-f", "sarif")).stdout).runs[0].tool.driver;
  expect(rules.length).toBeGreaterThan(5);
  expect(JSON.stringify(rules).match(/\]\([^)]*\.md[^)]*\)/g)).toBeNull();
});
