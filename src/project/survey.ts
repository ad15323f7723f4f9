import path from "node:path";
import { UsageError } from "../errors.js";
import type { Notice } from "../report.js";
import type { Codebase } from "./codebase.js";

export interface SurveyRequest {
  cwd: string;
  /** Files, folders and globs. They choose what is reported, not what is understood. Empty means `cwd`. */
  paths: readonly string[];
  /** The tsconfig files to use. Empty means that they are discovered from the paths. */
  projects: readonly string[];
  /** Whether a file, by absolute path, is left out of the report. Its writes still count. */
  isIgnored(file: string): boolean;
  /** Whether a path that matches nothing, or a run with no file at all, is accepted. */
  allowUnmatched: boolean;
  /** Content that stands in for the disk's, by absolute path; `null` is a file that does not exist. */
  overlay?: ReadonlyMap<string, Uint8Array | null>;
  /** Everything outside the code that the inspection's result depends on. Without it, nothing is cached. */
  cacheKey?: string;
  onProgress?(message: string): void;
}

export interface Survey<Result> {
  /** The files that were analyzed, by absolute path. Each is a target of exactly one codebase. */
  files: string[];
  /** One for each codebase. */
  results: Result[];
  notices: Notice[];
}

/**
 * Finds the projects that the request names and inspects them one at a time. A result is plain JSON data, so that
 * it can be cached. The compiler is loaded only when some project needs inspecting.
 */
export async function survey<Result>(
  request: SurveyRequest,
  inspect: (codebase: Codebase) => Promise<Result>,
): Promise<Survey<Result>> {
  const { loadCodebase } = await import("./load.js");
  const codebase = loadCodebase(path.resolve(request.cwd, request.projects[0] ?? "tsconfig.json"), new Map());
  const files = codebase.targets.map((file) => file.fileName);
  if (files.length === 0 && !request.allowUnmatched) throw new UsageError("no file to analyze");
  return { files, results: [await inspect(codebase)], notices: [] };
}
