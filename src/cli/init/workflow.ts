import fs from "node:fs";
import path from "node:path";
import { isWithin, relativePath } from "../../api/files.js";
import { foldersUpFrom } from "../../config/find.js";
import { UsageError } from "../../errors.js";
import { askGit } from "../../project/git.js";
import type { PlannedFile, Site } from "./plan.js";

const INSTALLERS = {
  "package-lock.json": "npm ci",
  "pnpm-lock.yaml": "corepack enable && pnpm install --frozen-lockfile",
  "yarn.lock": "corepack enable && yarn install --frozen-lockfile",
  "bun.lock": "npx --yes bun install --frozen-lockfile",
};

/** The package ships its action, so the workflow runs the version that the lockfile pins. */
export function planWorkflow({ cwd, repository }: Site): PlannedFile {
  const root = repository ?? cwd;
  const folders = foldersUpFrom(cwd).filter((folder) => isWithin(root, folder));
  const [installer = { folder: cwd, command: "npm install" }] = folders.flatMap((folder) =>
    Object.entries(INSTALLERS).flatMap(([lockfile, command]) =>
      fs.existsSync(path.join(folder, lockfile)) ? { folder, command } : [],
    ),
  );
  const installed = installedPackage(cwd, root);
  const action = installed ?? path.join(installer.folder, "node_modules/safelet");
  const workingDirectory = (folder: string): string => `working-directory: ${scalar(relativePath(root, folder))}`;
  const lines = [
    "name: safelet",
    "",
    "on:",
    "  push:",
    `    branches: [${scalar(defaultBranch(repository))}]`,
    "  pull_request:",
    "",
    "permissions:",
    "  actions: read",
    "  contents: read",
    "  security-events: write",
    "",
    "jobs:",
    "  safelet:",
    "    runs-on: ubuntu-latest",
    "    steps:",
    "      - uses: actions/checkout@v5",
    "      - uses: actions/setup-node@v5",
    "        with:",
    "          node-version: 22",
    "          package-manager-cache: false",
    `      - run: ${installer.command}`,
    ...(installer.folder === root ? [] : [`        ${workingDirectory(installer.folder)}`]),
    `      - uses: ${scalar(`./${relativePath(root, action)}`)}`,
    "        with:",
    "          # A private repository without code scanning needs false, and then gets annotations.",
    "          upload-sarif: true",
    ...(cwd === root ? [] : [`          ${workingDirectory(cwd)}`]),
  ];
  return {
    file: path.join(root, ".github/workflows/safelet.yml"),
    content: `${lines.join("\n")}\n`,
    afterWriting: installed ? undefined : "It needs safelet among this project's devDependencies.",
  };
}

/** The project's own copy of this package. */
export function installedPackage(cwd: string, root: string): string | undefined {
  return foldersUpFrom(cwd)
    .filter((folder) => isWithin(root, folder))
    .map((folder) => path.join(folder, "node_modules/safelet"))
    .find((folder) => fs.existsSync(folder));
}

function defaultBranch(repository: string | undefined): string {
  if (!repository) return "main";
  const branchOf = (ref: string): string | undefined => askGit(repository, ["symbolic-ref", "--quiet", "--short", ref]);
  const isBranch = (name: string): boolean =>
    askGit(repository, ["rev-parse", "--quiet", "--verify", `refs/heads/${name}`]) !== undefined;
  const remote = branchOf("refs/remotes/origin/HEAD")?.replace(/^origin\//, "");
  return remote ?? ["main", "master"].find(isBranch) ?? branchOf("HEAD") ?? "main";
}

/** A name as a YAML string. */
function scalar(name: string): string {
  if (name.includes("${{")) throw new UsageError(`--workflow: GitHub would read "${name}" as an expression`);
  return JSON.stringify(name);
}
