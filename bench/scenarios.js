import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { emptyProject, installPeers, realProject } from "./workspace.js";

const node = process.execPath;
const here = (file) => path.join(import.meta.dirname, file);

/** The first run fills the file system's cache and V8's code cache, and is not counted. */
const safelet = (cwd, ...args) => ({
  name: "safelet",
  cwd,
  command: [node, here("../bin/safelet.js"), ...args],
  warmUp: true,
  proof: /\d files?\b/,
});

const bare = (cwd) => ({ name: "bare load", cwd, command: [node, here("bare-load.js")], proof: /^$/ });

function eslint(cwd) {
  const peers = installPeers();
  const script = path.join(peers, "node_modules/eslint/bin/eslint.js");
  const command = [node, "--max-old-space-size=8192", script, "-c", path.join(peers, "eslint.config.mjs"), "src"];
  return { name: "typescript-eslint", cwd, command, proof: /no-unnecessary-condition/ };
}

function oxlint(cwd, target = "src") {
  const peers = installPeers();
  const bin = path.join(peers, "node_modules/.bin");
  const flags = ["--type-aware", "--format=default", "-c", path.join(peers, "oxlint.json")];
  return {
    name: "oxlint",
    cwd,
    command: [path.join(bin, "oxlint"), ...flags, target],
    env: { PATH: bin + path.delimiter + process.env.PATH },
    warmUp: true,
    proof: target === "src" ? /no-unnecessary-condition/ : /on 1 file with 4 rules/,
  };
}

/** A class with one stale check and one repeated assertion, which both have fixes. */
const unit = (id) => `export class Client${id} {
  private socket: { send(text: string): void } | null = null;

  async greet(): Promise<void> {
    if (this.socket) {
      await Promise.resolve();
      this.socket.send("hello");
    }
  }

  area(size?: { width: number; height: number }): number {
    return size!.width * size!.height;
  }

  close(): void {
    this.socket = null;
  }
}
`;

/** The same run on generated code, and on ten times as much. */
function tenfold(title, { files, classes }, ...flags) {
  const job = (name, factor) => {
    const cwd = emptyProject(`generated-${factor}`);
    const [fileCount, classCount] = files > 1 ? [files * factor, classes] : [1, classes * factor];
    const before = () => {
      for (let file = 0; file < fileCount; file++) {
        const units = Array.from({ length: classCount }, (_, index) => unit(`${file}_${index}`));
        fs.writeFileSync(path.join(cwd, `src/file${file}.ts`), units.join("\n"));
      }
    };
    return { ...safelet(cwd, "--no-cache", ...flags), name, before, warmUp: factor === 1 };
  };
  return {
    title,
    jobs: () => [job("a tenth", 1), job("safelet", 10)],
    targets: { "a tenth": { wall: 11, memory: 11 } },
  };
}

function cold(name, targets) {
  return {
    title: `Cold, ${name}`,
    jobs() {
      const cwd = realProject(name);
      return [safelet(cwd, "--no-cache"), bare(cwd), { ...eslint(cwd), isSlow: name === "effect" }, oxlint(cwd)];
    },
    targets,
  };
}

function unchanged(name) {
  return {
    title: `Nothing changed, ${name}`,
    jobs() {
      const cwd = realProject(name);
      return [safelet(cwd), oxlint(cwd)];
    },
    targets: { oxlint: { wall: 0.5 } },
  };
}

const CLASS_FILE = "src/controller/level-controller.ts";

/** Edits to a workspace that is loaded already, so the process's own time says nothing. */
const edits = (name, cwd, count) => ({
  name,
  cwd,
  command: [node, "--expose-gc", here("edits.js"), CLASS_FILE, String(count)],
  proof: /"wall"/,
  isSelfTimed: true,
});

const MEDIUM = { "bare load": { wall: 1.5 }, "typescript-eslint": { wall: 0.45 } };
const FIX = ["--fix", "--unsafe-fixes"];

/** `targets` gives the highest ratio of safelet's figure to each peer's. */
export const SCENARIOS = {
  hls: cold("hls", MEDIUM),
  matrix: cold("matrix", MEDIUM),
  effect: cold("effect", { "bare load": { wall: 2, memory: 1.3 } }),
  unchanged: unchanged("hls"),
  "unchanged-effect": unchanged("effect"),
  "plain-file": {
    title: "One plain file, cold",
    jobs() {
      const cwd = realProject("hls");
      return [safelet(cwd, "--no-cache", "src/errors.ts"), oxlint(cwd, "src/errors.ts")];
    },
    targets: { oxlint: { wall: 1.2 } },
  },
  "edited-file": {
    title: "One class file, just edited",
    jobs() {
      const cwd = realProject("hls");
      const file = CLASS_FILE;
      const before = () => fs.appendFileSync(path.join(cwd, file), "// edited\n");
      return [{ ...safelet(cwd, file), before }, bare(cwd), oxlint(cwd, file)];
    },
    targets: { "bare load": { wall: 1 } },
  },
  staged: {
    title: "`--staged`, one class file edited",
    jobs() {
      const cwd = realProject("hls");
      const git = (...args) =>
        execFileSync("git", ["-c", "user.name=bench", "-c", "user.email=bench@example.com", ...args], { cwd });
      fs.rmSync(path.join(cwd, ".git"), { recursive: true, force: true });
      git("init", "--quiet");
      git("add", "src", "tsconfig.json");
      git("commit", "--quiet", "--no-verify", "--message", "Start");
      const before = () => {
        fs.appendFileSync(path.join(cwd, CLASS_FILE), "// edited\n");
        git("add", CLASS_FILE);
      };
      return [{ ...safelet(cwd, "--staged"), before }, bare(cwd)];
    },
    targets: { "bare load": { wall: 0.6 } },
  },
  "workspace-edit": {
    title: "One of the first twenty edits, hls",
    jobs() {
      const cwd = realProject("hls");
      return [edits("safelet", cwd, 20), oxlint(cwd, CLASS_FILE)];
    },
    targets: { oxlint: { wall: 0.5 } },
  },
  "workspace-memory": {
    title: "One of a thousand edits, hls",
    jobs() {
      const cwd = realProject("hls");
      const long = [edits("safelet", cwd, 1000), edits("a hundred edits", cwd, 100)];
      return [...long.map((job) => ({ ...job, isSlow: true })), oxlint(cwd, CLASS_FILE)];
    },
    targets: { "a hundred edits": { memory: 1.1 }, oxlint: { wall: 0.5 } },
  },
  lines: tenfold("Ten times the files", { files: 30, classes: 10 }),
  "lines-fix": tenfold("Ten times the files, `--fix`", { files: 30, classes: 10 }, ...FIX),
  findings: tenfold("Ten times the findings in one file", { files: 1, classes: 150 }),
  "findings-fix": tenfold("Ten times the findings in one file, `--fix`", { files: 1, classes: 150 }, ...FIX),
};
