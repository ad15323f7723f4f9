import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";
import { analyze } from "../../src/index.js";
import { survey } from "../../src/project/survey.js";

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "safelet-project-")));
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

export const TSCONFIG = '{ "compilerOptions": { "strict": true, "lib": ["es2015"], "types": [] } }';

/** A class whose line 6 has a `stale-after-await` finding. */
export const HAZARD = `export class Client {
  socket: { send(): void } | null = null;
  async greet() {
    if (this.socket) {
      await 0;
      this.socket.send();
    }
  }
  close() {
    this.socket = null;
  }
}
`;

export function write(root, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
  return root;
}

export const folder = (files = {}) => write(fs.mkdtempSync(path.join(scratch, "p-")), files);

const filesIn = (root) =>
  fs.readdirSync(root, { recursive: true }).filter((name) => fs.statSync(path.join(root, name)).isFile());

/** A copy of a fixture, and the findings that its markers ask for. */
export function fixture(name) {
  const from = path.join(import.meta.dirname, "../../fixtures/projects", name);
  const files = filesIn(from).map((file) => [
    file.replace(/_(node_modules|dist)\b/, "$1").replace("_gitignore", ".gitignore"),
    fs.readFileSync(path.join(from, file), "utf8"),
  ]);
  const expected = files.flatMap(([file, text]) =>
    text.split("\n").flatMap((line, index) => {
      const rule = /\/\/ expect: (\S+)/.exec(line)?.[1];
      return rule ? [`${file}:${index + 1} ${rule}`] : [];
    }),
  );
  return { root: folder(Object.fromEntries(files)), expected: expected.sort() };
}

export const report = (cwd, options = {}) => analyze({ cwd, cache: false, ...options });
export const places = ({ findings }) => findings.map(({ file, start, rule }) => `${file}:${start.line} ${rule}`).sort();
export const codes = ({ notices }) => notices.map(({ code }) => code).sort();

export const surveyOf = (cwd, request = {}, inspect = async () => null) =>
  survey({ cwd, paths: [], projects: [], isIgnored: () => false, allowUnmatched: false, ...request }, inspect);

/** The files that a request analyzes, from `cwd`. */
export async function analyzed(cwd, request = {}) {
  return (await surveyOf(cwd, request)).files.map((file) => path.relative(cwd, file));
}
