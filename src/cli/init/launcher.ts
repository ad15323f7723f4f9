import fs from "node:fs";
import path from "node:path";
import { isWithin, relativePath } from "../../api/files.js";
import { PACKAGE_ROOT } from "../../api/installation.js";
import { foldersUpFrom } from "../../config/find.js";
import { spawnGit } from "../../project/repository/git.js";
import { slashed } from "../../project/paths.js";

// How a hook starts safelet. npx will not do: it does not know Plug'n'Play, and it refuses to run in a project that
// declares another package manager.

/** What a project has once safelet is installed in it. */
export const USUAL_LAUNCHER = "node_modules/.bin/safelet";

/** The first command that starts the project's safelet in `cwd`, or else a global one. Each is tried as a hook would. */
export function sharedLauncher(cwd: string, root: string): string | undefined {
  const commands = nearestFile(cwd, root, ".pnp.cjs") ? ["yarn run safelet", "yarn run --top-level safelet"] : [];
  const installed = nearestFile(cwd, root, USUAL_LAUNCHER);
  if (installed) commands.push(shellWord(relativePath(cwd, installed)));
  return [...commands, "safelet"].find((command) => starts(command, cwd, root));
}

/** The copy that is running now, which only this machine has. */
export function privateLauncher(cwd: string, root: string): string | undefined {
  const command = `node ${shellWord(slashed(path.join(PACKAGE_ROOT, "bin/safelet.js")))}`;
  return starts(command, cwd, root) ? command : undefined;
}

export function nearestFile(cwd: string, root: string, name: string): string | undefined {
  return foldersUpFrom(cwd)
    .filter((folder) => isWithin(root, folder))
    .map((folder) => path.join(folder, name))
    .find((file) => fs.existsSync(file));
}

/** Git starts hooks at the top of the work tree. */
export function inFolder(command: string, cwd: string, root: string): string {
  return cwd === root ? command : `(cd ${shellWord(`./${relativePath(root, cwd)}`)} && ${command})`;
}

export function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** An alias runs in the shell that git gives hooks, on every system. */
function starts(command: string, cwd: string, root: string): boolean {
  const alias = `alias.safelet-version=!${inFolder(`${command} --version`, cwd, root)}`;
  const { status, stdout } = spawnGit(root, ["-c", alias, "safelet-version"], undefined, withoutPackageManager());
  return status === 0 && /^\d+\.\d+\.\d+/m.test(stdout.toString());
}

/** Takes back what npx, pnpm or Yarn added to the environment to start `init`. A hook will not have it. */
function withoutPackageManager(): NodeJS.ProcessEnv {
  const { PATH = "", BERRY_BIN_FOLDER } = process.env;
  const isLent = (folder: string): boolean => folder === BERRY_BIN_FOLDER || /node_modules[\\/]\.bin$/.test(folder);
  const folders = PATH.split(path.delimiter).filter((folder) => !isLent(folder));
  return { PATH: folders.join(path.delimiter), NODE_OPTIONS: undefined };
}
