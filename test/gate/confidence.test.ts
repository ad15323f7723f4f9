import { describe, expect, it, vi } from "vitest";
import { matchBaseline, entryOf } from "../../src/gate/baseline.js";
import { analyze } from "../../src/index.js";
import { hazard, project } from "../cli/sandbox.js";

// The gate gets each diagnosis with the confidence that a comment on its line names.
vi.mock("../../src/gate/screen.js", async (original) => {
  const { screenFile } = await original();
  const grade = (file, diagnosis) => {
    const confidence = /\/\* (medium|low) \*\//.exec(file.text.split("\n")[diagnosis.start.line - 1])?.[1];
    return { ...diagnosis, confidence, assumptions: confidence && ["the [callers] overlap\n\u001b", "it is null."] };
  };
  return {
    screenFile: (file, diagnoses, ...rest) =>
      screenFile(
        file,
        diagnoses.map((one) => grade(file, one)),
        ...rest,
      ),
  };
});

const graded = (confidence, after = "") => hazard().replace('"bye");', `"bye"); /* ${confidence} */${after}`);
const FILES = { "high.ts": graded("high"), "low.ts": graded("low"), "medium.ts": graded("medium") };
const configured = (config) => project({ ...FILES, "safelet.config.json": JSON.stringify(config) });
const levels = ({ findings, summary }) => [
  ...findings.map((one) => `${one.confidence} ${one.severity}`),
  summary.hidden,
];

describe("what is shown, and at which level", () => {
  const site = project(FILES);
  it.each([
    [[], ["high error", "medium warning", 1]],
    [["--min-confidence=high"], ["high error", 2]],
    [["--min-confidence=low"], ["high error", "low warning", "medium warning", 0]],
    [["--rule=stale-after-await=error"], ["high error", "medium error", 1]],
    [
      ["--rule=stale-after-await=note", "--min-confidence=low"],
      ["high note", "low note", "medium note", 0],
    ],
  ])("with the flags %j", async (flags, expected) => {
    expect(levels(await site.report(...flags))).toEqual(expected);
  });

  it("an override wins over the config, and the option over both", async () => {
    const overrides = [
      { files: "low.ts", minConfidence: "low" },
      { files: "low.ts", rules: { "stale-after-await": "error" } },
    ];
    const { root: cwd } = configured({ minConfidence: "high", overrides });
    expect(levels(await analyze({ cwd }))).toEqual(["high error", "low error", 1]);
    expect(levels(await analyze({ cwd, minConfidence: "medium" }))).toEqual(["high error", "medium warning", 1]);
  });

  it("only a finding of high confidence fails a run by default", async () => {
    expect((await site.run("medium.ts", "low.ts")).code).toBe(0);
    expect((await site.run("low.ts", "--fail-on=note")).code).toBe(0);
    expect((await site.run("high.ts")).code).toBe(1);
  });

  it("an unknown confidence is refused", async () => {
    const hint = 'did you mean "medium"';
    expect(await site.run("--min-confidence=medum")).toMatchObject({ code: 2, stderr: expect.stringContaining(hint) });
    expect((await configured({ minConfidence: "medum" }).run()).stderr).toContain(hint);
    await expect(analyze({ cwd: site.root, minConfidence: "medum" })).rejects.toThrow(hint);
  });

  it("every format says what was assumed, as text", async () => {
    const output = async (format) => (await site.run("--format", format)).stdout;
    const doubt = "medium (assumed: the [callers] overlap \u241b; it is null)";
    const text = await output("text");
    expect(text.match(/= confidence: .*/g)).toEqual([`= confidence: ${doubt}`]);
    expect(text).toContain("1 finding of lower confidence is hidden; --min-confidence low shows it.");
    expect(await output("github")).toContain(`Confidence: ${doubt}.%0A`);
    expect(JSON.parse(await output("gitlab"))[1].description).toContain("Confidence: medium (assumed: the [callers]");
    const [high, medium] = JSON.parse(await output("sarif")).runs[0].results;
    expect(high).toMatchObject({ rank: 90, properties: { confidence: "high", assumptions: [] } });
    expect(medium).toMatchObject({ level: "warning", rank: 50, properties: { confidence: "medium" } });
    expect(medium.properties.assumptions).toEqual((await site.report()).findings[1].assumptions);
    expect(medium.message.text).toContain("the \\[callers\\] overlap \u241b");
  });
});

describe("a hidden finding", () => {
  it("has the fingerprint that it would have if it were sure", async () => {
    const fingerprint = async (confidence) =>
      (await project({ "a.ts": graded(confidence) }).report("--min-confidence=low")).findings[0].fingerprint;
    expect(await fingerprint("low")).toBe(await fingerprint("high"));
  });

  it("keeps its suppression in use", async () => {
    const site = project({ "a.ts": graded("low", " // safelet-disable-line stale-after-await") });
    expect(await site.report()).toMatchObject({ findings: [], summary: { suppressed: 1, hidden: 0 } });
  });

  it("is not added to the baseline, and keeps the entry that it has", async () => {
    const site = project(FILES);
    const accepted = () => Object.keys(JSON.parse(site.read("safelet-baseline.json")).files);
    await site.run("baseline");
    expect(accepted()).toEqual(["high.ts", "medium.ts"]);
    site.write({ "high.ts": graded("low") });
    expect(await site.report()).toMatchObject({ findings: [], notices: [], summary: { baselined: 2, hidden: 1 } });
    for (const flags of [[], ["--prune"]]) {
      await site.run("baseline", ...flags);
      expect(accepted()).toEqual(["high.ts", "medium.ts"]);
    }
    await site.run("baseline", "--min-confidence=low");
    expect(accepted()).toEqual(["high.ts", "low.ts", "medium.ts"]);
  });

  it("is not fixed", async () => {
    const site = project({ "a.ts": graded("low") });
    expect((await site.report("--fix", "--unsafe-fixes")).summary).toMatchObject({ fixed: 0, hidden: 1 });
    expect(site.read("a.ts")).toBe(graded("low"));
    expect((await site.report("--fix", "--unsafe-fixes", "--min-confidence=low")).summary.fixed).toBe(1);
  });

  const item = (confidence, context, reference = "a,b") => ({
    diagnosis: { file: "/a.ts", rule: "nested-null-checks", confidence },
    identity: { scope: "f", reference, context },
  });
  const taker = (...items) => {
    const isHidden = ({ diagnosis }) => diagnosis.confidence === "low";
    const { accepted } = matchBaseline(items, [entryOf(item("high", "old"))], () => false, isHidden);
    return [...accepted.keys()].map(({ diagnosis }) => diagnosis.confidence);
  };

  it("does not take the entry of a shown look-alike that comes after it", () => {
    expect(taker(item("low", "old"), item("high", "old"))).toEqual(["high"]);
    expect(taker(item("low", "other"), item("high", "edited"))).toEqual(["high"]);
    expect(taker(item("low", "other"), item("high", "edited", "a,b,c"))).toEqual(["high"]);
  });

  it("does not leave its own entry to a new look-alike", () => {
    expect(taker(item("high", "other"), item("low", "old"))).toEqual(["low"]);
  });
});
