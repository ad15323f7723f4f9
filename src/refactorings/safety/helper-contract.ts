import { withoutParentheses } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { namingDeclarationOf, parametersOf, resultsOf } from "../../flow/functions.js";
import { guardOf } from "../../flow/guards.js";
import { isSameCode } from "../../flow/names.js";
import { type Reference, referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { declaredName, isAsync, isGenerator, lastNameOf, unwrap, walk } from "../../flow/syntax.js";
import { RUNTIME } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { originOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { type HelperName, JAVASCRIPT_HELPERS, TYPESCRIPT_HELPERS } from "../helper-source.js";
import { declarationsOf, isSelfContained, onlyFunctionOf, runtimeNameOf, type Semantics } from "../semantics/index.js";
import { isGenuineTest, isPresenceTest, rejectsBoth } from "./presence.js";

/** Whether a project's `safeLet` can be given so many values. Its overloads are left to the type check. */
export function takesValues({ parameters }: ts.FunctionLikeDeclaration, count: number): boolean {
  const isVariadic = parameters.some((one) => one.dotDotDotToken ?? one.questionToken);
  return isVariadic || parameters.length === count + 1;
}

/** Whether a callee is the runtime's own function, a faithful copy, or one that the config vouches for. */
export function isFaithfulCall({ semantics, settings }: Context, callee: ts.Expression): boolean {
  if (runtimeNameOf(callee) !== undefined) return true;
  const copy = onlyFunctionOf(semantics, callee);
  if (copy !== undefined) return isFaithful(semantics, copy);
  const binding = ts.isIdentifier(callee) ? declarationOf(callee.text, callee) : undefined;
  const from = ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier.getText().slice(1, -1);
  if (from !== undefined && from === settings.helper) return true;
  return declarationsOf(semantics, callee)?.every((one) => originOf(one)?.source === RUNTIME.source) === true;
}

/**
 * Whether a project's `safeLet` or `allNotNull` can be seen to do as ours: it decides by null and undefined alone,
 * and gives either undefined, or its values, or what the block gives for them. One that tests truthiness drops a `0`.
 */
export function isFaithful(semantics: Semantics, copy: ts.FunctionLikeDeclaration): boolean {
  const name = declaredName(namingDeclarationOf(copy));
  if (name === "ifLet" || name === "letChain") return isAsWritten(name, copy);
  const decisions: ts.Expression[] = [];
  let isStraight = true;
  walk(copy, (node) => {
    if (ts.isThrowStatement(node) || ts.isTryStatement(node) || ts.isSwitchStatement(node)) isStraight = false;
    if (ts.isIfStatement(node)) decisions.push(node.expression);
    if (ts.isConditionalExpression(node)) decisions.push(node.condition);
    return true;
  });
  const values = parametersOf(copy)
    .slice(0, -1)
    .map(({ name }) => (ts.isIdentifier(name) ? referenceOf(name) : undefined));
  const tested = new Set(decisions.flatMap((one) => guardOf(one)?.tests.map(({ reference }) => reference) ?? []));
  return (
    isStraight &&
    decisions.length > 0 &&
    decisions.every((decision) => isNullDecision(semantics, decision)) &&
    values.every((value) => tested.has(value)) &&
    resultsOf(copy).every((result) => isOutcome(result, values)) &&
    isSelfContained(semantics.codebase, copy)
  );
}

/** These two are known only as a fix writes them, in any layout. */
function isAsWritten(name: HelperName, copy: ts.FunctionLikeDeclaration): boolean {
  const isJavaScript = (copy.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const text = (isJavaScript ? JAVASCRIPT_HELPERS : TYPESCRIPT_HELPERS)[name];
  const ours = ts
    .createSourceFile("helper.ts", text, ts.ScriptTarget.Latest, true)
    .statements.filter(ts.isFunctionDeclaration)
    .at(-1);
  const signatureOf = ({ parameters }: ts.SignatureDeclaration): string =>
    parameters.map((one) => [one.dotDotDotToken?.kind, declaredName(one), one.initializer?.kind]).join();
  if (!ours?.body || !copy.body || isAsync(copy) || isGenerator(copy)) return false;
  return signatureOf(ours) === signatureOf(copy) && isSameCode(ours.body, copy.body);
}

function isNullDecision(semantics: Semantics, condition: ts.Expression): boolean {
  const node = withoutParentheses(condition);
  if (ts.isPrefixUnaryExpression(node)) return isNullDecision(semantics, node.operand);
  if (ts.isCallExpression(node) && /^(every|some)$/.test(lastNameOf(node.expression) ?? "")) {
    const [test] = node.arguments;
    if (test === undefined || !ts.isArrowFunction(test))
      return test !== undefined && isPresenceTest(semantics, test, "presence");
    return resultsOf(test).every((result) => isNullDecision(semantics, result));
  }
  const tests = guardOf(node)?.tests;
  const isWhole = (reference: Reference | undefined): boolean =>
    rejectsBoth(tests?.filter((test) => test.reference === reference) ?? []);
  return tests?.every((test) => isGenuineTest(semantics, test) && isWhole(test.reference)) === true;
}

/** Undefined, the list that was tested, or the block's result for the values in their order. */
function isOutcome(result: ts.Expression, values: readonly (Reference | undefined)[]): boolean {
  const node = unwrap(result);
  if (ts.isConditionalExpression(node)) return isOutcome(node.whenTrue, values) && isOutcome(node.whenFalse, values);
  const constant = constantOf(node);
  if (constant !== undefined) return constant.value === undefined;
  if (!ts.isCallExpression(node)) return ts.isIdentifier(node) && isOnlyParameter(node);
  const [first, ...more] = node.arguments;
  if (values.length === 0) return first !== undefined && ts.isSpreadElement(first) && more.length === 0;
  return node.arguments.length === values.length && node.arguments.every((one, at) => referenceOf(one) === values[at]);
}

function isOnlyParameter(name: ts.Identifier): boolean {
  const parameter = declarationOf(name.text, name);
  if (parameter === undefined || !ts.isParameter(parameter)) return false;
  return parameter.parent.parameters.length === 1 && !parameter.dotDotDotToken;
}
