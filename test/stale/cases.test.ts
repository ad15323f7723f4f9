import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { beforeAll, describe, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { compileErrors } from "../refactorings/scratch.js";
import { casesIn, filesOf, isStale, markedIn, placeOf, projectOf, textOf } from "./support.js";

// A `hazard-` case is in the folder of the rule that reports it, and its `witness()` throws at the marked line.
// A `safe-` case looks like one, and its `witness()` does not throw.
const RULES = ["stale-after-await", "stale-after-call", "stale-getter", "stale-in-callback"];
const hazards = RULES.flatMap(casesIn);
const lookalikes = casesIn("stale-lookalikes");
const project = projectOf([...hazards, ...lookalikes]);

let report;
beforeAll(async () => (report = await analyze(project)));

const findingsIn = (name, { findings } = report) =>
  findings.filter((finding) => isStale(finding) && filesOf(name).some((file) => finding.file === `src/${file}`));

it("the cases compile under strict, and are analyzed without a notice", () => {
  expect(compileErrors(project)).toEqual([]);
  expect(report.notices).toEqual([]);
});

it.each(hazards)("reports %s, once", (name) => {
  const [marked] = markedIn(name);
  const found = findingsIn(name).map((finding) => `${placeOf(finding)} ${finding.rule}`);
  expect(found).toEqual([`${marked} ${path.dirname(name)}`]);
});

it.each(lookalikes)("accepts %s", (name) => {
  expect(findingsIn(name).map(({ message }) => message)).toEqual([]);
});

it("each trace goes from a check through a write to the use", () => {
  for (const { trace, file, start } of report.findings.filter(isStale)) {
    expect(trace.map(({ kind }) => kind).join(" "), file).toMatch(/^check (suspend |defer )?(call )*write use$/);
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
  for (const name of hazards.filter((_, index) => index % 20 === 0)) {
    const alone = await analyze({ ...project, paths: filesOf(name).map((file) => `src/${file}`) });
    expect(findingsIn(name, alone)).toEqual(findingsIn(name));
  }
});

describe("the labels are those that a run gives", () => {
  let outcomes;
  beforeAll(() => {
    const all = [...hazards, ...lookalikes];
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
    const built = (file) => path.join(project.cwd, "out", file.replace(/\.ts$/, ".js"));
    for (const file of all.flatMap(filesOf)) {
      fs.mkdirSync(path.dirname(built(file)), { recursive: true });
      fs.writeFileSync(built(file), ts.transpileModule(textOf(file), { compilerOptions }).outputText);
    }
    const mains = all.map((name) => [name, built(name.endsWith(".ts") ? name : `${name}/main.ts`)]);
    const runner = path.join(import.meta.dirname, "run-witnesses.js");
    const output = execFileSync(process.execPath, [runner], { input: JSON.stringify(mains), encoding: "utf8" });
    outcomes = JSON.parse(output.slice(output.lastIndexOf("\n") + 1));
  });

  it("every hazard throws a TypeError", () => {
    expect(hazards.filter((name) => outcomes[name] !== "TypeError")).toEqual([]);
  });

  it("no lookalike throws", () => {
    expect(lookalikes.filter((name) => outcomes[name] !== "resolved")).toEqual([]);
  });
});
