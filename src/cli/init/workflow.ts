import fs from "node:fs";
import path from "node:path";
import { isWithin, readText, relativePath } from "../../api/files.js";
import { foldersUpFrom } from "../../config/find.js";
import { isRecord, parseJson } from "../../config/json.js";
import { UsageError } from "../../errors.js";
import { askGit } from "../../project/repository/git.js";
import { nearestFile } from "./launcher.js";
import type { PlannedFile, Site } from "./plan.js";

interface Installer {
  lockfiles: string[];
  /** The action that provides the command, if the runner lacks it. */
  setUp?: string;
  command: string;
}

const INSTALLERS: Installer[] = [
  { lockfiles: ["package-lock.json", "npm-shrinkwrap.json"], command: "npm ci" },
  { lockfiles: ["pnpm-lock.yaml"], command: "corepack enable && pnpm install --frozen-lockfile" },
  { lockfiles: ["yarn.lock"], command: "corepack enable && yarn install --frozen-lockfile" },
  { lockfiles: ["bun.lock", "bun.lockb"], setUp: "oven-sh/setup-bun@v2", command: "bun install --frozen-lockfile" },
];

const NOT_INSTALLED = "It needs safelet among this project's devDependencies.";

/** The package ships its action, so the workflow runs the version that the lockfile pins. */
export function planWorkflow({ cwd, repository }: Site): PlannedFile {
  const root = repository ?? cwd;
  const { folder, setUp, command } = findInstaller(cwd, root);
  const installed = nearestFile(cwd, root, "node_modules/safelet");
  const action = installed ?? path.join(folder, "node_modules/safelet");
  // Under Plug'n'Play the action stays in an archive, where GitHub cannot find it.
  const hasAction = installed !== undefined || !isPlugAndPlay(folder);
  const declaring = foldersUpFrom(cwd).find((above) => isWithin(root, above) && declaresSafelet(above));
  const runningIn = (place: string, indent: string): string[] =>
    place === root ? [] : [`${indent}working-directory: ${scalar(relativePath(root, place))}`];
  const check = hasAction
    ? [
        `      - uses: ${scalar(`./${relativePath(root, action)}`)}`,
        "        with:",
        "          # A private repository without code scanning needs false, and then gets annotations.",
        "          upload-sarif: true",
        ...runningIn(cwd, "          "),
      ]
    : [
        `      - run: yarn run ${declaring === folder && folder !== cwd ? "--top-level " : ""}safelet --format github`,
        ...runningIn(cwd, "        "),
      ];
  const lines = [
    "name: safelet",
    "",
    "on:",
    "  push:",
    `    branches: [${scalar(defaultBranch(repository))}]`,
    "  pull_request:",
    "",
    "permissions:",
    ...(hasAction ? ["  actions: read", "  contents: read", "  security-events: write"] : ["  contents: read"]),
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
    ...(setUp ? [`      - uses: ${setUp}`] : []),
    `      - run: ${command}`,
    ...runningIn(folder, "        "),
    ...check,
  ];
  return {
    file: path.join(root, ".github/workflows/safelet.yml"),
    content: `${lines.join("\n")}\n`,
    notes: (installed ?? declaring) ? [] : [NOT_INSTALLED],
  };
}

/** That of the nearest lockfile. */
function findInstaller(cwd: string, root: string): Omit<Installer, "lockfiles"> & { folder: string } {
  for (const folder of foldersUpFrom(cwd).filter((above) => isWithin(root, above))) {
    const found = INSTALLERS.find(({ lockfiles }) => lockfiles.some((name) => fs.existsSync(path.join(folder, name))));
    if (found) return { ...found, folder };
  }
  return { folder: cwd, command: "npm install" };
}

/** The default from Yarn 2 on, whose lockfile is the first with metadata. */
function isPlugAndPlay(folder: string): boolean {
  const read = (name: string): string => readText(path.join(folder, name)) ?? "";
  return (
    /^__metadata:/m.test(read("yarn.lock")) && !/^nodeLinker: *["']?(?:node-modules|pnpm)/m.test(read(".yarnrc.yml"))
  );
}

function declaresSafelet(folder: string): boolean {
  const file = path.join(folder, "package.json");
  const text = readText(file);
  const manifest = text?.includes('"safelet"') ? parseJson(text, file) : undefined;
  const { dependencies, devDependencies } = isRecord(manifest) ? manifest : {};
  return [dependencies, devDependencies].some((list) => isRecord(list) && "safelet" in list);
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
