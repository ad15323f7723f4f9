import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { replaceFile } from "../../src/api/files.js";
import { patchOf } from "../../src/fixer/patch.js";
import { Workbench } from "../../src/fixer/workbench.js";
import { fix } from "../../src/index.js";
import { read, scratch } from "../refactorings/scratch.js";

const NESTED = `// café 🍣
export function join(a: string | null, b: string | null, out: string[]): void {
\tif (a != null) {
\t\tif (b != null) {
\t\t\tout.push(a + b);
\t\t}
\t}
}
`;
const FLAT = `// café 🍣
export function join(a: string | null, b: string | null, out: string[]): void {
\tif (a != null && b != null) {
\t\tout.push(a + b);
\t}
}
`;

const crlf = (text) => text.replaceAll("\n", "\r\n");
const FORMS = {
  plain: (text) => Buffer.from(text),
  "mark and crlf": (text) => Buffer.from(`\uFEFF${crlf(text)}`),
  "no final newline": (text) => Buffer.from(text.trimEnd()),
  "mixed ends": (text) => Buffer.from(text.replace("\n", "\r\n")),
  'naïve "name"': (text) => Buffer.from(text),
  "utf-16le": (text) => Buffer.from(`\uFEFF${crlf(text)}`, "utf16le"),
  "utf-16be": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
};
const inEveryForm = (text) =>
  Object.fromEntries(Object.entries(FORMS).map(([name, form]) => [`src/${name}.ts`, form(text)]));
const bytesOf = ({ cwd }, files) =>
  Object.fromEntries(Object.keys(files).map((name) => [name, fs.readFileSync(path.join(cwd, name))]));
const git = ({ cwd }, args, input?) =>
  execFileSync("git", ["-c", "core.autocrlf=false", ...args], { cwd, input, stdio: "pipe" });
const noticesOf = ({ notices }) => notices.map(({ code, file, message }) => `${code} ${file}: ${message}`);

describe("--fix", () => {
  it("keeps each file's form, mode and symlink, and leaves a legacy code page and a syntax error alone", async () => {
    const untouched = {
      "src/legacy.ts": Buffer.from(NESTED.replace(" 🍣", ""), "latin1"),
      "src/broken.ts": Buffer.from(`${NESTED}}`),
    };
    const project = scratch({ ...inEveryForm(NESTED), ...untouched, "elsewhere/real.ts": NESTED });
    const at = (name) => path.join(project.cwd, name);
    fs.chmodSync(at("src/plain.ts"), 0o751);
    fs.symlinkSync("../elsewhere/real.ts", at("src/link.ts"));

    const { report } = await fix(project);
    expect(bytesOf(project, inEveryForm(FLAT))).toEqual(inEveryForm(FLAT));
    expect(bytesOf(project, untouched)).toEqual(untouched);
    expect(fs.statSync(at("src/plain.ts")).mode & 0o777).toBe(0o751);
    expect([fs.lstatSync(at("src/link.ts")).isSymbolicLink(), read(project, "src/link.ts")]).toEqual([true, FLAT]);
    expect(report.summary.fixed).toBe(Object.keys(FORMS).length + 1);
    expect(report.findings.map(({ file }) => file)).toEqual(["src/broken.ts", "src/legacy.ts"]);
    expect(report.notices.filter(({ code }) => code === "not-fixed").map(({ file }) => file)).toEqual([
      "src/legacy.ts",
    ]);
  });

  it("never overwrites unstaged work", async () => {
    const project = scratch({ "src/a.ts": NESTED, "src/b.ts": NESTED });
    git(project, ["init"]);
    git(project, ["add", "."]);
    fs.appendFileSync(path.join(project.cwd, "src/a.ts"), "// unstaged\n");
    const { report } = await fix({ ...project, staged: true });
    expect([read(project, "src/a.ts"), read(project, "src/b.ts")]).toEqual([`${NESTED}// unstaged\n`, FLAT]);
    expect(noticesOf(report)).toEqual([
      "not-fixed src/a.ts: Not fixed: it has changes that were not analyzed, such as unstaged ones.",
    ]);
  });

  it("writes neither a file that changed since it was read nor one that shares a fix with it", () => {
    const project = scratch({ "a.ts": "a", "b.ts": "b", "c.ts": "c" });
    const [a, b, c] = ["a", "b", "c"].map((name) => path.join(project.cwd, `${name}.ts`));
    const workbench = new Workbench("disk");
    expect([workbench.canEdit(a, "a"), workbench.canEdit(b, "b"), workbench.canEdit(c, "c")]).toEqual([
      true,
      true,
      true,
    ]);
    workbench.accept(new Map([a, b, c].map((file) => [file, "fixed"])), [[a, b], [c]]);
    fs.writeFileSync(a, "edited meanwhile");
    expect(workbench.save(replaceFile)).toBe(false);
    expect(["a.ts", "b.ts", "c.ts"].map((name) => read(project, name))).toEqual(["edited meanwhile", "b", "fixed"]);
    expect([workbench.fixed, workbench.notices.map(({ file }) => file)]).toEqual([1, [a, b]]);
  });
});

describe("--diff", () => {
  it.each(["native", "safe-let"])(
    "writes nothing, and git applies its patch with the result of --fix (%s)",
    async (prefer) => {
      const files = Object.fromEntries(Object.entries(inEveryForm(NESTED)).filter(([name]) => !name.includes("16be")));
      const [patched, fixed] = [scratch(files), scratch(files)];
      git(patched, ["init"]);
      const { patch, report } = await fix({ cwd: path.join(patched.cwd, "src"), cache: false, prefer, write: false });
      expect(bytesOf(patched, files)).toEqual(files);
      expect(noticesOf(report)).toEqual(["not-fixed utf-16le.ts: Not fixed: a patch cannot hold UTF-16; use --fix."]);

      git(patched, ["apply"], patch);
      await fix({ ...fixed, prefer });
      const names = fs.readdirSync(path.join(fixed.cwd, "src")).filter((name) => !name.includes("utf-16"));
      const all = Object.fromEntries(names.map((name) => [`src/${name}`, name]));
      expect(names.includes("safe-let.ts")).toBe(prefer === "safe-let");
      expect(bytesOf(patched, all)).toEqual(bytesOf(fixed, all));
    },
  );

  it("gives a valid patch for a file with thousands of changes", () => {
    const [before, after] = ["old", "new"].map((word) =>
      Array.from({ length: 3000 }, (_, line) => word + line).join("\n"),
    );
    const project = scratch({ "big.ts": before });
    const revision = { file: path.join(project.cwd, "big.ts"), before: Buffer.from(before), after: Buffer.from(after) };
    git(project, ["init"]);
    git(project, ["apply"], patchOf([revision], project.cwd));
    expect(read(project, "big.ts")).toBe(after);
  });
});
