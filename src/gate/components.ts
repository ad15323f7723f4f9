import type { Codebase } from "../project/codebase.js";
import type { ts } from "../project/compiler.js";
import { componentOf, scriptAt } from "../project/components/component.js";
import { keepsComponent, mentionsLiveVariable } from "../project/components/edits.js";
import { offsetOf } from "../project/location.js";
import { isComponent } from "../project/paths.js";
import type { Diagnosis, Notice, Suggestion } from "../report.js";
import { groupBy } from "./order.js";

/** Markup is evidence for findings in scripts, and has none of its own. */
export function standsInScript(file: ts.SourceFile, { start }: Diagnosis): boolean {
  return !componentOf(file) || scriptAt(file, offsetOf(file, start)) !== undefined;
}

/** The suggestion as far as it holds for the components that it edits, or nothing if it would break one. */
export function fitToComponents(codebase: Codebase, suggestion: Suggestion): Suggestion | undefined {
  let { safe } = suggestion;
  const concerned = suggestion.edits.filter(({ file }) => isComponent(file));
  for (const [name, own] of groupBy(concerned, ({ file }) => file)) {
    const isNamed = ({ fileName }: ts.SourceFile): boolean => fileName === name;
    const file = codebase.targets.find(isNamed) ?? codebase.sources().find(isNamed);
    if (!file) return undefined;
    const edits = own.map(({ start, end, text }) => ({ pos: offsetOf(file, start), end: offsetOf(file, end), text }));
    if (!keepsComponent(file, edits)) return undefined;
    const copies = suggestion.kind === "capture" || suggestion.kind === "safe-let";
    if (copies && mentionsLiveVariable(file, edits)) safe = false;
  }
  return safe === suggestion.safe ? suggestion : { ...suggestion, safe };
}

export function markupNotice(file: ts.SourceFile): Notice | undefined {
  const gap = componentOf(file)?.gap;
  if (gap === undefined) return undefined;
  return { code: "unread-markup", file: file.fileName, message: `Writes in the markup may be missed: ${gap}.` };
}
