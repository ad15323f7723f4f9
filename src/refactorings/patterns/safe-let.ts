import { withoutParentheses } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import type { Level, Nest } from "../../flow/nests.js";
import { declarationOf } from "../../flow/scope.js";
import { ts } from "../../project/compiler.js";
import { isKnownPresent, isPrimitive } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite, type Splice } from "../rewrite.js";
import { isTextUsed } from "../safety/index.js";
import { type Callee, calleesOf } from "../semantics/index.js";
import {
  blockOf,
  commentsAbove,
  fitsLine,
  indentAt,
  isDirective,
  isList,
  movedText,
  placeComments,
  startsLine,
  styleOf,
} from "../text/index.js";
import { commentsLost } from "./flatten.js";
import { helperAt } from "./helper.js";
import { bindingsOf, fitsInCallback, narrowsOutside } from "./let-bindings.js";

/** Turns nested `if`s or ternaries into one `safeLet`. */
export function toSafeLet(context: Context, nest: Nest<Level>): Rewrite | undefined {
  const { outer, inner } = nest;
  const body = inner.present;
  // `safeLet` has no `else`.
  if ((ts.isIfStatement(outer.node) && outer.missing) || !fitsInCallback(body)) return undefined;
  if (narrowsOutside(context, body)) return undefined;
  const bindings = bindingsOf(context, nest);
  const helper = bindings && helperAt(context, outer.node, bindings.length);
  if (!bindings || !helper) return undefined;
  const names = bindings.slice(0, bindings.findLastIndex(({ isUsed }) => isUsed) + 1).map(({ name }) => name);
  const call = {
    values: bindings.map(({ text }) => text),
    head: `(${names.join(", ")}) =>`,
    splices: bindings.flatMap(({ splices }) => splices),
  };
  const splices = ts.isStatement(body) ? asStatement(nest, body, call) : asExpression(nest, body, call);
  if (splices === undefined) return undefined;
  const keepsResult = ts.isStatement(body) || isUndefined(outer.missing) || isNeverMissing(context, body);
  const isSame = helper.isFaithful && keepsResult && bindings.every(({ isSafe }) => isSafe);
  return {
    kind: "safe-let",
    title: "Check the values with one `safeLet`",
    safe: isSame && !isTextUsed(context.semantics, outer.node),
    adoptsHelper: true,
    edits: [...editsOf(context.file, [...helper.imports, ...splices]), ...helper.creates],
  };
}

interface LetCall {
  values: readonly string[];
  head: string;
  splices: readonly Splice[];
}

function asStatement(nest: Nest<Level>, body: ts.Statement, { values, head, splices }: LetCall): Splice[] | undefined {
  const { node } = nest.outer;
  const file = node.getSourceFile();
  const comments = commentsLost(nest, node, [body]);
  // In an `else if` chain, one flat condition is the only form that reads well.
  if (!ts.isIfStatement(node) || !isList(node.parent) || comments.some(isDirective)) return undefined;
  const { above, inside } = placeComments(node, body, comments);
  const block = blockOf({ nest: node, body, prologue: [], comments: inside, splices });
  const next = node.parent.statements[node.parent.statements.indexOf(node) + 1];
  const needsSemicolon =
    next !== undefined && (!startsLine(file, next.getStart()) || /^[([`+\-/<]/.test(next.getText()));
  const guard = /\r?\n\s*;$/.exec(node.getText())?.[0];
  const ending = guard ?? (needsSemicolon ? ";" : styleOf(file).semicolon);
  return [...above, replace(node, `safeLet(${values.join(", ")}, ${head} ${block})${ending}`)];
}

function asExpression(
  nest: Nest<Level>,
  value: ts.Expression,
  { values, head, splices }: LetCall,
): Splice[] | undefined {
  const { node, missing } = nest.outer;
  if (missing === undefined || !ts.isExpression(missing)) return undefined;
  const file = node.getSourceFile();
  const { newline, step } = styleOf(file);
  const above = commentsAbove(node, commentsLost(nest, node, isUndefined(missing) ? [value] : [value, missing]));
  const indent = indentAt(file, node.getStart());
  const arrowBody = (to: string): string => movedText(value, to, splices).replace(/^\{[^]*/, "($&)");
  const fallback = movedText(missing, indent);
  const isLoose =
    ts.isBinaryExpression(missing) ||
    ts.isConditionalExpression(missing) ||
    ts.isArrowFunction(missing) ||
    ts.isYieldExpression(missing);
  const otherwise = isUndefined(missing) ? "" : ` ?? ${isLoose ? `(${fallback})` : fallback}`;
  const opening = `safeLet(${values.join(", ")}, ${head}`;
  const oneLine = replace(node, `${opening} ${arrowBody(indent)})${otherwise}`);
  const broken = `${opening}${newline}${indent}${step}${arrowBody(indent + step)},${newline}${indent})${otherwise}`;
  const staysInLine =
    fitsLine(file, oneLine) ||
    /^[{([]/.test(value.getText()) ||
    /\$\{\s*$/.test(file.text.slice(node.pos - 2, node.getStart()));
  return above && [...above, staysInLine ? oneLine : replace(node, broken)];
}

function isUndefined(node: ts.Node | undefined): boolean {
  const value = node && ts.isExpression(node) ? withoutParentheses(node) : undefined;
  if (value !== undefined && ts.isVoidExpression(value)) return constantOf(value.expression) !== undefined;
  return (
    value !== undefined && ts.isIdentifier(value) && value.text === "undefined" && !declarationOf(value.text, value)
  );
}

/** Whether `?? fallback` cannot mistake the value for a missing one. A type alone does not show it: lookups lie. */
function isNeverMissing(context: Context, expression: ts.Expression): boolean {
  const node = withoutParentheses(expression);
  if (ts.isConditionalExpression(node))
    return [node.whenTrue, node.whenFalse].every((arm) => isNeverMissing(context, arm));
  if (ts.isBinaryExpression(node)) return !/^(&&|\|\||\?\?|,|=|[&|?]{2}=)$/.test(node.operatorToken.getText());
  if (ts.isCallExpression(node)) {
    const { semantics } = context;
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
