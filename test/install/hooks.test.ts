import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import {
  CHECKOUT,
  folder,
  hazard,
  mended,
  repository,
  sandboxAt,
  SHARED,
  TSCONFIG,
  WARNING,
  WRITER,
} from "../cli/sandbox.js";
import { linkInto, NPM, sourceRepository, succeed } from "./source.js";

// Under CI, lint-staged turns colour on for its tasks, which would split the text that is looked for.
const env = { ...NPM, PRE_COMMIT_HOME: folder().root, NO_COLOR: "1" };
const hasPreCommit = spawnSync("pre-commit", ["--version"]).status === 0;

function commit(site, files) {
  site.write(files).git("add", "--", ...Object.keys(files));
  return site.spawn("git", ["commit", "-m", "change"], env);
}

/** The repository has an old hazard, which must not block. The new write breaks a file that is not in the commit. */
const filesIn = (prefix = "") => {
  const files = { ...SHARED, "old.ts": hazard("Old"), "tsconfig.json": TSCONFIG };
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [prefix + name, text]));
};

function expectGate(site, prefix = "") {
  const head = site.git("rev-parse", "HEAD");
  const blocked = commit(site, { [`${prefix}log out.ts`]: WRITER });
  expect(blocked.output).toContain("--> reader.ts:5:10");
  expect(blocked.output).not.toContain("old.ts");
  expect(site.git("rev-parse", "HEAD")).toBe(head);

  succeed(commit(site, { [`${prefix}reader.ts`]: SHARED["reader.ts"].replace("user.name", "user?.name") }));
  expect(site.git("rev-parse", "HEAD~")).toBe(head);
}

describe("pre-commit", { timeout: 600_000 }, () => {
  const needPreCommit = (skip) => {
    if (!hasPreCommit) console.warn("Skipped: the pre-commit program is not installed.");
    skip(!hasPreCommit, "the pre-commit program is not installed");
  };
  let source;
  const withHook = (id, files) => {
    source ??= sourceRepository();
    const config = { repos: [{ repo: source.root, rev: source.git("rev-parse", "HEAD"), hooks: [{ id }] }] };
    const site = repository({ ...files, ".pre-commit-config.yaml": JSON.stringify(config) });
    succeed(site.spawn("pre-commit", ["install", "--install-hooks"], env));
    return site;
  };

  it("the hook safelet blocks a commit until it is fixed, and --all-files sees everything", ({ skip }) => {
    needPreCommit(skip);
    const site = withHook("safelet", filesIn());
    expectGate(site);
    const all = site.spawn("pre-commit", ["run", "--all-files"], env);
    expect(all).toMatchObject({ code: 1, output: expect.stringContaining("--> old.ts:9:7") });
  });

  it("the hook safelet-fix fixes the committed files only, and the commit then passes", ({ skip }) => {
    needPreCommit(skip);
    const site = withHook("safelet-fix", { "old.ts": WARNING });
    expect(commit(site, { "a.ts": WARNING }).output).toContain("files were modified by this hook");
    expect([site.read("a.ts"), site.read("old.ts")]).toEqual(["export const answer = 42;\n", WARNING]);
    succeed(commit(site, { "a.ts": site.read("a.ts") }));
  });

  it("the local hook that init writes works from a subfolder", async ({ skip }) => {
    needPreCommit(skip);
    const site = repository(filesIn("it's here/"));
    await linkInto(sandboxAt(site.path("it's here"))).run("init", "--hook", "pre-commit");
    succeed(site.commit().spawn("pre-commit", ["install"], env));
    expectGate(site, "it's here/");
  });
});

describe("lint-staged", () => {
  const withTask = (task, files) => {
    const site = linkInto(repository(files));
    site.write({ ".lintstagedrc.json": JSON.stringify({ "*.{ts,tsx,mts,cts,vue,svelte}": task }) }).commit();
    site.write({ ".git/hooks/pre-commit": `#!/bin/sh\nexec node "${CHECKOUT}/node_modules/.bin/lint-staged"\n` });
    succeed(site.spawn("chmod", ["+x", ".git/hooks/pre-commit"]));
    return site;
  };

  it("blocks a commit until it is fixed", () => {
    expectGate(withTask("safelet --staged --changed", filesIn()));
  });

  it("judges the commit, and not an unstaged edit of another file, also with --changed alone", () => {
    const site = withTask("safelet --changed", { "state.ts": SHARED["state.ts"], "writer.ts": WRITER });
    const blocked = commit(site.write({ "writer.ts": "" }), { "reader.ts": SHARED["reader.ts"] });
    expect(blocked).toMatchObject({ code: 1, output: expect.stringContaining("--> reader.ts:5:10") });
  });

  it("commits the fixes, and keeps unstaged work out of the commit", () => {
    const rest = `\n\n\n\n${mended()}`;
    const site = withTask("safelet --fix --staged --changed", {});
    site.write({ "a.ts": WARNING + rest }).git("add", "a.ts");
    succeed(site.write({ "a.ts": `${WARNING}${rest}// unstaged\n` }).spawn("git", ["commit", "-m", "change"], env));
    expect(site.git("show", "HEAD:a.ts")).toBe(`export const answer = 42;\n${rest}`.trim());
    expect(site.read("a.ts")).toBe(`export const answer = 42;\n${rest}// unstaged\n`);
  });
});

describe("the husky hook that init writes", () => {
  it.each([[[]], [["husky"]], [["git"]]])("is where husky 9 looks, in a subfolder too: --hook %j", async (runner) => {
    const site = repository(filesIn("web/"));
    succeed(site.spawn(process.execPath, [`${CHECKOUT}/node_modules/husky/bin.js`, "web/.husky"]));
    const { stdout } = await linkInto(sandboxAt(site.path("web"))).run("init", "--hook", ...runner);
    expect(stdout).toContain("Wrote .husky/pre-commit.\n");
    if (runner.length === 0) expectGate(site, "web/");
  });

  it("runs where git starts it directly, as under husky 8", async () => {
    const site = linkInto(repository({ ...filesIn(), ".husky/_/husky.sh": "" }));
    site.git("config", "core.hooksPath", ".husky");
    await site.run("init", "--hook");
    expectGate(site);
  });
});

describe("the git hook that init writes", () => {
  it("blocks a commit until it is fixed, also with `commit -a`", async () => {
    // npx refuses to run in such a project.
    const manifest = { devEngines: { packageManager: { name: "pnpm", onFail: "error" } } };
    const site = linkInto(repository(filesIn()));
    site.write({ "package.json": JSON.stringify(manifest) }).commit();
    await site.run("init", "--hook");
    expectGate(site);
    const all = site.write({ "reader.ts": SHARED["reader.ts"] }).spawn("git", ["commit", "-am", "change"], env);
    expect(all).toMatchObject({ code: 1, output: expect.stringContaining("--> reader.ts:5:10") });
  });

  it("runs this copy of safelet in a project that has none", async () => {
    const site = repository(filesIn());
    await site.run("init", "--hook");
    expectGate(site);
  });

  it("works for a subfolder of a linked work tree, where git sets GIT_DIR", async () => {
    const linked = folder();
    repository(filesIn("app/")).git("worktree", "add", "-q", linked.root);
    await linkInto(sandboxAt(linked.path("app"))).run("init", "--hook");
    expectGate(linked, "app/");
  });
});
