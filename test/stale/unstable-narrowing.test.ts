import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { casesIn, markedIn, placeOf, projectOf } from "./support.js";

const cases = casesIn("unstable-narrowing");
const rules = { "unstable-narrowing": "warning" };

it("is off by default", async () => {
  expect((await analyze(projectOf(cases))).findings).toEqual([]);
});

it("reports the marked uses, with no writer in view", async () => {
  const { findings } = await analyze({ ...projectOf(cases), rules });
  expect(findings.map(placeOf)).toEqual(cases.flatMap(markedIn));
  expect(findings.map(({ trace }) => trace.map(({ kind }) => kind).join())).toEqual([
    "check,suspend,use",
    "check,call,use",
  ]);
});

it("gives way to a stale finding", async () => {
  const { findings } = await analyze({ ...projectOf(["stale-after-await/hazard-await-concurrent-close.ts"]), rules });
  expect(findings.map(({ rule }) => rule)).toEqual(["stale-after-await"]);
});
