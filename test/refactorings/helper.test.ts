import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { analyze, fix } from "../../src/index.js";
import { HELPER_SOURCE, TYPESCRIPT_HELPERS } from "../../src/refactorings/helper-source.js";
import { compileErrors, load, read, scratch } from "./scratch.js";

const NEST = `export const sum = (a: number | null, b: number | null) =>\n  a != null ? (b != null ? a + b : undefined) : undefined;\n`;
const LET = `export const sum = (a: number | null, b: number | null) =>\n  safeLet(a, b, (a, b) => a + b);\n`;
const BUNDLER = { module: "preserve", moduleResolution: "bundler" };

async function fixed(files, compilerOptions?) {
  const project = scratch(files, compilerOptions);
  await fix({ ...project, prefer: "safe-let" });
  return project;
}

const hasOwnHelper = ({ cwd }) => fs.existsSync(path.join(cwd, "src/safe-let.ts"));

it("writes one helper for all files, and imports it below what must stay on top", async () => {
  const project = await fixed({
    "src/a.ts": `#!/usr/bin/env node\n// Copyright\n\n/** Adds. */\n${NEST}`,
    "src/deep/b.ts": `import {x} from '../x.js' // needed\n\n${NEST.replace(";", "")}export const y = x\n`,
    "src/c.ts": `"use client";\n\n${NEST}`,
    "src/x.ts": "export const x = 1;\n",
  });
  expect(read(project, "src/a.ts")).toBe(
    `#!/usr/bin/env node\n// Copyright\n\nimport { safeLet } from "./safe-let.js";\n\n/** Adds. */\n${LET}`,
  );
  expect(read(project, "src/deep/b.ts")).toContain(`// needed\nimport {safeLet} from '../safe-let.js'\n\n`);
  expect(read(project, "src/c.ts")).toBe(`"use client";\n\nimport { safeLet } from "./safe-let.js";\n\n${LET}`);
  expect([read(project, "src/safe-let.ts"), compileErrors(project)]).toEqual([HELPER_SOURCE, []]);
  const { sum } = load(path.join(project.cwd, "src/c.ts"));
  expect([sum(0, 2), sum(null, 2), sum(1, undefined)]).toEqual([2, undefined, undefined]);
});

it("writes no JavaScript helper beside TypeScript, whose output it would pass for", async () => {
  const script = "export const sum = (a, b) => (a != null ? (b != null ? a + b : undefined) : undefined);\n";
  const project = await fixed({ "src/a.ts": NEST, "src/b.js": script }, { allowJs: true });
  expect(fs.readdirSync(path.join(project.cwd, "src")).sort()).toEqual(["a.ts", "b.js", "safe-let.ts"]);
  expect(read(project, "src/b.js")).toContain("a != null && b != null");
});

const CHAIN = `export function first(opener: string | undefined, texts: Map<string, string>, out: string[]) {
  if (opener !== undefined) {
    const text = texts.get(opener);
    if (text !== undefined) out.push(opener + text);
  }
}
`;
const EITHER = `export function show(a: string | null, b: number | null, out: string[]) {
  if (a !== null) {
    if (b !== null) out.push(a + b);
    else out.push("none");
  } else out.push("none");
}
`;

it("writes only the helper that is used", async () => {
  const project = await fixed({ "src/a.ts": CHAIN });
  expect(read(project, "src/a.ts")).toContain(
    "(opener) => texts.get(opener),\n    (opener, text) => out.push(opener + text),",
  );
  expect([read(project, "src/safe-let.ts"), compileErrors(project)]).toEqual([TYPESCRIPT_HELPERS.letChain, []]);
});

it.each([
  ["skips a value", "out.push(text);"],
  ["assigns", "out[0] = opener + text;"],
  ["has several statements", "{\n      out.push(opener);\n      out.push(text);\n    }"],
])("writes no letChain whose last step %s", async (_, body) => {
  const project = await fixed({ "src/a.ts": CHAIN.replace("out.push(opener + text);", body) });
  expect(read(project, "src/a.ts")).toContain("if (opener === undefined)");
  expect(hasOwnHelper(project)).toBe(false);
});

it("gives a file that needs several helpers one import", async () => {
  const project = await fixed({ "src/a.ts": CHAIN + EITHER + NEST });
  expect(read(project, "src/a.ts").match(/^import .*/gm)).toEqual([
    'import { letChain, ifLet, safeLet } from "./safe-let.js";',
  ]);
  const { safeLet, ifLet, letChain } = TYPESCRIPT_HELPERS;
  expect([read(project, "src/safe-let.ts"), compileErrors(project)]).toEqual([
    [letChain, ifLet, safeLet].join("\n"),
    [],
  ]);
});

it.each([
  ["src/safe-let.ts", {}],
  ["src/lib/safe-let.ts", {}],
  ["src/kotlin.ts", { "safelet.config.json": '{ "helper": "./src/kotlin.ts" }' }],
])("adds to the %s of an earlier run, though it is not named", async (helper, more) => {
  const project = scratch({ "src/a.ts": EITHER, [helper]: HELPER_SOURCE, ...more });
  await fix({ ...project, prefer: "safe-let", paths: ["src/a.ts"] });
  expect([read(project, helper), compileErrors(project)]).toEqual([
    `${HELPER_SOURCE}\n${TYPESCRIPT_HELPERS.ifLet}`,
    [],
  ]);
});

