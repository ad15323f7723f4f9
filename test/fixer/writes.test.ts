import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { replaceFile } from "../../src/api/files.js";
import { Workbench } from "../../src/fixer/workbench.js";
import { fix } from "../../src/index.js";
import { compileErrors, read, scratch } from "../refactorings/scratch.js";

afterEach(() => vi.restoreAllMocks());

const NESTED = `export function join(a: string | null, b: string | null): void {
  if (a != null) {
    if (b != null) {
      String(a + b);
    }
  }
}
`;

/** Its fix gives the other file's helper a type predicate. */
const asserting = (own, other) => `import { ${other} } from "./${other}.js";
export function ${own}(text: string | null): boolean {
  return text !== null;
}
export function size(text: string | null): number {
  return ${other}(text) ? text!.length : 0;
}
`;

it("the project builds after each write, also when two files rely on each other's fix", async () => {
  const project = scratch({ "src/a.ts": asserting("a", "b") + NESTED, "src/b.ts": asserting("b", "a") });
  const rename = fs.renameSync;
  const errors = [];
  vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    rename(from, to);
    if (to.startsWith(project.cwd)) errors.push(compileErrors(project));
  });
  const { report } = await fix({ ...project, prefer: "safe-let" });
  expect(report.summary.fixed).toBe(3);
  expect(errors.length).toBeGreaterThan(2);
  expect(errors.flat()).toEqual([]);
});

it("a helper that is not written takes with it the later fixes, which may import it", () => {
  const project = scratch({ "a.ts": "a", "b.ts": "b" });
  const [a, b, helper] = ["a", "b", "helper"].map((name) => path.join(project.cwd, `${name}.ts`));
  const workbench = new Workbench("disk");
  for (const [file, text] of [[a, "a"], [b, "b"], [helper]]) workbench.canEdit(file, text);
  workbench.accept(new Map([a, helper].map((file) => [file, "fixed"])), [[a, helper]]);
  workbench.accept(new Map([[b, "imports the helper"]]), [[b]]);
  fs.writeFileSync(a, "edited meanwhile");
  expect(workbench.save(replaceFile)).toBe(false);
  expect([fs.existsSync(helper), read(project, "b.ts"), workbench.fixed]).toEqual([false, "b", 0]);
});

it("under a hook runner, a fix needs no file that the commit would lack", async () => {
  const project = scratch({ "src/a.ts": NESTED });
  for (const args of [["init"], ["add", "."]]) execFileSync("git", args, { cwd: project.cwd, stdio: "pipe" });
  const { report } = await fix({ ...project, staged: true, changed: true, paths: ["src/a.ts"], prefer: "safe-let" });
  expect(fs.readdirSync(path.join(project.cwd, "src"))).toEqual(["a.ts"]);
  expect(report.notices).toMatchObject([{ code: "not-fixed", file: "src/safe-let.ts" }]);
});

it.runIf(process.getuid?.() === 0)("root leaves a fixed file its owner, and gives a new one its folder's", async () => {
  const project = scratch({ "src/a.ts": NESTED });
  const at = (name) => path.join(project.cwd, "src", name);
  fs.chownSync(at("."), 1234, 1234);
  fs.chownSync(at("a.ts"), 2345, 3456);
  await fix({ ...project, prefer: "safe-let" });
  expect(fs.statSync(at("a.ts"))).toMatchObject({ uid: 2345, gid: 3456 });
  expect(fs.statSync(at("safe-let.ts"))).toMatchObject({ uid: 1234, gid: 1234 });
});

it.runIf(process.getuid?.() === 0)("whoever may not give a file away writes it in place", () => {
  const project = scratch({ "a.ts": "old" });
  const file = path.join(project.cwd, "a.ts");
  fs.chownSync(file, 2345, 3456);
  vi.spyOn(fs, "lchownSync").mockImplementation(() => {
    throw new Error("EPERM");
  });
  replaceFile(file, "new");
  expect([read(project, "a.ts"), fs.statSync(file).uid]).toEqual(["new", 2345]);
  expect(fs.readdirSync(project.cwd).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});
