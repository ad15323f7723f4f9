import { UsageError } from "../errors.js";

/** Reads a file as text, whatever its encoding. Gives `undefined` for a file that does not exist. */
export type ReadText = (file: string) => string | undefined;

const STRING = String.raw`"(?:[^"\\\r\n]|\\.)*"`;
const STRING_OR_COMMENT = new RegExp(String.raw`${STRING}|//[^\r\n]*|/\*[^]*?\*/`, "g");
const STRING_OR_TRAILING_COMMA = new RegExp(String.raw`${STRING}|,(?=\s*[}\]])`, "g");

/** Parses JSON as tsconfig files are written: comments and trailing commas are allowed. */
export function parseJson(text: string, name: string): unknown {
  const conflict = /^<{7} /m.exec(text);
  if (conflict) throw new UsageError(`${name}:${lineAt(text, conflict.index)}: unresolved merge conflict`);
  const strict = text.replace(STRING_OR_COMMENT, blank).replace(STRING_OR_TRAILING_COMMA, blank);
  if (strict.trim() === "") throw new UsageError(`${name}: the file is empty`);
  try {
    return JSON.parse(strict);
  } catch {
    throw new UsageError(`${name}:${lineAt(strict, faultOffset(strict))}: not valid JSON`);
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function blank(match: string): string {
  return match.startsWith('"') ? match : match.replace(/[^\r\n]/g, " ");
}

/** V8 names no position for some faults, so this searches for the longest prefix that is merely unfinished. */
function faultOffset(text: string): number {
  let low = 0;
  let high = text.trimEnd().length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (canContinue(text.slice(0, middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

function canContinue(prefix: string): boolean {
  try {
    JSON.parse(prefix);
    return true;
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1];
    return position === undefined ? String(error).includes("end of JSON input") : Number(position) >= prefix.length;
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
