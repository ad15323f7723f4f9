import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { RuleId } from "../rules.js";

/** The folder that holds this package's package.json. */
export const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const VERSION = (JSON.parse(readPackageFile("package.json")) as { version: string }).version;

export function readPackageFile(name: string): string {
  return fs.readFileSync(path.join(PACKAGE_ROOT, name), "utf8");
}

export const rulePagePath = (rule: RuleId): string => path.join(PACKAGE_ROOT, `docs/rules/${rule}.md`);
