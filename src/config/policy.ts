import path from "node:path";
import { DEFAULT_LEVELS, type Level, type RuleId } from "../rules.js";
import type { Config, RuleLevels } from "./config.js";
import { globMatcher } from "./glob.js";

/** What a config and the flags say about one file, given by absolute path. */
export interface Policy {
  levelOf: (rule: RuleId, file: string) => Level;
  isIgnored: (file: string) => boolean;
}

/** Flags win over overrides, a later override over an earlier one, and those over `rules`. */
export function policyOf(config: Config, folder: string, flags: RuleLevels): Policy {
  const overrides = (config.overrides ?? []).map(({ files, rules }) => ({ matches: matcher(files, folder), rules }));
  const levelsByFile = new Map<string, Record<RuleId, Level>>();
  return {
    isIgnored: matcher(config.ignore ?? [], folder),
    levelOf(rule, file) {
      let levels = levelsByFile.get(file);
      if (!levels) {
        levels = { ...DEFAULT_LEVELS, ...config.rules };
        for (const { matches, rules } of overrides) if (matches(file)) Object.assign(levels, rules);
        levelsByFile.set(file, Object.assign(levels, flags));
      }
      return levels[rule];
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
