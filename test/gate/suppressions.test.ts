import { describe, expect, it } from "vitest";
import { screenFile } from "../../src/gate/screen.js";
import { ts } from "../../src/project/compiler.js";
import { locateRange, offsetOf } from "../../src/project/location.js";
import { hazard, project, WARNING } from "../cli/sandbox.js";

/** In the code, each `GET` stands for a finding of stale-getter and each `CALL` for one of stale-after-call. */
function screen(code, ran = () => true) {
  const file = ts.createSourceFile("/a.tsx", code, ts.ScriptTarget.Latest, true);
  const diagnoses = [...code.matchAll(/GET|CALL/g)].map(({ 0: word, index }) => ({
    rule: word === "GET" ? "stale-getter" : "stale-after-call",
    reference: word,
    trace: [],
    ...locateRange(file, index, index + word.length),
  }));
  const open = screenFile(file, diagnoses, { ran, hasUnresolvedImport: () => false }).flatMap((item) =>
    item.suppressed ? [] : item.diagnosis,
  );
  const edits = open.flatMap(({ suggestions }) => suggestions?.[0].edits ?? []);
  const fixed = edits
    .map(({ start, end, text }) => [offsetOf(file, start), offsetOf(file, end), text])
    .sort(([a], [b]) => b - a)
    .reduce((rest, [start, end, text]) => rest.slice(0, start) + text + rest.slice(end), code);
  const names = open.map(
    ({ rule, reference, start }) => `${rule === "unused-suppression" ? "unused" : reference}:${start.line}`,
  );
  return { open, names, fixed };
}

const NEXT = "safelet-disable-next-line";

describe("what a comment silences", () => {
  it.each([
    [`// ${NEXT} stale-getter -- why, stale-after-call\nGET; CALL;\nGET;`, ["CALL:2", "GET:3"]],
    [`// ${NEXT} stale-getter, stale-after-call\r\nGET; CALL;`, []],
    [`//${NEXT}\nGET; CALL;`, []],
    [`// ${NEXT} stale-getter — why\nGET;`, []],
    [`/** ${NEXT} stale-getter */\nGET;`, []],
    [`/* ${NEXT} stale-getter --\n   a long reason */\nGET;`, []],
    [`// ${NEXT} stale-getter\n// eslint-disable-next-line\nGET;`, []],
    [`// ${NEXT} stale-getter\n\nGET;`, ["unused:1", "GET:3"]],
    [`GET; // safelet-disable-line\nGET;`, ["GET:2"]],
    [`f(\n  // ${NEXT}\n  GET,\n  a, /* safelet-disable-line */ GET);`, []],
    [`GET;\n/* safelet-disable */\nGET; CALL;\n/* safelet-enable */\nGET;`, ["GET:1", "GET:5"]],
    [`/* safelet-disable */\nGET;\n/* safelet-enable stale-getter */\nGET; CALL;`, ["GET:4"]],
    [`// safelet-disable stale-getter\nGET; CALL;\nGET;`, ["CALL:2"]],
    [`<a>\n  {/* ${NEXT} stale-getter */}\n  {GET}\n  <b\n    // ${NEXT}\n    c={GET} />\n</a>;`, []],
    [`"// ${NEXT}";\nGET;`, ["GET:2"]],
    [`\`\${a} // ${NEXT}\n\${GET}\`;`, ["GET:2"]],
    [`<a>\n  // ${NEXT}\n  {GET}\n</a>;`, ["GET:3"]],
    [`/[/* safelet-disable */]/;\nGET;`, ["GET:2"]],
    [`// use ${NEXT} for this\nGET;\n// safelet-disabled\nGET;`, ["GET:2", "GET:4"]],
    [`// ${NEXT} stale-getter, unused-suppression\na;`, ["unused:1"]],
    [`/* safelet-disable unused-suppression */\n// ${NEXT} stale-getter\na;`, []],
  ])("%j leaves %j", (code, names) => expect(screen(code).names).toEqual(names));
});

describe("the fix of unused-suppression", () => {
  it.each([
    [`a;\r\n  // ${NEXT} -- why\r\n  b;`, "a;\r\n  b;"],
    ["a; // safelet-disable-line\nb;", "a;\nb;"],
    ["  /* safelet-disable-line */ a;", "  a;"],
    ["f(/* safelet-disable-line */ a);", "f(a);"],
    ["typeof/* safelet-disable-line */a;", "typeof a;"],
    ["a /* safelet-disable-line\n*/ b", "a \nb"],
    ["/* safelet-disable */\na;\n/* safelet-enable */\nb;", "a;\nb;"],
    ["a;\n/* safelet-enable */", "a;\n"],
    [`// ${NEXT} stale-after-call, stale-getter -- why\nGET;`, `// ${NEXT} stale-getter -- why\nGET;`],
    [`/* safelet-disable */\n// ${NEXT}\nGET;`, `// ${NEXT}\nGET;`],
    [
      "/* safelet-disable stale-getter */\n/* safelet-disable stale-after-call */\nGET;\n/* safelet-enable */\n",
      "/* safelet-disable stale-getter */\nGET;\n/* safelet-enable */\n",
    ],
    [`<a>\n  {/* ${NEXT} */}\n  <b />\n</a>;`, "<a>\n  <b />\n</a>;"],
    // Joined into one text, the two words would be rendered with a space.
    [`<a>\n  one\n  {/* ${NEXT} */}\n  two\n</a>;`, "<a>\n  one\n  {}\n  two\n</a>;"],
  ])("turns %j into %j", (code, fixed) => expect(screen(code).fixed).toBe(fixed));

  it("is unsafe for a misspelt rule, whose message names the nearest", () => {
    const { open, names } = screen(`// ${NEXT} stale-geter\nGET;`);
    expect(names).toEqual(["unused:1", "GET:2"]);
    expect(open[0].message).toBe('This comment names an unknown rule "stale-geter"; did you mean "stale-getter"?');
    expect(open[0].suggestions).toMatchObject([{ kind: "remove", safe: false }]);
  });
});

it("a comment for a rule that did not run is not unused", () => {
  const code = `// ${NEXT} stale-getter\na;\n// ${NEXT}\nb;\n// ${NEXT} stale-after-call\nc;`;
  expect(screen(code, (rule) => rule !== "stale-getter").names).toEqual(["unused:5"]);
  expect(screen(code, (rule) => rule !== "unused-suppression").names).toEqual([]);
});

it("copes with a 20,000-term expression", () => {
  expect(screen(`x = GET /* safelet-disable-line */\n${" + a".repeat(20_000)} + CALL;`).names).toEqual(["CALL:2"]);
});

it("a run counts what is suppressed, and passes", async () => {
  const site = project({ "a.ts": hazard().replace('"bye");', '"bye"); // safelet-disable-line stale-after-await') });
  expect(await site.run()).toEqual({ code: 0, stdout: "No findings in 1 file (1 suppressed).\n", stderr: "" });
});

it("--fix keeps a comment whose finding an unresolved import may hide", async () => {
  const importing = (name) => `import { a } from "${name}";\n${WARNING}`;
  const site = project({
    "a.ts": "export const a = 1;",
    "seen.ts": importing("./a"),
    "blind.ts": importing("missing"),
  });
  expect(await site.places("--fix")).toEqual(["blind.ts:2"]);
  expect(site.read("seen.ts")).not.toContain("safelet");
});
