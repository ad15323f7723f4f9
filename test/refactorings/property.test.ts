import path from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { fix } from "../../src/index.js";
import { compileErrors, load, read, scratch, STYLE_RULES_ONLY } from "./scratch.js";

// One project holds all the generated functions, since loading the compiler for each would take minutes.
const SEED = Number(process.env.SAFELET_TEST_SEED ?? 1);
const COUNT = 360;

const PRELUDE = `declare const ABSENT: Item | undefined;
type Maybe<T> = T | null | undefined;
type Item = { id: number; next?: Maybe<Item> };
type Box = { item: Maybe<Item>; spare: Item | undefined; size: Maybe<number> };
type Live = { readonly live: Maybe<Item> };
function swap(box: Box): void { box.item = { id: 7 }; }
function note(log: unknown[], value: unknown): number { return log.push(value); }
function isNotNull<T>(value: T): value is T & {} { return value != null && value !== "" && value !== 0; }
const unseen = new Function("target", "patch", "Object.assign(target, patch)") as (target: object, patch: object) => void;
const evaluate = <T>(task: (input: T) => unknown, input: T): unknown => new Function("input", "return (" + task + ")(input)")(input);
function find(log: unknown[], from: unknown): Item | undefined { return log.push("find", from) % 3 ? { id: 5 } : undefined; }
function pick(log: unknown[], from: unknown): Item | null { return log.push("pick") % 2 && from !== "a" ? { id: 6, next: { id: 0 } } : null; }
export class Safe {
  constructor(readonly sealed: Maybe<Item>) {}
}
export const liveOf = (log: unknown[], item: Maybe<Item>): Live => ({ get live() { log.push("read"); return item; } });
`;
const PARAMETERS =
  "text: Maybe<string>, count: Maybe<number>, item: Maybe<Item>, box: Box, source: Live, map: Map<string, Item>, log: unknown[], hook: () => void, safe: Safe, url: URL, query: URLSearchParams";

const { constantFrom: oneOf, tuple, array, oneof, boolean } = fc;
const subject = oneOf(
  "text",
  "count",
  "item",
  "item?.next",
  "box.item",
  "box.spare",
  "box.size",
  "source.live",
  'map.get("key")',
  "safe.sealed",
  'query.get("key")',
  "ABSENT",
);
const TESTS = [
  ["@ != null", "@ == null"],
  ["@ != null", "@ == null"],
  ["@", "!@"],
  ["isNotNull(@)", "!isNotNull(@)"],
  ['typeof @ !== "undefined"', 'typeof @ === "undefined"'],
  ["@ !== undefined", "@ === undefined"],
  ["@ !== null && @ !== undefined", "@ === null || @ === undefined"],
];
const level = fc.record({
  subject,
  test: oneOf(...TESTS),
  inverted: boolean(),
  named: oneOf(false, false, true),
  braces: boolean(),
});
const levels = fc.uniqueArray(level, { minLength: 2, maxLength: 3, selector: (one) => one.subject });
const effect = oneOf(
  ...Array(8).fill(""),
  "note(log, 1);",
  "swap(box);",
  "hook();",
  "map.clear();",
  "count = 3;",
  "box.spare = undefined;",
  "[1].forEach(hook);",
  "unseen(safe, { sealed: { id: 11 } });",
  "Object.assign(box, { ...box, item: { id: 12 } });",
  'Reflect.set(safe, String("sealed"), { id: 13 });',
  '(safe as unknown as Record<string, Item>)[text ?? "sealed"] = { id: 14 };',
  'query.append("key", "more");',
  'url.search = "key=other";',
  "log.push(Math.abs(-1)); // eslint-disable-next-line",
);
const conditionOf = ({ test }, name, inverted) => test[Number(inverted)].replaceAll("@", name);

const nestedIf = tuple(levels, effect, oneOf("", "", "return 1;"), boolean()).map(([list, middle, exit, hasElse]) => {
  const names = list.map((one, index) => (one.named && index > 0 ? `value${index}` : one.subject));
  return list.reduceRight(
    (inner, one, index) => {
      const isInverted = hasElse && one.inverted;
      const arms = [
        one.braces || hasElse || !inner.startsWith("if") ? `{\n${inner}\n}` : inner,
        '{\nlog.push("else");\n}',
      ];
      const [whenTrue, whenFalse] = isInverted ? arms.reverse() : arms;
      const feed = names[index] === one.subject ? "" : `const ${names[index]} = ${one.subject};\n`;
      return `${feed}if (${conditionOf(one, names[index], isInverted)}) ${whenTrue}${hasElse ? ` else ${whenFalse}` : ""}`;
    },
    `${middle}\nlog.push(${names.join(", ")});\n${exit}`,
  );
});

