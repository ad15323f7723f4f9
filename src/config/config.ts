import { UsageError } from "../errors.js";
import type { Confidence } from "../report.js";
import { RULE_IDS, type Level, type RuleId, type Severity } from "../rules.js";
import { isRecord } from "./json.js";
import { unknownName } from "./nearest.js";

export type RuleLevels = Partial<Record<RuleId, Level>>;
export type FailOn = Severity | "never";
export type FixStyle = "native" | "safe-let";

export interface Override {
  files: string[];
  rules?: RuleLevels;
  minConfidence?: Confidence;
}

/** Globs and relative paths start from the folder of the file that holds the config. */
export interface Config {
  rules?: RuleLevels;
  ignore?: string[];
  overrides?: Override[];
  prefer?: FixStyle;
  helper?: string;
  failOn?: FailOn;
  minConfidence?: Confidence;
}

export const CONFIG_KEYS = [
  "$schema",
  "rules",
  "ignore",
  "overrides",
  "prefer",
  "helper",
  "failOn",
  "minConfidence",
] as const;
export const LEVELS: readonly Level[] = ["off", "note", "warning", "error"];
export const FAIL_ON: readonly FailOn[] = ["error", "warning", "note", "never"];
/** The surest first. */
export const CONFIDENCES: readonly Confidence[] = ["high", "medium", "low"];
export const FIX_STYLES: readonly FixStyle[] = ["native", "safe-let"];

/** `where` starts each error message. */
export function parseConfig(value: unknown, where: string): Config {
  const { rules, ignore, overrides, prefer, helper, failOn, minConfidence } = parseObject(value, CONFIG_KEYS, where);
  const config: Config = {};
  if (rules !== undefined) config.rules = parseRuleLevels(rules, `${where}: rules`);
  if (ignore !== undefined) config.ignore = parseGlobs(ignore, `${where}: ignore`);
  if (overrides !== undefined) config.overrides = parseOverrides(overrides, `${where}: overrides`);
  if (prefer !== undefined) config.prefer = parseChoice(prefer, FIX_STYLES, "style", `${where}: prefer`);
  if (helper !== undefined) config.helper = parseText(helper, `${where}: helper`);
  if (failOn !== undefined) config.failOn = parseChoice(failOn, FAIL_ON, "level", `${where}: failOn`);
  if (minConfidence !== undefined) config.minConfidence = parseConfidence(minConfidence, `${where}: minConfidence`);
  return config;
}

export function parseConfidence(value: unknown, where: string): Confidence {
  return parseChoice(value, CONFIDENCES, "confidence", where);
}

export function parseRuleLevels(value: unknown, where: string): RuleLevels {
  if (!isRecord(value)) throw new UsageError(`${where}: expected an object from rule ids to levels`);
  const levels: RuleLevels = {};
  for (const [name, level] of Object.entries(value)) {
    const rule = parseChoice(name, RULE_IDS, "rule", where);
    if (level !== undefined) levels[rule] = parseChoice(level, LEVELS, "level", `${where}: ${rule}`);
  }
  return levels;
}

export function parseChoice<Name extends string>(
  value: unknown,
  names: readonly Name[],
  kind: string,
  where: string,
): Name {
  if (typeof value !== "string") throw new UsageError(`${where}: expected one of "${names.join('", "')}"`);
  const name = names.find((valid) => valid === value);
  if (name === undefined) throw new UsageError(`${where}: ${unknownName(kind, value, names)}`);
  return name;
}

function parseObject(value: unknown, keys: readonly string[], where: string): Record<string, unknown> {
  if (!isRecord(value)) throw new UsageError(`${where}: expected an object`);
  for (const key of Object.keys(value)) parseChoice(key, keys, "key", where);
  return value;
}

function parseOverrides(value: unknown, where: string): Override[] {
  if (!Array.isArray(value)) throw new UsageError(`${where}: expected an array`);
  return value.map((item: unknown, index) => {
    const at = `${where}[${index}]`;
    const { files, rules, minConfidence } = parseObject(item, ["files", "rules", "minConfidence"], at);
    const override: Override = { files: parseGlobs(files, `${at}.files`) };
    if (minConfidence !== undefined) override.minConfidence = parseConfidence(minConfidence, `${at}.minConfidence`);
    // An override that sets nothing is a mistake.
    if (rules !== undefined || minConfidence === undefined) override.rules = parseRuleLevels(rules, `${at}.rules`);
    return override;
  });
}

function parseGlobs(value: unknown, where: string): string[] {
  if (typeof value === "string") return [parseText(value, where)];
  if (!Array.isArray(value)) throw new UsageError(`${where}: expected a glob or an array of globs`);
  return value.map((glob: unknown, index) => parseText(glob, `${where}[${index}]`));
}

function parseText(value: unknown, where: string): string {
  if (typeof value !== "string" || value === "") throw new UsageError(`${where}: expected a non-empty string`);
  return value;
}
