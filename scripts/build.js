// Builds dist. It is also the `prepare` script, so it must work wherever npm runs that.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fs.realpathSync(fileURLToPath(new URL("..", import.meta.url)));
const tsc = path.join(root, "node_modules/typescript/bin/tsc");
const isWindows = process.platform === "win32";

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ["ignore", 2, 2], ...options });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** The flags undo what an outer npm command passes down through the environment. */
function installIn(cwd, ...flags) {
  const local = ["--global=false", "--location=project", "--prefix=.", "--dry-run=false"];
  const quiet = ["--ignore-scripts", "--no-save", "--no-audit", "--no-fund"];
  run("npm", ["install", ...local, ...quiet, ...flags], { cwd, shell: isWindows });
}

/**
 * `npm install -g <git URL>` prepares its temporary clone with a nested install that is still global. That replaces
 * the package's folder, dependencies and all, with a link to the clone, which npm then deletes. This puts the folder
 * back, once the nested install is over and just before npm unpacks the package into it.
 */
function undoLinkToTemporaryClone() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isNested } = process.env;
  if (!prefix || isNested || !/[\\/]tmp[\\/]git-clone[^\\/]+$/.test(root)) return;
  const target = path.join(prefix, isWindows ? "" : "lib", "node_modules/safelet");
  if (!fs.existsSync(target) || fs.realpathSync(target) !== root) return;
  fs.unlinkSync(target);
  fs.mkdirSync(target);
  for (const name of ["package.json", "package-lock.json"]) {
    fs.copyFileSync(path.join(root, name), path.join(target, name));
  }
  installIn(target, "--omit=dev");
}

/** `safelet/runtime` is part of users' programs, so it also comes as CommonJS. It is one file with no imports. */
function buildCommonJsRuntime() {
  const ts = createRequire(import.meta.url)("typescript");
  const source = fs.readFileSync(path.join(root, "src/runtime/index.ts"), "utf8");
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2020 };
  const stem = path.join(root, "dist/runtime/index");
  fs.writeFileSync(`${stem}.cjs`, ts.transpileModule(source, { compilerOptions }).outputText);
  fs.copyFileSync(`${stem}.d.ts`, `${stem}.d.cts`);
}

// A global install from git, `--omit=dev` and the GitHub Action all come here without the devDependencies.
if (!fs.existsSync(tsc)) installIn(root, "--include=dev");

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
run(process.execPath, [tsc, "-p", "tsconfig.json"]);
buildCommonJsRuntime();
undoLinkToTemporaryClone();
