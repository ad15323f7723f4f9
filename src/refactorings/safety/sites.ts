import { assertionOn, parenthesized } from "../../flow/assertions.js";
import { isAccess, wrapped } from "../../flow/syntax.js";
import { isWriteTarget } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import { strayComments } from "../text/index.js";

/** Whether a variable with the same value can stand in for a read. */
export function isRenamable(read: ts.Expression): boolean {
  const outer = wrapped(read);
  const { parent } = outer;
  const isCallee =
    ts.isTaggedTemplateExpression(parent) || (ts.isCallExpression(parent) && parent.expression === outer);
  // A method that is called through a variable loses its `this`.
  if (isCallee && isAccess(read)) return false;
  // In `a?.b!.c`, a missing `a` skips the `.c` too.
  const continuesChain =
    ts.isOptionalChain(read) && ts.isOptionalChain(parent) && !(parent as ts.PropertyAccessChain).questionDotToken;
  const isTag = ts.isJsxOpeningLikeElement(parent) || ts.isJsxClosingElement(parent);
  return !continuesChain && !isTag && !isWriteTarget(read) && strayComments(outer).length === 0;
}

/** A read with its assertion, if it has one that is to go, and the parentheses that only the assertion needed. */
export function extentOf(read: ts.Expression, isAsserted: boolean): ts.Expression {
  const assertion = isAsserted ? assertionOn(read) : undefined;
  return assertion ? parenthesized(assertion) : read;
}
