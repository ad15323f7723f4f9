import fs from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { pageOf } from "../../src/cli/explain.js";
import { DEFAULT_LEVELS, RULE_IDS } from "../../src/rules.js";
import { CHECKOUT, folder } from "../cli/sandbox.js";

function examples(rule, heading) {
  const section =
    pageOf(rule)
      .markdown.split(/^## /m)
      .find((part) => part.startsWith(`${heading}\n`)) ?? "";
  return [...section.matchAll(/^```(tsx?)\n(.*?)^```$/gms)].map(([, extension, code], index) => {
    return { file: `${heading}-${index + 1}.${extension}`, code };
  });
}

it("there is one page for each rule", () => {
  expect(fs.readdirSync(`${CHECKOUT}/docs/rules`).sort()).toEqual(RULE_IDS.map((rule) => `${rule}.md`).sort());
});

it("explain lists every rule with its default level", async () => {
  const { stdout } = await folder().run("explain");
  for (const rule of RULE_IDS) expect(stdout).toMatch(new RegExp(`^${rule} +${DEFAULT_LEVELS[rule]} +\\S`, "m"));
});

describe.each(RULE_IDS)("%s", (rule) => {
  let site, report;
  beforeAll(async () => {
    const compilerOptions = {
      strict: true,
      target: "es2022",
      module: "preserve",
      moduleDetection: "force",
      jsx: "preserve",
      types: [],
      paths: { "safelet/runtime": [`${CHECKOUT}/dist/runtime/index.d.ts`] },
    };
    const all = [...examples(rule, "Reported"), ...examples(rule, "Accepted")];
    site = folder({ "tsconfig.json": JSON.stringify({ compilerOptions }) });
    site.write(Object.fromEntries(all.map(({ file, code }) => [file, code])));
    report = await site.report("--rule", `${rule}=error`);
  });

  it("has the form that explain and SARIF read", async () => {
    const { markdown, summary, description } = pageOf(rule);
    expect(markdown.split("\n")[0]).toBe(`# ${rule}`);
    expect(summary).toMatch(/^[^#].*\.$/);
    expect(description).toMatch(/^[^#].*\.$/);
    // GitHub's limit on a rule's descriptions.
    expect(Math.max(summary.length, description.length)).toBeLessThanOrEqual(1024);
    expect((await site.run("explain", rule)).stdout).toContain(
      `    ${examples(rule, "Reported")[0].code.split("\n")[0]}\n`,
    );
  });

  it("reports each example under Reported, and none under Accepted", () => {
    expect(examples(rule, "Accepted")).not.toEqual([]);
    expect(report.notices).toEqual([]);
    const reported = new Set(report.findings.filter((one) => one.rule === rule).map(({ file }) => file));
    expect([...reported].sort()).toEqual(
      examples(rule, "Reported")
        .map(({ file }) => file)
        .sort(),
    );
  });
});
