import { cellsOf, isHarmlessRead } from "../../effects/cells.js";
import { parametersOf } from "../../effects/functions.js";
import { onlyFunctionOf, testedTogether } from "../../effects/implications.js";
import { type Assertion, parenthesized } from "../../flow/assertions.js";
import { identifiersIn } from "../../flow/names.js";
import { isFunction, lastNameOf, receiverOf, unwrap } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { withoutAssertions } from "./capture.js";
import { strayComments } from "../text/comments.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite, textOf } from "../rewrite.js";
import { guardOnParameter, soleResultOf } from "./type-predicate.js";

/** Writes `[a, b].every(test)` as one test for each value, which the compiler follows. */
export function unroll(
  context: Context,
  call: ts.CallExpression,
  outcome: boolean,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const isRuntime = lastNameOf(call.expression) === "allNotNull";
  const list = isRuntime ? call.arguments[0] : receiverOf(call);
  const values = testedTogether(call, outcome);
  const testOf = isRuntime
    ? (value: string) => `${value} != null`
    : call.arguments[0] && testFrom(context, call.arguments[0]);
  const isNarrowable = (value: ts.Expression): boolean =>
    !ts.isSpreadElement(value) &&
    value === unwrap(value) &&
    cellsOf(value).length > 0 &&
    cellsOf(value).every(({ kind }) => kind === "variable" || kind === "member");
  const removals = withoutAssertions(assertions);
  if (!list || ts.isIdentifier(unwrap(list)) || !testOf || !removals || call.arguments.length !== 1) return undefined;
  if (!values.every(isNarrowable) || strayComments(call).length > 0) return undefined;

  const { parent } = call;
  const joiner = outcome ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
  const standsAlone =
    ts.isIfStatement(parent) ||
    ts.isConditionalExpression(parent) ||
    ts.isParenthesizedExpression(parent) ||
    ts.isWhileStatement(parent);
  const needsNone = standsAlone || (ts.isBinaryExpression(parent) && parent.operatorToken.kind === joiner);
  const condition = values.map((value) => testOf(value.getText())).join(outcome ? " && " : " || ");
  // As the last operand, or outside a condition, a truthy value would show in place of `true`.
  const isOnlyTested = ts.findAncestor(
    parenthesized(call).parent,
    (node) => !ts.isBinaryExpression(node) && !ts.isParenthesizedExpression(node),
  );
  const isCondition =
    isOnlyTested &&
    (ts.isIfStatement(isOnlyTested) ||
      ts.isPrefixUnaryExpression(isOnlyTested) ||
      ts.isWhileStatement(isOnlyTested) ||
      (ts.isConditionalExpression(isOnlyTested) && call.end <= isOnlyTested.condition.end));
  const isBoolean = !isRuntime && lastNameOf(call.arguments[0] ?? call) !== "Boolean" && condition.includes("=");
  return {
    kind: "flatten",
    title: "Test each value on its own, which the compiler follows",
    // The array read all the values, where the condition stops at the first that is missing.
    safe: (isCondition === true || isBoolean) && values.every((value) => isHarmlessRead(context.effects, value)),
    edits: editsOf(context.file, [replace(call, needsNone ? condition : `(${condition})`), ...removals]),
  };
}

/** How to write the callback's test for one value, if the compiler can follow it. */
function testFrom({ effects }: Context, callback: ts.Expression): ((value: string) => string) | undefined {
  const node = unwrap(callback);
  const name = lastNameOf(node);
  if (name === "Boolean") return (value) => value;
  const helper = onlyFunctionOf(effects, node);
  if (!isFunction(node)) {
    const narrows =
      name === "isNotNull" || (helper?.type && ts.isTypePredicateNode(helper.type) && helper.parameters.length === 1);
    if (ts.isIdentifier(node) && narrows) return (value) => `${name}(${value})`;
  }
  const guard = helper && soleResultOf(helper) && guardOnParameter(helper, 0);
  const parameter = helper && parametersOf(helper)[0]?.name.getText();
  const names = guard ? identifiersIn(guard.condition) : undefined;
  if (!guard || !names || [...names.keys()].some((one) => one !== parameter && one !== "undefined")) return undefined;
  return (value) =>
    textOf(
      guard.condition,
      (names.get(parameter ?? "") ?? []).map((use) => replace(use, value)),
    );
}
