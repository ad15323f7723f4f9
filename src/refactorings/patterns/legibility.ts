// Whether a rewrite that keeps the behaviour also reads better. One that may not is suggested, and `--fix` leaves it.
import { type Assertion, assertionOn } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { endsInJump, siblingOf, statementsOf } from "../../flow/exits.js";
import { outerFunctionOf } from "../../flow/functions.js";
import { guardOf } from "../../flow/guards.js";
import { occurrencesIn } from "../../flow/names.js";
import { needOf } from "../../flow/need.js";
import { type Reference, referenceOf } from "../../flow/reference.js";
import { bodyOf, contains, isAccess, walk, wrapped } from "../../flow/syntax.js";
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

/** Whether the `if` next to a nest has guards in a guard too, but is no nest, and so would keep that shape alone. */
export function standsBesideLookAlike(statement: ts.Node): boolean {
  const isGuard = (node: ts.Node | undefined): node is ts.IfStatement =>
    node !== undefined && ts.isIfStatement(node) && guardOf(node.expression)?.whenPresent === true;
  return [siblingOf(statement, -1), siblingOf(statement, 1)].some(
    (sibling) =>
      isGuard(sibling) &&
      statementsOf(sibling.thenStatement).length > 1 &&
      statementsOf(sibling.thenStatement).every(isGuard),
  );
}

/** What else is asserted in the statements that hold the reads. */
export function assertedBeside(reads: readonly ts.Expression[]): Reference[] {
  return readsAssertedBeside(reads).flatMap((read) => referenceOf(read) ?? []);
}

function readsAssertedBeside(reads: readonly ts.Expression[]): ts.Expression[] {
  const own = new Set<ts.Node>(reads);
  const found: ts.Expression[] = [];
  for (const statement of new Set(reads.map((read) => ts.findAncestor(read, ts.isStatement) ?? read))) {
    walk(statement, (node) => {
      if (isAccess(node) && !own.has(node) && assertionOn(node)) found.push(node);
      return !ts.isStatement(node);
    });
  }
  return found;
}

/** Whether the two are the same property of different objects. */
export function isSameProperty(a: Reference, b: Reference): boolean {
  return (
    a.parent !== b.parent && a.step?.kind === "property" && b.step?.kind === "property" && a.step.name === b.step.name
  );
}

/** The other assertions that look like those of a run: of its value in the function, and of a like one beside it. */
export function twinsOf(assertions: readonly Assertion[]): ts.Expression[] {
  const [first] = assertions;
  if (first === undefined) return [];
  const { reference } = first;
  const reads = assertions.map(({ read }) => read);
  const outer = outerFunctionOf(bodyOf(first.read));
  const same = ts.isSourceFile(outer) ? [] : occurrencesIn(outer, reference).filter((read) => assertionOn(read));
  const alike = readsAssertedBeside(reads).filter((read) => {
    const other = reads.some((one) => contains(one, read)) ? undefined : referenceOf(read);
    return other && (isSameProperty(other, reference) || (reads.length === 2 && other.parent === reference.parent));
  });
  const own = new Set(reads);
  return [...same, ...alike].filter((read) => !own.has(read));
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
