import type { RuleLevels } from "../config/config.js";
import type { Confidence } from "../report.js";

export interface AnalyzeOptions {
  /** Where relative paths start, in the options and in the report. Default: the process's working directory. */
  cwd?: string;
  /** Files, folders and globs. They choose what is reported, not what is understood. Default: `cwd`. */
  paths?: readonly string[];
  /** The tsconfig files to use. Default: discovered from the paths. */
  projects?: readonly string[];
  /** The config file, or `false` for none. Default: the nearest one at or above `cwd`. */
  config?: string | false;
  /** Levels that win over the config. */
  rules?: RuleLevels;
  /** Findings below it are only counted, and never fixed. It wins over the config. Default: "medium". */
  minConfidence?: Confidence;
  /** The baseline file, or `false` for none. Default: the nearest safelet-baseline.json, if there is one. */
  baseline?: string | false;
  /** Analyze the content of git's index, and report only findings that touch a staged file. */
  staged?: boolean;
  /** Report only findings that touch a file changed since HEAD left this git ref. */
  since?: string;
  /** Report only findings that touch one of `paths`. With `staged`, all other files are read from git's index. */
  changed?: boolean;
  /** Analyze only one share of the project groups, numbered from 1. Together the shards give the full report. */
  shard?: { index: number; count: number };
  /** Whether results are kept for the next run. Default: true. */
  cache?: boolean;
  /** Whether a path that matches nothing, or a run with no file at all, is accepted. Default: false. */
  allowUnmatched?: boolean;
  onProgress?: (message: string) => void;
}
