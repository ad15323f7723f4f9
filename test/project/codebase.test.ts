import fs from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { ts } from "../../src/project/compiler.js";
import { fixture, folder, surveyOf, TSCONFIG } from "./support.js";

async function load(root, request) {
  return (await surveyOf(root, request, async (codebase) => codebase)).results;
}
const names = (files) => files.map(({ fileName }) => path.basename(fileName));
const errorCodes = (codebase, file) => codebase.errors(file).map(({ code }) => code);

test("the targets alone read no other source, and the program holds the same trees", async () => {
  const root = folder({ "tsconfig.json": TSCONFIG, "a.ts": 'export { b } from "./b";', "b.ts": "export let b = 1;" });
  const read = vi.spyOn(fs, "readFileSync");
  const [codebase] = await load(root, { paths: ["a.ts"] });
  const opened = read.mock.calls.map(([file]) => path.basename(String(file)));
  read.mockRestore();
  expect(opened).toContain("a.ts");
  expect(opened).not.toContain("b.ts");
  expect(names(codebase.sources())).toEqual(["a.ts", "b.ts"]);
  expect(codebase.sources()[0]).toBe(codebase.targets[0]);
  for (const file of codebase.sources()) expect(codebase.program().getSourceFile(file.fileName)).toBe(file);
});

test("every node has its parent before a program exists", async () => {
  const [codebase] = await load(folder({ "a.tsx": "class A<T> { @d() f(x?: T) { return <p a={`${x}`}>hi</p>; } }" }));
  const nodes = [codebase.targets[0]];
  for (const parent of nodes) {
    ts.forEachChild(parent, (node) => {
      expect(node.parent).toBe(parent);
      nodes.push(node);
    });
  }
  expect(nodes.length).toBeGreaterThan(25);
});

test("the checker has null checks on, and errors are those of the project's own options", async () => {
  const options = '{ "compilerOptions": { "strict": false, "noUnusedLocals": true, "lib": ["es5"] } }';
  const [codebase] = await load(
    folder({ "tsconfig.json": options, "a.ts": "export let a: string | null; let b: 1 = null;" }),
  );
  const [file] = codebase.targets;
  const checker = codebase.checker();
  const { name } = file.statements[0].declarationList.declarations[0];
  expect(checker.typeToString(checker.getTypeAtLocation(name))).toBe("string | null");
  expect(errorCodes(codebase, file)).toEqual([6133]);
  expect(codebase.options.strict).toBe(false);
});

test("linked projects share their sources and their program, and a lone one has its own", async () => {
  const [app, core, lone, plugin] = (await load(fixture("pnpm-workspace").root)).sort((a, b) =>
    a.options.configFilePath.localeCompare(b.options.configFilePath),
  );
  expect(app.sources()).toBe(core.sources());
  expect(plugin.program()).toBe(core.program());
  expect(app.program().getCompilerOptions().noUncheckedIndexedAccess).toBe(true);
  expect(names(lone.sources())).toEqual(["index.ts"]);
  for (const codebase of [app, core, plugin]) expect(codebase.targets.flatMap(codebase.errors)).toEqual([]);
});

test("withTexts replaces and adds files in memory, and keeps the other trees", async () => {
  const root = folder({ "tsconfig.json": TSCONFIG, "a.ts": "export const a = 1;", "b.ts": "export const b = 2;" });
  const [first] = await load(root);
  const second = first.withTexts(new Map([[`${root}/a.ts`, 'export { c } from "./new/c";']]));
  const third = second.withTexts(new Map([[`${root}/new/c.ts`, "export const c = 3;"]]));
  expect(errorCodes(second, second.targets[0])).toEqual([2307]);
  expect(errorCodes(third, third.targets[0])).toEqual([]);
  expect(names(third.targets)).toEqual(["a.ts", "b.ts"]);
  expect(names(third.sources())).toEqual(["a.ts", "b.ts", "c.ts"]);
  expect(third.targets[1]).toBe(first.targets[1]);
  expect(first.sources().map(({ text }) => text)).toEqual(["export const a = 1;", "export const b = 2;"]);
});
