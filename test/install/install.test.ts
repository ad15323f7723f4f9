import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { CHECKOUT, folder, hazard, project } from "../cli/sandbox.js";
import { brokenLinks } from "../docs/links.js";
import { NPM, sourceRepository, succeed } from "./source.js";

const TSC = `${CHECKOUT}/node_modules/typescript/bin/tsc`;
const timeout = 600_000;
const consumer = () => project({ "package.json": '{ "private": true, "type": "module" }', "a.ts": hazard() });
const gitUrl = () => `git+${pathToFileURL(sourceRepository().root).href}`;

/** SARIF needs the most of the package: the analyzers, the rule pages and the version. */
function expectMainJob(site, command) {
  const { code, stdout, output } = site.spawn(command, ["--format", "sarif"]);
  expect(code, output).toBe(1);
  expect(JSON.parse(stdout).runs[0].results.map(({ ruleId }) => ruleId)).toEqual(["stale-after-await"]);
}

function expectRuntimeInCommonJs(site) {
  site.write({
    "old/package.json": "{}",
    "old/use.ts": 'import { safeLet } from "safelet/runtime"; console.log(safeLet(1, 2, (a, b) => a + b));',
  });
  for (const resolution of [
    ["--module", "commonjs", "--moduleResolution", "node10", "--ignoreDeprecations", "6.0"],
    ["--module", "node16"],
  ]) {
    succeed(site.spawn(process.execPath, [TSC, "--ignoreConfig", "--strict", ...resolution, "old/use.ts"]));
    // Jest, like older Nodes, cannot require an ES module.
    expect(succeed(site.spawn(process.execPath, ["--no-experimental-require-module", "old/use.js"])).stdout).toBe(
      "3\n",
    );
  }
}

it("works when installed from the tarball, with its API, types, runtime and action", { timeout }, () => {
  const source = sourceRepository();
  fs.symlinkSync(`${CHECKOUT}/node_modules`, source.path("node_modules"));
  const tarball = succeed(source.spawn("npm", ["pack"], NPM)).stdout.trim();
  const site = consumer();
  succeed(site.spawn("npm", ["install", "--save-dev", source.path(tarball)], NPM));
  expectMainJob(site, site.path("node_modules/.bin/safelet"));

  site.write({
    "use.mts": `import { analyze, type Report } from "safelet";
      import { safeLet } from "safelet/runtime";
      const report: Report = await analyze({ paths: ["a.ts"] });
      console.log(safeLet(report.findings[0], (finding) => finding.rule));`,
  });
  const flags = ["--ignoreConfig", "--strict", "--module", "nodenext", "--target", "es2022", "use.mts"];
  succeed(site.spawn(process.execPath, [TSC, ...flags]));
  expect(succeed(site.spawn(process.execPath, ["use.mjs"])).stdout).toBe("stale-after-await\n");
  expectRuntimeInCommonJs(site);
  expect(brokenLinks(site.path("node_modules/safelet"))).toEqual([]);
  for (const name of ["action.yml", "scripts/action.js", "safelet.schema.json"]) {
    expect(site.has(`node_modules/safelet/${name}`), name).toBe(true);
  }
});

it("works when installed from a git URL", { timeout }, () => {
  const site = consumer();
  succeed(site.spawn("npm", ["install", "--save-dev", gitUrl()], NPM));
  expectMainJob(site, site.path("node_modules/.bin/safelet"));
});

it("works when installed globally from a git URL", { timeout }, () => {
  const prefix = folder();
  succeed(folder().spawn("npm", ["install", "-g", gitUrl()], { ...NPM, npm_config_prefix: prefix.root }));
  expectMainJob(consumer(), prefix.path("bin/safelet"));
});
