// Applies suggestions: chooses among them, type-checks the result in memory with every file that can depend on it, and
// repeats until nothing changes. It never judges whether a fix keeps the behaviour, which its refactoring has done.
import type { Codebase } from "../project/codebase.js";
import { writtenText } from "../project/components/component.js";
import type { Diagnosis } from "../report.js";
import { type Fix, fixesFor, type FixPolicy } from "./choose.js";
import { groundworkOf } from "./groundwork.js";
import { filesOf, prove } from "./prove.js";
import type { Workbench } from "./workbench.js";

/** A round applies every fix that overlaps no other, so real code needs about as many as its findings nest deep. */
const MAX_ROUNDS = 100;

export interface Inspector<Result> {
  inspect(codebase: Codebase): Result;
  /** The findings that may be fixed. */
  open(result: Result): readonly Diagnosis[];
}

/**
 * Fixes a codebase in memory until nothing changes, and gives the inspection of what remains. A round knows nothing
 * of the rounds before it, so a second run starts as the last round did and changes nothing either.
 */
export function settle<Result>(
  loaded: Codebase,
  inspector: Inspector<Result>,
  policy: FixPolicy,
  workbench: Workbench,
): Result {
  let codebase = withEarlierFixes(loaded, workbench.texts());
  for (let round = 0; ; round++) {
    const result = inspector.inspect(codebase);
    const open = inspector.open(result).filter(({ suggestions }) => suggestions.length > 0);
    if (open[0] === undefined) return result;
    if (round === MAX_ROUNDS) {
      workbench.notify("limit-exceeded", open[0].file, `Fixing stopped after ${MAX_ROUNDS} rounds; run it again.`);
      return result;
    }
    const files = filesOf(codebase);
    const targets = new Set(codebase.targets);
    const isPermitted = ({ file: own, rewrite, splices }: Fix): boolean =>
      splices.every(({ file }) => {
        const source = files.get(file);
        // A file that the user did not name, or ignores, is not ours to change. The helper's file is.
        const isHelper = rewrite.adoptsHelper === true && file !== own;
        return (
          (source === undefined || isHelper || targets.has(source)) &&
          workbench.canEdit(file, source && writtenText(source))
        );
      });
    const alternatives = open.map((diagnosis) => fixesFor(diagnosis, policy, files).filter(isPermitted));
    const batch = prove(codebase, alternatives);
    if (batch === undefined) {
      open.forEach((diagnosis, index) => withdraw(diagnosis, alternatives[index] ?? [], workbench));
      return result;
    }
    workbench.accept(
      batch.texts,
      batch.fixes.map(({ splices }) => splices.map(({ file }) => file)),
      groundworkOf(batch.fixes, files),
    );
    codebase = batch.codebase;
  }
}

/** Takes back the suggestions that failed their proof, so that the report does not offer them again. */
function withdraw(diagnosis: Diagnosis, refused: readonly Fix[], workbench: Workbench): void {
  if (refused.length === 0) return;
  diagnosis.suggestions = diagnosis.suggestions.filter((one) => !refused.some(({ rewrite }) => rewrite === one));
  const message = `Not fixed: the fix for line ${diagnosis.start.line} would add a compiler error.`;
  workbench.notify("not-fixed", diagnosis.file, message);
}

/** The projects of a monorepo share files, so one may see what was fixed for another. */
function withEarlierFixes(codebase: Codebase, texts: ReadonlyMap<string, string>): Codebase {
  const isShared = texts.size > 0 && codebase.sources().some(({ fileName }) => texts.has(fileName));
  return isShared ? codebase.withTexts(texts) : codebase;
}
