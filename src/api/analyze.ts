import type { Codebase } from "../project/codebase.js";
import { survey, type Survey } from "../project/survey.js";
import type { Report } from "../report.js";
import { assembleReport } from "./assemble.js";
import { protectInputs } from "./inputs.js";
import type { Inspection } from "./inspect.js";
import type { AnalyzeOptions } from "./options.js";
import { resolveRun, type Run } from "./run.js";

/** Analyzes a project. Rejects with a `UsageError` when the options, the config or the paths are at fault. */
export async function analyze(options: AnalyzeOptions = {}): Promise<Report> {
  return analyzeRun(resolveRun(options));
}

export async function analyzeRun(run: Run): Promise<Report> {
  return assembleReport(run, await surveyRun(run));
}

export async function surveyRun(
  run: Run,
  inspect = (codebase: Codebase): Promise<Inspection> => inspectLazily(codebase, run),
): Promise<Survey<Inspection>> {
  // No trace can touch a change, so a commit of docs alone need not wait for the compiler.
  if (run.changes?.files.size === 0) {
    const notices = [{ code: "no-changes", message: "No source file has changed, so nothing was analyzed." }];
    return { files: [], results: [], notices, dataFiles: [], doubtful: [] };
  }
  const surveyed = await survey(run.request, inspect);
  protectInputs(run.output, run.cwd, surveyed.dataFiles);
  return surveyed;
}

/** A run whose results are all cached never gets here, and so never loads the compiler. */
async function inspectLazily(codebase: Codebase, run: Run): Promise<Inspection> {
  const { inspectCodebase } = await import("./inspect.js");
  return inspectCodebase(codebase, run.settings);
}
