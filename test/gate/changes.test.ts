import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import {
  folder,
  hazard,
  mended,
  project,
  repository,
  runIn,
  sandboxAt,
  SHARED,
  TSCONFIG,
  WRITER,
} from "../cli/sandbox.js";

describe("--since", () => {
  it("covers committed, unstaged and untracked changes since the merge base, and not the base's own", async () => {
    const site = repository({ "old.ts": hazard("Old"), "a.ts": mended("A"), "b.ts": mended("B") });
    site.git("branch", "topic");
    site.write({ "old.ts": `${hazard("Old")}// edited on main\n` }).commit();
    site.git("checkout", "-q", "topic");
    site.write({ "a.ts": hazard("A") }).commit();
    site.write({ "b.ts": hazard("B"), "né w.ts": hazard("C") });
    expect(await site.places("--since", "main")).toEqual(["a.ts:9", "b.ts:9", "né w.ts:9"]);
    expect(await site.places("--since", "main", "b.ts")).toEqual(["b.ts:9"]);
  });

  it("shows the hazard that a new write creates in an unchanged file", async () => {
    const site = repository({ ...SHARED, "old.ts": hazard() }).write({ "writer.ts": WRITER });
    expect(await site.places("--since", "HEAD")).toEqual(["reader.ts:5"]);
  });

  it("warns of a report that a code host would take for the whole", async () => {
    const site = repository({ "old.ts": hazard() }).write({ "a.ts": "" });
    expect((await site.run("--since", "HEAD", "-f", "gitlab")).stderr).toContain("would close the others");
  });

  it("names an unknown ref, and takes no ref for an option", async () => {
    const site = repository({ "a.ts": hazard() });
    expect((await site.run("--since", "mian")).stderr).toBe('safelet: --since: git knows no commit "mian"\n');
    expect(await site.run("--since=--output=oops")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("knows no"),
    });
    for (const empty of ["", "origin/"]) expect((await site.run("--since", empty)).stderr).toContain("unset");
  });

  it("says what to fetch in a shallow clone, and that command is enough", async () => {
    const origin = repository({ "old.ts": hazard("Old") });
    origin.git("checkout", "-qb", "topic");
    origin.write({ "a.ts": hazard("A") }).commit();
    const clone = folder();
    clone.git("clone", "-q", "--depth=1", pathToFileURL(origin.root).href, ".");
    const { code, stderr } = await clone.run("--since", "origin/main");
    expect(code).toBe(2);
    expect(clone.spawn("sh", ["-c", /run `(git fetch .*?)`/.exec(stderr)[1]]).code).toBe(0);
    expect(await clone.places("--since", "origin/main")).toEqual(["a.ts:9"]);
  });
});

