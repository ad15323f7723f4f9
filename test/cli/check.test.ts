import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { folder, hazard, mended, project, runIn, WARNING } from "./sandbox.js";

const failing = project({ "a.ts": hazard(), "b.ts": WARNING });
const warned = project({ "a.ts": mended(), "b.ts": WARNING });

describe("exit codes", () => {
  it.each([
    [[], 1],
    [["--fail-on", "never"], 0],
    [["--rule", "stale-after-await=warning"], 0],
    [["--rule", "stale-after-await=note", "--rule", "unused-suppression=off", "--fail-on", "warning"], 0],
    [["--rule", "stale-after-await=note", "--rule", "unused-suppression=off", "--fail-on", "note"], 1],
    [["b.ts"], 0],
  ])("with an error and a warning, %j gives %i", async (args, code) => {
    expect((await failing.run(...args)).code).toBe(code);
  });

  it.each([
    [[], 0],
    [["--fail-on", "warning"], 1],
    [["--max-warnings", "1"], 0],
    [["--max-warnings=-1"], 0],
    [["--max-warnings", "0"], 1],
    [["--max-warnings", "0", "--quiet"], 1],
  ])("with one warning, %j gives %i", async (args, code) => {
    expect((await warned.run(...args)).code).toBe(code);
  });

  it("says when --max-warnings fails the run", async () => {
    expect((await warned.run("--max-warnings", "0")).stderr).toBe("safelet: 1 warning, and --max-warnings allows 0\n");
  });
});

describe("bad input gives one line and exit 2", () => {
  it.each([
    [["--formt", "json"], "unknown option '--formt' (Did you mean --format?)"],
    [["--format", "serif"], '--format: unknown format "serif"; did you mean "sarif"?'],
    [["--format"], "argument missing"],
    [["-o", "a.ts"], "a.ts is the name of a source file"],
    [["--fail-on", "warn"], 'did you mean "warning"?'],
    [["--rule", "stale-after-awiat=off"], 'did you mean "stale-after-await"?'],
    [["--rule", "__proto__=off"], 'unknown rule "__proto__"'],
    [["--rule", "stale-getter"], "expected <id>=<level>"],
    [["--rule", "stale-getter=eror"], 'did you mean "error"?'],
    [["--max-warnings", "1.5"], "expected a whole number"],
    [["--config", "none.json"], "no config file at none.json"],
    [["--config", "."], "cannot read"],
    [["--baseline", "none.json"], "no baseline file at none.json"],
    [["--project", "none.json"], "none.json"],
    [["missing.ts"], "missing.ts"],
    [["mis\x1b[2Jsing\n.ts"], "mis␛[2Jsing"],
    [["--staged"], "--staged needs a git repository"],
    [["--staged", "--since", "main"], "--staged and --since cannot be used together"],
    [["--changed"], "--changed needs the changed files"],
    [["--no-cache", "baseline"], "--no-cache must come after `baseline`"],
    [["explain", "stale-geter"], 'did you mean "stale-getter"?'],
    [["-o", "a.ts/report.json"], "cannot write"],
  ])("%j", async (args, message) => {
    const { code, stderr } = await failing.run(...args);
    expect(stderr).toMatch(/^safelet: .*\n$/);
    expect(stderr).toContain(message);
    expect(code).toBe(2);
  });

  it("no file to analyze is an error unless unmatched paths are accepted", async () => {
    const empty = folder({ "notes.txt": "" });
    expect(await empty.run()).toMatchObject({ code: 2, stdout: "" });
    const accepted = await empty.run("--no-error-on-unmatched-pattern", "missing.ts");
    expect(accepted.code).toBe(0);
    expect(accepted.stdout).toMatch(/^No file was analyzed/);
  });
});

describe("output", () => {
  it("writes the format to --output and the text report to stdout", async () => {
    const { code, stdout } = await failing.run("-f", "json", "-o", "reports/new/safelet.json");
    expect(JSON.parse(failing.read("reports/new/safelet.json"))).toEqual(await failing.report());
    expect(stdout).toBe((await failing.run()).stdout);
    expect(code).toBe(1);
  });

  it("writes through a symlink, without colors", async () => {
    failing.write({ "real.txt": "old" });
    fs.symlinkSync("real.txt", failing.path("link.txt"));
    await runIn(failing.root, ["-o", "link.txt"], { isTTY: true });
    expect(failing.read("real.txt")).toBe((await failing.run()).stdout);
  });

  it("--quiet shows errors, and warnings only when they fail the run", async () => {
    expect(await failing.places("--quiet")).toEqual(["a.ts:9"]);
    expect(await failing.places("--quiet", "--fail-on", "warning")).toEqual(["a.ts:9", "b.ts:1"]);
    expect(await failing.places("--quiet", "--max-warnings", "0")).toEqual(["a.ts:9", "b.ts:1"]);
  });

  it.each([
    [true, [], {}, true],
    [false, [], {}, false],
    [true, ["--no-color"], {}, false],
    [true, [], { NO_COLOR: "1" }, false],
    [true, [], { TERM: "dumb" }, false],
    [false, [], { FORCE_COLOR: "1" }, true],
    [true, ["-f", "json"], {}, false],
  ])("terminal %s, %j, %j: color is %s", async (isTTY, args, env, expected) => {
    const { stdout } = await runIn(failing.root, args, { isTTY, env });
    expect(stdout.includes("\x1b[")).toBe(expected);
  });

  it("shows progress only on a terminal, and erases it", async () => {
    const { stderr } = await runIn(failing.root, ["--no-cache"], { isTTY: true });
    expect(stderr).toContain("Analyzing 2 files");
    expect(stderr.endsWith("\r\x1b[K")).toBe(true);
    expect((await failing.run("--no-cache")).stderr).toBe("");
    expect((await runIn(failing.root, ["--no-cache", "--quiet"], { isTTY: true })).stderr).toBe("");
  });

  it.each(["text", "json", "sarif", "github", "gitlab"])(
    "a notice reaches the %s report and stderr",
    async (format) => {
      const broken = project({ "a.ts": mended(), "broken.ts": "export const = ;" });
      const { stderr } = await broken.run("-f", format, "-o", "report");
      expect(stderr).toMatch(/^notice\[[a-z-]+\]: broken\.ts: /);
      expect(broken.read("report")).toContain("broken.ts");
    },
  );
});
