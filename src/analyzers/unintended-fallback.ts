import { isNullishType } from "../effects/symbols.js";
import { parenthesized } from "../flow/assertions.js";
import { pointsOf } from "../flow/flow.js";
import { isAssignment, lastNameOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import { toIfElse } from "../refactorings/patterns/if-else.js";
import type { Diagnosis } from "../report.js";
import type { Analyzer, Facts } from "./analyzer.js";

const GIVES_BLOCK_RESULT = /^(safeLet|letChain|whenAnyNotNull)$/;

/** `safeLet(…) ?? other()` or `a?.f() ?? other()` as if/else, where the left side yields nothing even when it runs. */
export const unintendedFallback: Analyzer = {
  rule: "unintended-fallback",
  analyze(facts) {
    const calls = new Set(pointsOf(facts.flow, "call").map(({ event }) => event.node));
    return [...calls].flatMap((call) => (ts.isCallExpression(call) ? (diagnose(facts, call) ?? []) : []));
  },
};

function diagnose(facts: Facts, call: ts.CallExpression): Diagnosis | undefined {
  const own = parenthesized(call);
  const left = ts.isAwaitExpression(own.parent) ? parenthesized(own.parent) : own;
  const { parent } = left;
  if (!ts.isBinaryExpression(parent) || parent.left !== left || !/^(\?\?|\|\|)$/.test(parent.operatorToken.getText()))
    return undefined;
  const isBlock = GIVES_BLOCK_RESULT.test(lastNameOf(call.expression) ?? "");
  if ((!isBlock && !ts.isOptionalChain(call)) || !hasEffect(parent.right)) return undefined;
  const { symbols } = facts.effects;
  if (!symbols.variantsOf(symbols.typeOf(left)).every(isNullishType)) return undefined;

  const callee = call.expression.getText().replace(/\s+/g, "");
  return {
    rule: "unintended-fallback",
    message: `Both sides of \`${parent.operatorToken.getText()}\` run: ${isBlock ? `the block of \`${callee}\`` : `\`${callee}()\``} gives no value, so the fallback follows it every time.`,
    help: isBlock
      ? "Use `ifLet`, whose `otherwise` runs only when a value is missing, or `if` and `else`."
      : "Write it with `if` and `else`.",
    ...locate(call.expression),
    reference: callee,
    trace: [
      { kind: "call", message: "gives nothing, even when it runs", ...locate(isBlock ? call.expression : call) },
      { kind: "call", message: "so this runs too", ...locate(parent.right) },
    ],
    suggestions: [toIfElse(facts, parent, call) ?? []].flat(),
  };
}

/** A plain value on the right, as in `a?.f() ?? null`, only turns undefined into something else. */
function hasEffect(fallback: ts.Expression): boolean {
  const node = unwrap(fallback);
  if (ts.isAwaitExpression(node) || ts.isVoidExpression(node)) return hasEffect(node.expression);
  if (ts.isCallExpression(node)) return !/^Promise\.resolve$/.test(node.expression.getText());
  return (
    isAssignment(node) || ts.isPostfixUnaryExpression(node) || (ts.isBinaryExpression(node) && hasEffect(node.right))
  );
}