describe("--staged", () => {
  it("analyzes and quotes the index, not the work tree", async () => {
    const site = repository({ "old.ts": hazard("Old"), "a.ts": mended("A"), "b.ts": hazard("B") });
    site.write({ "a.ts": hazard("A"), "b.ts": mended("B") }).git("add", ".");
    site.write({ "a.ts": `\n\n${mended("A")}`, "b.ts": hazard("B") });
    expect(await site.places("--staged")).toEqual(["a.ts:9"]);
    expect((await site.run("--staged")).stdout).toContain(' 9 |       this.socket.send("bye");');
    expect(await site.places()).toEqual(["b.ts:9", "old.ts:9"]);
  });

  it("counts a write only once it is staged", async () => {
    const site = repository(SHARED);
    site.write({ "reader.ts": `${SHARED["reader.ts"]}\n` }).git("add", ".");
    site.write({ "writer.ts": WRITER });
    expect(await site.places("--staged")).toEqual([]);
    site.git("add", "--intent-to-add", "writer.ts");
    expect(await site.places("--staged")).toEqual([]);
    site.git("add", "writer.ts");
    site.git("restore", "--staged", "reader.ts");
    expect(await site.places("--staged")).toEqual(["reader.ts:5"]);
  });

  it("handles renames, deletions, and a staged file that is gone from the disk", async () => {
    const site = repository({ ...SHARED, "writer.ts": WRITER, "a.ts": hazard("A") });
    site.git("mv", "a.ts", "moved.ts");
    site.git("rm", "-q", "--cached", "writer.ts");
    site.write({ "reader.ts": `${SHARED["reader.ts"]}\n`, "gone.ts": hazard("B") }).git("add", "reader.ts", "gone.ts");
    fs.rmSync(site.path("gone.ts"));
    expect(await site.places("--staged")).toEqual(["gone.ts:9", "moved.ts:9"]);
  });

  it("works before the first commit", async () => {
    const site = project({ "a.ts": hazard("A"), "b.ts": hazard("B") });
    site.git("init", "-q");
    site.git("add", "a.ts");
    expect(await site.places("--staged")).toEqual(["a.ts:9"]);
    expect((await site.run("--since", "HEAD")).stderr).toContain("no commit yet");
  });

  it("works from a subfolder of a linked work tree", async () => {
    const main = repository({ "app/tsconfig.json": TSCONFIG, "app/old.ts": hazard("Old") });
    main.git("config", "diff.relative", "true");
    const linked = folder();
    main.git("worktree", "add", "-q", linked.root);
    linked.write({ "app/a.ts": hazard("A"), "outside.ts": hazard("B") }).git("add", ".");
    expect(await sandboxAt(linked.path("app")).places("--staged")).toEqual(["a.ts:9"]);
  });

  it("says so when no source file is staged", async () => {
    const site = repository({ "old.ts": hazard() }).write({ "README.md": "" });
    site.git("add", ".");
    const { code, stdout, stderr } = await site.run("--staged");
    expect({ code, stdout }).toEqual({ code: 0, stdout: "No file was analyzed (1 notice).\n" });
    expect(stderr).toContain("No source file has changed");
  });

  it("refuses an index with a conflict", async () => {
    const site = repository({ "a.ts": "0" });
    site.git("branch", "topic");
    site.write({ "a.ts": "1" }).commit().git("checkout", "-q", "topic");
    site.write({ "a.ts": "2" }).commit().spawn("git", ["merge", "main"]);
    expect((await site.run("--staged")).stderr).toBe("safelet: --staged: a.ts has an unresolved merge conflict\n");
  });
});

describe("--changed", () => {
  const site = project({ ...SHARED, "writer.ts": WRITER, "old.ts": hazard() });

  it("reports what touches the given files, wherever it stands", async () => {
    expect(await site.places("writer.ts")).toEqual([]);
    expect(await site.places("--changed", site.path("writer.ts"))).toEqual(["reader.ts:5"]);
  });

  it("needs files that exist", async () => {
    expect((await site.run("--changed", "none.ts")).stderr).toBe("safelet: --changed: none.ts is not a file\n");
    expect(await site.places("--changed", "--no-error-on-unmatched-pattern", "none.ts", "old.ts")).toEqual([
      "old.ts:9",
    ]);
  });
});

describe("from a package's folder", () => {
  const files = {
    "net/tsconfig.json": TSCONFIG,
    "net/state.ts": SHARED["state.ts"],
    "net/reader.ts": SHARED["reader.ts"],
    "app/tsconfig.json": TSCONFIG,
    "app/main.ts": 'import "../net/state";\n',
    "unrelated/tsconfig.json": "{ broken",
    "unrelated/a.ts": "",
  };

  it.each([[["--changed", "main.ts"]], [["--staged"]], [["--since", "HEAD"]]])(
    "%j shows what its change does to another package, and not that package's own changes",
    async (args) => {
      const site = repository(files);
      site.write({ "app/main.ts": WRITER.replace("./", "../net/"), "net/new.ts": hazard() }).git("add", ".");
      expect(await sandboxAt(site.path("app")).places(...args)).toEqual(["../net/reader.ts:5"]);
    },
  );

  it("--changed takes a file outside it, in a repository or not", async () => {
    for (const make of [repository, project]) {
      const site = make({ "link.ts": hazard(), "other.ts": hazard(), "sub/a.ts": "" });
      expect(await sandboxAt(site.path("sub")).places("--changed", "../link.ts")).toEqual(["../link.ts:9"]);
    }
  });
});

describe("a changed file", () => {
  it("that is a link stands for its target", async () => {
    const site = repository({ "a.ts": "" });
    fs.symlinkSync(folder({ "far.ts": hazard() }).path("far.ts"), site.path("link.ts"));
    site.git("add", ".");
    expect((await site.run("--staged")).code).toBe(1);
  });

  it("that cannot be analyzed gets a notice", async () => {
    const site = repository({ "a.ts": "", ".gitignore": "gen", "gen/b.ts": hazard() });
    expect((await site.report("--changed", "gen/b.ts")).notices).toMatchObject([
      { code: "skipped-file", file: "gen/b.ts" },
    ]);
  });

  it("is not one that only has a new timestamp, and the index is left as it is", async () => {
    const site = repository({ "a.ts": hazard() });
    site.git("config", "diff.autoRefreshIndex", "false");
    fs.utimesSync(site.path("a.ts"), 1, 1);
    expect(await site.places("--since", "HEAD")).toEqual([]);
    site.git("config", "diff.autoRefreshIndex", "true");
    const index = fs.readFileSync(site.path(".git/index"));
    await site.run("--staged");
    await site.run("--since", "HEAD");
    expect(fs.readFileSync(site.path(".git/index"))).toEqual(index);
  });
});

