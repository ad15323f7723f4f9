import type { FixPolicy } from "../fixer/choose.js";
import { patchOf } from "../fixer/patch.js";
import { Workbench } from "../fixer/workbench.js";
import { repositoryRoot } from "../project/repository/git.js";
import type { Survey } from "../project/survey.js";
import type { Report } from "../report.js";
import { surveyRun } from "./analyze.js";
import { assembleReport } from "./assemble.js";
import { replaceFile } from "./files.js";
import type { Inspection } from "./inspect.js";
import type { AnalyzeOptions } from "./options.js";
import { resolveRun, type Run } from "./run.js";
import { triage } from "./triage.js";

export interface FixOptions extends AnalyzeOptions {
  /** Whether fixes that change behaviour are applied too. Default: false. */
  unsafe?: boolean;
  /** How nested checks are rewritten. Default: the config's `prefer`, else "native". */
  prefer?: "native" | "safe-let";
  /** Whether the files are changed. Default: true. */
  write?: boolean;
}

export interface FixResult {
  /** What remains, at its place in the fixed code. `summary.fixed` counts the fixes. */
  report: Report;
  /** The fixes as a patch for `git apply`, with paths from the repository's root; outside git, from `cwd`. */
  readonly patch: string;
}

/** Applies the fixes of all findings that are not suppressed, hidden or in the baseline, until nothing changes. */
export async function fix(options: FixOptions = {}): Promise<FixResult> {
  return fixRun(resolveRun(options), options);
}

export async function fixRun(run: Run, { unsafe = false, prefer, write = true }: FixOptions): Promise<FixResult> {
  const workbench = new Workbench(write ? "disk" : "patch", run.changes?.restaged);
  let surveyed = await surveyAndFix(run, { unsafe, prefer: prefer ?? run.config.prefer ?? "native" }, workbench);
  const isComplete = !write || workbench.save(replaceFile);
  const revisions = workbench.revisions();

  // An earlier project's findings may point into files that were fixed for a later one.
  if (!isComplete || (revisions.length > 0 && surveyed.results.length > 1)) {
    const fixed = revisions.map(({ file, after }) => [file, after] as const);
    const overlay = new Map([...(run.request.overlay ?? []), ...fixed]);
    surveyed = await surveyRun({ ...run, request: { ...run.request, overlay, cacheKey: undefined } });
  }
  const notices = [...surveyed.notices, ...workbench.notices];
  let patch: string | undefined;
  return {
    report: assembleReport(run, { ...surveyed, notices }, workbench.fixed),
    get patch() {
      return (patch ??= patchOf(revisions, repositoryRoot(run.cwd) ?? run.cwd));
    },
  };
}

async function surveyAndFix(run: Run, policy: FixPolicy, workbench: Workbench): Promise<Survey<Inspection>> {
  // Fixes are proved against the compiler's own trees, which a cached result does not have.
  return surveyRun({ ...run, request: { ...run.request, cacheKey: undefined } }, async (loaded) => {
    const [{ settle }, { inspectCodebase }] = await Promise.all([import("../fixer/settle.js"), import("./inspect.js")]);
    return settle<Inspection>(
      loaded,
      {
        inspect: (codebase) => inspectCodebase(codebase, run.settings),
        open: ({ items }) => triage(run, items).open.map(({ diagnosis }) => diagnosis),
      },
      policy,
      workbench,
    );
  });
}
