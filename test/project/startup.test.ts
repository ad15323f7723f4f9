import fs from "node:fs";
import path from "node:path";
import { PassThrough } from "node:stream";
import { afterEach, expect, test, vi } from "vitest";
import { fixture, folder } from "./support.js";

const COMPILER = "../../src/project/compiler.js";

afterEach(() => {
  vi.doUnmock(COMPILER);
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function run(cwd, args) {
  const { runCommandLine } = await import("../../src/cli/program.js");
  const output = new PassThrough();
  const exitCode = await runCommandLine(args, { cwd, env: {}, stdout: output, stderr: output });
  return { exitCode, output: String(output.read()) };
}

test("a run with nothing changed, the help, the version and `explain` do not load the compiler", async () => {
  vi.stubEnv("SAFELET_CACHE_DIR", folder());
  const { root } = fixture("pnpm-workspace");
  const first = await run(root, []);
  vi.resetModules();
  vi.doMock(COMPILER, () => Promise.reject(new Error("the compiler was loaded")));
  expect(first.exitCode).toBe(1);
  expect(await run(root, [])).toEqual(first);
  for (const args of [["--help"], ["--version"], ["explain", "unused-suppression"]]) {
    expect((await run(root, args)).exitCode).toBe(0);
  }
  expect((await run(root, ["--no-cache"])).exitCode).toBe(2);
});

test("the code cache is written once for each stage, and follows its file", async () => {
  vi.resetModules();
  const { noteCheckerUse, runBundled } = await import("../../src/project/bundle.js");
  const home = folder({ "bundle.js": "exports.answer = 1;" });
  vi.stubEnv("SAFELET_CACHE_DIR", home);
  const once = vi.spyOn(process, "once").mockReturnValue(process);
  const rename = vi.spyOn(fs, "renameSync");
  function loadAndExit() {
    rename.mockClear();
    const { answer } = runBundled(path.join(home, "bundle.js"));
    once.mock.lastCall[1]();
    return { answer, saved: rename.mock.calls.length };
  }
  expect(loadAndExit()).toEqual({ answer: 1, saved: 1 });
  expect(loadAndExit()).toEqual({ answer: 1, saved: 0 });
  // V8 itself compares only the length of the source.
  fs.writeFileSync(path.join(home, "bundle.js"), "exports.answer = 2;");
  fs.utimesSync(path.join(home, "bundle.js"), 1, 1);
  expect(loadAndExit()).toEqual({ answer: 2, saved: 1 });
  noteCheckerUse();
  expect(loadAndExit()).toEqual({ answer: 2, saved: 1 });
  expect(loadAndExit()).toEqual({ answer: 2, saved: 0 });
});
