import { withoutParentheses } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { guardOf } from "../../flow/guards.js";
import { isAsync, lastNameOf, unwrap, walk } from "../../flow/syntax.js";
import { returnedBy } from "../../effects/functions.js";
import { ts } from "../../project/compiler.js";

/** Whether a project's `safeLet` can be given so many values. Its overloads are left to the type check. */
export function takesValues({ parameters }: ts.FunctionLikeDeclaration, count: number): boolean {
  const isVariadic = parameters.some((one) => one.dotDotDotToken ?? one.questionToken);
  return isVariadic || parameters.length === count + 1;
}

/**
 * Whether a project's `safeLet` can be seen to do as ours: it decides by null and undefined alone, and gives either
 * undefined or what the block gives. One that tests truthiness, say, would drop a `0`.
 */
export function isFaithful(implementation: ts.FunctionLikeDeclaration): boolean {
  const decisions: ts.Expression[] = [];
  let isPlain = !isAsync(implementation);
  walk(implementation, (node) => {
    if (ts.isThrowStatement(node) || ts.isTryStatement(node) || ts.isSwitchStatement(node)) isPlain = false;
    if (ts.isIfStatement(node)) decisions.push(node.expression);
    if (ts.isConditionalExpression(node)) decisions.push(node.condition);
    return true;
  });
  return (
    isPlain && decisions.length > 0 && decisions.every(isNullDecision) && returnedBy(implementation).every(isOutcome)
  );
}

function isNullDecision(condition: ts.Expression): boolean {
  const node = withoutParentheses(condition);
  if (ts.isPrefixUnaryExpression(node)) return isNullDecision(node.operand);
  if (ts.isCallExpression(node) && /^(every|some)$/.test(lastNameOf(node.expression) ?? "")) {
    const [test] = node.arguments;
    if (test === undefined || !ts.isArrowFunction(test)) return test !== undefined && lastNameOf(test) === "isNotNull";
    return returnedBy(test).every(isNullDecision);
  }
  const count = (kind: string): number => guard?.tests.filter(({ rejects }) => rejects === kind).length ?? 0;
  const guard = guardOf(node);
  return guard !== undefined && count("falsy") === 0 && count("null") === count("undefined");
}

function isOutcome(value: ts.Expression): boolean {
  const node = unwrap(value);
  if (ts.isConditionalExpression(node)) return isOutcome(node.whenTrue) && isOutcome(node.whenFalse);
  const constant = constantOf(node);
  return constant ? constant.value === undefined : ts.isCallExpression(node);
}
