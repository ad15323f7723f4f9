import fs from "node:fs";
import path from "node:path";
import { scratch } from "../refactorings/scratch.js";

const FIXTURES = path.join(import.meta.dirname, "../../fixtures");
const NODE = { types: ["node"], typeRoots: [path.join(import.meta.dirname, "../../node_modules/@types")] };

/** The files and folders in a folder of fixtures, as `folder/name`. */
export const casesIn = (folder) => fs.readdirSync(path.join(FIXTURES, folder)).map((name) => `${folder}/${name}`);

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
  const files = cases.flatMap(filesOf).map((file) => [`src/${file}`, textOf(file)]);
  return scratch(Object.fromEntries(files), NODE);
}

export const placeOf = ({ file, start }) => `${file}:${start.line}`;
export const isStale = ({ rule }) => rule.startsWith("stale-");
