import { withoutParentheses } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { guardOnParameter, parametersOf } from "../../flow/functions.js";
import type { NullTest } from "../../flow/guards.js";
import { declarationOf } from "../../flow/scope.js";
import { isAsync, isGenerator, unwrap } from "../../flow/syntax.js";
import { RUNTIME } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import {
  isAlwaysTruthy,
  isKnownPresent,
  isLookup,
  isNullChecked,
  isOpen,
  isPrimitive,
  membersOf,
  missingValuesOf,
} from "../../types/checker/index.js";
import { type Callee, calleesOf, type Semantics } from "../semantics/index.js";

/** Whether a value passes all the tests exactly if it is neither null nor undefined. They share one subject. */
export function meansPresent(semantics: Semantics, tests: readonly NullTest[]): boolean {
  const { codebase } = semantics;
  const subject = tests[0]?.subject;
  if (subject === undefined || !tests.every((test) => isGenuineTest(semantics, test))) return false;
  if (tests.some(({ rejects }) => rejects === "falsy")) return isAlwaysTruthy(codebase, subject);
  if (rejectsBoth(tests)) return true;
  if (!isNullChecked(codebase, subject) || isOpen(codebase, subject)) return false;
  const passes = tests[0]?.rejects === "null" ? "undefined" : "null";
  return (
    !missingValuesOf(codebase, subject).includes(passes) && !(passes === "undefined" && isLookup(codebase, subject))
  );
}

/** Whether `""`, `0`, `false` and `0n` lack a property, so that `a?.name` is falsy whenever `a` is. */
export function isAbsentFromPrimitives({ codebase }: Semantics, holder: ts.Expression, name: string): boolean {
  if (["", 0, false, 0n].some((value) => name in Object(value))) return false;
  // A project can add to their prototypes, and then declares it.
  const isAdded = ({ parent }: ts.Declaration): boolean =>
    ts.isInterfaceDeclaration(parent) && /^(String|Number|Boolean|BigInt|Object)$/.test(parent.name.text);
  const members = membersOf(codebase, holder, name);
  return members.length > 0 && !members.some(isAdded);
}

/** Whether tests of one value reject null and undefined, and nothing else, whatever its type. */
export function rejectsBoth(tests: readonly NullTest[]): boolean {
  const kinds = new Set(tests.map(({ rejects }) => rejects));
  return !kinds.has("falsy") && (kinds.has("nullish") || kinds.size === 2);
}

/** Whether a test does what it looks like and no more. A name such as `isNotNull` or `undefined` can mean anything. */
export function isGenuineTest(semantics: Semantics, { node, rejects, subject }: NullTest): boolean {
  if (ts.isBinaryExpression(node)) return [node.left, node.right].every(isPlainOperand);
  if (!ts.isCallExpression(node) || node === subject) return true;
  return isPresenceTest(semantics, node.expression, rejects === "falsy" ? "truth" : "presence");
}

/** Not `void f()`, nor a variable that is called `undefined`. */
function isPlainOperand(operand: ts.Expression): boolean {
  const node = unwrap(operand);
  if (ts.isVoidExpression(node)) return ts.isLiteralExpression(unwrap(node.expression));
  return !ts.isIdentifier(node) || node.text !== "undefined" || declarationOf(node.text, node) === undefined;
}

/** Whether a function tells its one argument's truth, or its presence, and does nothing else. */
export function isPresenceTest(semantics: Semantics, callee: ts.Expression, tells: "truth" | "presence"): boolean {
  const [source, name] = tells === "truth" ? ["ecmascript", "Boolean"] : [RUNTIME.source, "isNotNull"];
  const isTest = calleesOf(semantics, callee)?.every((one) => {
    if (one.kind === "library") return one.origin.source === source && one.origin.name === name;
    if (one.kind !== "code" || tells === "truth" || ts.isClassLike(one.code)) return false;
    const { code } = one;
    const guard = parametersOf(code).length === 1 ? guardOnParameter(code, 0) : undefined;
    const isComparison = ({ node }: NullTest): boolean =>
      ts.isBinaryExpression(node) && [node.left, node.right].every(isPlainOperand);
    const isSync = !isAsync(code) && !isGenerator(code);
    return isSync && guard?.whenPresent === true && guard.tests.every(isComparison) && rejectsBoth(guard.tests);
  });
  return isTest === true;
}

/** Whether `?? fallback` cannot mistake the value for a missing one. A type alone does not show it: lookups lie. */
export function isNeverMissing(semantics: Semantics, expression: ts.Expression): boolean {
  const node = withoutParentheses(expression);
  if (ts.isConditionalExpression(node))
    return [node.whenTrue, node.whenFalse].every((arm) => isNeverMissing(semantics, arm));
  if (ts.isBinaryExpression(node)) return !/^(&&|\|\||\?\?|,|=|[&|?]{2}=)$/.test(node.operatorToken.getText());
  if (ts.isCallExpression(node)) {
    // One that takes a callback can give what that gives.
    const isScalar = (callee: Callee): boolean =>
      callee.kind === "library" && callee.behavior.callback === undefined && isPrimitive(semantics.codebase, node);
    return isKnownPresent(semantics.codebase, node) && calleesOf(semantics, node.expression)?.every(isScalar) === true;
  }
  return (
    ts.isLiteralExpression(node) ||
    ts.isTemplateExpression(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isArrayLiteralExpression(node) ||
    ts.isNewExpression(node) ||
    ts.isPrefixUnaryExpression(node) ||
    ts.isJsxElement(node) ||
    ts.isJsxSelfClosingElement(node) ||
    ts.isJsxFragment(node) ||
    typeof constantOf(node)?.value === "boolean"
  );
}
