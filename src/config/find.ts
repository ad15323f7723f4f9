import path from "node:path";
import { UsageError } from "../errors.js";
import { parseConfig, type Config } from "./config.js";
import { isRecord, parseJson, type ReadText } from "./json.js";

export const CONFIG_FILE = "safelet.config.json";

export interface FoundConfig {
  /** Absolute. */
  file: string;
  config: Config;
}

/** The folder and each one above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersUpFrom(parent)];
}

/** The nearest config at or above `cwd`. In one folder, the config file wins over the key in package.json. */
export function findConfig(cwd: string, read: ReadText): FoundConfig | undefined {
  for (const folder of foldersUpFrom(cwd)) {
    for (const name of [CONFIG_FILE, "package.json"]) {
      const found = readConfig(path.join(folder, name), cwd, read);
      if (found) return found;
    }
  }
  return undefined;
}

export function loadConfig(given: string, cwd: string, read: ReadText): FoundConfig {
  const file = path.resolve(cwd, given);
  const found = readConfig(file, cwd, read);
  if (found) return found;
  throw new UsageError(read(file) === undefined ? `no config file at ${given}` : `${given} has no "safelet" key`);
}

function readConfig(file: string, cwd: string, read: ReadText): FoundConfig | undefined {
  const text = read(file);
  if (text === undefined) return undefined;
  const name = path.relative(cwd, file);
  if (path.basename(file) !== "package.json") return { file, config: parseConfig(parseJson(text, name), name) };
  // A broken package.json that does not mention us is not ours to complain about.
  if (!text.includes('"safelet"')) return undefined;
  const manifest = parseJson(text, name);
  if (!isRecord(manifest) || manifest.safelet === undefined) return undefined;
  return { file, config: parseConfig(manifest.safelet, `${name}: safelet`) };
}
