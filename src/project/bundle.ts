import { isAscii } from "node:buffer";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { readStored, writeStored } from "./store.js";

/** How much of the compiler has run, and so how much of it a code cache made now would hold. */
const STAGES = { parser: 0, checker: 1 };
let stage = STAGES.parser;

export function noteCheckerUse(): void {
  stage = STAGES.checker;
}

/** The files of ts-morph that hold the compiler and its `lib.*.d.ts`. Its wrapper classes are never needed. */
export function bundledFiles(): { compiler: string; libraries: string } {
  const libraries = createRequire(createRequire(import.meta.url).resolve("ts-morph")).resolve("@ts-morph/common");
  return { compiler: path.join(path.dirname(libraries), "typescript.js"), libraries };
}

/**
 * Runs a CommonJS file as `require` would, but from V8's code cache. The cache is made when the process ends, so
 * that it also holds the functions that V8 compiled on their first call.
 */
export function runBundled(file: string, provided: Record<string, unknown> = {}): object {
  const { size, mtimeMs, ctimeMs } = fs.statSync(file);
  const key = JSON.stringify(["code", file, size, mtimeMs, ctimeMs, process.version, process.arch, process.execArgv]);
  const stored = readStored(key);
  const bytes = fs.readFileSync(file);
  const source = bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
  const script = new vm.Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename: file,
    cachedData: stored?.subarray(0, -1),
  });
  const storedStage = script.cachedDataRejected === false ? (stored?.at(-1) ?? -1) : -1;
  process.once("exit", () => {
    if (stage > storedStage) writeStored(key, Buffer.concat([script.createCachedData(), Buffer.of(stage)]));
  });

  const module = { exports: {} };
  const require = createRequire(file);
  const run = script.runInThisContext() as (...parameters: unknown[]) => void;
  run(module.exports, (id: string) => provided[id] ?? (require(id) as unknown), module, file, path.dirname(file));
  return module.exports;
}