// `@` is the value of the level before.
const link = fc.record({
  value: oneOf("find(log, @)", "find(log, @)", "pick(log, @)", "@.next", "@.next", "(swap(box), find(log, @))"),
  test: oneOf(...TESTS, ["@ !== null", "@ === null"]),
});
const BODIES = [
  "log.push(@);",
  "log.push(@, #);",
  "note(log, 1);\nnote(log, 2);\nlog.push(@);",
  "return [@];",
  "return @;",
  "return find(log, #);",
];
const SURROUNDINGS = [
  "@\nlog.push(0);",
  "return (() => {\n@\n})();",
  "return (() => {\nif (text) {\n@\n} else {\nlog.push(1);\n}\n})();",
  "for (const round of [1, 2]) {\nlog.push(round);\n@\n}",
  "return (() => {\n@\nreturn null;\n})();",
  "return (() => {\n@\nreturn note(log, 3);\n})();",
  "@",
];
/** `.next` compiles only on an item that is fully checked. */
function valueOf({ value }, from, { test: [check] }) {
  const hasNext = /^(item|box\.item|link\d)$/.test(from) && ["@", "@ != null"].includes(check);
  return (value === "@.next" && !hasNext ? "find(log, @)" : value).replace("@", from);
}
const plainLevel = fc.record({ subject: oneOf("item", "box.item"), test: oneOf(...TESTS.slice(1, 3)) });
const chain = tuple(
  oneof(level, plainLevel),
  array(link, { minLength: 1, maxLength: 2 }),
  oneOf(...BODIES),
  effect,
  oneOf("", "", "", "", 'log.push("else");', "return 2;"),
  oneOf(...SURROUNDINGS),
).map(([first, links, body, middle, otherwise, surrounding]) => {
  const names = [first.subject, ...links.map((_, index) => `link${index}`)];
  const levels = [first, ...links];
  const nest = levels.reduceRight(
    (inner, one, index) => {
      const feed = index === 0 ? "" : `const ${names[index]} = ${valueOf(one, names[index - 1], levels[index - 1])};\n`;
      return `${feed}if (${conditionOf(one, names[index], false)}) {\n${inner}\n}${otherwise && ` else {\n${otherwise}\n}`}`;
    },
    `${middle}\n${body.replace("@", names.at(-1)).replace("#", first.subject)}`,
  );
  return surrounding.replace("@", nest);
});

const nestedTernary = tuple(
  levels,
  oneOf("undefined", "null", '"none"', "note(log, 0)"),
  oneOf("[@]", "[@][0]", "note(log, [@])"),
).map(
  ([list, fallback, value]) =>
    `log.push(${list.reduceRight(
      (inner, one) =>
        `${conditionOf(one, one.subject, one.inverted)} ? ${one.inverted ? `${fallback} : (${inner})` : `(${inner}) : ${fallback}`}`,
      value.replace("@", list.map((one) => one.subject).join(", ")),
    )});`,
);

const use = oneOf(
  "log.push(@.id);",
  "log.push(note(log, 2), @);",
  "if (text) log.push(@.id);",
  "try {\nlog.push(@.id);\n} catch {\nlog.push(-1);\n}",
  "for (const round of [1, 2]) {\nlog.push(@.id + round);\n#\n}",
  "[1, 2].forEach(() => {\nlog.push(@.id);\n#\n});",
  "log.push(count ? @.id : 0);",
);
const asserted = oneOf(
  "item",
  "item!.next",
  "box.item",
  "box.spare",
  "box.item!.next",
  "source.live",
  'map.get("key")',
  "safe.sealed",
  "own.item",
);
const assertionRun = tuple(
  asserted,
  boolean(),
  array(tuple(use, oneOf("@!", "@!", "(@ as Item)"), effect), { minLength: 2, maxLength: 3 }),
).map(([reference, isChecked, steps]) => {
  const run = steps
    .map(([form, spelling, then]) => `${form.replace("@", spelling.replace("@", reference))}\n#`.replaceAll("#", then))
    .join("\n");
  const check = reference.startsWith("map") ? 'map.has("key")' : `${reference} != null`;
  return isChecked ? `if (${check}) {\n${run}\n}` : run;
});

