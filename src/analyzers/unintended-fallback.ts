import { withoutParentheses } from "../flow/assertions.js";
import { pointsAt } from "../flow/span.js";
import { isAssignment, lastNameOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import { offer, toIfElse } from "../refactorings/index.js";
import type { Diagnosis } from "../report.js";
import { isAlwaysMissing } from "../types/checker/index.js";
import type { Analyzer, Facts } from "./analyzer.js";
import { candidatesIn } from "./style-candidates.js";

const GIVES_BLOCK_RESULT = /^(safeLet|letChain|whenAnyNotNull)$/;

/** `safeLet(…) ?? other()` or `a?.f() ?? other()` as if/else, where the left side yields nothing even when it runs. */
export const unintendedFallback: Analyzer = {
  rule: "unintended-fallback",
  analyze(facts) {
    return candidatesIn(facts.file, facts.body).fallbacks.flatMap((fallback) => diagnose(facts, fallback) ?? []);
  },
};

function diagnose(facts: Facts, fallback: ts.BinaryExpression): Diagnosis | undefined {
  const left = withoutParentheses(fallback.left);
  const call = ts.isAwaitExpression(left) ? withoutParentheses(left.expression) : left;
  if (!ts.isCallExpression(call)) return undefined;
  const isBlock = GIVES_BLOCK_RESULT.test(lastNameOf(call.expression) ?? "");
  if ((!isBlock && !ts.isOptionalChain(call)) || !hasEffect(fallback.right)) return undefined;
  if (!isAlwaysMissing(facts.codebase, left) || pointsAt(facts.flow, call).length === 0) return undefined;

  const callee = call.expression.getText().replace(/\s+/g, "");
  return {
    rule: "unintended-fallback",
    message: `Both sides of \`${fallback.operatorToken.getText()}\` run: ${isBlock ? `the block of \`${callee}\`` : `\`${callee}()\``} gives no value, so the fallback follows it every time.`,
    help: isBlock
      ? "Use `ifLet`, whose `otherwise` runs only when a value is missing, or `if` and `else`."
      : "Write it with `if` and `else`.",
    ...locate(call.expression),
    reference: callee,
    trace: [
      { kind: "call", message: "gives nothing, even when it runs", ...locate(isBlock ? call.expression : call) },
      { kind: "call", message: "so this runs too", ...locate(fallback.right) },
    ],
    suggestions: offer(facts, [toIfElse(facts, fallback, call)]),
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
