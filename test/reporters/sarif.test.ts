import { createHash } from "node:crypto";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import validator from "@microsoft/sarif-multitool";
import { describe, expect, it } from "vitest";
import { formatSarif } from "../../src/reporters/sarif.js";
import { RULE_IDS } from "../../src/rules.js";
import { folder, hazard, repository, sandboxAt, SHARED, TSCONFIG, WARNING, WRITER } from "../cli/sandbox.js";
import { at, contextOf, finding, reportOf, step } from "./sample.js";

/** The errors that Microsoft's validator finds under the standard's rules and GitHub's. It exits with 0 either way. */
function errorsIn(log) {
  // The package does not always mark its binary as executable, and node_modules is not ours to change.
  const site = folder({ "log.sarif": log });
  let binary = validator;
  if (!(fs.statSync(binary).mode & 0o100) && process.platform !== "win32") {
    fs.cpSync(`${validator}/..`, site.path("validator"), { recursive: true });
    binary = site.path(`validator/${validator.split("/").at(-1)}`);
    fs.chmodSync(binary, 0o755);
  }
  const args = ["validate", "log.sarif", "--rule-kind", "Sarif;Gh", "--output", "verdict.sarif"];
  const { output } = site.spawn(binary, args, { DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1" });
  expect(output).toContain("Analysis completed successfully");
  return output.split("\n").filter((line) => /: error /.test(line));
}

describe("a real run from a subfolder", async () => {
  const files = {
    ...SHARED,
    "writer.ts": WRITER,
    "[id] (é)#/page.ts": hazard(),
    "w.ts": WARNING,
    "broken.ts": "let = ;",
  };
  const site = repository(
    Object.fromEntries(
      Object.entries({ ...files, "tsconfig.json": TSCONFIG }).map(([name, text]) => [`app/${name}`, text]),
    ),
  );
  const { stdout } = await sandboxAt(site.path("app")).run("--format", "sarif");

  it("passes the validator, which does catch a fault", () => {
    expect(errorsIn(stdout)).toEqual([]);
    const broken = JSON.parse(stdout);
    delete broken.runs[0].tool.driver.rules[0].help;
    expect(errorsIn(JSON.stringify(broken)).join()).toMatch(/error GH\d+:.*help/);
  });

  it("has paths from the repository's root, rule help, flows, fixes and notices", () => {
    const [run] = JSON.parse(stdout).runs;
    const uriOf = (location) => location.physicalLocation.artifactLocation.uri;
    expect(run.results.map((result) => uriOf(result.locations[0]))).toEqual([
      "app/%5Bid%5D%20(%C3%A9)%23/page.ts",
      "app/reader.ts",
      "app/w.ts",
    ]);
    expect(run.tool.driver.rules.map((rule) => rule.id)).toEqual(RULE_IDS);
    expect(run.tool.driver.rules[run.results[1].ruleIndex].help.markdown).toMatch(/^# stale-after-await\n/);
    const flow = run.results[1].codeFlows[0].threadFlows[0].locations.map(({ location }) => uriOf(location));
    expect([flow[0], ...flow.slice(-2)]).toEqual(["app/reader.ts", "app/writer.ts", "app/reader.ts"]);
    expect(run.results[2].fixes[0].artifactChanges[0].replacements).toEqual([
      { deletedRegion: { startLine: 1, startColumn: 1, endLine: 2, endColumn: 1 }, insertedContent: { text: "" } },
    ]);
    expect(Object.keys(run.results[0].partialFingerprints)).toEqual(["safelet/v1"]);
    expect(run.invocations[0].toolExecutionNotifications.map((one) => uriOf(one.locations[0]))).toEqual([
      "app/broken.ts",
    ]);
  });
});

const place = at("x", "x");
const runOf = (findings, limits) => JSON.parse(formatSarif(reportOf(findings), contextOf(), limits)).runs[0];

it("keeps quoted code from becoming a link or a placeholder, and stays valid with repeated and many steps", () => {
  const write = step("write", "a[0](1)", at(" y", "y"));
  const fix = { kind: "capture", title: "Capture", safe: true, edits: [{ ...place, text: "y" }] };
  const one = finding(place, { message: "`a[k](1)` {0} \\", trace: Array(2000).fill(write), suggestions: [fix, fix] });
  const [result] = runOf([one]).results;
  expect(result.message.text).toBe("`a\\[k\\](1)` {{0}} \\\\\nCheck again.\nSee: [a\\[0\\](1)](1).");
  expect([result.relatedLocations.length, result.fixes.length]).toEqual([1, 1]);
  expect(errorsIn(formatSarif(reportOf([one]), contextOf()))).toEqual([]);
});

describe("GitHub's limits", () => {
  it("keeps the 25,000 most severe results, and says so", () => {
    const run = runOf([...Array.from({ length: 25_000 }, () => finding(place, { severity: "note" })), finding(place)]);
    expect(run.results).toHaveLength(25_000);
    expect(run.results.at(-1).level).toBe("error");
    expect(run.invocations[0].toolExecutionNotifications[0].message.text).toContain("25000 most severe of 25001");
  });

  it("says that GitHub keeps 5,000 of the results that it accepts", () => {
    const run = runOf(Array.from({ length: 5001 }, () => finding(place)));
    expect(run.results).toHaveLength(5001);
    expect(run.invocations[0].toolExecutionNotifications).toMatchObject([{ descriptor: { id: "sarif-truncated" } }]);
  });

  it("drops results until the gzipped log fits", () => {
    const findings = Array.from({ length: 1000 }, (_, index) => {
      const message = createHash("sha512").update(String(index)).digest("base64");
      return finding(place, { message, severity: index < 990 ? "warning" : "error" });
    });
    const log = formatSarif(reportOf(findings), contextOf(), { results: 25_000, gzippedBytes: 20_000 });
    expect(gzipSync(log).length).toBeLessThanOrEqual(20_000);
    const levels = JSON.parse(log).runs[0].results.map((result) => result.level);
    expect(levels.filter((level) => level === "error")).toHaveLength(10);
    expect(levels.length).toBeGreaterThan(100);
  });
});
