import { beforeAll, expect, it } from "vitest";
import { fix } from "../../src/index.js";
import { read, scratch, STYLE_RULES_ONLY } from "./scratch.js";

const REPEAT = "out.push(box.at!.x, box.at!.y);";
const NEST = "if (a != null) {\n    if (b != null) {\n      BODY\n    }\n  }";
const nest = (body = "out.push(a, b);") => NEST.replace("BODY", body);

const LEFT_ALONE = {
  "a directive that trails the line before": `out.pop(); // eslint-disable-next-line no-console\n  ${REPEAT}`,
  "one that trails a brace": `if (out.length > 0) { // @ts-ignore\n  ${REPEAT}\n  }`,
  "one from under which an assertion would move": `// eslint-disable-next-line @typescript-eslint/no-non-null-assertion\n  ${REPEAT}`,
  "one above the second assertion": `out.push(box.at!.x);\n  // biome-ignore lint: known\n  out.push(box.at!.y);`,
  "one for its own line": `${REPEAT} // eslint-disable-line`,
  "one in front of the statement": `/* istanbul ignore next */ ${REPEAT}`,
  "one that counts lines": `/* c8 ignore next 2 */\n  out.pop();\n  ${REPEAT}`,
  "one for a statement whose layout is the author's": `// prettier-ignore\n  out.push(\n    box.at!.x,   box.at!.y,\n  );`,
  "a region that holds one of the assertions": `out.push(box.at!.x);\n  /* v8 ignore start */\n  out.push(box.at!.y);\n  /* v8 ignore stop */`,
  "one above the outer guard": `/* istanbul ignore else */\n  ${nest()}`,
  "one that trails the outer guard": nest().replace("{", "{ // eslint-disable-next-line eqeqeq"),
};

const FIXED = {
  "a directive for another line": `// eslint-disable-next-line no-console\n  out.pop();\n  ${REPEAT}`,
  "a region that holds all of it": `/* eslint-disable no-console */\n  out.pop();\n  ${REPEAT}\n  /* eslint-enable no-console */`,
  "one that moves with its line": nest("// @ts-expect-error: a string\n      out.push(a, b, '');"),
};

const fileOf = (body) =>
  `export function f(box: { at?: { x: number; y: number } }, out: number[], a?: number, b?: number): void {\n  ${body}\n}\n`;
const all = Object.entries({ ...LEFT_ALONE, ...FIXED });
const projects = {};

beforeAll(async () => {
  for (const prefer of ["native", "safe-let"]) {
    projects[prefer] = scratch(Object.fromEntries(all.map(([name, body]) => [`src/${name}.ts`, fileOf(body)])));
    await fix({ ...projects[prefer], prefer, rules: STYLE_RULES_ONLY });
  }
});

const resultsOf = (name) => Object.values(projects).map((project) => read(project, `src/${name}.ts`));
const governed = (text) => /(?:eslint-disable|@ts-).*\n\s*(.*)/.exec(text)[1];

it.each(Object.entries(LEFT_ALONE))("--fix leaves the code of %s", (name, body) => {
  expect(resultsOf(name)).toEqual([fileOf(body), fileOf(body)]);
});

it.each(Object.entries(FIXED))("--fix is not held up by %s", (name, body) => {
  for (const result of resultsOf(name)) {
    expect(result).not.toBe(fileOf(body));
    expect(governed(result)).toBe(governed(body));
  }
});
