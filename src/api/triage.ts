import fs from "node:fs";
import path from "node:path";
import type { BaselineEntry } from "../gate/baseline-file.js";
import { matchBaseline, type BaselineMatch } from "../gate/baseline.js";
import { isAmong, touches } from "../gate/changes.js";
import type { Screened } from "../gate/screen.js";
import type { Survey } from "../project/survey.js";
import type { Diagnosis } from "../report.js";
import { RULE_IDS } from "../rules.js";
import { isWithin } from "./files.js";
import type { Inspection } from "./inspect.js";
import type { Run } from "./run.js";

export interface Triage {
  /** What is reported, and so what may be fixed: not suppressed, not in the baseline, and among the changes. */
  open: Screened[];
  suppressed: number;
  baselined: number;
  match: BaselineMatch;
}

export function triage(run: Run, items: readonly Screened[]): Triage {
  const isWanted = ({ diagnosis }: Screened): boolean => isAskedFor(run, diagnosis);
  const active = items.filter((item) => !item.suppressed);
  const match = matchBaseline(active, run.baseline?.entries ?? [], (file) => isGone(run, file));
  const wanted = active.filter(isWanted);
  const open = wanted.filter((item) => !match.accepted.has(item));
  const suppressed = items.filter((item) => item.suppressed && isWanted(item)).length;
  return { open, suppressed, baselined: wanted.length - open.length, match };
}

/** A run in one package answers for what stands there, and for what that package's changes do elsewhere. */
function isAskedFor({ changes, request, cwd }: Run, diagnosis: Diagnosis): boolean {
  if (!changes) return true;
  const isElsewhere = request.paths.length + request.projects.length === 0 && !isWithin(cwd, diagnosis.file);
  return isAmong(diagnosis, changes) && (!isElsewhere || touches(diagnosis, changes.own));
}

/** The unmatched entries whose finding this run would have seen. It says nothing about the others. */
export function obsoleteEntries(run: Run, surveyed: Survey<Inspection>, { unmatched }: BaselineMatch): BaselineEntry[] {
  const analyzed = new Set(surveyed.files);
  for (const file of surveyed.results.flatMap((result) => result.partial)) analyzed.delete(file);
  const { paths, projects } = run.request;
  // A run on one tsconfig does not speak for a whole folder.
  const named = paths.length > 0 || projects.length > 0 ? paths : ["."];
  const isNamed = (file: string): boolean => named.some((given) => isWithin(path.resolve(run.cwd, given), file));

  return unmatched.filter(({ file, rule: name }) => {
    if (!analyzed.has(file)) return isNamed(file) && (isGone(run, file) || run.policy.isIgnored(file));
    return RULE_IDS.some((rule) => rule === name && run.settings.isOn(rule, file));
  });
}

function isGone({ changes }: Run, file: string): boolean {
  const staged = changes?.overlay?.get(file);
  return staged === undefined ? !fs.existsSync(file) : staged === null;
}
