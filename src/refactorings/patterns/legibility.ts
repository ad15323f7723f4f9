// Whether a rewrite that keeps the behaviour also reads better. One that may not is suggested, and `--fix` leaves it.
import { type Assertion, assertionOn } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { endsInJump, siblingOf } from "../../flow/exits.js";
import { guardOf } from "../../flow/guards.js";
import { needOf } from "../../flow/need.js";
import { type Reference, referenceOf } from "../../flow/reference.js";
import { isAccess, walk, wrapped } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { typeNamesOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { hasNoun, type Place } from "../text/index.js";

/** Whether nobody would mind seeing the value written more than once, or at the end of a long expression. */
export function isPlainValue(value: ts.Node | undefined): boolean {
  if (value === undefined || ts.isIdentifier(value)) return true;
  return (ts.isExpression(value) && constantOf(value) !== undefined) || /^(\[\]|\{\}|this|-\d+)$/.test(value.getText());
}

/** Whether the step before an `if` also runs for a present value and then goes on, so that the two read as a pair. */
export function mirrorsSibling(statement: ts.Node): boolean {
  let before = siblingOf(statement, -1);
  while (before && ts.isVariableStatement(before)) before = siblingOf(before, -1);
  if (!before || !ts.isIfStatement(before) || endsInJump(before.thenStatement)) return false;
  return guardOf(before.expression)?.whenPresent === true;
}

/** What else is asserted in the statements that hold the reads. */
export function assertedBeside(reads: readonly ts.Expression[]): Reference[] {
  const own = new Set<ts.Node>(reads);
  const found: Reference[] = [];
  for (const statement of new Set(reads.map((read) => ts.findAncestor(read, ts.isStatement) ?? read))) {
    walk(statement, (node) => {
      const reference = isAccess(node) && !own.has(node) && assertionOn(node) ? referenceOf(node) : undefined;
      if (reference) found.push(reference);
      return !ts.isStatement(node);
    });
  }
  return found;
}

/** Whether a new `const` for a run of assertions is plainly better than they are. */
export function gainsByCapture({ semantics }: Context, assertions: readonly Assertion[], { anchor }: Place): boolean {
  const [first] = assertions;
  if (first === undefined) return false;
  const { reference } = first;
  const reads = assertions.map(({ read }) => read);
  const beside = assertedBeside(reads);
  // One statement would spell the value in two ways.
  if (beside.includes(reference) || leadToOneValue(reads)) return false;
  if (assertions.length > 2) return true;
  // The arrow function would get a block and a `return`, to save one `!`.
  if (ts.isExpression(anchor)) return false;
  if (!ts.isElementAccessExpression(first.read) || reads.some((read) => needOf(read) === "member")) return true;
  // In a formula, `v[0]` belongs beside `v[1]`, and `row[i]` says more than a name that is made up for it.
  const hasSibling = beside.some(({ parent }) => parent === reference.parent);
  return !hasSibling && hasNoun(reference, { type: () => typeNamesOf(semantics.codebase, first.read) });
}

/** Whether the reads are all the `a.b` of one `a.b!.c!`. That is the value to name, and the name would be used once. */
function leadToOneValue(reads: readonly ts.Expression[]): boolean {
  const values = new Set(
    reads.map((read) => {
      const { parent } = wrapped(read);
      return isAccess(parent) && needOf(read) === "member" && assertionOn(parent) ? referenceOf(parent) : undefined;
    }),
  );
  return values.size === 1 && !values.has(undefined);
}
