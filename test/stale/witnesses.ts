import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";

const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022, inlineSourceMap: true };

/**
 * Builds a scratch project and runs the `witness()` of each case. An outcome's `result` is "resolved" or the
 * name of the error, and `frames` are the places of its stack in the project, the innermost first.
 */
export function runWitnesses({ cwd }, cases) {
  const sources = fs.readdirSync(path.join(cwd, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  const built = (file) => path.join(cwd, "out", file.replace(/\.ts$/, ".js"));
  for (const file of sources) {
    const text = fs.readFileSync(path.join(cwd, "src", file), "utf8");
    fs.mkdirSync(path.dirname(built(file)), { recursive: true });
    fs.writeFileSync(built(file), ts.transpileModule(text, { compilerOptions, fileName: file }).outputText);
  }
  const mains = cases.map((name) => [name, built(name.endsWith(".ts") ? name : `${name}/main.ts`)]);
  const args = ["--enable-source-maps", path.join(import.meta.dirname, "run-witnesses.js")];
  const output = execFileSync(process.execPath, args, { input: JSON.stringify(mains), encoding: "utf8" });
  const outcomes = Object.entries(JSON.parse(output.slice(output.lastIndexOf("\n") + 1)));
  return Object.fromEntries(
    outcomes.map(([name, { result, stack = "" }]) => [name, { result, frames: framesOf(stack) }]),
  );
}

function framesOf(stack) {
  return [...stack.replaceAll("\\", "/").matchAll(/^ +at .*\/out\/(.+\.ts:\d+):\d+/gm)].map(
    ([, place]) => `src/${place}`,
  );
}
