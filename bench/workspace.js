// Lays out the pinned projects and the peers, outside the repository.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const HOME = path.resolve(process.env.SAFELET_BENCH_DIR ?? path.join(os.homedir(), ".cache/safelet-bench"));

/** These packages ship their TypeScript sources. */
const PROJECTS = {
  hls: ["hls.js", "1.7.5"],
  matrix: ["matrix-js-sdk", "37.5.0"],
  effect: ["effect", "4.2.1"],
};
const TYPES = { "@types/node": "20.19.43", eventemitter3: "5.0.4" };

export const PEERS = {
  eslint: "9.39.5",
  "typescript-eslint": "8.76.0",
  typescript: "6.0.3",
  oxlint: "1.98.0",
  "oxlint-tsgolint": "7.1.2000",
};

const RULES = [
  "no-non-null-assertion",
  "non-nullable-type-assertion-style",
  "no-unnecessary-condition",
  "prefer-optional-chain",
];
const rulesOf = (plugin) => Object.fromEntries(RULES.map((rule) => [`${plugin}/${rule}`, "error"]));

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: "esnext",
    module: "preserve",
    moduleResolution: "bundler",
    types: ["node"],
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ["src"],
};

const ESLINT_CONFIG = `import tseslint from "typescript-eslint";
export default [{
  files: ["**/*.ts"],
  linterOptions: { noInlineConfig: true },
  languageOptions: { parser: tseslint.parser, parserOptions: { project: true, tsconfigRootDir: process.cwd() } },
  plugins: { "@typescript-eslint": tseslint.plugin },
  rules: ${JSON.stringify(rulesOf("@typescript-eslint"))},
}];
`;

function install(folder, dependencies) {
  const manifest = JSON.stringify({ private: true, dependencies });
  const done = path.join(folder, "installed.json");
  if (fs.existsSync(done) && fs.readFileSync(done, "utf8") === manifest) return;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, "package.json"), manifest);
  const flags = ["--prefix=.", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  execFileSync("npm", ["install", ...flags], { cwd: folder, stdio: ["ignore", 2, 2] });
  fs.writeFileSync(done, manifest);
}

export function installPeers() {
  const folder = path.join(HOME, "peers");
  install(folder, PEERS);
  const oxlint = { plugins: ["typescript"], categories: { correctness: "off" }, rules: rulesOf("typescript") };
  fs.writeFileSync(path.join(folder, "eslint.config.mjs"), ESLINT_CONFIG);
  fs.writeFileSync(path.join(folder, "oxlint.json"), JSON.stringify(oxlint));
  return folder;
}

/** Installs packages, given as `[name, version]`, for the projects that will lie in `home`. */
export function installPackages(home, packages) {
  install(home, { ...Object.fromEntries(packages), ...TYPES });
}

/** A repository of its own with nothing in it but the config. */
export function layOutEmpty(folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(path.join(folder, "src"), { recursive: true });
  fs.writeFileSync(path.join(folder, "tsconfig.json"), JSON.stringify(TSCONFIG));
  execFileSync("git", ["init", "--quiet"], { cwd: folder });
  return folder;
}

/** Fills a project with the sources of a package that is installed beside it. */
export function copySources(packageName, folder) {
  fs.cpSync(path.join(folder, "../node_modules", packageName, "src"), path.join(folder, "src"), {
    recursive: true,
    filter: (file) => !/\.(?:test|bench)\.ts$|^tsconfig.*\.json$/.test(path.basename(file)),
  });
  return folder;
}

export function emptyProject(name) {
  installPackages(path.join(HOME, "projects"), Object.values(PROJECTS));
  return layOutEmpty(path.join(HOME, "projects", name));
}

export function realProject(name) {
  return copySources(PROJECTS[name][0], emptyProject(name));
}
