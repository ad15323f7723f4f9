import { occurrencesIn } from "../../flow/names.js";
import { needOf } from "../../flow/need.js";
import { nameOf, referenceOf } from "../../flow/reference.js";
import { bodyOf, contains, isAssignment } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import type { Rewrite } from "../rewrite.js";
import { isReadableAt } from "../safety/index.js";
import { isInLoopAt, isList, type Place, placeBefore } from "../text/index.js";
import { hasCallOf, readsFrom } from "./capture-checked.js";
import { captureRewrite } from "./capture-edits.js";
import type { StaleUse } from "./recheck.js";

/** Reads the value once, where it is checked, so that the code carries on with that one. */
export function captureStale(
  context: Context,
  { check, interruption, use, others = [] }: StaleUse,
): Rewrite | undefined {
  const reference = referenceOf(use);
  const uses = [use, ...others];
  const has = hasCallOf(check);
  const isAssigned = isAssignment(check);
  const place = isAssigned ? placeAfter(check, use) : placeBefore(check, [check, ...uses]);
  if (!reference || !place || isInLoopAt(check, place) || (isAssigned && interruption === use)) return undefined;

  const inScope = readsFrom(place, reference, uses).filter(
    (read) => bodyOf(read) === bodyOf(check) || uses.some((one) => contains(bodyOf(read), one)),
  );
  // A later test asks for the value as it is then, and so does all that follows it.
  const retest = inScope.find((read) => read.pos > use.pos && isTested(read));
  const reads = inScope.filter(
    (read) => read.pos < (retest?.pos ?? Infinity) && (read.pos < interruption.pos || read === use || !isTested(read)),
  );
  const first = has ?? reads[0];
  const isChecked =
    has !== undefined || isAssigned || occurrencesIn(check, reference).some((read) => reads.includes(read));
  if (!first || !isChecked || !reads.includes(use) || !isReadableAt(first, place)) return undefined;
  const rewrite = captureRewrite(context, { reference, place, first, reads, asserted: [] }, has, false);
  return (
    rewrite && { ...rewrite, title: `Keep \`${nameOf(reference)}\` in a \`const\`, and carry on with the old value` }
  );
}

function isTested(read: ts.Expression): boolean {
  return needOf(read) === "none" && !ts.isTemplateSpan(read.parent);
}

function placeAfter(assignment: ts.Node, use: ts.Node): Place | undefined {
  const statement = assignment.parent;
  if (!ts.isExpressionStatement(statement) || !isList(statement.parent)) return undefined;
  const { statements } = statement.parent;
  const next = statements[statements.indexOf(statement) + 1];
  return next && contains(statement.parent, use) ? placeBefore(next, [next, use]) : undefined;
}
