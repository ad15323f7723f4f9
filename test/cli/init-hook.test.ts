// What `init --hook` writes and says. test/install/hooks.test.ts makes commits through it.
import fs from "node:fs";
import path from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { parse } from "yaml";
import { linkInto } from "../install/source.js";
import { folder, repository } from "./sandbox.js";

const CHECK = "node_modules/.bin/safelet --staged";

afterEach(() => vi.unstubAllEnvs());

const additionIn = (stdout) => stdout.match(/^ {4}.*/gm).map((line) => line.slice(4));

/** The file after a user has done just what `init` asked. */
async function afterPasting(name, text) {
  const { stdout } = await repository({ [name]: text }).run("init", "--hook");
  const lines = text.split("\n");
  lines.splice(Number(/Add this after line (\d+)/.exec(stdout)[1]), 0, ...additionIn(stdout));
  return parse(lines.join("\n"));
}

function withProgram(site, name, script) {
  fs.chmodSync(site.write({ [name]: `#!/bin/sh\n${script}\n` }).path(name), 0o755);
  return site;
}

describe("lefthook", () => {
  it("gets a config on request, and a note that it is not on yet", async () => {
    const site = linkInto(repository());
    expect((await site.run("init", "--hook", "lefthook")).stdout).toContain("does not run it yet: `lefthook install`");
    expect(parse(site.read("lefthook.yml"))["pre-commit"].commands.safelet.run).toBe(CHECK);
  });

  it.each([
    ["lefthook.toml", "", ["[pre-commit.commands.safelet]", `run = "${CHECK}"`]],
    [".lefthook.json", '{ "pre-commit": { "commands": {} } }', ['"safelet": {', `  "run": "${CHECK}"`, "}"]],
    [".config/lefthook.yaml", "", ["pre-commit:", "  commands:", "    safelet:", `      run: ${CHECK}`]],
  ])("gets no second config beside %s", async (name, text, addition) => {
    const site = repository({ [name]: text, "safelet.config.json": "{}" });
    for (const runner of [[], ["lefthook"]]) {
      expect(additionIn((await site.run("init", "--hook", ...runner)).stdout)).toEqual(addition);
    }
    expect([site.git("status", "--porcelain"), site.has(".git/hooks/pre-commit")]).toEqual(["", false]);
  });

  it.each([
    "pre-commit:\n    commands:\n        mine:\n            run: a\n\n# later\npre-push:\n    parallel: true\n",
    "pre-commit:\n  jobs:\n    - run: a\n",
    "pre-push:\n  parallel: true\n",
  ])("is told what fits into %j", async (text) => {
    const pasted = await afterPasting("lefthook.yml", text);
    expect(pasted).toMatchObject(parse(text));
    expect(pasted["pre-commit"].commands.safelet).toEqual({ run: CHECK });
  });
});

it.each([
  "repos:\n-   repo: meta\n    hooks:\n    -   id: identity\n",
  "repos:\n  - repo: meta\n    hooks:\n      - id: identity\nfail_fast: true\n",
])("pre-commit is told what fits into %j", async (text) => {
  const { repos } = await afterPasting(".pre-commit-config.yaml", text);
  expect(repos.map(({ hooks }) => hooks[0].id)).toEqual(["identity", "safelet"]);
});

describe("the hook's command", () => {
  const hookOf = async (site) => (await site.run("init", "--hook"), site.read(".git/hooks/pre-commit"));

  it("goes through Yarn under Plug'n'Play", async () => {
    const programs = withProgram(folder(), "yarn", '[ "$*" = "run safelet --version" ] && echo 1.0.0');
    vi.stubEnv("PATH", programs.root + path.delimiter + process.env.PATH);
    expect(await hookOf(repository({ ".pnp.cjs": "" }))).toBe("#!/bin/sh\nyarn run safelet --staged\n");
  });

  it("is a global safelet, but not one that npx lends", async () => {
    const programs = folder();
    const { PATH } = process.env;
    for (const name of ["bin", "node_modules/.bin"]) withProgram(programs, `${name}/safelet`, "echo 1.0.0");
    vi.stubEnv("PATH", programs.path("bin") + path.delimiter + PATH);
    expect(await hookOf(repository())).toBe("#!/bin/sh\nsafelet --staged\n");
    vi.stubEnv("PATH", programs.path("node_modules/.bin") + path.delimiter + PATH);
    expect(await hookOf(repository())).toContain("bin/safelet.js --staged");
  });

  it("is not written if it would block every commit", async () => {
    const site = withProgram(repository(), "node_modules/.bin/safelet", "exit 1");
    site.git("config", "core.hooksPath", ".husky");
    expect(await site.run("init", "--hook")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("would block every commit"),
    });
    expect(site.has(".husky")).toBe(false);
  });
});

describe("a hook that is there", () => {
  it("is named when another runner would take its place", async () => {
    const site = withProgram(linkInto(repository()), ".git/hooks/pre-commit", "true");
    expect((await site.run("init", "--hook", "husky")).stdout).toContain("takes the place of .git/hooks/pre-commit");
  });

  it("is said to be skipped if it is not executable", async () => {
    const site = repository().write({ ".git/hooks/pre-commit": "true\n" });
    expect((await site.run("init", "--hook")).stdout).toContain("Git skips it until it is executable.");
  });

  it("decides the runner, over the config of another", async () => {
    const site = linkInto(repository({ "lefthook.yml": "" }));
    withProgram(site, ".git/hooks/pre-commit", "ARGS=(hook-impl --config=ci/hooks.yaml --hook-type=pre-commit)");
    expect((await site.run("init", "--hook")).stdout).toContain("Wrote ci/hooks.yaml.\n");
  });
});

it("leaves alone a hooks folder that other repositories share", async () => {
  const [site, shared] = [repository(), folder()];
  site.git("config", "core.hooksPath", shared.root);
  expect((await site.run("init", "--hook")).stdout).toContain("Add this");
  expect(fs.readdirSync(shared.root)).toEqual([]);
});
