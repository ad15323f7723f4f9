// Builds dist. It is also the `prepare` script, so it must work wherever npm runs that, and print nothing on stdout:
// pre-commit takes all that `npm pack` prints there for the tarball's name.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const tsc = path.join(root, "node_modules/typescript/bin/tsc");

function run(command, args, shell = false) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], shell });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

// `npm install -g <git URL>` and `--omit=dev` run this script without the devDependencies.
if (!fs.existsSync(tsc)) {
  const flags = ["--global=false", "--prefix=.", "--include=dev", "--ignore-scripts", "--no-save"];
  run("npm", ["install", ...flags, "--no-audit", "--no-fund", "--dry-run=false"], process.platform === "win32");
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
run(process.execPath, [tsc, "-p", "tsconfig.json"]);
