import fs from "node:fs";
import path from "node:path";
import type { Command } from "commander";
import { createFile, readText, relativePath } from "../api/files.js";
import { CONFIG_FILE, findConfig } from "../config/find.js";
import { UsageError } from "../errors.js";
import { repositoryRoot } from "../project/repository/git.js";
import { HELPER_SOURCE } from "../refactorings/helper-source.js";
import { printable } from "../reporters/printable.js";
import { choice } from "./flags.js";
import { nearestFile } from "./init/launcher.js";
import { HOOK_RUNNERS, type HookRunner, type PlannedFile, type Site } from "./init/plan.js";
import type { Terminal } from "./terminal.js";

export interface InitFlags {
  workflow?: boolean;
  hook?: HookRunner | true;
  helper?: string | true;
}

const NEXT_STEPS = `
Next:
  safelet                          shows the findings
  safelet baseline                 accepts them, so that only new ones fail a run
`;

export function defineInit(command: Command): Command {
  const runners = "git, husky, lefthook or pre-commit (default: the one in use, else git)";
  return command
    .description("write the config, and on request a workflow, a commit hook and the safeLet helper")
    .option("--workflow", "also write a GitHub Actions workflow")
    .addOption(choice("--hook [runner]", `also write a commit hook, for ${runners}`, HOOK_RUNNERS))
    .option("--helper [file]", "also write the safeLet helper (default: safe-let.ts, in src if there is one)");
}

/** Asks nothing and overwrites nothing. All is planned first, so that a bad flag leaves no half-done set-up. */
export async function init(flags: InitFlags, terminal: Terminal): Promise<number> {
  const cwd = fs.realpathSync.native(terminal.cwd);
  const site = { cwd, repository: repositoryRoot(cwd) };
  const helper = flags.helper === undefined ? undefined : helperFile(cwd, flags.helper);
  const plan = [planConfig(site, helper)];
  if (flags.workflow) plan.push((await import("./init/workflow.js")).planWorkflow(site));
  if (flags.hook) {
    const { planHook } = await import("./init/hook.js");
    plan.push(planHook(site, flags.hook === true ? undefined : flags.hook));
  }
  if (helper) plan.push({ file: helper, content: HELPER_SOURCE });

  for (const planned of plan) terminal.stdout.write(`${carryOut(planned, cwd).map(printable).join("\n")}\n`);
  terminal.stdout.write(NEXT_STEPS);
  if (plan.length === 1) terminal.stdout.write("  safelet init --workflow --hook   sets up CI and the commit hook\n");
  return 0;
}

function carryOut({ file, content, executable, addition, notes = [] }: PlannedFile, cwd: string): string[] {
  const name = relativePath(cwd, file);
  const say = (outcome: string): string => [outcome, ...notes].join(" ");
  if (content !== undefined && createFile(file, content, executable ? 0o777 : 0o666)) return [say(`Wrote ${name}.`)];
  const kept = say(fs.existsSync(file) ? `Kept ${name} as it is.` : `Did not write ${name}.`);
  if (addition === undefined || (content !== undefined && readText(file) === content)) return [kept];
  const lines = addition.text.trimEnd().split("\n");
  const request = `Add this${addition.where ? ` ${addition.where}` : ""}, unless it has it:`;
  return [`${kept} ${request}`, "", ...lines.map((line) => `    ${line}`), ""];
}

function planConfig({ cwd, repository }: Site, helper: string | undefined): PlannedFile {
  const file = path.join(cwd, CONFIG_FILE);
  const from = (folder: string, target: string): string => relativePath(folder, target).replace(/^(?!\.\.\/)/, "./");
  // A new file here would hide a config above, or one in package.json.
  const found = fs.existsSync(file) ? file : findConfig(cwd, readText)?.file;
  if (found) {
    const addition = helper ? { text: `"helper": ${JSON.stringify(from(path.dirname(found), helper))}` } : undefined;
    return { file: found, content: undefined, addition };
  }
  const installed = nearestFile(cwd, repository ?? cwd, "node_modules/safelet");
  const config = {
    $schema: installed && from(cwd, path.join(installed, "safelet.schema.json")),
    failOn: "error",
    rules: {},
    ignore: [],
    helper: helper && from(cwd, helper),
  };
  return { file, content: `${JSON.stringify(config, undefined, 2)}\n` };
}

function helperFile(cwd: string, given: string | true): string {
  if (given === true) return path.join(cwd, fs.existsSync(path.join(cwd, "src")) ? "src" : ".", "safe-let.ts");
  if (!/\.[cm]?ts$/.test(given)) throw new UsageError(`--helper: expected the name of a .ts file, not "${given}"`);
  return path.resolve(cwd, given);
}
