import { stripVTControlCharacters } from "node:util";
import { Chalk } from "chalk";
import { expect, it } from "vitest";
import { formatText } from "../../src/reporters/text.js";
import { summaryLine } from "../../src/reporters/text/summary.js";
import { at, contextOf, finding, reportOf, step } from "./sample.js";

const text = (sources, one) => `\n${formatText(reportOf([one]), contextOf(sources))}`;
/** The source lines and their marks, without heading, help and summary. */
const snippet = (source, one) => `\n${text({ "a.ts": source }, one).split("\n").slice(4, -5).join("\n")}\n`;

it("labels a trace across files in source order, numbered in the order of events", () => {
  const a = "if (x.s) {\r\n  log();\r\n  await flush();\r\n\r\n\r\n  x.s.send();\r\n}\r\n";
  const b = "export function close() {\n  x.s = null;\n}\n";
  const use = { ...at(a, "x.s.send"), end: { line: 6, column: 6 } };
  const trace = [
    step("check", "checked here", at(a, "x.s")),
    step("suspend", "other code runs here", at(a, "await")),
    step("write", "cleared here", at(b, "x.s = null", "b.ts")),
    step("use", "used here", use),
  ];
  const edits = [{ ...use, end: use.start, text: "if (!x.s) return;\r\n  " }];
  const one = finding(use, { trace, suggestions: [{ kind: "recheck", title: "Check it again", safe: false, edits }] });
  expect(text({ "a.ts": a, "b.ts": b }, one)).toMatchInlineSnapshot(`
    "
    error[stale-after-await]: It can be null.
      --> a.ts:6:3
       |
     1 | if (x.s) {
       |     --- 1. checked here
     2 |   log();
     3 |   await flush();
       |   ----- 2. other code runs here
    ...
     6 |   x.s.send();
       |   ^^^ 4. used here
       |
      ::: b.ts:2:3
       |
     2 |   x.s = null;
       |   ---------- 3. cleared here
       |
       = help: Check again.
       = unsafe fix: Check it again
     6 +   if (!x.s) return;

    Found 1 error in 1 file.
    "
  `);

  const painted = formatText(reportOf([one]), {
    ...contextOf({ "a.ts": a, "b.ts": b }),
    paint: new Chalk({ level: 1 }),
  });
  expect(painted).toContain("\x1b[31m");
  expect(`\n${stripVTControlCharacters(painted)}`.replace(/ +$/gm, "")).toBe(text({ "a.ts": a, "b.ts": b }, one));
});

it("starts with the check, and gives a distant write of the same file its own place", () => {
  const a = `x.s = null;${"\n".repeat(50)}if (x.s) { await p; x.s.send(); }`;
  const use = at(a, "x.s.send");
  const trace = [
    step("check", "checked", at(a, "if")),
    step("write", "cleared", at(a, "x.s")),
    step("use", "used", use),
  ];
  expect(text({ "a.ts": a }, finding(use, { trace }))).toMatch(
    /--> a.ts:51:21[^]*3\. used[^]*::: a.ts:1:1[^]*2\. cleared/,
  );
});

it("draws bars along ranges of several lines, also nested", () => {
  const a = "const r = await f(\n  g(\n    x.s,\n    1,\n    2,\n  ),\n);\n";
  const trace = [
    step("suspend", "outer", at(a, a.slice(10, -2))),
    step("call", "inner", at(a, "g(\n    x.s,\n    1,\n    2,\n  )")),
    step("use", "used", at(a, "x.s")),
  ];
  expect(snippet(a, finding(at(a, "x.s"), { trace }))).toMatchInlineSnapshot(`
    "
     1 |     const r = await f(
       |  _____________-
     2 | |     g(
       | |  ___-
     3 | | |     x.s,
       | | |     ^^^ used
    ...  | |
     6 | | |   ),
       | | |___- inner
     7 | |   );
       | |___- outer
    "
  `);
});

