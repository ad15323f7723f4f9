// The logic of action.yml. Inputs arrive as environment variables and leave as arguments; no shell reads them.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const input = (name) => (process.env[`INPUT_${name.toUpperCase().replaceAll("-", "_")}`] ?? "").trim();
const list = (name) => input(name).match(/\S(?:.*\S)?/g) ?? [];

// Written at once, so that it keeps its place among the output of the child processes.
const say = (line) => fs.writeSync(1, `${line}\n`);

function node(script, args) {
  return spawnSync(process.execPath, [path.join(root, script), ...args], { stdio: "inherit" }).status;
}

function safelet(outputFlags) {
  const flags = ["project", "rule", "config", "baseline", "since", "fail-on", "max-warnings"].flatMap((name) =>
    list(name).map((value) => `--${name}=${value}`),
  );
  // "./" keeps a folder named init or baseline from being read as a command.
  const paths = list("paths").map((given) => (/^\w+$/.test(given) ? `./${given}` : given));
  return node("bin/safelet.js", [...outputFlags, ...flags, "--", ...paths]);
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

// The text report quotes source code, which must not be taken for workflow commands.
const token = randomUUID();
say(`::stop-commands::${token}`);
const status = safelet(["--format=sarif", `--output=${sarifFile}`]);
say(`::${token}::`);

// Uploading the log of an incomplete run would close the alerts that it missed.
const isComplete = (status === 0 || status === 1) && fs.existsSync(sarifFile);
// This second run is answered from the cache.
if (isComplete && upload === "false") safelet(["--format=github"]);

setOutput("exit-code", isComplete ? status : 2);
if (isComplete) setOutput("sarif-file", sarifFile);
