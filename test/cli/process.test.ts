// The built command, as a process. `npm test` builds it first.
import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { BIN, folder, hazard, project } from "./sandbox.js";

const one = project({ "a.ts": hazard() });
const COUNT = 3000;
const many = project({ "a.ts": `${"// safelet-disable-line stale-getter\n".repeat(COUNT)}export {};\n` });
const node = process.execPath;

it("reports a hazard on stdout and exits with 1", () => {
  const { code, stdout, stderr } = one.spawn(node, [BIN]);
  expect(stdout).toMatch(/^error\[stale-after-await\]: .*\n +--> a\.ts:9:7\n/);
  expect(stdout).toMatch(/\nFound 1 error in 1 file\.\n$/);
  expect({ code, stderr }).toEqual({ code: 1, stderr: "" });
});

it("prints its version and its help", () => {
  expect(one.spawn(node, [BIN, "--version"])).toMatchObject({ code: 0, stdout: `${manifest.version}\n` });
  expect(one.spawn(node, [BIN, "--help"])).toMatchObject({ code: 0, stdout: expect.stringContaining("--fail-on") });
});

it("exits with 2 and no stack trace on a bad flag", () => {
  expect(one.spawn(node, [BIN, "--nope"])).toMatchObject({ code: 2, output: "safelet: unknown option '--nope'\n" });
});

it("exits with 2 and says what to do when memory runs out", () => {
  const large = project({ "a.ts": `${hazard()}export const table = [${"{ a: [1] },".repeat(300_000)}];` });
  expect(large.spawn(node, [BIN], { NODE_OPTIONS: "--max-old-space-size=80" })).toMatchObject({
    code: 2,
    output: expect.stringMatching(/^safelet: out of memory .*--max-old-space-size=4096\n$/),
  });
});

describe("pipes", () => {
  const piped = (rest: string) =>
    many.spawn("bash", ["-c", `"$0" "$1" -f json --fail-on warning ${rest}; exit "\${PIPESTATUS[0]}"`, node, BIN]);

  it("gives a slow reader the whole of a large report", () => {
    const { code, stdout } = piped(`| { IFS= read -r first; sleep 1; echo "$first"; cat; }`);
    expect(stdout.length).toBeGreaterThan(1_000_000);
    expect(JSON.parse(stdout).findings).toHaveLength(COUNT);
    expect(code).toBe(1);
  });

  it("keeps its verdict when the reader leaves early", () => {
    expect(piped("| head -c 1")).toMatchObject({ code: 1, stdout: "{", stderr: "" });
  });

  it.runIf(process.platform === "linux")("exits with 2 when the report cannot be written", () => {
    expect(piped("> /dev/full")).toMatchObject({ code: 2, stderr: expect.stringMatching(/^safelet: .*ENOSPC.*\n$/) });
  });
});

describe("the compiler", () => {
  // However the compiler is loaded, its source is megabytes of text that must be read or required.
  const spy = folder({
    "spy.cjs": `
      const fs = require("node:fs");
      const seen = (name) => /@ts-morph.common.dist./.test(String(name)) && fs.writeSync(2, "compiler\\n");
      for (const name of ["readFileSync", "openSync"]) {
        const original = fs[name];
        fs[name] = (file, ...rest) => (seen(file), original(file, ...rest));
      }
      require("node:module").syncBuiltinESMExports();`,
  });
  const loads = (...args: string[]) =>
    one.spawn(node, ["--require", spy.path("spy.cjs"), BIN, ...args]).stderr.includes("compiler");

  it("is loaded for a cold run", () => expect(loads("--no-cache")).toBe(true));

  it.each([["--help"], ["--version"], ["explain"], ["explain", "stale-getter"]])("is not loaded for %s", (...args) => {
    expect(loads(...args)).toBe(false);
  });

  it.each(["text", "sarif"])("is not loaded for a cached run with the %s report", (format) => {
    const cold = one.spawn(node, [BIN, "-f", format, "--no-cache"]);
    one.spawn(node, [BIN]);
    expect(loads("-f", format)).toBe(false);
    expect(one.spawn(node, [BIN, "-f", format])).toEqual(cold);
  });
});
