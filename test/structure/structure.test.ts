import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { checkerUses, crowdedFolders, importCycles } from "./rules.js";

const MAX_CYCLE = 3;
const MAX_FILES = 20;
const CHECKER_FOLDERS = ["types", "fixer", "project"];

describe("src", () => {
  const root = path.join(import.meta.dirname, "../../src");
  const names = fs.readdirSync(root, { recursive: true }).filter((name) => fs.statSync(path.join(root, name)).isFile());
  const files = new Map(
    names.map((name) => [name.replaceAll(path.sep, "/"), fs.readFileSync(path.join(root, name), "utf8")]),
  );

  it(`has no import cycle of more than ${MAX_CYCLE} files`, () => {
    expect(importCycles(files).filter((cycle) => cycle.length > MAX_CYCLE)).toEqual([]);
  });

  it(`has no folder of more than ${MAX_FILES} files`, () => {
    expect(crowdedFolders(files, MAX_FILES)).toEqual([]);
  });

  it(`uses the checker only in ${CHECKER_FOLDERS.join(", ")}`, () => {
    expect(checkerUses(files).filter((place) => !CHECKER_FOLDERS.includes(place.split("/")[0]))).toEqual([]);
  });
});

describe("the rules", () => {
  const filesOf = (texts) => new Map(Object.entries(texts));

  it("follow every form of import", () => {
    const files = filesOf({
      "a.ts": 'import type { B } from "./x/b.js";',
      "x/b.ts": 'export * from "./c.js";',
      "x/c.ts": 'type D = import("../d.js").D;',
      "d.ts": 'await import("./a.js"); import "./e.js";',
      "e.ts": '// import "./a.js";\nimport "a.js";',
    });
    expect(importCycles(files)).toEqual([["a.ts", "d.ts", "x/b.ts", "x/c.ts"]]);
  });

  it("count the files of a subfolder apart", () => {
    expect(crowdedFolders(filesOf({ "a/1.ts": "", "a/b/1.ts": "", "a/b/2.ts": "" }), 1)).toEqual(["a/b has 2"]);
  });

  it("see the checker in code, and not in comments", () => {
    const lines = [
      "p.getTypeChecker();",
      "c.checker();",
      "let t: ts.TypeChecker;",
      "const { checker } = c; checker();",
      "// c.checker()",
    ];
    expect(checkerUses(filesOf({ "a.ts": lines.join("\n") }))).toEqual(["a.ts:1", "a.ts:2", "a.ts:3", "a.ts:4"]);
  });
});
