import fs from "node:fs";
import path from "node:path";
import { readText } from "../../api/files.js";
import { inFolder, shellWord } from "./launcher.js";
import type { HookSite, Runner } from "./runner.js";
import { additionTo, toYaml } from "./yaml.js";

/** pre-commit names files from the top of the work tree. */
const ABSOLUTE_ARGUMENTS = 'for file; do set -- "$@" "$PWD/$file"; shift; done';

export const preCommit: Runner = {
  isOn: ({ script }) => script?.includes("hook-impl") ?? false,
  isSetUp: (site) => fs.existsSync(configOf(site)),
  switchOn: () => "pre-commit install",
  plan(site, launcher) {
    const { cwd, root } = site;
    // `pre-commit run --all-files` stages nothing, so this hook takes the files that it is given.
    const check = `${launcher} --staged --changed --no-error-on-unmatched-pattern`;
    const script = `${ABSOLUTE_ARGUMENTS}; ${inFolder(`${check} "$@"`, cwd, root)}`;
    const hook = {
      id: "safelet",
      name: "safelet",
      entry: cwd === root ? check : `sh -c ${shellWord(script)} sh`,
      language: "system",
      files: String.raw`\.([cm]?[jt]sx?|vue|svelte)$`,
      require_serial: true,
      verbose: true,
    };
    const repos = [{ repo: "local", hooks: [hook] }];
    const file = configOf(site);
    return { file, content: toYaml(["repos"], repos), addition: additionTo(readText(file) ?? "", ["repos"], repos) };
  },
};

/** The installed hook names its config, which need not be the usual one. */
function configOf({ root, script }: HookSite): string {
  const [, quoted, plain] = /hook-impl (?:'--config=([^']+)'|--config=(\S+))/.exec(script ?? "") ?? [];
  return path.resolve(root, quoted ?? plain ?? ".pre-commit-config.yaml");
}
