import type { NullTest } from "../../../flow/guards.js";
import { occurrencesIn } from "../../../flow/names.js";
import type { Level, Nest } from "../../../flow/nests.js";
import { type Reference, referenceOf, variableReference } from "../../../flow/reference.js";
import { bodyOf, contains, isAccess, isBody, walk } from "../../../flow/syntax.js";
import { isWriteTarget } from "../../../flow/writes.js";
import { ts } from "../../../project/compiler.js";
import { isNarrowable, typeNamesOf } from "../../../types/checker/index.js";
import type { Context } from "../../context.js";
import type { Splice } from "../../rewrite.js";
import {
  extentOf,
  interferenceWith,
  isConstant,
  isRenamable,
  isUnreadable,
  meansPresent,
  nodesIn,
  targetOf,
} from "../../safety/index.js";
import { runsWithin } from "../../semantics/index.js";
import { nameFor, rename } from "../../text/index.js";
import { aliasesOf } from "../feeds.js";
import { asArgument, type LetValue } from "./let-values.js";

export interface Binding extends LetValue {
  name: string;
  /** The reads of the body that the parameter takes over. */
  splices: Splice[];
}

/** Whether the code means the same in an arrow function: it does not leave, suspend or declare a `var`. */
export function fitsInCallback(body: ts.Node, mayReturn = false): boolean {
  let fits = true;
  const visit = (node: ts.Node): boolean => {
    const suspends =
      ts.isAwaitExpression(node) ||
      ts.isYieldExpression(node) ||
      (ts.isForOfStatement(node) && node.awaitModifier !== undefined);
    const scoping = ts.isVariableDeclarationList(node) ? node.flags & ts.NodeFlags.BlockScoped : undefined;
    const isHoisted = scoping === 0 || scoping === Number(ts.NodeFlags.AwaitUsing) || ts.isFunctionDeclaration(node);
    const leaves =
      (ts.isReturnStatement(node) && !mayReturn) ||
      (ts.isBreakOrContinueStatement(node) && !contains(body, targetOf(node)));
    const initializes = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.SuperKeyword;
    if (suspends || isHoisted || leaves || initializes) fits = false;
    return !isBody(node);
  };
  if (visit(body)) walk(body, visit);
  return fits;
}

/** Whether the code around relies on an assignment in the body, which the compiler would not see in a callback. */
export function narrowsOutside({ semantics }: Context, body: ts.Node): boolean {
  const isRelied = (target: ts.Expression): boolean => {
    const reference = referenceOf(target);
    if (!reference || occurrencesIn(bodyOf(body), reference).every((use) => contains(body, use))) return false;
    return isNarrowable(semantics.codebase, target);
  };
  let narrows = false;
  const visit = (node: ts.Node): boolean => {
    narrows ||= (ts.isIdentifier(node) || isAccess(node)) && isWriteTarget(node) && isRelied(node);
    return !narrows && !isBody(node);
  };
  walk(body, visit);
  return narrows;
}

/** One value and parameter for each reference that the nest tests. */
export function bindingsOf(context: Context, { outer, inner, levels }: Nest<Level>): Binding[] | undefined {
  const groups = new Map<Reference, NullTest[]>();
  for (const test of levels.flatMap(({ guard }) => guard.tests)) {
    if (test.reference === undefined) return undefined;
    groups.set(test.reference, [...(groups.get(test.reference) ?? []), test]);
  }
  const aliases = aliasesOf(levels.flatMap(({ feeds }) => feeds));
  const sources = new Map(aliases?.map((alias) => [variableReference(alias.name, alias.declaration), alias]));
  const isTested = aliases?.every(
    ({ key, name, declaration }) => !key && groups.has(variableReference(name, declaration)),
  );
  if (!isTested) return undefined;

  const bindings: Binding[] = [];
  for (const [reference, tests] of groups) {
    const binding = bindingOf(
      context,
      tests,
      sources.get(reference)?.value,
      { nest: outer.node, body: inner.present },
      bindings,
    );
    if (binding === undefined) return undefined;
    bindings.push(binding);
  }
  return withoutInnerSplices(bindings);
}

/** The one value that the outermost level tests, as a parameter of all the code inside that. */
export function firstBindingOf(
  context: Context,
  { outer: { node, guard, present } }: Nest<Level>,
): Binding | undefined {
  const isOne = new Set(guard.tests.map(({ reference }) => reference)).size === 1;
  return isOne ? bindingOf(context, guard.tests, undefined, { nest: node, body: present }, []) : undefined;
}

/** The parameter that `body` gets for the subject of the tests. `source` is what a `const` gave that subject. */
function bindingOf(
  context: Context,
  tests: readonly NullTest[],
  source: ts.Expression | undefined,
  { nest, body }: { nest: ts.Node; body: ts.Node },
  earlier: readonly Binding[],
): Binding | undefined {
  const { semantics } = context;
  const { subject, reference } = tests[0] ?? {};
  const value = subject && asArgument(context, source ?? subject, earlier, nest);
  if (!subject || !reference || !value || isUnreadable(subject)) return undefined;
  const isVariable = ts.isIdentifier(subject);
  const all = occurrencesIn(body, reference);
  // A write would go to the parameter, or leave it behind.
  if (all.some(isWriteTarget) || (reference.depth === 0 && !isVariable)) return undefined;
  const reads = all.filter((read) => runsWithin(semantics, read, bodyOf(body)));
  if (!isVariable && !reads.every(isRenamable)) return undefined;
  const risk = reads.length > 0 || isVariable ? interferenceWith(semantics, subject, nodesIn(body)) : "impossible";
  if (risk === "shown") return undefined;
  const isKeptByClosure = isVariable && reads.length < all.length && !isConstant(semantics, subject);
  const name = isVariable
    ? subject.text
    : nameFor(reference, { type: () => typeNamesOf(semantics.codebase, subject) }, nest, (taken) =>
        earlier.some((one) => one.name === taken),
      );
  const isReadOnce = isVariable || (reads.length === 0 && tests.length === 1);
  const isSafe =
    value.isSafe &&
    risk === "impossible" &&
    !isKeptByClosure &&
    (isReadOnce || value.isPlain) &&
    meansPresent(semantics, tests);
  const splices = isVariable
    ? []
    : reads.map((read) => rename(extentOf(read, ts.isNonNullExpression(read.parent)), name));
  return { ...value, reference, name, splices, isSafe };
}

/** Of `a.b` and `a.b.c`, the longer read wins. */
function withoutInnerSplices(bindings: readonly Binding[]): Binding[] {
  const all = bindings.flatMap(({ splices }) => splices);
  const isOutermost = (splice: Splice): boolean =>
    !all.some((other) => other !== splice && other.pos <= splice.pos && splice.end <= other.end);
  return bindings.map((binding) => ({ ...binding, splices: binding.splices.filter(isOutermost) }));
}
