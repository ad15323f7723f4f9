import { expect, it } from "vitest";
import { runAnalyzers } from "../../src/analyzers/run.js";
import { surveyOf } from "../project/support.js";
import { scratch } from "./scratch.js";

const RULES = ["nested-null-checks", "repeated-assertion", "check-then-assert", "unintended-fallback"];

/** The rules that report on a function, and what of the project they needed. */
async function analyzed(body, rules = RULES) {
  const source = `export function f(name: string, input: unknown, box: { at?: number }, isOn?: boolean) {\n${body}\n}\n`;
  const needed = new Set();
  const { results } = await surveyOf(scratch({ "src/a.ts": source }).cwd, {}, async (codebase) => {
    const watched = (part) => () => (needed.add(part), codebase[part]());
    const watching = { ...codebase, checker: watched("checker"), sources: watched("sources") };
    return runAnalyzers(watching, { isOn: (rule) => rules.includes(rule) });
  });
  return { rules: results[0].diagnoses.map(({ rule }) => rule), notices: results[0].notices, needed: [...needed] };
}

it.each([
  ["one assertion", "return box.at! + 1;"],
  ["repeated casts of an `unknown`", "return (input as string).length + (input as string).length;"],
  ["a nest with a level on a `string`", "if (isOn) { if (name) { box.at = 1; } }"],
  ["a fallback without an effect", "return box.at?.toFixed() ?? name;"],
  ["a function too long for a graph", "box.at = 1;\n".repeat(20_000)],
])("the style rules settle %s by syntax", async (_, body) => {
  expect(await analyzed(body)).toEqual({ rules: [], notices: [], needed: [] });
});

it("a fix for a local variable needs no look at other files", async () => {
  const { rules, needed } = await analyzed("let at = box.at;\nat ??= box.at;\nString(at!);\nreturn at! + 1;");
  expect([rules, needed]).toEqual([["repeated-assertion"], ["checker"]]);
});

it("a stale finding and its fixes need no checker where the property gives the name", async () => {
  const body = `return class {
  socket: { send(): void } | null = null;
  close() { this.socket = null; }
  async leave(done: Promise<void>) { if (!this.socket) return; await done; this.socket.send(); }
};`;
  const { rules, needed } = await analyzed(body, ["stale-after-await"]);
  expect([rules, needed]).toEqual([["stale-after-await"], []]);
});