it("does not take a letChain that was changed for its own", async () => {
  const changed = TYPESCRIPT_HELPERS.letChain.replace("value === null || value === undefined", "!value");
  const project = await fixed({ "src/a.ts": CHAIN, "src/safe-let.ts": `${HELPER_SOURCE}\n${changed}` });
  expect(read(project, "src/a.ts")).not.toContain("letChain");
});

it("writes letChain and ifLet for checked JavaScript", async () => {
  const typed = (code) =>
    code.replace(/^(export function \w+)\((.*)\) \{$/m, (_, head, list) => {
      const parameters = list.split(/, (?=\w+:)/).map((one) => one.split(/: (.*)/));
      const tags = parameters.map(([name, type]) => ` * @param {${type}} ${name}\n`).join("");
      return `/**\n${tags} */\n${head}(${parameters.map(([name]) => name).join(", ")}) {`;
    });
  const project = await fixed({ "src/a.js": typed(CHAIN) + typed(EITHER) }, { allowJs: true, checkJs: true });
  expect(read(project, "src/a.js")).toContain('import { letChain, ifLet } from "./safe-let.js";');
  expect(compileErrors(project)).toEqual([]);
  const { first, show } = await import(path.join(project.cwd, "src/a.js"));
  const out = [];
  first("", new Map([["", "text"]]), out);
  show("", 0, out);
  show("", null, out);
  expect(out).toEqual(["text", "0", "none"]);
});

it("is marked as needing --prefer safe-let", async () => {
  const { findings } = await analyze(scratch({ "src/a.ts": NEST }));
  expect(findings[0].suggestions.map(({ adoptsHelper }) => adoptsHelper)).toEqual([undefined, true]);
});

it("ends the path as the file's other imports do", async () => {
  const files = {
    "src/a.ts": `import "./x";\n${NEST}`,
    "src/b.ts": `import "./x.ts";\n${NEST}`,
    "src/x.ts": "export {};\n",
  };
  const project = await fixed(files, { ...BUNDLER, allowImportingTsExtensions: true, noEmit: true });
  expect(read(project, "src/a.ts")).toContain('from "./safe-let";');
  expect(read(project, "src/b.ts")).toContain('from "./safe-let.ts";');
});

it("takes the config's helper before the project's, and the project's before the runtime", async () => {
  const files = {
    "package.json": '{ "type": "module", "dependencies": { "safelet": "1" } }',
    "src/a.ts": `import { other } from "./lib/kotlin.js";\nexport { other };\n${NEST}`,
    "src/lib/kotlin.ts": `${HELPER_SOURCE}export const other = 1;\n`,
    "src/tools/index.ts": 'export { safeLet } from "../lib/kotlin.js";\n',
  };
  const own = await fixed(files);
  expect(read(own, "src/a.ts")).toBe(`import { other, safeLet } from "./lib/kotlin.js";\nexport { other };\n${LET}`);
  const configured = await fixed({ ...files, "safelet.config.json": '{ "helper": "./src/tools" }' });
  expect(read(configured, "src/a.ts")).toContain('import { safeLet } from "./tools/index.js";');
  expect([own, configured].map(hasOwnHelper)).toEqual([false, false]);
});

it.each([
  ["dependencies", "safelet/runtime"],
  ["devDependencies", "./safe-let.js"],
])("with safelet in %s, imports from %s", async (field, specifier) => {
  const project = await fixed({
    "package.json": JSON.stringify({ type: "module", [field]: { safelet: "1" } }),
    "node_modules/safelet/package.json": '{ "type": "module", "exports": { "./runtime": "./runtime.js" } }',
    "node_modules/safelet/runtime.d.ts": HELPER_SOURCE.slice(0, HELPER_SOURCE.lastIndexOf("export function")),
    "src/a.ts": NEST,
  });
  expect(read(project, "src/a.ts")).toBe(`import { safeLet } from "${specifier}";\n\n${LET}`);
});

it("passes over a project's safeLet that takes 0 for missing", async () => {
  const truthy = HELPER_SOURCE.replace("value !== null && value !== undefined", "value");
  const project = await fixed({ "src/a.ts": NEST, "src/kotlin.ts": truthy });
  expect(read(project, "src/a.ts")).toContain('from "./safe-let.js"');
});

it("gives a JavaScript module a JavaScript helper, and a CommonJS file the flat condition", async () => {
  const code = "(a, b) =>\n  a != null ? (b != null ? a + b : undefined) : undefined;\n";
  const files = { "src/a.js": `export const sum = ${code}`, "src/b.cjs": `exports.sum = ${code}` };
  const project = await fixed(files, { allowJs: true, checkJs: true, noImplicitAny: false, noEmit: true });
  expect(read(project, "src/a.js")).toContain("safeLet(a, b, (a, b) => a + b);");
  expect(read(project, "src/b.cjs")).toBe("exports.sum = (a, b) =>\n  a != null && b != null ? a + b : undefined;\n");
  expect(compileErrors(project)).toEqual([]);
  const { sum } = await import(path.join(project.cwd, "src/a.js"));
  expect([sum(0, 2), sum(null, 2)]).toEqual([2, undefined]);
});

it("takes the style from the config", async () => {
  const project = scratch({ "src/a.ts": NEST, "safelet.config.json": '{ "prefer": "safe-let" }' });
  await fix(project);
  expect(read(project, "src/a.ts")).toContain(LET);
});
