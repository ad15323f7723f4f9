import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { CONFIG_KEYS, parseConfig } from "../../src/config/config.js";
import { parseBaseline } from "../../src/gate/baseline-file.js";
import { CHECKOUT, folder, hazard, project } from "../cli/sandbox.js";
import { brokenLinks } from "./links.js";

const read = (name) => fs.readFileSync(`${CHECKOUT}/${name}`, "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);

it.each([[[]], [["baseline"]], [["init"]]])("docs/cli.md has every flag of the help of %j", async (command) => {
  const flagsIn = (text) => new Set(text.match(/--[a-z][a-z-]*/g));
  const flags = [...flagsIn((await folder().run(...command, "--help")).stdout)];
  expect(flags.length).toBeGreaterThan(3);
  expect([...flagsIn(read("docs/cli.md"))]).toEqual(expect.arrayContaining(flags));
});

it("the config and the baseline of docs/cli.md are valid, and the config has every key", () => {
  const [config, baseline] = blocks("docs/cli.md", "json");
  expect(["$schema", ...Object.keys(parseConfig(JSON.parse(config), "config"))]).toEqual(CONFIG_KEYS);
  expect(parseBaseline(baseline, "/baseline.json", "baseline")).toHaveLength(1);
});

it("docs/ci.md has every input and output of the action", () => {
  const { inputs, outputs } = parse(read("action.yml"));
  for (const name of Object.keys({ ...inputs, ...outputs })) expect(read("docs/ci.md")).toContain(`\`${name}\``);
});

it("docs/formats.md shows the text report as it is", async () => {
  expect(blocks("docs/formats.md", "")[0]).toBe((await project({ "src/client.ts": hazard() }).run()).stdout);
});

it("the README shows the demo's first finding as it is", () => {
  const { stdout } = spawnSync(process.execPath, ["bin/safelet.js", "fixtures/demo", "--no-color"], {
    cwd: CHECKOUT,
    encoding: "utf8",
  });
  const [shown] = blocks("README.md", "");
  expect(stdout.slice(0, shown.length)).toBe(shown);
});

it("every link between the pages leads to a file", () => {
  expect(brokenLinks(CHECKOUT)).toEqual([]);
});
