import type { Assertion } from "../../flow/assertions.js";
import { occurrencesIn } from "../../flow/names.js";
import { isTestedForPresence } from "../../flow/guards.js";
import { nameOf } from "../../flow/reference.js";
import { bodyOf } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { missingValuesOf, typeNamesOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { editsOf, type Rewrite } from "../rewrite.js";
import { extentOf } from "../safety/index.js";
import { indentAt, nameFor, putStatement, rename, styleOf } from "../text/index.js";
import { placeForRun } from "./capture.js";

/** Whether the function itself reckons with the asserted value being missing, by a test, a `?.` or a `??`. */
export function isShownMissing([first]: readonly Assertion[]): boolean {
  return first !== undefined && occurrencesIn(bodyOf(first.read), first.reference).some(isTestedForPresence);
}

/** Puts one check in the place of the assertions. It throws where they claimed, so it changes behaviour. */
export function checkFirst(
  { file, semantics: { codebase } }: Context,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const [leader] = assertions;
  const place = placeForRun(assertions);
  // `a.b! ?? 0` works for a missing value, and must go on working.
  if (!leader || !place || assertions.some(({ read }) => isTestedForPresence(read))) return undefined;
  const { reference, read } = leader;
  const { newline, quote, semicolon } = styleOf(file);
  const isVariable = ts.isIdentifier(read);
  const name = isVariable ? read.text : nameFor(reference, { type: () => typeNamesOf(codebase, read) }, place.scope);
  const [missing, other] = missingValuesOf(codebase, read);
  const test = missing && !other ? `${name} === ${missing}` : `${name} == null`;
  const check = `if (${test}) throw new TypeError(${quote}${name} is missing${quote})`;
  const capture = `const ${name} = ${read.getText()}${semicolon}${newline}${indentAt(file, place.anchor.getStart())}`;
  const renames = assertions.map((one) => rename(extentOf(one.read, true), name));
  return {
    kind: isVariable ? "recheck" : "capture",
    title: `Check \`${nameOf(reference)}\` once, and throw if it is missing`,
    safe: false,
    declares: { name, pos: place.scope.pos, end: place.scope.end },
    edits: editsOf(file, putStatement(place, isVariable ? check : capture + check, renames)),
  };
}
