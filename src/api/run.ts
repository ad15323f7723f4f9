import fs from "node:fs";
import path from "node:path";
import type { AnalysisSettings } from "../analyzers/run.js";
import { parseConfidence, parseRuleLevels, type Config } from "../config/config.js";
import { findConfig, foldersUpFrom, loadConfig, type FoundConfig } from "../config/find.js";
import { policyOf, type Policy } from "../config/policy.js";
import { UsageError } from "../errors.js";
import { BASELINE_FILE, parseBaseline, type BaselineEntry } from "../gate/baseline-file.js";
import { changesSince, isIn, namedChanges, stagedChanges, type Changes } from "../gate/changes.js";
import { absenceTest } from "../gate/presence.js";
import { repositoryRoot } from "../project/repository/git.js";
import type { Shard } from "../project/planning/shards.js";
import type { SurveyRequest } from "../project/survey.js";
import { readText, relativePath } from "./files.js";
import { protectInputs } from "./inputs.js";
import { VERSION } from "./installation.js";
import type { AnalyzeOptions } from "./options.js";

/** The options with everything looked up that needs no compiler: config, baseline and git. Paths are absolute. */
export interface Run {
  cwd: string;
  /** The repository's root; outside git, the config's folder or else `cwd`. */
  root: string;
  config: Config;
  /** The config's folder; without a config, `cwd`. */
  home: string;
  policy: Policy;
  settings: AnalysisSettings;
  request: SurveyRequest;
  baseline?: Baseline;
  changes?: Changes;
  /** Whether a file was deleted or renamed. */
  isGone: (file: string) => boolean;
  /** The file that the report will be saved to, as it was given. */
  output?: string;
}

export interface Baseline {
  file: string;
  entries: BaselineEntry[];
}

export function resolveRun(options: AnalyzeOptions, output?: string): Run {
  const cwd = resolveFolder(options.cwd ?? ".");
  const found = resolveConfig(options.config, cwd);
  const config = found?.config ?? {};
  const home = found ? path.dirname(found.file) : cwd;
  const repository = repositoryRoot(cwd);
  const root = repository ?? home;
  const flags = parseRuleLevels(options.rules ?? {}, "rules");
  const minConfidence =
    options.minConfidence === undefined ? undefined : parseConfidence(options.minConfidence, "minConfidence");
  const policy = policyOf(config, home, flags, minConfidence);
  const helper = resolveHelper(config.helper, home);
  const changes = resolveChanges(options, cwd, repository);
  const paths = options.changed ? [] : (options.paths ?? []);
  const baseline = resolveBaseline(options.baseline, cwd, root);
  const changed = changes && {
    has: (file: string) => isIn(changes.files, file),
    showsLow: (file: string) => !policy.isHidden({ file, confidence: "low" }),
  };
  const scope = changes && [[...changes.files], minConfidence];
  protectInputs(output, cwd, [found?.file ?? [], baseline?.file ?? [], options.projects ?? []].flat());
  return {
    cwd,
    root,
    config,
    home,
    policy,
    settings: { isOn: (rule, file) => policy.levelOf(rule, file) !== "off", helper, changed },
    request: {
      cwd,
      paths,
      touching: paths.length === 0 ? changes?.own : undefined,
      projects: options.projects ?? [],
      shard: options.shard && checkShard(options.shard),
      isIgnored: policy.isIgnored,
      allowUnmatched: options.allowUnmatched ?? false,
      overlay: changes?.overlay,
      cacheKey: options.cache === false ? undefined : JSON.stringify([VERSION, found && home, config, flags, scope]),
      onProgress: options.onProgress,
    },
    baseline,
    changes,
    isGone: absenceTest(repository, changes?.overlay),
    output,
  };
}

/** The nearest baseline file between `cwd` and the root. */
function findBaseline(cwd: string, root: string): string | undefined {
  const folders = foldersUpFrom(cwd);
  return folders
    .slice(0, Math.max(folders.indexOf(root), 0) + 1)
    .map((folder) => path.join(folder, BASELINE_FILE))
    .find((file) => fs.existsSync(file));
}

export function resolveFolder(folder: string): string {
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) throw new UsageError(`no folder at ${folder}`);
  return fs.realpathSync.native(folder);
}

function checkShard({ index, count }: Shard): Shard {
  if (Number.isSafeInteger(index) && Number.isSafeInteger(count) && index >= 1 && index <= count)
    return { index, count };
  throw new UsageError(`--shard: there is no shard ${index} of ${count}; shards are numbered from 1 to their count`);
}

function resolveConfig(given: AnalyzeOptions["config"], cwd: string): FoundConfig | undefined {
  if (given === false) return undefined;
  return given === undefined ? findConfig(cwd, readText) : loadConfig(given, cwd, readText);
}

function resolveHelper(helper: string | undefined, home: string): string | undefined {
  if (helper === undefined) return undefined;
  const file = path.resolve(home, helper);
  const isPath = helper.startsWith(".") || (path.extname(helper) !== "" && fs.existsSync(file));
  return isPath ? file.replaceAll(path.sep, "/") : helper;
}

function resolveBaseline(given: AnalyzeOptions["baseline"], cwd: string, root: string): Baseline | undefined {
  if (given === false) return undefined;
  const file = given === undefined ? findBaseline(cwd, root) : path.resolve(cwd, given);
  if (file === undefined) return undefined;
  const text = readText(file);
  if (text === undefined) throw new UsageError(`no baseline file at ${given}; \`safelet baseline\` writes one`);
  return { file, entries: parseBaseline(text, file, relativePath(cwd, file)) };
}

function resolveChanges(options: AnalyzeOptions, cwd: string, repository: string | undefined): Changes | undefined {
  const { staged, since, changed, paths = [], allowUnmatched = false } = options;
  if (since !== undefined && (staged || changed)) {
    throw new UsageError(`${staged ? "--staged and --since" : "--since and --changed"} cannot be used together`);
  }
  const named = changed ? namedChanges(cwd, paths, allowUnmatched) : undefined;
  if (!staged && since === undefined) return named;
  if (!repository) throw new UsageError(`${staged ? "--staged" : "--since"} needs a git repository`);
  return since === undefined ? stagedChanges(repository, cwd, named) : changesSince(repository, cwd, since);
}
