import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";
import { runCommandLine } from "../../src/cli/program.js";
import type { Report } from "../../src/report.js";

export const CHECKOUT = path.resolve(import.meta.dirname, "../..");
export const BIN = path.join(CHECKOUT, "bin/safelet.js");

const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "safelet-test-")));
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

// Neither the user's git set-up nor a hook or npm script that runs these tests may reach into them.
for (const name of Object.keys(process.env)) {
  if (/^(GIT_|npm_(package|lifecycle|config_local_prefix)|FORCE_COLOR$)/.test(name))
    Reflect.deleteProperty(process.env, name);
}
Object.assign(process.env, {
  SAFELET_CACHE_DIR: path.join(home, "cache"),
  GIT_CONFIG_GLOBAL: os.devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "test",
  GIT_AUTHOR_EMAIL: "test@example.invalid",
  GIT_COMMITTER_NAME: "test",
  GIT_COMMITTER_EMAIL: "test@example.invalid",
});

export const TSCONFIG = JSON.stringify({
  compilerOptions: { strict: true, target: "es2020", lib: ["es2020"], types: [], jsx: "preserve" },
});

/** A class with one `stale-after-await` error, on its line 9. */
export const hazard = (name = "Client") => `export class ${name} {
  socket: { send(text: string): void } | null = null;
  close() {
    this.socket = null;
  }
  async leave(flush: () => Promise<void>) {
    if (this.socket) {
      await flush();
      this.socket.send("bye");
    }
  }
}
`;
export const mended = (name?: string) => hazard(name).replace("this.socket.send", "this.socket?.send");
/** One `unused-suppression` warning. */
export const WARNING = "// safelet-disable-next-line stale-getter\nexport const answer = 42;\n";

/** A hazard across files: `reader.ts` is fine until `WRITER` is added. */
export const SHARED = {
  "state.ts": "export const state: { user: { name: string } | null } = { user: { name: 'a' } };\n",
  "reader.ts": `import { state } from "./state";
export async function greet(pause: () => Promise<void>) {
  if (!state.user) return "";
  await pause();
  return state.user.name;
}
`,
};
export const WRITER = `import { state } from "./state";
export function logOut() {
  state.user = null;
}
`;

type Files = Record<string, string | Uint8Array>;

export function folder(files: Files = {}) {
  return sandboxAt(fs.mkdtempSync(path.join(home, "p-"))).write(files);
}

export function project(files: Files = {}) {
  return folder({ "tsconfig.json": TSCONFIG, ...files });
}

/** A project whose files are committed on the branch main. */
export function repository(files: Files = {}) {
  const sandbox = project(files);
  sandbox.git("init", "-q", "-b", "main");
  return sandbox.commit();
}

export type Sandbox = ReturnType<typeof sandboxAt>;

export function sandboxAt(root: string) {
  const sandbox = {
    root,
    path: (name: string) => path.join(root, name),
    read: (name: string) => fs.readFileSync(path.join(root, name), "utf8"),
    has: (name: string) => fs.existsSync(path.join(root, name)),
    write(files: Files) {
      for (const [name, content] of Object.entries(files)) {
        fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
        fs.writeFileSync(path.join(root, name), content);
      }
      return sandbox;
    },
    git: (...args: string[]) => execFileSync("git", args, { cwd: root, encoding: "utf8", stdio: "pipe" }).trim(),
    commit() {
      sandbox.git("add", "-A");
      sandbox.git("commit", "-qm", "change");
      return sandbox;
    },
    /** Runs the command line in this process. */
    run: (...args: string[]) => runIn(root, args),
    async report(...args: string[]): Promise<Report> {
      const { stdout, stderr, code } = await runIn(root, ["--format", "json", ...args]);
      if (code === 2) throw new Error(stderr);
      return JSON.parse(stdout);
    },
    places: async (...args: string[]) => placesOf(await sandbox.report(...args)),
    /** Runs any program. */
    spawn(command: string, args: string[], env: Record<string, string> = {}) {
      const options = { cwd: root, encoding: "utf8", env: { ...process.env, ...env }, maxBuffer: Infinity } as const;
      const { status, stdout, stderr, error } = spawnSync(command, args, options);
      if (error) throw error;
      return { code: status, stdout, stderr, output: stdout + stderr };
    },
  };
  return sandbox;
}

export async function runIn(cwd: string, args: string[], { isTTY = false, env = {} } = {}) {
  const result = { code: 0, stdout: "", stderr: "" };
  const stream = (name: "stdout" | "stderr") => ({ isTTY, write: (text: string) => (result[name] += text) });
  result.code = await runCommandLine(args, { cwd, env, stdout: stream("stdout"), stderr: stream("stderr") });
  return result;
}

export function placesOf(report: Report) {
  return report.findings.map(({ file, start }) => `${file}:${start.line}`);
}
