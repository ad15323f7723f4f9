import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { read, scratch } from "../refactorings/scratch.js";

const FIXTURES = path.join(import.meta.dirname, "../../fixtures");
const NODE = { types: ["node"], typeRoots: [path.join(import.meta.dirname, "../../node_modules/@types")] };

/** The files and folders in a folder of fixtures, as `folder/name`. */
export const casesIn = (folder) => fs.readdirSync(path.join(FIXTURES, folder)).map((name) => `${folder}/${name}`);

// A `hazard-` case is in the folder of the rule that reports it, and its `witness()` throws at the marked line.
// A `safe-` case looks like one, and its `witness()` does not throw.
export const HAZARDS = [
  "stale-after-await",
  "stale-after-call",
  "stale-assertion",
  "stale-getter",
  "stale-in-callback",
].flatMap(casesIn);
export const LOOKALIKES = casesIn("stale-lookalikes");

export function filesOf(name) {
  if (name.endsWith(".ts")) return [name];
  const files = fs.readdirSync(path.join(FIXTURES, name), { recursive: true });
  return files.filter((file) => file.endsWith(".ts")).map((file) => `${name}/${file}`);
}

export const textOf = (file) => fs.readFileSync(path.join(FIXTURES, file), "utf8");

/** The places of a case that are marked `// expect: …`. */
export const markedIn = (name) =>
  filesOf(name).flatMap((file) =>
    textOf(file)
      .split("\n")
      .flatMap((line, index) => (line.includes("// expect: ") ? [`src/${file}:${index + 1}`] : [])),
  );

/** One project with all the cases, so that a write in one must not be blamed for a read in another. */
export function projectOf(cases) {
  return projectWith(cases.flatMap(filesOf).map((file) => [file, textOf(file)]));
}

/** A project of `[path in src, text]` pairs. */
export const projectWith = (files) =>
  scratch(Object.fromEntries(files.map(([file, text]) => [`src/${file}`, text])), NODE);

export function programOf(project) {
  const config = JSON.parse(read(project, "tsconfig.json"));
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, project.cwd);
  return ts.createProgram(fileNames, options);
}

export const placeOf = ({ file, start }) => `${file}:${start.line}`;
export const isStale = ({ rule }) => rule.startsWith("stale-");
