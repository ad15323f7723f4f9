import fs from "node:fs";
import path from "node:path";
import { isWithin, readText, relativePath } from "../../api/files.js";
import { UsageError } from "../../errors.js";
import { git, gitPath } from "../../project/repository/git.js";
import { husky } from "./husky.js";
import { privateLauncher, sharedLauncher, USUAL_LAUNCHER } from "./launcher.js";
import { lefthook } from "./lefthook.js";
import type { HookRunner, PlannedFile, Site } from "./plan.js";
import { preCommit } from "./pre-commit.js";
import type { HookSite, Runner } from "./runner.js";
import { planScript } from "./script.js";

const RUNNERS: Record<Exclude<HookRunner, "git">, Runner> = { husky, lefthook, "pre-commit": preCommit };
const INSTALL = "add safelet to this project's devDependencies and install them";

/**
 * Plans a hook for the wanted runner, or else for the one in use. Its command is tried first, and git is asked what it
 * runs, so the hook works as it is or a note says what is missing.
 */
export function planHook({ cwd, repository: root }: Site, wanted: HookRunner | undefined): PlannedFile {
  if (!root) throw new UsageError("--hook needs a git repository");
  const hook = gitPath(root, "hooks/pre-commit");
  const site: HookSite = { cwd, root, hook, script: isExecutable(hook) ? readText(hook) : undefined };
  const runner = chooseRunner(site, wanted);
  const launcher = sharedLauncher(cwd, root);
  if (!runner) return planGitHook(site, launcher);

  const planned = runner.plan(site, launcher ?? USUAL_LAUNCHER);
  const isOn = runner.isOn(site);
  const checked = launcher ? planned : withoutLauncher(planned, isOn);
  return isOn ? checked : noted(checked, switchOnNote(runner, site));
}

/** Gives nothing for plain git. */
function chooseRunner(site: HookSite, wanted: HookRunner | undefined): Runner | undefined {
  // Under husky, git's own hook is a generated stub that never reaches an added line.
  if (wanted === "git") return husky.isOn(site) ? husky : undefined;
  if (wanted) return RUNNERS[wanted];
  const all = Object.values(RUNNERS);
  return all.find((runner) => runner.isOn(site)) ?? all.find((runner) => runner.isSetUp(site));
}

function planGitHook(site: HookSite, shared: string | undefined): PlannedFile {
  const { cwd, root, hook } = site;
  const gitFolder = path.resolve(root, git(root, ["rev-parse", "--git-common-dir"]).toString().trim());
  const isPrivate = isWithin(gitFolder, hook);
  const launcher = shared ?? (isPrivate ? privateLauncher(cwd, root) : undefined);
  const script = planScript(hook, site, launcher ?? USUAL_LAUNCHER);
  const planned =
    isPrivate || isWithin(root, hook)
      ? script
      : noted(
          { ...script, content: undefined },
          "core.hooksPath names its folder, which other repositories may share.",
        );
  if (!launcher) return withoutLauncher(planned, true);
  return shared ? planned : noted(planned, "It runs this copy of safelet, since the project has none of its own.");
}

/** A hook that git runs, and that cannot start safelet, would block every commit. */
function withoutLauncher(planned: PlannedFile, isOn: boolean): PlannedFile {
  if (isOn && planned.content !== undefined && !fs.existsSync(planned.file)) {
    throw new UsageError(`--hook: a hook could not start safelet here, and would block every commit; ${INSTALL}`);
  }
  return noted(planned, `First ${INSTALL}, or it will block every commit.`);
}

function switchOnNote(runner: Runner, site: HookSite): string {
  const note = `Git does not run it yet: \`${runner.switchOn(site)}\`, at the repository's root, turns it on.`;
  if (site.script === undefined) return note;
  return `${note} That takes the place of ${relativePath(site.cwd, site.hook)}, which git runs now.`;
}

function noted(planned: PlannedFile, note: string): PlannedFile {
  return { ...planned, notes: [...(planned.notes ?? []), note] };
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
