import { type Assertion, parenthesized } from "../../flow/assertions.js";
import { listedIn } from "../../flow/constant.js";
import { guardOnParameter, parametersOf, soleResultOf } from "../../flow/functions.js";
import { identifiersIn } from "../../flow/names.js";
import { isAsync, isFunction, lastNameOf, receiverOf, unwrap } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite, textOf } from "../rewrite.js";
import { isFaithfulCall, isGenuineTest, isHarmlessRead, isPresenceTest, locationsOf } from "../safety/index.js";
import { calleesOf, onlyFunctionOf } from "../semantics/index.js";
import { strayComments } from "../text/index.js";
import { withoutAssertions } from "./remove-assertions.js";

/** The values that `[a, b].every(test)`, `![a, b].some(test)` or `allNotNull([a, b])` is about. */
export function testedTogether(call: ts.CallExpression, outcome: boolean): ts.Expression[] {
  const name = lastNameOf(call.expression);
  if (name === "allNotNull") return outcome ? listedIn(call.arguments[0]) : [];
  return name === (outcome ? "every" : "some") ? listedIn(receiverOf(call)) : [];
}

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
    locationsOf(value).length > 0 &&
    locationsOf(value).every(({ kind }) => kind === "variable" || kind === "property");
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
    safe:
      (isCondition === true || isBoolean) &&
      values.every((value) => isHarmlessRead(context.semantics, value)) &&
      (isRuntime ? isFaithfulCall(context, call.expression) : call.arguments.every((test) => onlyTests(context, test))),
    edits: editsOf(context.file, [replace(call, needsNone ? condition : `(${condition})`), ...removals]),
  };
}

/** Whether a callback tests its argument and does nothing else, so that it makes no odds when the values are read. */
function onlyTests({ semantics }: Context, callback: ts.Expression): boolean {
  if (isPresenceTest(semantics, callback, "truth") || isPresenceTest(semantics, callback, "presence")) return true;
  const helper = onlyFunctionOf(semantics, callback);
  const guard = helper && calleesOf(semantics, callback) && !isAsync(helper) ? guardOnParameter(helper, 0) : undefined;
  return guard?.tests.every((test) => isGenuineTest(semantics, test)) === true;
}

/** How to write the callback's test for one value, if the compiler can follow it. */
function testFrom({ semantics }: Context, callback: ts.Expression): ((value: string) => string) | undefined {
  const node = unwrap(callback);
  const name = lastNameOf(node);
  if (isPresenceTest(semantics, node, "truth")) return (value) => value;
  const helper = onlyFunctionOf(semantics, node);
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
