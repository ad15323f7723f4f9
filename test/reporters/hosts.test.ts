import { expect, it } from "vitest";
import { exitCodeOf } from "../../src/gate/verdict.js";
import { formatGithub } from "../../src/reporters/github.js";
import { formatGitlab } from "../../src/reporters/gitlab.js";
import { formatJson } from "../../src/reporters/json.js";
import { at, contextOf, finding, reportOf, step } from "./sample.js";

const place = at("\n  x.s", "x.s", "a,b: 100%\n.ts");
const report = reportOf(
  [
    finding(place, { message: "50% of\n::error::it", trace: [step("write", "cleared", at("x", "x", "b.ts"))] }),
    finding(at("x\ny", "x\ny"), { severity: "note", fingerprint: "g" }),
  ],
  [
    { code: "unresolved-imports", message: "Some are missing." },
    { code: "internal-error", message: "A bug.", file: "c.ts" },
  ],
);

it("github: one escaped command for each finding and notice", () => {
  expect(formatGithub(report, contextOf()).split("\n").slice(0, 4)).toEqual([
    "::error file=app/a%2Cb%3A 100%25%0A.ts,line=2,endLine=2,col=3,endColumn=6,title=safelet%3A stale-after-await::50%25 of ::error::it%0A1. app/b.ts:1: cleared%0Ahelp: Check again.",
    "::notice file=app/a.ts,line=1,endLine=2,title=safelet%3A stale-after-await::It can be null.%0Ahelp: Check again.",
    "::notice title=safelet%3A unresolved-imports::Some are missing.",
    "::error file=app/c.ts,title=safelet%3A internal-error::A bug.",
  ]);
});

it("gitlab: every item has the fields that Code Quality needs, and its own fingerprint", () => {
  const items = JSON.parse(formatGitlab(report, contextOf()));
  expect(items[1]).toEqual({
    description: "It can be null.",
    check_name: "stale-after-await",
    fingerprint: "g",
    severity: "info",
    location: { path: "app/a.ts", lines: { begin: 1, end: 2 } },
  });
  expect(
    items.map(({ check_name, severity, location }) => [check_name, severity, location.path, location.lines.begin]),
  ).toEqual([
    ["stale-after-await", "major", `app/${place.file}`, 2],
    ["stale-after-await", "info", "app/a.ts", 1],
    ["notice/unresolved-imports", "info", ".", 1],
    ["notice/internal-error", "blocker", "app/c.ts", 1],
  ]);
  expect(new Set(items.map((item) => item.fingerprint)).size).toBe(4);
});

it("json: gives the report back exactly, with no raw control character", () => {
  const tricky = reportOf([finding(place, { message: "\x1b\x7f\x9b\u202e\u2028é" })]);
  expect(JSON.parse(formatJson(tricky))).toEqual(tricky);
  expect(formatJson(tricky)).toContain(String.raw`"\u001b\u007f\u009b\u202e\u2028é"`);
});

it("an internal error gives exit code 2, whatever the thresholds", () => {
  expect(exitCodeOf(report, { failOn: "never" })).toBe(2);
});
