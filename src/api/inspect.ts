import { confinedToChanges } from "../analyzers/changed.js";
import { runAnalyzers, type AnalysisSettings } from "../analyzers/run.js";
import { fitToComponents, markupNotice, standsInScript } from "../gate/components.js";
import { groupBy } from "../gate/order.js";
import { screenFile, type Screened } from "../gate/screen.js";
import type { Codebase } from "../project/codebase.js";
import type { Notice } from "../report.js";
import { hasUnresolvedImport } from "../types/checker/index.js";

/** What one codebase gives. Plain JSON data with absolute paths, so that it can be cached. */
export interface Inspection {
  items: Screened[];
  notices: Notice[];
  /** The files that were not analyzed in full: for a limit, a syntax error or an internal error, or as unchanged ones. */
  partial: string[];
}

/** The part of a run that needs the compiler. Import it only when a codebase is at hand. */
export function inspectCodebase(codebase: Codebase, given: AnalysisSettings): Inspection {
  const settings = confinedToChanges(codebase, given);
  const { diagnoses, notices: limits } = runAnalyzers(codebase, settings);
  const notices = [...limits, ...codebase.targets.flatMap((file) => markupNotice(file) ?? [])];
  const byFile = groupBy(diagnoses, (diagnosis) => diagnosis.file);
  const partial = new Set([
    ...notices.flatMap((notice) => notice.file ?? []),
    ...codebase.damaged.map(({ fileName }) => fileName),
  ]);
  const items = [...codebase.targets, ...codebase.damaged].flatMap((file) => {
    const name = file.fileName;
    const own = (byFile.get(name) ?? []).filter((diagnosis) => standsInScript(file, diagnosis));
    return screenFile(file, own, {
      ran: (rule) => !partial.has(name) && settings.isOn(rule, name),
      hasUnresolvedImport: () => hasUnresolvedImport(codebase, file),
    });
  });
  for (const { diagnosis } of items) {
    diagnosis.suggestions = diagnosis.suggestions.flatMap((one) => fitToComponents(codebase, one) ?? []);
  }
  const unchanged = codebase.targets
    .map(({ fileName }) => fileName)
    .filter((file) => given.changed?.has(file) === false);
  return { items, notices, partial: [...partial, ...unchanged] };
}
