import { describe, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { projectOf, RELEASES } from "./projects.js";

const BOUND = "bound here, and cleared when the element goes";
const SUPPOSED = "holds an element by its type, and is cleared when that goes";

describe.each(Object.entries(RELEASES))("%s", (_, release) => {
  it("reports each use of a ref that the mounted component crashes on, and blames the binding", async () => {
    const { root, marked } = projectOf(release);
    const { findings } = await analyze({ cwd: root, cache: false });
    const stale = findings.filter(({ rule }) => rule.startsWith("stale-"));
    expect(stale.map(({ file, start }) => `${file}:${start.line}`).sort()).toEqual(marked.sort());
    for (const { file, trace } of stale) {
      expect(trace.find(({ kind }) => kind === "write").message).toBe(file.includes("by-child") ? SUPPOSED : BOUND);
    }
  });
});
