import { Option, type Command } from "commander";
import type { AnalyzeOptions } from "../api/options.js";
import { CONFIDENCES, parseChoice, parseRuleLevels, type RuleLevels } from "../config/config.js";
import { UsageError } from "../errors.js";
import type { Confidence } from "../report.js";

/** The flags of every command that analyzes. */
export interface AnalysisFlags {
  project?: string[];
  rule?: RuleLevels;
  minConfidence?: Confidence;
  config?: string;
  cache: boolean;
  color: boolean;
  errorOnUnmatchedPattern: boolean;
}

export function addAnalysisFlags(command: Command): Command {
  return command
    .argument("[paths...]", "files, folders and globs; they choose what is reported, not what is understood")
    .optionsGroup("What to analyze:")
    .option("-p, --project <tsconfig>", "the tsconfig to use; repeatable (default: discovered from the paths)", collect)
    .option("--rule <id=level>", "set a rule to off, note, warning or error; repeatable", parseRule)
    .addOption(choice("--min-confidence <confidence>", "show findings from high, medium (default) or low", CONFIDENCES))
    .option("--config <file>", "the config file (default: the nearest one)")
    .option("--no-cache", "neither read nor write cached results")
    .option("--no-error-on-unmatched-pattern", "accept paths that match no file");
}

export function analysisOptions(paths: string[], flags: AnalysisFlags, cwd: string): AnalyzeOptions {
  return {
    cwd,
    paths,
    projects: flags.project,
    rules: flags.rule,
    minConfidence: flags.minConfidence,
    config: flags.config,
    cache: flags.cache,
    allowUnmatched: !flags.errorOnUnmatchedPattern,
  };
}

/** An option with a fixed set of values, whose error names the nearest one. */
export function choice(flags: string, description: string, names: readonly string[]): Option {
  const option = new Option(flags, description);
  const kind = /[<[](\w+)/.exec(flags)?.[1] ?? "value";
  return option.argParser((value) => parseChoice(value, names, kind, `--${option.name()}`));
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function parseRule(value: string, earlier: RuleLevels = {}): RuleLevels {
  const [, id, level] = /^([^=]*)=(.*)$/s.exec(value) ?? [];
  if (id === undefined)
    throw new UsageError(`--rule: expected <id>=<level>, such as stale-getter=error, not "${value}"`);
  return { ...earlier, ...parseRuleLevels({ [id]: level }, "--rule") };
}
