import path from "node:path";
import type { BaselineEntry } from "../gate/baseline-file.js";
import { matchBaseline, type BaselineMatch } from "../gate/baseline.js";
import { isAmong, touches } from "../gate/changes.js";
import type { Identified } from "../gate/fingerprint.js";
import type { Screened } from "../gate/screen.js";
import type { Survey } from "../project/survey.js";
import type { Diagnosis } from "../report.js";
import { RULE_IDS } from "../rules.js";
import { isWithin } from "./files.js";
import type { Inspection } from "./inspect.js";
import type { Run } from "./run.js";

export interface Triage {
  /** What is reported, and so what may be fixed: not suppressed, not in the baseline, not hidden, and among the changes. */
  open: Screened[];
  suppressed: number;
  baselined: number;
  /** Those that would be open but for their confidence. */
  hidden: number;
  match: BaselineMatch;
}

export function triage(run: Run, items: readonly Screened[]): Triage {
  const isWanted = ({ diagnosis }: Screened): boolean => isAskedFor(run, diagnosis);
  const isHidden = ({ diagnosis }: Identified): boolean => run.policy.isHidden(diagnosis);
  const active = items.filter((item) => !item.suppressed);
  const match = matchBaseline(active, run.baseline?.entries ?? [], run.isGone, isHidden);
  const wanted = active.filter(isWanted);
  const fresh = wanted.filter((item) => !match.accepted.has(item));
  const open = fresh.filter((item) => !isHidden(item));
  const suppressed = items.filter((item) => item.suppressed && isWanted(item)).length;
  return { open, suppressed, baselined: wanted.length - fresh.length, hidden: fresh.length - open.length, match };
}

/** A run in one package answers for what stands there, and for what that package's changes do elsewhere. */
function isAskedFor({ changes, request, cwd }: Run, diagnosis: Diagnosis): boolean {
  if (!changes) return true;
  const isElsewhere = request.paths.length + request.projects.length === 0 && !isWithin(cwd, diagnosis.file);
  return isAmong(diagnosis, changes) && (!isElsewhere || touches(diagnosis, changes.own));
}

/** The unmatched entries that this run can speak about. It says nothing of the others. */
export interface Leftovers {
  /** The run would have seen their findings. */
  obsolete: BaselineEntry[];
  /** The run looked for their findings, but lacked something that it may need to see them. */
  doubtful: BaselineEntry[];
}

export function leftovers(run: Run, surveyed: Survey<Inspection>, { unmatched }: BaselineMatch): Leftovers {
  const analyzed = new Set(surveyed.files);
  for (const file of surveyed.results.flatMap((result) => result.partial)) analyzed.delete(file);
  const { paths, projects, shard } = run.request;
  // A run on one tsconfig does not speak for a whole folder.
  const named = paths.length > 0 || projects.length > 0 ? paths : ["."];
  // Nor does a shard: a file that is gone may have moved into another.
  const isNamed = (file: string): boolean =>
    !shard && named.some((given) => isWithin(path.resolve(run.cwd, given), file));

  const sought = unmatched.filter(({ file, rule: name }) => {
    if (!analyzed.has(file)) return isNamed(file) && (run.isGone(file) || run.policy.isIgnored(file));
    return RULE_IDS.some((rule) => rule === name && run.settings.isOn(rule, file));
  });
  const doubtful = new Set(surveyed.doubtful);
  return {
    obsolete: sought.filter(({ file }) => !doubtful.has(file)),
    doubtful: sought.filter(({ file }) => doubtful.has(file)),
  };
}
