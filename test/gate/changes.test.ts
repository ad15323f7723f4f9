import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { folder, hazard, mended, project, repository, sandboxAt, SHARED, TSCONFIG, WRITER } from "../cli/sandbox.js";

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

  it("names an unknown ref, and takes no ref for an option", async () => {
    const site = repository({ "a.ts": hazard() });
    expect((await site.run("--since", "mian")).stderr).toBe('safelet: --since: git knows no commit "mian"\n');
    expect(await site.run("--since=--output=oops")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("knows no"),
    });
    expect((await site.run("--since=")).code).toBe(2);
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
