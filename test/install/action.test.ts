import fs from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { CHECKOUT, folder, hazard, mended, repository, sandboxAt, TSCONFIG } from "../cli/sandbox.js";
import { NPM, sourceRepository } from "./source.js";

const action = parse(fs.readFileSync(`${CHECKOUT}/action.yml`, "utf8"));

/** Runs the steps of action.yml as a runner would. The upload is recorded and not sent. */
function runAction(site, given = {}, actionPath = CHECKOUT) {
  const runner = folder({ output: "" });
  const valueOf = (name) => {
    const [, input, output] = /^(?:inputs\.(.+)|steps\.run\.outputs\.(.+))$/.exec(name);
    if (input) return given[input] ?? action.inputs[input].default ?? "";
    return new RegExp(`^${output}<<(.+)\\n([^]*?)\\n\\1$`, "m").exec(runner.read("output"))?.[2] ?? "";
  };
  const expand = (text) => text.replace(/\$\{\{ (.+?) \}\}/g, (_, name) => valueOf(name));
  const expandAll = (map = {}) => Object.fromEntries(Object.entries(map).map(([key, text]) => [key, expand(text)]));
  const holds = (condition) => {
    const [, name, operator, value] = /^(\S+) ([!=]=) '(.*)'$/.exec(condition);
    return (valueOf(name) === value) === (operator === "==");
  };

  const job = { code: 0, log: "", uploads: [] };
  for (const step of action.runs.steps) {
    if (job.code !== 0 || !(step.if?.split(" && ").every(holds) ?? true)) continue;
    if (step.uses) {
      const { sarif_file, category, checkout_path } = expandAll(step.with);
      const { results } = JSON.parse(fs.readFileSync(sarif_file, "utf8")).runs[0];
      job.uploads.push({
        category,
        checkout: checkout_path,
        uris: results.map((one) => one.locations[0].physicalLocation.artifactLocation.uri),
      });
      continue;
    }
    const env = { GITHUB_ACTION_PATH: actionPath, GITHUB_OUTPUT: runner.path("output"), RUNNER_TEMP: runner.root };
    const place = sandboxAt(site.path(expand(step["working-directory"] ?? ".")));
    const { code, output } = place.spawn("bash", ["-eo", "pipefail", "-c", expand(step.run)], {
      ...NPM,
      ...env,
      ...expandAll(step.env),
    });
    Object.assign(job, { code, log: job.log + output });
  }
  return job;
}

const site = repository({ "app/tsconfig.json": TSCONFIG, "app/a b.ts": hazard("A"), "app/init/ok.ts": mended() });

it("uploads the log when the gate fails, and then fails", () => {
  const job = runAction(site, { "working-directory": "app" });
  expect(job).toMatchObject({ code: 1, uploads: [{ category: "safelet", uris: ["app/a%20b.ts"] }] });
  expect(job.log).toMatch(/^::stop-commands::(.+)\nerror\[stale-after-await\][^]*\n::\1::\n$/);
  expect(site.git("status", "--porcelain")).toBe("");
});

it("passes each input on", () => {
  expect(runAction(site, { "working-directory": "app", paths: "init" })).toMatchObject({
    code: 0,
    uploads: [{ uris: [] }],
  });
  expect(runAction(site, { paths: " app/init\napp/a b.ts\n", "fail-on": "never" })).toMatchObject({
    code: 0,
    uploads: [{ uris: ["app/a%20b.ts"] }],
  });
  expect(runAction(site, { rule: "stale-after-await=warning", "max-warnings": "0" }).log).toContain(
    "--max-warnings allows 0",
  );
  const variables = Object.keys(action.runs.steps[0].env).map((name) =>
    name.slice(6).toLowerCase().replaceAll("_", "-"),
  );
  expect([...variables, "working-directory"].sort()).toEqual(Object.keys(action.inputs).sort());
});

it("tells the upload where the log's paths start", () => {
  const workspace = folder();
  workspace.git("clone", "-q", site.root, "sub");
  expect(runAction(workspace, { "working-directory": "sub/app" }).uploads).toMatchObject([
    { checkout: workspace.path("sub"), uris: ["app/a%20b.ts"] },
  ]);
});

it("gates on the changes with `since`, and still uploads every finding", () => {
  const changed = repository({ "old.ts": hazard() });
  expect(runAction(changed, { since: "HEAD" })).toMatchObject({ code: 0, uploads: [{ uris: ["old.ts"] }] });
  const job = runAction(changed.write({ "new.ts": hazard() }), { since: "HEAD" });
  expect(job).toMatchObject({ code: 1, uploads: [{ uris: ["new.ts", "old.ts"] }] });
  expect(job.log).not.toContain("old.ts");
});

it("uploads each shard in a category of its own, also an empty one", () => {
  expect(["1/2", "2/2"].map((shard) => runAction(site, { shard }))).toMatchObject([
    { code: 1, uploads: [{ category: "safelet-1", uris: ["app/a%20b.ts"] }] },
    { code: 0, uploads: [{ category: "safelet-2", uris: [] }] },
  ]);
});

it("names other actions by their commit", () => {
  expect(action.runs.steps.flatMap(({ uses }) => uses ?? [])).toEqual([expect.stringMatching(/@[0-9a-f]{40}$/)]);
});

it("annotates when it does not upload", () => {
  const job = runAction(site, { "upload-sarif": "false" });
  expect(job).toMatchObject({
    code: 1,
    uploads: [],
    log: expect.stringContaining("::\n::error file=app/a b.ts,line=9,"),
  });
});

it.each([
  [{ paths: '"; touch ran; $(touch ran) `touch ran`' }],
  [{ paths: "--version" }],
  [{ since: "$(touch ran)" }],
  [{ "upload-sarif": "yes" }],
])("takes %j as data, uploads nothing and fails with 2", (inputs) => {
  expect(runAction(site, inputs)).toMatchObject({ code: 2, uploads: [] });
  expect(site.has("ran")).toBe(false);
});

it("builds itself when it is used from a repository", { timeout: 600_000 }, () => {
  expect(runAction(site, {}, sourceRepository().root)).toMatchObject({
    code: 1,
    uploads: [{ uris: ["app/a%20b.ts"] }],
  });
});
