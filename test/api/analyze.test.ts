import fs from "node:fs";
import { expect, it } from "vitest";
import { analyze, UsageError } from "../../src/index.js";
import { folder, hazard, project, repository, WARNING } from "../cli/sandbox.js";

it("gives the report that --format json prints", async () => {
  const site = project({ "src/b.ts": hazard(), "src/C.ts": WARNING });
  const report = await analyze({ cwd: site.root });
  expect(report).toEqual(await site.report("--no-cache"));
  expect(report.summary).toEqual({
    files: 2,
    errors: 1,
    warnings: 1,
    notes: 0,
    suppressed: 0,
    baselined: 0,
    hidden: 0,
    fixed: 0,
  });
  expect(report.findings.map(({ file }) => file)).toEqual(["src/C.ts", "src/b.ts"]);
  expect(report.findings[1]).toMatchObject({
    rule: "stale-after-await",
    severity: "error",
    start: { line: 9, column: 7 },
    end: { line: 9, column: 18 },
    reference: "this.socket",
  });
  expect(JSON.stringify(report)).not.toContain(site.root);
});

it("gives the same fingerprint in every clone, folder and release", async () => {
  const site = repository({ "src/a.ts": hazard() });
  const link = folder().path("link");
  fs.symlinkSync(site.path("src"), link);
  const [[fromRoot], [fromLink]] = [
    (await analyze({ cwd: site.root })).findings,
    (await analyze({ cwd: link })).findings,
  ];
  expect([fromRoot.file, fromLink.file]).toEqual(["src/a.ts", "a.ts"]);
  expect(fromLink.fingerprint).toBe(fromRoot.fingerprint);
  expect(fromRoot.fingerprint).toMatchInlineSnapshot(`"b4abf948dc0e9f47730ee994dfc854b5"`);
});

it("rejects bad options with a UsageError", async () => {
  const { root, path } = project({ "a.ts": hazard() });
  await expect(analyze({ cwd: path("none") })).rejects.toThrow(UsageError);
  await expect(analyze({ cwd: root, rules: { "stale-geter": "off" } })).rejects.toThrow('did you mean "stale-getter"');
});