const viewRun = tuple(effect, effect).map(
  (steps) => `${steps.map((then) => `log.push(query.get("key")!.length);\n${then}`).join("\n")}`,
);

// `own` is an object of the function's, which may or may not get out.
const withOwn = tuple(assertionRun, oneOf("", "", "box = own;", "hook = () => swap(own);")).map(
  ([run, leak]) => `const own: Box = { item, spare: item ?? undefined, size: 0 };\n${leak}\n${run}`,
);

const sentAsText = oneOf("a != null ? (b != null ? [a, b] : undefined) : undefined", "a!.length + a!.length").map(
  (code) => `log.push(evaluate(({ a, b }) => ${code}, { a: text, b: count }));`,
);

const kinds = [nestedIf, chain, chain, nestedTernary, withOwn, withOwn].map((arbitrary) => ({ arbitrary, weight: 5 }));
const bodies = fc.sample(oneof(...kinds, viewRun, sentAsText), { seed: SEED, numRuns: COUNT });
const source =
  PRELUDE +
  bodies
    .map((body, index) => `export function f${index}(${PARAMETERS}): unknown {\n${body}\nreturn count;\n}\n`)
    .join("");

const maybe = (...values) => oneOf(null, undefined, ...values, ...values);
const anItem = maybe({ id: 0 }, { id: 1, next: { id: 2 } });
const inputs = fc.sample(
  tuple(
    maybe("", "a"),
    maybe(0, NaN, 5),
    anItem,
    fc.record({ item: anItem, spare: oneOf(undefined, { id: 3 }), size: maybe(0, 4) }),
    anItem,
    boolean(),
  ),
  { seed: SEED, numRuns: 200 },
);

function behaviourOf(module, index) {
  return inputs.map((input) => {
    const [text, count, item, box, live, hasKey] = structuredClone(input);
    const log = [];
    const map = new Map(hasKey ? [["key", { id: 4 }]] : []);
    const hook = () => void (map.set("key", { id: 8 }), (box.item = { id: 9, next: { id: 10 } }));
    const [safe, url] = [new module.Safe(live), new URL(hasKey ? "file:?key=one" : "file:")];
    try {
      const source = module.liveOf(log, live);
      log.push(module[`f${index}`](text, count, item, box, source, map, log, hook, safe, url, url.searchParams));
    } catch (error) {
      log.push(error.name);
    }
    return JSON.stringify([log, box, safe, url], (_, value) =>
      value === undefined || value !== value ? String(value) : value,
    );
  });
}

const governedLines = (text) => [...text.matchAll(/eslint-disable-next-line\s*(.*)/g)].map(([, line]) => line);

it.each(["native", "safe-let"])(
  "fixing generated nests and assertion runs keeps their behaviour (%s)",
  async (prefer) => {
    const project = scratch({ "src/main.ts": source }, { lib: ["es2022", "dom"] });
    const file = path.join(project.cwd, "src/main.ts");
    const [before, errors] = [load(file), compileErrors(project)];
    const { report } = await fix({ ...project, prefer, rules: STYLE_RULES_ONLY });
    const after = load(file);
    bodies.forEach((body, index) => {
      expect(behaviourOf(after, index), `${body}\nbecame\n${after[`f${index}`]}`).toEqual(behaviourOf(before, index));
    });
    expect(compileErrors(project).length).toBeLessThanOrEqual(errors.length);
    expect(governedLines(read(project, "src/main.ts"))).toEqual(governedLines(source));
    expect(report.notices).toEqual([]);
    expect(report.summary.fixed).toBeGreaterThan(COUNT / 4);
    const fixed = read(project, "src/main.ts");
    for (const helper of ["safeLet(", "ifLet(", "letChain("])
      expect(fixed.includes(helper)).toBe(prefer === "safe-let");
    for (const form of [/link\d = \S+\?\.next;/, /\bcontinue;/, /\breturn;/])
      expect(form.test(fixed), String(form)).toBe(true);
  },
);
