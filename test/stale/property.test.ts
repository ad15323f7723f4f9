import path from "node:path";
import fc from "fast-check";
import { beforeAll, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { compileErrors, load, scratch } from "../refactorings/scratch.js";
import { isStale } from "./support.js";

// Each program is a class with one narrowed use. It is run down every path: `maybe()` is free to answer either way,
// and `clear()` may or may not be called during each await. One project holds them all.
const SEED = Number(process.env.SAFELET_TEST_SEED ?? 1);
const COUNT = 600;
const MAX_CHOICES = 11;

const { constantFrom: oneOf, tuple, array, oneof } = fc;

/** Statements made of `simple` ones, `depth` levels deep. */
function blockOf(simple, depth) {
  if (depth === 0) return array(simple, { maxLength: 2 }).map((lines) => lines.join(" "));
  const inner = blockOf(simple, depth - 1);
  const statement = oneof(
    { weight: 4, arbitrary: simple },
    tuple(inner, inner).map(([a, b]) => `if (maybe()) { ${a} } else { ${b} }`),
    inner.map((a) => `if (maybe()) { ${a} return; }`),
    inner.map((a) => `if (this.item === null) { ${a} }`),
    tuple(inner, oneOf("break", "continue"), inner).map(
      ([a, jump, b]) => `while (maybe()) { ${a} if (maybe()) ${jump}; ${b} }`,
    ),
    tuple(inner, inner).map(([a, b]) => `try { ${a} if (maybe()) throw new RangeError(); } catch { ${b} }`),
    tuple(inner, inner).map(([a, b]) => `try { ${a} } finally { ${b} }`),
    tuple(inner, inner).map(([a, b]) => `switch (Number(maybe())) { case 0: ${a} case 1: ${b} }`),
  );
  return array(statement, { maxLength: 2 }).map((lines) => lines.join(" "));
}

const PLAIN = ["note();", "this.clear();", "this.fill();", "maybe() && this.clear();", "other.clear();"];
const helper = blockOf(oneOf(...PLAIN, "this.item = null;", "this.item = { id: 2 };", "if (!this.item) return;"), 1);
const body = blockOf(
  oneOf(
    ...PLAIN,
    "await pause();",
    "this.help(other);",
    "[1].forEach(() => this.help(other));",
    "if (!this.item) return;",
    "this.item ??= { id: 3 };",
  ),
  2,
);
const check = oneOf(
  "if (!this.item) return;",
  "if (this.item === null) return;",
  "this.item = { id: 1 };",
  "this.item ??= { id: 1 };",
);
const around = oneOf(["", ""], ["", ""], ["while (maybe()) {", "}"], ["try {", "} finally { note(); }"]);

const programs = fc.sample(tuple(helper, check, around, body, body), { seed: SEED, numRuns: COUNT }).map(
  ([
    help,
    first,
    [open, close],
    before,
    after,
  ]) => `export const world = { maybe: (): boolean => false, pause: async (): Promise<void> => undefined };
const maybe = (): boolean => world.maybe();
const pause = (): Promise<void> => world.pause();
const note = (value?: number): void => void value;
export class Subject {
  item: { id: number } | null = { id: 0 };
  clear(): void { this.item = null; }
  fill(): void { this.item = { id: 4 }; }
  private help(other: Subject): void { ${help} }
  async run(other: Subject): Promise<void> {
    ${first} ${open} ${before}
    note(this.item.id);
    ${after} ${close}
  }
}
`,
);
const USE_LINE = 12;
const project = scratch(Object.fromEntries(programs.map((text, index) => [`src/p${index}.ts`, text])));

/** Whether some run throws at the use, and whether all runs were tried. */
async function explore(file) {
  const { world, Subject } = load(path.join(project.cwd, file));
  let isComplete = true;
  const pending = [[]];
  for (const choices of pending) {
    let made = 0;
    const subject = new Subject();
    world.maybe = () => {
      if (made >= choices.length && made < MAX_CHOICES)
        pending.push([...choices, ...Array(made - choices.length).fill(false), true]);
      isComplete &&= made < MAX_CHOICES;
      return choices[made++] ?? false;
    };
    world.pause = async () => {
      await null;
      if (world.maybe()) subject.clear();
    };
    const error = await subject.run(new Subject()).catch((thrown) => thrown);
    if (error instanceof TypeError) return { throws: true, isComplete };
  }
  return { throws: false, isComplete };
}

let results;
beforeAll(async () => {
  // A program that does not compile has no narrowed use.
  const rejected = new Set(compileErrors(project).map((error) => /src\/p\d+\.ts/.exec(error)?.[0]));
  const { findings, notices } = await analyze(project);
  expect(notices).toEqual([]);
  results = [];
  for (const [index, text] of programs.entries()) {
    const file = `src/p${index}.ts`;
    const isReported = findings.some((one) => isStale(one) && one.file === file && one.start.line === USE_LINE);
    if (!rejected.has(file)) results.push({ text, isReported, ...(await explore(file)) });
  }
});

it("wherever a run throws at the narrowed use, there is a finding", () => {
  const throwing = results.filter(({ throws }) => throws);
  expect(throwing.length).toBeGreaterThan(COUNT / 8);
  expect(throwing.filter(({ isReported }) => !isReported).map(({ text }) => text)).toEqual([]);
});

it("where no run can throw, there is none", () => {
  // Inside a `try`, the analysis takes any call to be able to throw.
  const safe = results.filter(({ throws, isComplete, text }) => !throws && isComplete && !text.includes("try"));
  expect(safe.length).toBeGreaterThan(COUNT / 20);
  expect(safe.filter(({ isReported }) => isReported).map(({ text }) => text)).toEqual([]);
});
