import fs from "node:fs";
import path from "node:path";
import { ESLint as Nine } from "eslint";
import { ESLint as Ten } from "eslint10";
import tseslint from "typescript-eslint";
import { describe, expect, it } from "vitest";
import safelet from "../../src/eslint/index.js";
import { RULE_IDS } from "../../src/rules.js";
import { CHECKOUT, hazard, mended, project, SHARED, WARNING, WRITER } from "../cli/sandbox.js";

const ASSERTIONS = `export function volume(box: { size?: { width: number; height: number; depth: number } }) {
  return box.size!.width * box.size!.height * box.size!.depth;
}
`;
const PARSER = { files: ["**/*.ts"], languageOptions: { parser: tseslint.parser } };
const placesOf = (results) =>
  results.flatMap(({ filePath, messages }) => messages.map(({ line }) => `${path.basename(filePath)}:${line}`));

it("recommends every rule", () => {
  expect(Object.keys(safelet.configs.recommended.rules)).toEqual(RULE_IDS.map((rule) => `safelet/${rule}`));
});

describe.each([
  [9, Nine, "eslint"],
  [10, Ten, "eslint10"],
])("under ESLint %i", (major, ESLint, installed) => {
  const linter = ({ root }, options = {}) =>
    new ESLint({
      cwd: root,
      overrideConfigFile: true,
      overrideConfig: [PARSER, safelet.configs.recommended],
      ...options,
    });

  it("the manual's config gives the command line's findings", async () => {
    const [, config] = /^```js\n(.*?)^```$/ms.exec(fs.readFileSync(path.join(CHECKOUT, "docs/editors.md"), "utf8"));
    const sandbox = project({ "accepted.ts": hazard("Old") });
    await sandbox.run("baseline");
    const quiet = hazard("Quiet").replace('"bye");', "$& // safelet-disable-line");
    sandbox.write({ ...SHARED, "writer.ts": WRITER, "a.ts": ASSERTIONS, "b.ts": WARNING, "quiet.ts": quiet });
    const expected = (await sandbox.report()).findings;
    sandbox.write({ "eslint.config.mjs": config });
    fs.mkdirSync(sandbox.path("node_modules"));
    fs.symlinkSync(CHECKOUT, sandbox.path("node_modules/safelet"));
    fs.symlinkSync(
      path.join(CHECKOUT, "node_modules/typescript-eslint"),
      sandbox.path("node_modules/typescript-eslint"),
    );

    expect(ESLint.version).toMatch(new RegExp(`^${major}\\.`));
    const bin = path.join(CHECKOUT, "node_modules", installed, "bin/eslint.js");
    const { code, stdout, stderr } = sandbox.spawn(process.execPath, [bin, "--format", "json"]);
    expect(code, stderr).toBe(1);
    const found = JSON.parse(stdout).flatMap(({ filePath, messages }) =>
      messages
        .filter(({ ruleId }) => ruleId.startsWith("safelet/"))
        .map((one) => [path.basename(filePath), one.ruleId, one.severity, one.line, one.column, one.endColumn]),
    );
    expect(expected).toHaveLength(3);
    expect(found).toEqual(
      expected.map(({ file, rule, severity, start, end }) => {
        return [file, `safelet/${rule}`, severity === "error" ? 2 : 1, start.line, start.column, end.column];
      }),
    );
  });

  it("lints the text that it is given, and forgets it", async () => {
    const eslint = linter(project({ ...SHARED, "a.ts": mended() }));
    expect(placesOf(await eslint.lintText(hazard(), { filePath: "a.ts" }))).toEqual(["a.ts:9"]);
    expect(placesOf(await eslint.lintText(hazard("New"), { filePath: "new.ts" }))).toEqual(["new.ts:9"]);
    await eslint.lintText(WRITER, { filePath: "writer.ts" });
    expect(placesOf(await eslint.lintFiles(["."]))).toEqual([]);
  });

  it("sees in a second run what was saved since, and names the write", async () => {
    const sandbox = project(SHARED);
    const eslint = linter(sandbox);
    expect(placesOf(await eslint.lintFiles(["reader.ts"]))).toEqual([]);
    sandbox.write({ "writer.ts": WRITER });
    const [{ messages }] = await eslint.lintFiles(["reader.ts"]);
    expect(messages.map(({ message }) => message)).toEqual([expect.stringContaining("writer.ts:3")]);
  });

  it("applies safe fixes as --fix does, and only suggests the others", async () => {
    const sandbox = project({ "a.ts": `\uFEFF/* \u2028 */\n${ASSERTIONS}${hazard()}`.replaceAll("\n", "\r\n") });
    const [{ output, messages }] = await linter(sandbox, { fix: true }).lintFiles(["a.ts"]);
    expect((await sandbox.report("--fix")).summary.fixed).toBe(1);
    expect(output).toBe(sandbox.read("a.ts"));
    expect(messages.map(({ ruleId, fix }) => [ruleId, fix])).toEqual([["safelet/stale-after-await", undefined]]);

    const [{ desc, fix }] = messages[0].suggestions;
    expect(desc).toContain("unsafe");
    const text = output.slice(1);
    const changed = text.slice(0, fix.range[0]) + fix.text + text.slice(fix.range[1]);
    expect(placesOf(await linter(sandbox).lintText(changed, { filePath: "a.ts" }))).toEqual([]);
  });

  it("reports a bad config once for a file, and follows the mended one", async () => {
    const sandbox = project({ "a.ts": hazard(), "safelet.config.json": '{ "rulez": {} }' });
    const [{ messages }] = await linter(sandbox).lintFiles(["a.ts"]);
    expect(messages.map(({ message }) => message)).toEqual([expect.stringMatching(/^safelet: .*rulez/)]);
    sandbox.write({ "safelet.config.json": '{ "rules": { "stale-after-await": "off" } }' });
    expect(placesOf(await linter(sandbox).lintFiles(["a.ts"]))).toEqual([]);
  });
});
