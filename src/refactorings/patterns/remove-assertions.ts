import { type Assertion, parenthesized, withoutParentheses } from "../../flow/assertions.js";
import { oppositeOperator } from "../../flow/guards.js";
import { writersOf } from "../../flow/names.js";
import { isConst } from "../../flow/scope.js";
import { bodyOf } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { folderOf } from "../../project/paths.js";
import { isBefore, typeScriptAt } from "../../project/version.js";
import { isKnownPresent, isLookup, isNullChecked, missingValuesOf, parameterOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { asMatterOfTaste, editsOf, type Rewrite, type Splice } from "../rewrite.js";
import { rename, shorthandFor, strayComments } from "../text/index.js";

/** For a value that the compiler knows to be present. */
export function removeAssertions(
  { file, semantics: { codebase } }: Context,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const isIdle = ({ node, read }: Assertion): boolean =>
    ts.isNonNullExpression(node) &&
    isNullChecked(codebase, read) &&
    isKnownPresent(codebase, read) &&
    !isLookup(codebase, read);
  const removals = assertions.every(isIdle) ? withoutAssertions(assertions) : undefined;
  const title = "Remove the assertions, which the compiler does not need";
  // Up to 5.5, each release learned to follow more checks, so an older compiler may still need them.
  const release = removals && typeScriptAt(folderOf(file.fileName), (name) => codebase.textOf(name));
  const safe = release ? !isBefore(release, 5, 5) : !assertions.some(isOnCapturedVariable);
  const rewrite: Rewrite | undefined = removals && { kind: "remove", title, safe, edits: editsOf(file, removals) };
  return rewrite && assertions.some(isOnIndexedValue) ? asMatterOfTaste(rewrite) : rewrite;
}

/** Whether the variable comes from an `a[i]`, which its author takes to be possibly missing, as the compiler does not. */
function isOnIndexedValue({ reference: { depth, root } }: Assertion): boolean {
  const declaration = depth === 0 && root.kind === "variable" ? root.declaration : undefined;
  const value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value !== undefined && ts.isElementAccessExpression(value);
}

/** For a value that is only compared, or given to a parameter that takes a missing one. */
export function removeUnusedAssertions(
  { file, semantics: { codebase } }: Context,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const isUnused = ({ node, read }: Assertion): boolean => {
    if (!ts.isNonNullExpression(node)) return false;
    const value = parenthesized(node);
    if (ts.isBinaryExpression(value.parent)) return oppositeOperator(value.parent) !== undefined;
    const parameter = parameterOf(codebase, value);
    const taken = parameter ? missingValuesOf(codebase, parameter) : [];
    return taken.length > 0 && missingValuesOf(codebase, read).every((missing) => taken.includes(missing));
  };
  const removals = assertions.every(isUnused) ? withoutAssertions(assertions) : undefined;
  const title = "Remove the `!`, since a missing value is allowed there";
  return removals && { kind: "remove", title, safe: true, edits: editsOf(file, removals) };
}

/** Whether a closure reads an outer variable that is assigned. Before TypeScript 5.4, it forgets the checks on that. */
function isOnCapturedVariable({ read, reference: { root } }: Assertion): boolean {
  const declaration = root.kind === "variable" ? root.declaration : undefined;
  if (declaration === undefined || bodyOf(declaration) === bodyOf(read)) return false;
  const isLet = ts.isVariableDeclaration(declaration) && !isConst(declaration);
  return isLet || writersOf(declaration).size > 0;
}

/** Leaves each asserted expression as it is written. */
export function withoutAssertions(assertions: readonly Assertion[]): Splice[] | undefined {
  if (assertions.some(({ node }) => strayComments(parenthesized(node), [node.expression]).length > 0)) return undefined;
  return assertions.map(({ node }) => {
    if (ts.isNonNullExpression(node))
      return shorthandFor(node, node.expression.getText()) ?? { pos: node.end - 1, end: node.end, text: "" };
    // Parentheses end an optional chain, and keep a call out of a `new`.
    const inner = withoutParentheses(node.expression);
    const needsParentheses = ts.isOptionalChain(inner) || ts.isNewExpression(parenthesized(node).parent);
    return rename(needsParentheses ? node : parenthesized(node), inner.getText());
  });
}
