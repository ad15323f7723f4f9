import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { inspect } from "node:util";
import ts from "typescript";
import { afterAll } from "vitest";

const folders = [];
afterAll(() => {
  for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true });
});

export const STYLE_RULES_ONLY = {
  "stale-after-call": "off",
  "stale-after-await": "off",
  "stale-in-callback": "off",
  "stale-getter": "off",
};

/** Writes a project into a temporary folder, and gives the options that analyze it. */
export function scratch(files, compilerOptions = {}) {
  const cwd = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "safelet-fix-")));
  folders.push(cwd);
  const defaults = { strict: true, target: "es2022", lib: ["es2022"], module: "nodenext", types: [] };
  const all = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions: { ...defaults, ...compilerOptions }, include: ["src"] }),
    ...files,
  };
  for (const [name, content] of Object.entries(all)) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(cwd, name), content);
  }
  return { cwd, cache: false };
}

export function read({ cwd }, name) {
  return fs.readFileSync(path.join(cwd, name), "utf8");
}

/** The errors of a compiler that is not safelet's own. */
export function compileErrors({ cwd }) {
  const { options, fileNames } = ts.parseJsonConfigFileContent(JSON.parse(read({ cwd }, "tsconfig.json")), ts.sys, cwd);
  const program = ts.createProgram(fileNames, { ...options, noEmit: true, skipLibCheck: true });
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
}

/** Runs a module of a scratch project, and gives its exports. */
export function load(file) {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS };
  const { outputText } = ts.transpileModule(fs.readFileSync(file, "utf8"), { compilerOptions });
  const exports = {};
  const require = (name) => load(path.resolve(path.dirname(file), name.replace(/\.js$/, ".ts")));
  new Function("exports", "require", outputText)(exports, require);
  return exports;
}

export function show(value) {
  return inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
}

/** A file's comments, without their layout. */
export function commentsOf(text) {
  const comments = new Set();
  const file = ts.createSourceFile("file.ts", text, ts.ScriptTarget.Latest, true);
  const visit = (node) => {
    const ranges = [ts.getLeadingCommentRanges(text, node.pos), ts.getTrailingCommentRanges(text, node.end)];
    for (const range of ranges.flatMap((list) => list ?? []))
      comments.add(text.slice(range.pos, range.end).replace(/\s+/g, " "));
    node.getChildren(file).forEach(visit);
  };
  visit(file);
  return [...comments].sort();
}
