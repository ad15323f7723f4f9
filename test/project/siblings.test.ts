import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { codes, folder, places, report, TSCONFIG, write } from "./support.js";

const SOURCE = `export const state: { user: { id: number } | null } = { user: null };
export function logOut() { state.user = null; }`;
const DECLARATIONS = `export declare const state: { user: { id: number } | null };
export declare function logOut(): void;`;
const FOUND = ["app/use.ts:2 stale-after-call"];

/** `app` imports the package in `lib` as `name`, and has a finding only if it sees that package's source. */
function workspace(name, dependencies, files = {}) {
  return folder({
    "package.json": '{ "workspaces": ["*"] }',
    "lib/package.json": '{ "name": "@x/lib", "main": "dist/index.js" }',
    "lib/tsconfig.json": TSCONFIG,
    "app/package.json": JSON.stringify({ dependencies }),
    "app/tsconfig.json": TSCONFIG,
    "app/use.ts": `import { state, logOut } from "${name}";
      export function id() { if (state.user) { logOut(); return state.user.id; } return 0; }`,
    ...files,
  });
}

function link(root, from, to) {
  fs.mkdirSync(path.dirname(path.join(root, from)), { recursive: true });
  fs.symlinkSync(path.join(root, to), path.join(root, from), "junction");
}

async function outcome(root) {
  const result = await report(root);
  return [...places(result), ...codes(result)];
}

const USUAL = { "lib/src/index.ts": SOURCE };
const copyIn = (home) => ({
  [`${home}/package.json`]: '{ "name": "@x/lib", "main": "dist/index.js" }',
  [`${home}/dist/index.d.ts`]: DECLARATIONS,
});

describe("a sibling under another name", () => {
  test.each(["workspace:@x/lib@*", "workspace:../lib", "file:../lib", "link:../lib", "portal:../lib"])(
    "is found by the range %s before it is installed",
    async (range) => expect(await outcome(workspace("alias", { alias: range }, USUAL))).toEqual(FOUND),
  );

  test("is found by its link, whatever is declared", async () => {
    const root = workspace("alias", {}, USUAL);
    link(root, "app/node_modules/alias", "lib");
    expect(await outcome(root)).toEqual(FOUND);
  });
});

describe("a copy in node_modules", () => {
  test.each([
    ["workspace:*", "@x+lib@file+lib", FOUND],
    ["^1.0.0", "@x+lib@file+lib_react@19", FOUND],
    ["^1.0.0", "@x+lib@1.0.0", []],
    ["file:../lib.tgz", "@x+lib@file+lib.tgz", []],
  ])("declared as %s and stored by pnpm as %s gives %j", async (range, stored, expected) => {
    const home = `node_modules/.pnpm/${stored}/node_modules/@x/lib`;
    const root = workspace("@x/lib", { "@x/lib": range }, { ...USUAL, ...copyIn(home) });
    link(root, "app/node_modules/@x/lib", home);
    expect(await outcome(root)).toEqual(expected);
  });

  test("of a `file:` folder, as Yarn 1 makes it, leads to the source", async () => {
    const files = { ...USUAL, ...copyIn("app/node_modules/@x/lib") };
    expect(await outcome(workspace("@x/lib", { "@x/lib": "file:../lib" }, files))).toEqual(FOUND);
  });
});

describe("a built sibling", () => {
  const config = (more) => JSON.stringify({ compilerOptions: { types: [], outDir: "dist" }, ...more });

  test("without rootDir starts at the common folder of its inputs", async () => {
    const files = { "lib/tsconfig.json": config({ include: ["code/main"] }), "lib/code/main/index.ts": SOURCE };
    const root = workspace("@x/lib", {}, files);
    expect(await outcome(root)).toEqual(FOUND);
    expect(await outcome(write(root, { "lib/dist/index.d.ts": DECLARATIONS }))).toEqual(FOUND);
  });

  test.each([
    ["declarations", { "lib/dist/index.d.ts": DECLARATIONS }],
    ["JavaScript", { "lib/dist/index.js": "" }],
    ["a copy", copyIn("app/node_modules/@x/lib")],
  ])("whose %s cannot be traced to its source gets a notice", async (_, built) => {
    const root = workspace("@x/lib", { "@x/lib": "workspace:*" }, { "lib/code/entry.ts": SOURCE, ...built });
    expect((await report(root)).notices).toMatchObject([{ code: "missing-source", file: "lib/package.json" }]);
  });

  test("that has only declarations gets none", async () => {
    expect(await outcome(workspace("@x/lib", {}, { "lib/dist/index.d.ts": DECLARATIONS }))).toEqual([]);
  });
});