describe("the index is read as a commit would have it", () => {
  const withStagedReader = (files = {}) => {
    const site = repository({ "state.ts": SHARED["state.ts"], ...files });
    site.write({ "reader.ts": SHARED["reader.ts"] }).git("add", "reader.ts");
    return site;
  };

  it.each(["--assume-unchanged", "--skip-worktree"])("behind an edit that %s hides", async (flag) => {
    const site = withStagedReader({ "writer.ts": WRITER });
    site.git("update-index", flag, "writer.ts");
    expect(await site.write({ "writer.ts": "" }).places("--staged")).toEqual(["reader.ts:5"]);
  });

  it("outside a sparse checkout, as far as it is staged, and a notice counts the rest", async () => {
    const site = repository({ "app/a.ts": "", "other/old.ts": "" });
    site.git("checkout", "-qb", "topic");
    site.write({ "other/bad.ts": hazard() }).commit().git("checkout", "-q", "main");
    site.git("sparse-checkout", "set", "app");
    site.git("merge", "-q", "--squash", "topic");
    expect(await site.report("--staged")).toMatchObject({
      findings: [{ file: "other/bad.ts" }],
      notices: [{ code: "sparse-checkout", message: expect.stringContaining("lacks 1 source file") }],
    });
  });

  it("through the filter that made its blobs", async () => {
    const site = repository({ ".gitattributes": "secret.ts filter=coded\n" });
    for (const way of ["clean", "smudge"]) site.git("config", `filter.coded.${way}`, "tr a-mn-z n-za-m");
    site.write({ "plain.ts": hazard(), "secret.ts": hazard() }).git("add", ".");
    site.write({ "plain.ts": mended(), "secret.ts": mended() });
    expect(await site.places("--staged")).toEqual(["plain.ts:9", "secret.ts:9"]);
  });

  it("without an untracked config", async () => {
    const site = repository({
      "tsconfig.json": '{ "compilerOptions": { "types": [], "paths": { "@/*": ["./src/*"] } } }',
      "src/state.ts": SHARED["state.ts"],
      "src/writer.ts": WRITER,
    });
    site.write({ "src/reader.ts": SHARED["reader.ts"].replace("./", "@/") }).git("add", ".");
    expect(await site.write({ "src/tsconfig.json": "{}" }).places("--staged")).toEqual(["src/reader.ts:5"]);
  });

  it("for all but the files that a hook runner names", async () => {
    const edited = withStagedReader({ "writer.ts": WRITER }).write({ "writer.ts": "" });
    expect(await edited.places("--changed", "reader.ts")).toEqual([]);
    expect(await edited.places("--staged", "--changed", "reader.ts")).toEqual(["reader.ts:5"]);
    const inHook = await runIn(edited.root, ["--changed", "reader.ts"], { env: { GIT_INDEX_FILE: ".git/index" } });
    expect(inHook.code).toBe(1);
    edited.write({ "reader.ts": `// formatted by another task\n${SHARED["reader.ts"]}` });
    expect(await edited.places("--staged", "--changed", "reader.ts")).toEqual(["reader.ts:6"]);

    const scratch = withStagedReader().write({ "scratch.ts": WRITER });
    expect(await scratch.places("--staged", "--changed", "reader.ts")).toEqual([]);
  });

  it("in a merge, where only what neither branch had is new", async () => {
    const site = repository({ "state.ts": SHARED["state.ts"] });
    site.git("checkout", "-qb", "topic");
    site.write({ "theirs.ts": hazard(), "writer.ts": WRITER }).commit().git("checkout", "-q", "main");
    site.write({ "ours.ts": hazard(), "reader.ts": SHARED["reader.ts"] }).commit();
    site.git("merge", "--no-commit", "topic");
    expect(await site.places("--staged")).toEqual(["reader.ts:5"]);
    expect(await site.places("--staged", "--changed", "theirs.ts", "writer.ts")).toEqual(["reader.ts:5"]);
  });
});