it.each([
  ["\t\tf(\t", 14],
  ["'日本語' + ", 11],
  ["'👩‍👩‍👧👍🏽❤️' + ", 11],
  ["'e\u0301' + ", 6],
])("puts the marks under the code after %j", (before, cells) => {
  const a = `${before}名前.x`;
  expect(snippet(a, finding(at(a, "名前"))).split("\n")[2]).toBe(`   | ${" ".repeat(cells)}^^^^`);
});

it("cuts a minified line around each label", () => {
  const a = `${"a();".repeat(5000)}if(x.s){await p;${"b();".repeat(5000)}x.s.send()}${"c();".repeat(5000)}`;
  const use = at(a, "x.s.send");
  const trace = [
    step("check", "checked", at(a, "x.s")),
    step("suspend", "waits", at(a, "await")),
    step("use", "used", use),
  ];
  const edits = [{ ...use, text: "s.send" }];
  const one = finding(use, { trace, suggestions: [{ kind: "capture", title: "Capture", safe: true, edits }] });
  expect(text({ "a.ts": a }, one)).toMatchInlineSnapshot(`
    "
    error[stale-after-await]: It can be null.
      --> a.ts:1:40017
       |
     1 | …;a();a();a();a();a();if(x.s){await p;b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b();b()…
       |                          --- checked
       |                               ----- waits
     1 | …b();b();b();b();b();b();x.s.send()}c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c…
       |                          ^^^^^^^^ used
       |
       = help: Check again.
       = fix: Capture
     1 - …b();b();b();b();b();b();x.s.send()}c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c…
     1 + …b();b();b();b();b();b();s.send()}c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c();c()…

    Found 1 error in 1 file (1 fixable with --fix).
    "
  `);
});

it("leaves out deep indentation", () => {
  const a = `${" ".repeat(60)}x.s.send();`;
  expect(snippet(a, finding(at(a, "x.s")))).toBe("\n 1 |     x.s.send();\n   |     ^^^\n");
});

it("lets no control character through, from the source, a name or a message", () => {
  const evil = "\x1b]0;t\x07\x9b2J\u202e\b";
  const a = `/* ${evil} */ x.s;`;
  const place = at(a, "x.s", `${evil}.ts`);
  const suggestions = [{ kind: "capture", title: evil, safe: true, edits: [{ ...place, text: evil }] }];
  const one = finding(place, { message: evil, help: evil, trace: [step("use", evil, place)], suggestions });
  const output = text({ [place.file]: a }, one);
  expect(output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  const [code, marks] = output.split("\n").slice(4);
  expect(marks.indexOf("^")).toBe(code.indexOf("x.s"));
});

it("shortens a long chain of calls and a long diff, and copes with files that are not there", () => {
  const a = Array.from({ length: 40 }, (_, index) => `f${index}();\n`).join("");
  const trace = Array.from({ length: 40 }, (_, index) => step("call", "calls", at(a, `f${index}()`)));
  const edits = [
    { ...at(a, a), text: a.toUpperCase() },
    { ...at("", "", "safe-let.ts"), text: "export {};" },
  ];
  const one = finding(at(a, "f39()"), {
    trace,
    suggestions: [{ kind: "safe-let", title: "Use it", safe: true, edits }],
  });
  const output = text({ "a.ts": a }, one);
  expect(output.match(/ calls$/gm)).toHaveLength(12);
  expect(output).toContain("28 steps not shown");
  expect(output).toMatch(/\.\.\. +\d+ more lines\n.*creates safe-let\.ts\n/);
  expect(text({}, one)).toContain("a.ts:40:1: calls");
});

it("sums up in one line, and never calls an incomplete run clean", () => {
  const place = at("x", "x");
  const report = reportOf(["error", "warning", "warning", "note"].map((severity) => finding(place, { severity })));
  Object.assign(report.summary, { files: 2, fixed: 3, suppressed: 4, baselined: 5 });
  expect(summaryLine(report)).toBe(
    "Found 1 error, 2 warnings and 1 note in 2 files (3 fixed, 4 suppressed, 5 in the baseline).",
  );
  expect(summaryLine(reportOf([], [{ code: "internal-error", message: "" }]))).toContain("The run is incomplete");
});
