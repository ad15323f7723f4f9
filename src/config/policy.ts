import path from "node:path";
import type { Confidence, Diagnosis } from "../report.js";
import { DEFAULT_LEVELS, type Level, type RuleId } from "../rules.js";
import { CONFIDENCES, type Config, type RuleLevels } from "./config.js";
import { globMatcher } from "./glob.js";

/** What a config and the flags say about one file, given by absolute path. */
export interface Policy {
  /** A default level is at most a warning below high confidence. A level that the user set holds at any. */
  levelOf: (rule: RuleId, file: string, confidence?: Confidence) => Level;
  /** Whether a finding is below the minimum confidence. */
  isHidden: (diagnosis: Pick<Diagnosis, "file" | "confidence">) => boolean;
  isIgnored: (file: string) => boolean;
}

interface Settings {
  /** Only the levels that the user set. */
  rules: RuleLevels;
  minConfidence: Confidence;
}

/** Flags win over overrides, a later override over an earlier one, and those over the rest of the config. */
export function policyOf(config: Config, folder: string, flags: RuleLevels, minConfidence?: Confidence): Policy {
  const overrides = (config.overrides ?? []).map((override) => ({
    ...override,
    matches: matcher(override.files, folder),
  }));
  const byFile = new Map<string, Settings>();
  const settingsOf = (file: string): Settings => {
    let settings = byFile.get(file);
    if (!settings) {
      const layers = [config, ...overrides.filter(({ matches }) => matches(file)), { rules: flags, minConfidence }];
      settings = layers.reduce<Settings>(
        (below, layer) => ({
          rules: { ...below.rules, ...layer.rules },
          minConfidence: layer.minConfidence ?? below.minConfidence,
        }),
        { rules: {}, minConfidence: "medium" },
      );
      byFile.set(file, settings);
    }
    return settings;
  };
  return {
    isIgnored: matcher(config.ignore ?? [], folder),
    isHidden: ({ file, confidence = "high" }) =>
      CONFIDENCES.indexOf(confidence) > CONFIDENCES.indexOf(settingsOf(file).minConfidence),
    levelOf(rule, file, confidence = "high") {
      const level = DEFAULT_LEVELS[rule];
      return settingsOf(file).rules[rule] ?? (level === "error" && confidence !== "high" ? "warning" : level);
    },
  };
}

/**
 * As in .gitignore: a glob with no slash matches at any depth, a folder stands for all that is in it, `!` takes
 * files back out, and the last glob that matches decides.
 */
function matcher(globs: readonly string[], folder: string): (file: string) => boolean {
  if (globs.length === 0) return () => false;
  const tests = globs.map((written) => {
    const included = !written.startsWith("!");
    const glob = written
      .normalize()
      .slice(included ? 0 : 1)
      .replace(/(?<=.)\/+$/, "");
    const anchored = glob.includes("/") ? glob.replace(/^\.?\//, "") : `**/${glob}`;
    // Parentheses are part of a name, as in Next.js's app/(shop).
    const escaped = anchored.replace(/(?<!\\)[()]/g, "\\$&");
    const patterns = glob === "." || anchored === "" ? ["**"] : [escaped, `${escaped}/**`];
    return { included, matches: globMatcher(patterns) };
  });
  return (file) => {
    // macOS may spell an accented name with combining marks.
    const relative = path.relative(folder, file).replaceAll(path.sep, "/").normalize();
    return tests.findLast(({ matches }) => matches(relative))?.included ?? false;
  };
}
