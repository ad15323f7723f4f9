import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { compileErrors } from "../refactorings/scratch.js";
import { renamed, reversed, scattered, withMovedImports, wrapped } from "./mutations.js";
import { filesOf, HAZARDS, isStale, LOOKALIKES, programOf, projectWith, textOf } from "./support.js";
import { runWitnesses } from "./witnesses.js";

const cases = [...HAZARDS, ...LOOKALIKES];
const files = cases.flatMap(filesOf);
const original = projectWith(files.map((file) => [file, textOf(file)]));

/** What must stay the same. Messages and references hold names, and traces hold calls. */
async function findingsOf(project, placeOf = (file) => file) {
  const { findings, notices } = await analyze({ ...project, minConfidence: "low" });
  expect(notices).toEqual([]);
  const origins = new Map(files.map((file) => [`src/${placeOf(file)}`, file]));
  return findings
    .filter(isStale)
    .map(({ file, start, rule, confidence }) => `${origins.get(file)}:${start.line} ${rule} ${confidence}`)
    .sort();
}

let originalFindings;
beforeAll(async () => {
  originalFindings = await findingsOf(original);
  expect(originalFindings.length).toBeGreaterThanOrEqual(HAZARDS.length);
});

// These rest on a pattern that is recognised within one function only, and wrapping a call splits it.
const SPLIT_BY_WRAPPING = [
  "stale-after-call/hazard-after-callee-that-compares-its-own-count.ts",
  "stale-after-call/hazard-parameter-callback-clears-its-host.ts",
  "stale-getter/hazard-getter-takes-one-shot-redirect.ts",
  "stale-lookalikes/safe-bang-after-await-without-check.ts",
  "stale-lookalikes/safe-listener-on-shared-bus-outlives-owner.ts",
  "stale-lookalikes/safe-sweep-spares-the-key-in-use.ts",
];

async function expectSameFindings(project, placeOf, exempt = []) {
  const counts = (finding) => !exempt.some((file) => finding.startsWith(file));
  const found = (await findingsOf(project, placeOf)).filter(counts);
  const expected = originalFindings.filter(counts);
  const without = (these, those) => these.filter((finding) => !those.includes(finding));
  expect({ lost: without(expected, found), gained: without(found, expected) }).toEqual({ lost: [], gained: [] });
  expect(found).toEqual(expected);
}

it.each([
  ["move to other folders", scattered],
  ["are reordered", reversed(files)],
])("findings stay when files %s", async (_, placeOf) => {
  const moved = files.map((file) => [placeOf(file), withMovedImports(file, textOf(file), placeOf)]);
  await expectSameFindings(projectWith(moved), placeOf);
});

describe.each([
  ["the project's own names are changed", renamed, []],
  ["calls are wrapped in one more function", wrapped, SPLIT_BY_WRAPPING],
])("when %s", (_, mutate, exempt) => {
  let texts, project;
  beforeAll(() => {
    const program = programOf(original);
    texts = cases.flatMap((name) => {
      const sources = filesOf(name).map((file) => program.getSourceFile(path.join(original.cwd, "src", file)));
      return mutate(sources, program.getTypeChecker());
    });
    project = projectWith(files.map((file, index) => [file, texts[index]]));
  });

  it("most files differ, and all still compile and run as before", () => {
    expect(files.filter((file, index) => texts[index] !== textOf(file)).length).toBeGreaterThan(files.length / 2);
    expect(compileErrors(project)).toEqual([]);
    const outcomes = runWitnesses(project, cases);
    expect(
      cases.filter((name) => outcomes[name].result !== (HAZARDS.includes(name) ? "TypeError" : "resolved")),
    ).toEqual([]);
  });

  it("findings stay", () => expectSameFindings(project, undefined, exempt));
});
