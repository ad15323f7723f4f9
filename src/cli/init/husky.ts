import fs from "node:fs";
import path from "node:path";
import { readText, relativePath } from "../../api/files.js";
import { nearestFile, shellWord } from "./launcher.js";
import type { HookSite, Runner } from "./runner.js";
import { planScript } from "./script.js";

export const husky: Runner = {
  isOn(site) {
    const folder = folderInUse(site);
    // Version 8 has git run the user's own script, which may not be there yet.
    return folder !== undefined && (folder === path.dirname(site.hook) || site.script !== undefined);
  },
  isSetUp: (site) => fs.existsSync(folderOf(site)),
  switchOn(site) {
    const manifest = nearestFile(site.cwd, site.root, "node_modules/husky/package.json");
    const isOld = manifest !== undefined && /"version":\s*"[5-8]\./.test(readText(manifest) ?? "");
    const folder = relativePath(site.root, folderOf(site));
    return ["husky", isOld ? "install" : [], folder === ".husky" ? [] : shellWord(folder)].flat().join(" ");
  },
  plan: (site, launcher) => planScript(path.join(folderOf(site), "pre-commit"), site, launcher),
};

/** Where the user's scripts are, if git's hooks are husky's. Version 9 points git at generated stubs in `_` there. */
function folderInUse({ hook }: HookSite): string | undefined {
  const hooks = path.dirname(hook);
  if (path.basename(hooks) === "_") return path.dirname(hooks);
  return path.basename(hooks) === ".husky" || fs.existsSync(path.join(hooks, "_/husky.sh")) ? hooks : undefined;
}

function folderOf(site: HookSite): string {
  return folderInUse(site) ?? nearestFile(site.cwd, site.root, ".husky") ?? path.join(site.root, ".husky");
}
