import fs from "node:fs";
import { inFolder } from "./launcher.js";
import type { PlannedFile } from "./plan.js";
import type { HookSite } from "./runner.js";

/** The check of a commit, as a line of a shell script. */
export function stagedCheck({ cwd, root }: HookSite, launcher: string): string {
  return inFolder(`${launcher} --staged`, cwd, root);
}

/** A hook that is a shell script. */
export function planScript(file: string, site: HookSite, launcher: string): PlannedFile {
  const check = stagedCheck(site, launcher);
  // At the end, the line would hide the failure of the one before it, or follow an `exec` and never run.
  const addition = { text: `${check} || exit`, where: "before its first command" };
  const isSkipped = file === site.hook && site.script === undefined && fs.existsSync(file);
  const notes = isSkipped ? ["Git skips it until it is executable."] : [];
  return { file, content: `#!/bin/sh\n${check}\n`, executable: true, addition, notes };
}
