import fs from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { HELPER_SOURCE } from "../../src/refactorings/helper-source.js";
import { folder, mended, project, repository, runIn } from "./sandbox.js";

const WORKFLOW = ".github/workflows/safelet.yml";
const YARN = "corepack enable && yarn install --frozen-lockfile";

it("writes only the config by default, and a run accepts it", async () => {
  const site = project({ "a.ts": mended() });
  expect(await site.run("init")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Wrote safelet.config.json/),
  });
  expect(fs.readdirSync(site.root).sort()).toEqual(["a.ts", "safelet.config.json", "tsconfig.json"]);
  expect((await site.run()).code).toBe(0);
});

it("points the config at the installed schema and at the helper", async () => {
  const site = project({ "src/a.ts": "", "node_modules/safelet/package.json": "{}" });
  await site.run("init", "--helper");
  expect(site.read("src/safe-let.ts")).toBe(HELPER_SOURCE);
  expect(JSON.parse(site.read("safelet.config.json"))).toMatchObject({
    $schema: "./node_modules/safelet/safelet.schema.json",
    helper: "./src/safe-let.ts",
  });
});

it("overwrites nothing, and says what to add", async () => {
  const files = { "safelet.config.json": "a", [WORKFLOW]: "b", ".husky/pre-commit": "c", "safe-let.ts": "d" };
  const site = repository(files);
  const { code, stdout } = await site.run("init", "--workflow", "--hook", "--helper");
  expect(site.git("status", "--porcelain")).toBe("");
  expect(stdout).toContain("    node_modules/.bin/safelet --staged || exit\n");
  expect(stdout).toContain('    "helper": "./safe-let.ts"\n');
  expect(code).toBe(0);
});

it("does not hide a config in package.json", async () => {
  const site = project({ "package.json": '{ "safelet": {} }' });
  expect((await site.run("init")).stdout).toContain("Kept package.json");
  expect(site.has("safelet.config.json")).toBe(false);
});

it("writes nothing when a flag cannot be met", async () => {
  const site = folder();
  expect(await site.run("init", "--hook")).toMatchObject({
    code: 2,
    stderr: "safelet: --hook needs a git repository\n",
  });
  expect((await site.run("init", "--hook", "huski")).stderr).toContain('did you mean "husky"?');
  expect((await site.run("init", "--helper", "lib")).code).toBe(2);
  expect(fs.readdirSync(site.root)).toEqual([]);
});

it("fits the workflow to the branch, the package manager and the folder", async () => {
  const site = repository({ "pnpm-lock.yaml": "", "apps/web: #1/node_modules/safelet/package.json": "{}" });
  site.git("branch", "-m", "trunk");
  await runIn(site.path("apps/web: #1"), ["init", "--workflow"]);
  const workflow = parse(site.read(WORKFLOW));
  expect(workflow.on.push.branches).toEqual(["trunk"]);
  expect(workflow.permissions["security-events"]).toBe("write");
  expect(workflow.jobs.safelet.steps.slice(2)).toEqual([
    { run: "corepack enable && pnpm install --frozen-lockfile" },
    {
      uses: "./apps/web: #1/node_modules/safelet",
      with: { "upload-sarif": true, "working-directory": "apps/web: #1" },
    },
  ]);
});

it("says that the workflow needs safelet installed", async () => {
  expect((await project().run("init", "--workflow")).stdout).toContain("needs safelet among this project's devDep");
});

it.each([
  [{ "bun.lockb": "" }, [{ uses: "oven-sh/setup-bun@v2" }, { run: "bun install --frozen-lockfile" }]],
  [{ "npm-shrinkwrap.json": "" }, [{ run: "npm ci" }]],
  [{ "yarn.lock": "__metadata:\n", ".yarnrc.yml": "nodeLinker: node-modules\n" }, [{ run: YARN }]],
])("installs from %j, and runs the action", async (files, steps) => {
  const site = repository(files);
  await site.run("init", "--workflow");
  expect(parse(site.read(WORKFLOW)).jobs.safelet.steps.slice(2)).toMatchObject([
    ...steps,
    { uses: "./node_modules/safelet" },
  ]);
});

it("runs safelet through Yarn under Plug'n'Play, which has no node_modules", async () => {
  const site = repository({
    "yarn.lock": "__metadata:\n",
    "package.json": '{ "devDependencies": { "safelet": "1" } }',
  });
  expect((await site.run("init", "--workflow")).stdout).not.toContain("needs safelet");
  expect(parse(site.read(WORKFLOW)).jobs.safelet.steps.slice(2)).toEqual([
    { run: YARN },
    { run: "yarn run safelet --format github" },
  ]);
});
