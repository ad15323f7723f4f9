import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { runAnalyzers } from "../../src/analyzers/run.js";
import { folder, HAZARD, places, surveyOf, TSCONFIG } from "./support.js";

const BIN = path.join(import.meta.dirname, "../../bin/safelet.js");

const times = (count, part, joiner = "") => Array.from({ length: count }, (_, index) => part(index)).join(joiner);
const afterAwait = (code) => HAZARD.replace("greet()", "greet(n: number)").replace("await 0;", `await 0; ${code}`);
const BOX = "box: { at: { x: number } | null }";

const EXTREMES = {
  "a condition of 20,000 terms": afterAwait(`if (${times(20_000, (index) => `n !== ${index}`, " && ")}) n++;`),
  "200 nested loops": afterAwait(`${"while (n--) {".repeat(200)}${"}".repeat(200)}`),
  "100 nested try blocks": afterAwait(`${"try {".repeat(100)} n++; ${"} finally { n++; }".repeat(100)}`),
  "40 nested finally blocks": afterAwait(`${"try { n++; } finally {".repeat(40)}${"}".repeat(40)}`),
  "a sum of 20,000 terms": afterAwait(`n = ${times(20_000, () => "this.socket!.send.length", " + ")};`),
  "2,000 else-if branches": afterAwait(
    times(2000, (index) => `if (n === ${index}) n = this.socket!.send.length;\n`, "else "),
  ),
  "20,000 statements": afterAwait("this.socket.send();\n".repeat(20_000)),
  "a chain of 5,000 functions": `${times(5000, (index) => `function f${index}(${BOX}) { f${index + 1}(box); }\n`)}
    function f5000(${BOX}) { box.at = null; }
    export function read(${BOX}) { if (box.at) { f0(box); return box.at.x; } }`,
  "a chain of 5,000 methods": `export class Chain {
    at: { x: number } | null = null;
    ${times(5000, (index) => `f${index}() { this.f${index + 1}(); }\n`)}
    f5000() { this.at = null; }
    read() { if (this.at) { this.f0(); return this.at.x; } }
  }`,
};

test.each(Object.entries(EXTREMES))("%s gives its finding or a notice, in bounded time and memory", (_, code) => {
  const cwd = folder({ "tsconfig.json": TSCONFIG, "client.ts": HAZARD, "extreme.ts": code });
  const args = ["--max-old-space-size=1024", BIN, "--no-cache", "--format", "json"];
  const { status, stdout } = spawnSync(process.execPath, args, {
    cwd,
    encoding: "utf8",
    timeout: 120_000,
    maxBuffer: 1e8,
  });
  expect(status).toBe(1);
  const report = JSON.parse(stdout);
  expect(places(report)).toContain("client.ts:6 stale-after-await");
  expect([...report.findings, ...report.notices].map(({ file }) => file)).toContain("extreme.ts");
});

test("a rule that throws costs one function, which is named", async () => {
  const root = folder({ "tsconfig.json": TSCONFIG, "a.ts": "function one() {}\nfunction two() {}\nfunction six() {}" });
  const seen = [];
  const analyzer = {
    rule: "repeated-assertion",
    analyze({ flow }) {
      const name = flow.body.name?.text;
      if (name === "two") throw new Error("broken");
      if (name) seen.push(name);
      return [];
    },
  };
  const { results } = await surveyOf(root, {}, async (code) => runAnalyzers(code, { isOn: () => true }, [analyzer]));
  expect(seen).toEqual(["one", "six"]);
  expect(results[0].notices).toMatchObject([{ code: "internal-error", message: expect.stringContaining("line 2") }]);
});
