import fs from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { folder, hazard, repository, sandboxAt, SHARED, WARNING, WRITER } from "../cli/sandbox.js";

afterEach(() => vi.unstubAllEnvs());

describe("git says what is ignored", () => {
  const withScratch = (site) => site.write({ "a.ts": hazard(), "new/scratch.ts": hazard() });

  it("by core.excludesFile", async () => {
    const site = withScratch(repository());
    site.git("config", "core.excludesFile", folder({ mine: "scratch.ts\n" }).path("mine"));
    expect(await site.places()).toEqual(["a.ts:9"]);
  });

  it("by the user's default ignore file", async () => {
    vi.stubEnv("XDG_CONFIG_HOME", folder({ "git/ignore": "new/\n" }).root);
    expect(await withScratch(repository()).places()).toEqual(["a.ts:9"]);
  });

  it("by info/exclude, in a linked work tree", async () => {
    const linked = folder();
    repository().write({ ".git/info/exclude": "scratch.ts\n" }).git("worktree", "add", "-q", linked.root);
    expect(await withScratch(linked).places()).toEqual(["a.ts:9"]);
  });

  it("and when it refuses the repository, a notice says what that costs", async () => {
    const site = repository({ "a.ts": "", "gen/tracked.ts": hazard() }).write({ ".gitignore": "gen\n" });
    expect(await site.places()).toEqual(["gen/tracked.ts:9"]);
    site.git("config", "core.repositoryFormatVersion", "99");
    expect((await site.report()).notices).toMatchObject([
      { code: "git-unavailable", message: expect.stringContaining("99") },
    ]);
  });

  it("also when a hook of another repository has set git's variables", async () => {
    const [other, site] = [repository(), repository({ "gen/tracked.ts": hazard() }).write({ ".gitignore": "gen\n" })];
    vi.stubEnv("GIT_DIR", other.path(".git"));
    expect(await site.places()).toEqual(["gen/tracked.ts:9"]);
  });
});

describe("a checkout within the checkout", () => {
  const NESTED = {
    "work tree": (site) => site.git("worktree", "add", "-q", "inner"),
    clone: (site) => site.git("clone", "-q", ".", "inner"),
    submodule(site) {
      site.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", site.root, "inner");
    },
  };

  it.each(Object.keys(NESTED))("is fixed only when it is named: a %s", async (kind) => {
    const site = repository({ "a.ts": WARNING, "b.ts": WARNING });
    NESTED[kind](site);
    fs.symlinkSync("inner", site.path("shortcut"));
    for (const args of [[], ["**/*.ts"], ["-p", "."]]) await site.run("--fix", ...args);
    expect(["a.ts", "inner/a.ts"].map((name) => site.read(name) === WARNING)).toEqual([false, true]);

    expect(await site.places("inner")).toEqual(["inner/a.ts:1", "inner/b.ts:1"]);
    expect(await sandboxAt(site.path("inner")).places()).toEqual(["a.ts:1", "b.ts:1"]);
    await site.run("--fix", "inner/a.ts");
    expect(["inner/a.ts", "inner/b.ts"].map((name) => site.read(name) === WARNING)).toEqual([false, true]);
  });

  it("still counts for its writes if it is a submodule", async () => {
    const library = repository({ "package.json": '{ "name": "lib", "main": "state.ts" }', ...SHARED });
    library.write({ "writer.ts": WRITER }).commit();
    const site = repository({ "a.ts": SHARED["reader.ts"].replace("./state", "lib") });
    site.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", library.root, "lib");
    expect(await site.places()).toEqual(["a.ts:5"]);
    expect(await site.places("--changed", "a.ts")).toEqual(["a.ts:5"]);
  });
});
