import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { compileErrors } from "../refactorings/scratch.js";
import { filesOf, HAZARDS, isStale, LOOKALIKES, markedIn, placeOf, projectOf } from "./support.js";
import { runWitnesses } from "./witnesses.js";

const project = projectOf([...HAZARDS, ...LOOKALIKES]);

let report;
beforeAll(async () => (report = await analyze(project)));

const findingsIn = (name, { findings } = report) =>
  findings.filter((finding) => isStale(finding) && filesOf(name).some((file) => finding.file === `src/${file}`));

it("the cases compile under strict, and are analyzed without a notice", () => {
  expect(compileErrors(project)).toEqual([]);
  expect(report.notices).toEqual([]);
});

it.each(HAZARDS)("reports %s, once", (name) => {
  const [marked] = markedIn(name);
  const found = findingsIn(name).map((finding) => `${placeOf(finding)} ${finding.rule}`);
  expect(found).toEqual([`${marked} ${path.dirname(name)}`]);
});

it.each(LOOKALIKES)("accepts %s", (name) => {
  expect(findingsIn(name).map(({ message }) => message)).toEqual([]);
});

it("each trace goes from a check through a write to the use", () => {
  for (const { rule, trace, file, start } of report.findings.filter(isStale)) {
    const kinds = trace.map(({ kind }) => kind).join(" ");
    const opening = rule === "stale-assertion" ? "(suspend|defer)" : "check( suspend| defer)?";
    expect(kinds, file).toMatch(new RegExp(`^${opening}( call)* write( call)* use$`));
    expect(trace.at(-1)).toMatchObject({ file, start });
  }
});

it("the messages and traces are those of the snapshot", async () => {
  const shown = report.findings.filter(isStale).map(({ file, message, trace }) => {
    const steps = trace.map(
      (step) => `${step.kind} ${step.file === file ? "" : `${path.basename(step.file)}:`}${step.start.line}`,
    );
    return `${file.slice("src/".length)}\n  ${message}\n  ${steps.join(", ")}\n`;
  });
  await expect(shown.join("")).toMatchFileSnapshot("snapshots/traces.txt");
});

it("a file that is named alone gets the findings of the full run", async () => {
  for (const name of HAZARDS.filter((_, index) => index % 20 === 0)) {
    const alone = await analyze({ ...project, paths: filesOf(name).map((file) => `src/${file}`) });
    expect(findingsIn(name, alone)).toEqual(findingsIn(name));
  }
});

describe("the labels are those that a run gives", () => {
  let outcomes;
  beforeAll(() => (outcomes = runWitnesses(project, [...HAZARDS, ...LOOKALIKES])));

  it.each(HAZARDS)("%s throws a TypeError on its marked line", (name) => {
    const { result, frames } = outcomes[name];
    expect([result, frames[0]], frames.join(" ")).toEqual(["TypeError", ...markedIn(name)]);
  });

  it("no lookalike throws", () => {
    expect(LOOKALIKES.filter((name) => outcomes[name].result !== "resolved")).toEqual([]);
  });
});
