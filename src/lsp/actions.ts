import {
  CodeActionKind,
  type CodeAction,
  type CodeActionParams,
  type TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { labelOf, safeFixOf } from "../api/remedies.js";
import { groupBy } from "../project/places.js";
import type { Edit, Finding } from "../report.js";
import { compare, diagnosticOf, meet, rangeOf, type Verdict } from "./diagnostics.js";
import { suppressionOf } from "./suppression.js";

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.safelet`;

/** `canCreate` says whether the editor takes an edit that makes a file, as one that adds the helper does. */
export function actionsFor(
  { range, context: { only } }: CodeActionParams,
  document: TextDocument,
  given: Verdict,
  canCreate: boolean,
): CodeAction[] {
  const isWanted = (kind: string): boolean => only?.some((asked) => `${kind}.`.startsWith(`${asked}.`)) ?? true;
  const isPossible = (edit: Edit): boolean => canCreate || given.exists(edit.file);
  const findings = given.findings.map((finding) => ({
    ...finding,
    suggestions: finding.suggestions.filter(({ edits }) => edits.every(isPossible)),
  }));
  const verdict = { ...given, findings };
  const here = isWanted(CodeActionKind.QuickFix) ? findings.filter((finding) => meet(rangeOf(finding), range)) : [];
  return [...here.flatMap((one) => quickFixes(one, document, verdict)), ...(isWanted(FIX_ALL) ? fixAll(verdict) : [])];
}

function quickFixes(finding: Finding, document: TextDocument, verdict: Verdict): CodeAction[] {
  const shared = { kind: CodeActionKind.QuickFix, diagnostics: [diagnosticOf(finding, verdict)] };
  const preferred = safeFixOf(finding, verdict.config);
  const actions = finding.suggestions.map((suggestion): CodeAction => {
    const edit = workspaceEdit(suggestion.edits, verdict);
    return { ...shared, title: labelOf(suggestion), isPreferred: suggestion === preferred, edit };
  });
  const comment = finding.rule === "unused-suppression" ? undefined : suppressionOf(finding, document);
  if (!comment) return actions;
  const edit = { changes: { [document.uri]: [comment] } };
  return [...actions, { ...shared, title: `Suppress ${finding.rule} with a reason`, edit }];
}

/** One round of safe fixes: of two that touch the same code, the earlier. Those that share an import add it once. */
function fixAll(verdict: Verdict): CodeAction[] {
  const chosen = new Map<string, Edit>();
  const keyOf = (edit: Edit): string => JSON.stringify(edit);
  for (const finding of verdict.findings) {
    const edits = safeFixOf(finding, verdict.config)?.edits.filter((edit) => !chosen.has(keyOf(edit))) ?? [];
    const collides = (edit: Edit): boolean =>
      [...chosen.values()].some((made) => made.file === edit.file && meet(rangeOf(made), rangeOf(edit)));
    if (edits.some(collides)) continue;
    for (const edit of edits) chosen.set(keyOf(edit), edit);
  }
  if (chosen.size === 0) return [];
  return [{ title: "Apply safelet's safe fixes", kind: FIX_ALL, edit: workspaceEdit([...chosen.values()], verdict) }];
}

function workspaceEdit(all: readonly Edit[], verdict: Verdict): WorkspaceEdit {
  const files = [...groupBy(all, ({ file }) => file)].map(([file, own]) => {
    const edits = own.map((edit): TextEdit => ({ range: rangeOf(edit), newText: edit.text }));
    edits.sort((one, other) => compare(one.range.start, other.range.start));
    return { uri: verdict.uriOf(file), isNew: !verdict.exists(file), edits };
  });
  if (!files.some(({ isNew }) => isNew))
    return { changes: Object.fromEntries(files.map((one) => [one.uri, one.edits])) };
  return {
    documentChanges: files.flatMap(({ uri, isNew, edits }) => [
      ...(isNew ? [{ kind: "create" as const, uri }] : []),
      { textDocument: { uri, version: null }, edits },
    ]),
  };
}
