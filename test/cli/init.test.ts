import fs from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { HELPER_SOURCE } from "../../src/refactorings/helper-source.js";
import { folder, mended, project, repository, runIn } from "./sandbox.js";

const WORKFLOW = ".github/workflows/safelet.yml";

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
  expect(stdout).toContain("    npx --no -- safelet --staged\n");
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

it("writes lefthook's config on request", async () => {
  const site = repository();
  await site.run("init", "--hook", "lefthook");
  expect(parse(site.read("lefthook.yml"))["pre-commit"].commands.safelet.run).toBe("npx --no -- safelet --staged");
});

it("leaves alone a hooks folder that other repositories share", async () => {
  const [site, shared] = [repository(), folder()];
  site.git("config", "core.hooksPath", shared.root);
  expect((await site.run("init", "--hook")).stdout).toContain("Add this");
  expect(fs.readdirSync(shared.root)).toEqual([]);
});
