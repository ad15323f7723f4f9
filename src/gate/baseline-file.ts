import path from "node:path";
import { isRecord, parseJson } from "../config/json.js";
import { UsageError } from "../errors.js";
import type { Identity } from "./fingerprint.js";
import { byText, groupBy } from "./order.js";

export const BASELINE_FILE = "safelet-baseline.json";
const VERSION = 1;

/** One accepted finding. */
export interface BaselineEntry extends Identity {
  /** Absolute, with forward slashes. The file stores it relative to its own folder. */
  file: string;
  /** Not a `RuleId`: an entry for a rule that this release lacks is kept as it is. */
  rule: string;
}

/** `name` is how error messages call the file. */
export function parseBaseline(text: string, file: string, name: string): BaselineEntry[] {
  const value = parseJson(text, name);
  if (isRecord(value) && typeof value.version === "number" && value.version > VERSION) {
    throw new UsageError(`${name}: version ${value.version} of the baseline format needs a newer safelet`);
  }
  if (!isRecord(value) || value.version !== VERSION || !isRecord(value.files)) {
    throw new UsageError(`${name}: not a safelet baseline; expected "version": ${VERSION} and "files"`);
  }
  return Object.entries(value.files).flatMap(([source, entries]) => {
    if (!Array.isArray(entries) || !entries.every(isStoredEntry)) {
      throw new UsageError(`${name}: each entry of ${source} needs the strings rule, scope, reference and context`);
    }
    const absolute = path.resolve(path.dirname(file), source).replaceAll(path.sep, "/");
    return entries.map(({ rule, scope, reference, context }) => ({ file: absolute, rule, scope, reference, context }));
  });
}

/** One sorted line for each finding, with no line numbers or totals, so that branches rarely conflict. */
export function formatBaseline(entries: readonly BaselineEntry[], file: string): string {
  const byFile = groupBy(entries, (entry) => path.relative(path.dirname(file), entry.file).replaceAll(path.sep, "/"));
  const blocks = [...byFile]
    .sort(([a], [b]) => byText(a, b))
    .map(([source, group]) => `    ${JSON.stringify(source)}: [\n${group.map(formatEntry).sort().join(",\n")}\n    ]`);
  const files = blocks.length > 0 ? `{\n${blocks.join(",\n")}\n  }` : "{}";
  return `{\n  "version": ${VERSION},\n  "files": ${files}\n}\n`;
}

function formatEntry({ scope, rule, reference, context }: BaselineEntry): string {
  const fields = Object.entries({ scope, rule, reference, context });
  return `      { ${fields.map(([key, value]) => `"${key}": ${JSON.stringify(value)}`).join(", ")} }`;
}

function isStoredEntry(value: unknown): value is Omit<BaselineEntry, "file"> {
  return isRecord(value) && ["rule", "scope", "reference", "context"].every((key) => typeof value[key] === "string");
}
