import fs from "node:fs";
import path from "node:path";
import { CONFIG_FILE } from "../config/find.js";
import { UsageError } from "../errors.js";
import { BASELINE_FILE } from "../gate/baseline-file.js";
import { realPath } from "../project/disk.js";
import { absolute, isCode, isUnsupported, isConfig, nameOf } from "../project/paths.js";

/** A run reads a file of such a name wherever it is, so a report there would spoil the next run even if it is new. */
export const INPUT_NAMES = [CONFIG_FILE, BASELINE_FILE, "package.json", ".gitignore", ".gitattributes"];

/** Throws if the report would take the place of a file that runs read: by its name, or as one of `inputs`. */
export function protectInputs(output: string | undefined, cwd: string, inputs: readonly string[]): void {
  if (output === undefined) return;
  const refuse = (reason: string): never => {
    throw new UsageError(`--output: ${output} is ${reason}; give the report a name of its own`);
  };
  const file = absolute(cwd, output);
  for (const name of [file, realPath(file)]) {
    // `-o src/a.ts` is a path to analyze with the report's name left out.
    if (isCode(name) || isUnsupported(name)) refuse("the name of a source file");
    if (isConfig(name) || INPUT_NAMES.includes(nameOf(name))) refuse("the name of a file that safelet reads");
  }
  const identity = identityOf(file);
  const isInput = (input: string): boolean => identityOf(path.resolve(cwd, input)) === identity;
  if (identity !== undefined && inputs.some(isInput)) refuse("one of this run's inputs");
}

/** The same under every name of a file: through links, and in another case where the disk ignores case. */
function identityOf(file: string): string | undefined {
  if (!fs.existsSync(file)) return undefined;
  const { dev, ino } = fs.statSync(file, { bigint: true });
  return `${dev} ${ino}`;
}
