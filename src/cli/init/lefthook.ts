import fs from "node:fs";
import path from "node:path";
import { readText } from "../../api/files.js";
import type { HookSite, Runner } from "./runner.js";
import { stagedCheck } from "./script.js";
import { additionTo, toYaml } from "./yaml.js";

const STEMS = ["lefthook", ".lefthook", ".config/lefthook"];
const EXTENSIONS = ["yml", "yaml", "json", "jsonc", "toml"];

export const lefthook: Runner = {
  isOn: ({ script }) => script?.includes("call_lefthook") ?? false,
  isSetUp: (site) => (findConfig(site, "") ?? findConfig(site, "-local")) !== undefined,
  switchOn: () => "lefthook install",
  plan(site, launcher) {
    const run = stagedCheck(site, launcher);
    const keys = ["pre-commit", "commands"];
    const entry = { safelet: { run } };
    // lefthook reads one config, so a second one would turn off all the hooks of the first.
    const file = findConfig(site, "");
    if (file === undefined) return { file: newConfig(site), content: toYaml(keys, entry) };
    const addition = file.endsWith(".toml")
      ? { text: `[pre-commit.commands.safelet]\nrun = ${JSON.stringify(run)}`, where: "at its end" }
      : additionTo(readText(file) ?? "", keys, entry);
    return { file, content: toYaml(keys, entry), addition };
  },
};

function findConfig({ root }: HookSite, suffix: "" | "-local"): string | undefined {
  return EXTENSIONS.flatMap((extension) => STEMS.map((stem) => path.join(root, `${stem}${suffix}.${extension}`))).find(
    (file) => fs.existsSync(file),
  );
}

/** A personal config is merged only into a main one of the same stem. */
function newConfig(site: HookSite): string {
  return findConfig(site, "-local")?.replace(/-local\.\w+$/, ".yml") ?? path.join(site.root, "lefthook.yml");
}
