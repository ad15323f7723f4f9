import fs from "node:fs";
import path from "node:path";
import { folder } from "../project/support.js";

const ROOT = path.join(import.meta.dirname, "../..");

/** Each release of a framework: its fixtures, and under which names we have installed its packages. */
export const RELEASES = {
  "React 18": {
    framework: "react",
    fixtures: "react",
    packages: { react: "react18", "react-dom": "react-dom18", "@types/react": "@types/react18" },
  },
  "React 19": {
    framework: "react",
    fixtures: "react",
    packages: { react: "react", "react-dom": "react-dom", "@types/react": "@types/react" },
  },
  "Vue 3": { framework: "vue", fixtures: "vue", packages: { vue: "vue" } },
  "Svelte 4": { framework: "svelte", fixtures: "svelte4", packages: { svelte: "svelte4" } },
  "Svelte 5": { framework: "svelte", fixtures: "svelte5", packages: { svelte: "svelte" } },
};

/** A project with a release's fixtures and packages, and the lines that are marked `expect: stale` as `file:line`. */
export function projectOf({ framework, fixtures, packages }) {
  const from = path.join(ROOT, "fixtures/frameworks", fixtures);
  const sources = fs.readdirSync(from).map((name) => [name, fs.readFileSync(path.join(from, name), "utf8")]);
  const compilerOptions = { strict: true, module: "preserve", jsx: "preserve", jsxImportSource: framework, types: [] };
  const root = folder({ ...Object.fromEntries(sources), "tsconfig.json": JSON.stringify({ compilerOptions }) });
  fs.mkdirSync(path.join(root, "node_modules/@types"), { recursive: true });
  for (const [name, installed] of Object.entries({ ...packages, scheduler: "scheduler" })) {
    const [source, target] = [path.join(ROOT, "node_modules", installed), path.join(root, "node_modules", name)];
    // Behind a link, the older renderer would find the newer React.
    if (installed === "react-dom18") fs.cpSync(source, target, { recursive: true });
    else fs.symlinkSync(source, target);
  }
  const marked = sources.flatMap(([name, text]) =>
    text.split("\n").flatMap((line, index) => (line.includes("// expect: stale") ? `${name}:${index + 1}` : [])),
  );
  return { root, files: sources.map(([name]) => name).filter((name) => /^(hazard|safe)-/.test(name)), marked };
}
