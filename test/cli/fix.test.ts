import { expect, it } from "vitest";
import { hazard, project, repository, runIn, WARNING } from "./sandbox.js";

const FIXED = "export const answer = 42;\n";
const NESTED = `export function join(a: string | null, b: string | null) {
  if (a != null) {
    if (b != null) {
      String(a + b);
    }
  }
}
`;

it("--fix applies safe fixes, and reports and gates on what remains", async () => {
  const site = project({ "a.ts": hazard(), "b.ts": WARNING });
  const { code, stdout } = await site.run("--fix");
  expect([site.read("a.ts"), site.read("b.ts")]).toEqual([hazard(), FIXED]);
  expect(stdout).toMatch(/Found 1 error in 2 files \(1 fixed\)\.\n$/);
  expect(code).toBe(1);
  expect((await site.run("--fix", "--unsafe-fixes")).code).toBe(0);
  expect(await site.places()).toEqual([]);
});

it("--diff prints a patch that git applies, writes nothing, and gates on the files as they are", async () => {
  const site = repository({ "b.ts": WARNING.replace("42;", "42; // \x1b[2J") });
  const { code, stdout, stderr } = await site.run("--diff", "--fix", "--fail-on", "warning");
  expect(site.git("status", "--porcelain")).toBe("");
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("The patch has 1 fix;") });
  expect((await runIn(site.root, ["--diff", "--no-color"], { isTTY: true })).stdout).toContain("// ␛[2J");
  site.write({ "fixes.patch": stdout }).git("apply", "fixes.patch");
  expect(await site.run("--diff", "--fail-on", "warning")).toMatchObject({ code: 0, stdout: "" });
});

it("--prefer wins over the config", async () => {
  const site = project({ "a.ts": NESTED, "safelet.config.json": '{ "prefer": "safe-let" }' });
  expect((await site.run("--diff")).stdout).toContain("safeLet(a, b,");
  expect((await site.run("--diff", "--prefer", "native")).stdout).toContain("a != null && b != null");
});

it("leaves suppressed and accepted findings alone", async () => {
  const suppressed = `/* safelet-disable */\n${NESTED}`;
  const site = project({ "accepted.ts": NESTED, "suppressed.ts": suppressed });
  await site.run("baseline");
  expect((await site.write({ "new.ts": NESTED }).report("--fix")).summary).toMatchObject({
    fixed: 1,
    suppressed: 1,
    baselined: 1,
    hidden: 0,
  });
  expect([site.read("accepted.ts"), site.read("suppressed.ts")]).toEqual([NESTED, suppressed]);
});

it("--staged --fix never overwrites unstaged work, and reports what it could not fix", async () => {
  const site = repository({ "old.ts": WARNING });
  site.write({ "whole.ts": WARNING, "partly.ts": WARNING }).git("add", ".");
  site.write({ "partly.ts": `${WARNING}// unstaged\n` });
  const { stdout, stderr } = await site.run("--staged", "--fix");
  expect(["old.ts", "whole.ts", "partly.ts"].map(site.read)).toEqual([WARNING, FIXED, `${WARNING}// unstaged\n`]);
  expect(stdout).toContain("--> partly.ts:1:1");
  expect(stderr).toMatch(/partly\.ts[^]*stage them/);
});

it.each([
  [["--unsafe-fixes"], "--unsafe-fixes needs --fix or --diff"],
  [["--diff", "-f", "json"], "--format json needs --output"],
  [["--fix", "--prefer", "safelet"], 'did you mean "safe-let"?'],
])("rejects %j", async (args, message) => {
  expect(await project().run(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

it.each([[["--fail-on", "warning"]], [["--max-warnings", "0"]]])(
  "--staged --fix %j fails until the fixes are staged",
  async (gate) => {
    const site = repository();
    site.write({ "a.ts": WARNING }).git("add", ".");
    expect(await site.run("--staged", "--fix", ...gate)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("what is staged still fails"),
    });
    expect(site.read("a.ts")).toBe(FIXED);
    site.git("add", ".");
    expect((await site.run("--staged", "--fix", ...gate)).code).toBe(0);
  },
);
