// The logic of action.yml. Inputs arrive as environment variables and leave as arguments; no shell reads them.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const input = (name) => (process.env[`INPUT_${name.toUpperCase().replaceAll("-", "_")}`] ?? "").trim();
const list = (name) => input(name).match(/\S(?:.*\S)?/g) ?? [];
const flagsOf = (name) => list(name).map((value) => `--${name}=${value}`);

// Written at once, so that it keeps its place among the output of the child processes.
const say = (line) => fs.writeSync(1, `${line}\n`);

function node(script, args, stdout = "inherit") {
  return spawnSync(process.execPath, [path.join(root, script), ...args], { stdio: ["ignore", stdout, "inherit"] })
    .status;
}

/** Runs safelet on the whole of what the inputs name, and gives its exit code. */
function safelet(ownFlags, stdout) {
  const flags = ["project", "rule", "min-confidence", "config", "baseline", "shard", "fail-on", "max-warnings"].flatMap(
    flagsOf,
  );
  // "./" keeps a folder named init or baseline from being read as a command.
  const paths = list("paths").map((given) => (/^\w+$/.test(given) ? `./${given}` : given));
  return node("bin/safelet.js", [...ownFlags, ...flags, "--", ...paths], stdout);
}

function setOutput(name, value) {
  const delimiter = randomUUID();
  fs.appendFileSync(process.env.GITHUB_OUTPUT, `${name}<<${delimiter}\n${value}\n${delimiter}\n`);
}

function stop(message) {
  say(`::error title=safelet::${message}`);
  process.exit(2);
}

const upload = input("upload-sarif").toLowerCase();
if (upload !== "true" && upload !== "false") stop("The input upload-sarif must be true or false.");

// Used from a repository and not from node_modules, the action comes unbuilt.
if (!fs.existsSync(path.join(root, "dist")) && node("scripts/build.js", []) !== 0) stop("safelet could not be built.");

const sarifFile = path.resolve(
  input("sarif-file") || path.join(process.env.RUNNER_TEMP, `safelet-${randomUUID()}.sarif`),
);

const since = flagsOf("since");
const isVerdict = (status) => status === 0 || status === 1;

// The text report quotes source code, which must not be taken for workflow commands.
const token = randomUUID();
say(`::stop-commands::${token}`);
// Code scanning closes every alert that a log lacks, so `since` narrows the gate and never the log.
const whole = safelet(["--format=sarif", `--output=${sarifFile}`], since.length > 0 ? "ignore" : "inherit");
// The later runs are answered from the cache.
const status = since.length > 0 && isVerdict(whole) ? safelet(since) : whole;
say(`::${token}::`);

// Nor may the log of an incomplete run be uploaded.
const isComplete = isVerdict(status) && fs.existsSync(sarifFile);
if (isComplete && upload === "false") safelet(["--format=github", ...since]);

setOutput("exit-code", isComplete ? status : 2);
if (isComplete) {
  const { repositoryRoot } = await import("../dist/project/repository/git.js");
  setOutput("sarif-file", sarifFile);
  // An upload replaces the one before it in its category, so shards that shared one would close each other's alerts.
  const [index] = input("shard").split("/");
  setOutput("category", index ? `${input("category")}-${index}` : input("category"));
  // The log's paths start here, which need not be the workspace.
  setOutput("checkout-path", repositoryRoot(process.cwd()) ?? process.cwd());
}
