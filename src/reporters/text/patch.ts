import type { ChalkInstance } from "chalk";
import { display } from "./cells.js";

/** A patch for reading, not for applying. */
export function displayPatch(patch: string, paint: ChalkInstance): string {
  const lines = patch.split(/\r?\n/).map(display);
  const painted = lines.map((line) => {
    if (/^(diff |--- |\+\+\+ )/.test(line)) return paint.bold(line);
    if (line.startsWith("@@")) return paint.cyan(line);
    return line.startsWith("+") ? paint.green(line) : line.startsWith("-") ? paint.red(line) : line;
  });
  return painted.join("\n");
}
