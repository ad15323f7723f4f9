import path from "node:path";
import { beforeAll, expect, it } from "vitest";
import { analyze, fix } from "../../src/index.js";
import { load, read, scratch, STYLE_RULES_ONLY } from "./scratch.js";

const around = (read, between) => `const before = ${read}!.length;\n${between};\nreturn [before, ${read}!.length];`;
const PARAMETERS =
  "headers: Headers, url: URL, query: URLSearchParams, node: HTMLElement, box: { text?: string }, store: Store, out: string[]";

// Each has two assertions with something between them, and tells whether that is known to be harmless.
const CASES = [
  ["nothing but another read", around('headers.get("a")', 'headers.has("b")'), true],
  ["a push to an array", around('headers.get("a")', 'out.push("x")'), true],
  ["a message on the console", around("box.text", 'console.log("x")'), true],
  ["a method that is not called set", around('headers.get("a")', 'headers.append("a", "b")'), false],
  ["a write to what it is a view of", around('query.get("a")', 'url.search = "a=long"'), false],
  ["a setter of the platform", around("node.nodeValue", 'node.innerHTML = "x"'), false],
  ["an event, whose listeners can write", around("box.text", "node.click()"), false],
  ["a package's function", around("box.text", "store.flush()"), false],
  ["a package's getter", around("box.text", "out.push(store.latest)"), false],
  ["a package's `get`", around('store.get("a")', ""), false],
  ["a package's function with a built-in's name", around("box.text", 'parseInt("1")'), false],
];

const PACKAGE = `export declare class Store {
  get latest(): string;
  get(key: string): string | undefined;
  flush(): void;
}
export declare function parseInt(text: string): number;
export declare function evaluate(task: () => unknown): void;
`;

const withPackage = (files) => ({
  ...scratch({ "node_modules/store/index.d.ts": PACKAGE, ...files }, { lib: ["es2022", "dom"] }),
  rules: STYLE_RULES_ONLY,
});

let findings;
beforeAll(async () => {
  const fileOf = (body) => `import { parseInt, Store } from "store";\nexport function f(${PARAMETERS}) {\n${body}\n}\n`;
  const files = CASES.map(([, body], index) => [`src/${index}.ts`, fileOf(body)]);
  ({ findings } = await analyze(withPackage(Object.fromEntries(files))));
});

it.each(CASES.map((row, index) => [...row, index]))("between two reads: %s", (_, __, isHarmless, index) => {
  const own = findings.filter(({ file }) => file === `src/${index}.ts`);
  expect(own.map(({ suggestions }) => suggestions.some(({ safe }) => safe))).toEqual([isHarmless]);
});

it("keeps what a header had before it was appended to", async () => {
  const project = withPackage({ "src/a.ts": `export function f(headers: Headers) {\n${CASES[3][1]}\n}\n` });
  await fix(project);
  expect(load(path.join(project.cwd, "src/a.ts")).f(new Headers({ a: "x" }))).toEqual([1, 4]);
});

it("gives no import to a function that a package is given, which may ship its text", async () => {
  const nest = "() => (a != null ? (b != null ? a + b : undefined) : undefined)";
  const fileOf = (call) =>
    `import { evaluate } from "store";\nexport function f(a?: number, b?: number) {\n  ${call}(${nest});\n}\n`;
  const project = withPackage({ "src/sent.ts": fileOf("evaluate"), "src/later.ts": fileOf("setTimeout") });
  await fix({ ...project, prefer: "safe-let" });
  expect(read(project, "src/sent.ts")).toContain("a != null && b != null");
  expect(read(project, "src/later.ts")).toContain("safeLet(a, b,");
});
