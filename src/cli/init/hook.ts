import fs from "node:fs";
import path from "node:path";
import { isWithin, relativePath } from "../../api/files.js";
import { UsageError } from "../../errors.js";
import { git } from "../../project/git.js";
import type { PlannedFile, Site } from "./plan.js";

export const HOOK_RUNNERS = ["git", "husky", "lefthook", "pre-commit"] as const;
export type HookRunner = (typeof HOOK_RUNNERS)[number];

/** `--no` keeps npx from downloading a package of this name when safelet is not installed. */
const CHECK = "npx --no -- safelet --staged";

const SIGNS = [
  ["husky", ".husky"],
  ["lefthook", "lefthook.yml"],
  ["lefthook", "lefthook.yaml"],
  ["lefthook", ".lefthook.yml"],
  ["pre-commit", ".pre-commit-config.yaml"],
] as const;

/** Without a runner, it is the one that the repository already uses, or else plain git. */
export function planHook({ cwd, repository: root }: Site, wanted: HookRunner | undefined): PlannedFile {
  if (!root) throw new UsageError("--hook needs a git repository");
  const sign = SIGNS.find(([runner, name]) => (wanted ?? runner) === runner && fs.existsSync(path.join(root, name)));
  const folder = relativePath(root, cwd);
  const inFolder = (command: string): string => (folder ? `(cd ${shellWord(`./${folder}`)} && ${command})` : command);
  const command = inFolder(CHECK);

  switch (wanted ?? sign?.[0] ?? "git") {
    case "git":
      return planGitHook(root, command);
    case "husky": {
      const afterWriting = "`npx husky` turns husky's hooks on, if they are not yet.";
      return { file: path.join(root, ".husky/pre-commit"), content: `${command}\n`, addition: command, afterWriting };
    }
    case "lefthook": {
      const content = `pre-commit:\n  commands:\n    safelet:\n      run: ${JSON.stringify(command)}\n`;
      const file = path.join(root, sign?.[1] ?? "lefthook.yml");
      return { file, content, addition: content, afterWriting: "`npx lefthook install` turns it on." };
    }
    case "pre-commit": {
      // `pre-commit run --all-files` stages nothing, so this hook takes the files that it is given.
      const check = "npx --no -- safelet --changed --no-error-on-unmatched-pattern";
      const absoluteArguments = 'for file; do set -- "$@" "$PWD/$file"; shift; done';
      const entry = folder ? `sh -c ${shellWord(`${absoluteArguments}; ${inFolder(`${check} "$@"`)}`)} sh` : check;
      const addition = [
        "  - repo: local",
        "    hooks:",
        "      - id: safelet",
        "        name: safelet",
        `        entry: ${JSON.stringify(entry)}`,
        "        language: system",
        String.raw`        files: \.[cm]?[jt]sx?$`,
        "        require_serial: true",
        "        verbose: true",
      ].join("\n");
      const file = path.join(root, ".pre-commit-config.yaml");
      return { file, content: `repos:\n${addition}\n`, addition, afterWriting: "`pre-commit install` turns it on." };
    }
  }
}

function planGitHook(root: string, command: string): PlannedFile {
  const locate = (...args: string[]): string =>
    path.resolve(
      root,
      git(root, ["rev-parse", ...args])
        .toString()
        .trim(),
    );
  const file = locate("--git-path", "hooks/pre-commit");
  // core.hooksPath may name a folder that other repositories share.
  const isOurs = isWithin(root, file) || isWithin(locate("--git-common-dir"), file);
  return { file, content: isOurs ? `#!/bin/sh\n${command}\n` : undefined, executable: true, addition: command };
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
