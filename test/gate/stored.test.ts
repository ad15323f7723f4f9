import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/config.js";
import { CHECKOUT, folder } from "../cli/sandbox.js";

const STORED = `${CHECKOUT}/fixtures/stored`;
const BASELINE = "safelet-baseline.json";

/** Each key of a value, however deep, with the type of what it holds. */
function fieldsOf(value, at = "") {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${at}[]`));
  if (typeof value !== "object") return [`${at}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, `${at}.${key}`));
}

describe.each(fs.readdirSync(STORED).filter((name) => /^\d/.test(name)))("what %s wrote", (release) => {
  function copy() {
    const site = folder();
    fs.cpSync(`${STORED}/${release}`, site.root, { recursive: true });
    return site;
  }

  it("its config opens with every key", () => {
    const config = JSON.parse(copy().read("safelet.config.json"));
    expect(parseConfig(config, "config")).toEqual(config);
  });

  it("its baseline accepts every finding, and is written back as it is", async () => {
    const site = copy();
    const text = site.read(BASELINE);
    const baselined = Object.values(JSON.parse(text).files).flat().length;
    expect(await site.report()).toMatchObject({ findings: [], notices: [], summary: { baselined } });
    await site.run("baseline");
    expect(site.read(BASELINE)).toBe(text);
  });

  it("its baseline accepts a nest that has gained a guard", async () => {
    const site = copy();
    const grown = site.read("src/größe.ts").replace("out.push(a + b + c);", "if (c != null) { $& }");
    site.write({ "src/größe.ts": grown });
    expect((await site.report("--no-baseline")).findings.map(({ reference }) => reference)).toContain("a, b, c");
    expect(await site.report()).toMatchObject({ findings: [], notices: [] });
  });

  it("its report has no field and no fingerprint that today's lacks", async () => {
    const site = copy();
    const [then, now] = [JSON.parse(site.read("report.json")), await site.report("--no-baseline")];
    expect(fieldsOf(now)).toEqual(expect.arrayContaining(fieldsOf(then)));
    const identify = ({ rule, file, start, end, fingerprint }) => ({ rule, file, start, end, fingerprint });
    expect(now.findings.map(identify)).toEqual(then.findings.map(identify));
  });
});
