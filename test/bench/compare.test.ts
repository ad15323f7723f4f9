import { expect, it } from "vitest";
import { readTable } from "../../bench/compare/table.js";
import { CHECKOUT, folder, hazard, mended, repository } from "../cli/sandbox.js";
import { finding, reportOf } from "../reporters/sample.js";

function bench(source = "none", version = "none") {
  const site = folder({
    "projects.tsv": `name\tkind\tsource\tversion\tfolder\napp\tgit\t${source}\t${version}\tsrc\n`,
    "verdicts.tsv":
      "project\tfile\tline\treference\tverdict\treason\napp\tsrc/a.ts\t9\tthis.socket\treal\tIt closes.\n",
  });
  const env = { INIT_CWD: site.root, SAFELET_PROJECTS_DIR: "projects" };
  const compare = (...args) => site.spawn(process.execPath, [`${CHECKOUT}/bench/compare.js`, "--data=.", ...args], env);
  return { site, compare };
}

const at = (line) => ({ file: "src/a.ts", start: { line, column: 1 }, end: { line, column: 2 } });
const real = (rest) => finding(at(9), { reference: "this.socket", ...rest });
const fix = (kind, text) => ({ kind, safe: false, edits: [{ ...at(9), text }] });

function compareSaved(before, after, notices = []) {
  const { site, compare } = bench();
  site.write({
    "old/app.json": JSON.stringify(reportOf(before)),
    "new/app.json": JSON.stringify(reportOf(after, notices)),
  });
  return compare("old", "new");
}

it("lists the findings and fixes that appeared, went or changed", () => {
  const same = finding(at(1), { fingerprint: "same" });
  const { code, stdout } = compareSaved(
    [same, real({ suggestions: [fix("capture", "a"), fix("recheck", "b")] }), finding(at(20), { fingerprint: "old" })],
    [same, real({ severity: "warning", suggestions: [fix("capture", "c")] }), finding(at(30), { fingerprint: "new" })],
  );
  expect(code).toBe(0);
  expect(stdout).toMatchInlineSnapshot(`
    "app: 3 of 4 findings differ
      changed src/a.ts:9 warning stale-after-await this.socket [real]
        verdict: It closes.
        severity: error -> warning
        fix changed: capture
          - unsafe: 9:1-9:2 "a"
          + unsafe: 9:1-9:2 "c"
        fix went: recheck, unsafe: 9:1-9:2 "b"
      went src/a.ts:20 error stale-after-await x [no verdict]
        It can be null.
      appeared src/a.ts:30 error stale-after-await x [no verdict]
        It can be null.

    Stale findings by model-labelled verdict, old -> new:
      real: 1 in all, shown 1 -> 1, errors 1 -> 0
      false: 0 in all, shown 0 -> 0, errors 0 -> 0
      unsure: 0 in all, shown 0 -> 0, errors 0 -> 0
      no verdict: 3 in all, shown 2 -> 2, errors 2 -> 2
    Real findings lost: 0
    "
  `);
});

it.each([
  ["gone", []],
  ["hidden", [real({ confidence: "low" })]],
])("fails when a real finding is %s", (_, after) => {
  expect(compareSaved([real()], after)).toMatchObject({ code: 1, stdout: expect.stringContaining("LOST src/a.ts:9") });
});

it("gives no verdict on an incomplete run, an unknown project or a missing build", () => {
  expect(compareSaved([], [], [{ code: "internal-error", message: "A bug." }]).code).toBe(2);
  expect(bench().compare("a", "b", "other")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no project other"),
  });
  expect(bench().compare("a", "b")).toMatchObject({ code: 2, stderr: expect.stringContaining("has neither") });
});

it("clones the pinned commit once, runs a build on it, and saves the report", () => {
  const origin = repository({ "src/a.ts": hazard() });
  const { site, compare } = bench(origin.root, origin.git("rev-parse", "HEAD"));
  origin.write({ "src/a.ts": mended() }).commit();
  site.write({ "old/app.json": JSON.stringify(reportOf([])) });
  expect(compare("old", CHECKOUT, "--save=saved").output).toContain("real: 1 in all, shown 0 -> 1, errors 0 -> 1");
  site.write({ "projects/git/app/src/a.ts": mended() });
  expect(compare("saved", CHECKOUT).code).toBe(1);
});

it("leaves no project behind when the clone fails", () => {
  const { site, compare } = bench(folder().root, "main");
  expect(compare(CHECKOUT, CHECKOUT).code).toBe(2);
  expect(site.has("projects/git/app")).toBe(false);
});

it("every verdict is on a listed project", () => {
  const names = readTable(`${CHECKOUT}/bench/projects.tsv`).map(({ name }) => name);
  for (const { project, verdict } of readTable(`${CHECKOUT}/bench/verdicts.tsv`)) {
    expect(names).toContain(project);
    expect(["real", "false", "unsure"]).toContain(verdict);
  }
});
