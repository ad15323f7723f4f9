import { isUndefined } from "../../../flow/constant.js";
import { endedBy, endsInJump, siblingOf, soleStatementOf } from "../../../flow/exits.js";
import type { Level, Nest } from "../../../flow/nests.js";
import { isBody, isFunction, isGenerator, walk } from "../../../flow/syntax.js";
import { ts } from "../../../project/compiler.js";
import type { HelperName } from "../../helper-source.js";
import type { Splice } from "../../rewrite.js";
import {
  blockOf,
  type Comment,
  commentsAbove,
  continuesLine,
  fitsLine,
  hasCommentAbove,
  indentAt,
  isDirective,
  isList,
  isOnOneLine,
  linesAt,
  movedText,
  placeComments,
  startsLine,
  strayComments,
  styleOf,
} from "../../text/index.js";
import { commentsLost } from "../flatten.js";

/** What a nest comes to: statements that it runs, a value that it is, or one that it returns. */
export interface Ending {
  kind: "statement" | "value" | "return";
  /** The code for present values: the body of the last callback. */
  body: ts.Node;
  /** The values that it gives. */
  results: readonly ts.Expression[];
  /** The code for a missing value, unless that does nothing or is `undefined`. */
  otherwise?: ts.Node;
  /** The nest, or the `return` after it that holds the fallback. */
  last: ts.Node;
}

export function endingOf({ outer: { node, missing }, inner: { present } }: Nest<Level>): Ending | undefined {
  const given = (value: ts.Node | undefined): ts.Node | undefined => (isUndefined(value) ? undefined : value);
  if (ts.isExpression(present))
    return { kind: "value", body: present, results: [present], otherwise: given(missing), last: node };
  // In an `else if` chain, one flat condition is the only form that reads well.
  if (!isList(node.parent)) return undefined;
  const returns = returnsIn(present);
  if (returns.length === 0) return { kind: "statement", body: present, results: [], otherwise: missing, last: node };

  const results = returns.flatMap(({ expression }) => expression ?? []);
  if (results.length < returns.length || !endsInJump(present)) return undefined;
  const [only] = soleStatementOf(present) === returns[0] ? results : [];
  const body = only && strayComments(present, [only]).length === 0 ? only : present;
  const fallback = missing ? soleStatementOf(missing) : siblingOf(node, 1);
  if (fallback === undefined) {
    const owner = missing ? undefined : endedBy(node);
    return owner && isFunction(owner) && !isGenerator(owner)
      ? { kind: "return", body, results, last: node }
      : undefined;
  }
  if (!ts.isReturnStatement(fallback) || !fallback.expression) return undefined;
  if (hasCommentAbove(fallback) || strayComments(fallback, [fallback.expression]).length > 0) return undefined;
  return { kind: "return", body, results, otherwise: given(fallback.expression), last: missing ? node : fallback };
}

function returnsIn(branch: ts.Node): ts.ReturnStatement[] {
  const returns = ts.isReturnStatement(branch) ? [branch] : [];
  walk(branch, (node) => {
    if (ts.isReturnStatement(node)) returns.push(node);
    return !isBody(node) && !ts.isExpression(node);
  });
  return returns;
}

export interface Callback {
  parameters: readonly string[];
  body: ts.Node;
}

export interface LetCall {
  helper: HelperName;
  /** The first node that the call replaces. */
  start: ts.Node;
  values: readonly string[];
  callbacks: readonly Callback[];
  /** The reads that parameters take over. */
  splices: readonly Splice[];
  /** The `const` that the nest has for the result. It stays if the call and its fallback do not fit on one line. */
  holder?: string;
}

/** The splices that put a helper's call in the place of a nest. */
export function writeCall(nest: Nest<Level>, ending: Ending, call: LetCall): Splice[] | undefined {
  const { node } = nest.outer;
  const file = node.getSourceFile();
  const { kind, otherwise, last } = ending;
  const comments = commentsFor(nest, ending, call);
  if (comments === undefined) return undefined;

  const isIfLet = call.helper === "ifLet";
  const indent = indentAt(file, call.start.getStart());
  const prefix = kind === "return" ? "return " : "";
  const suffix =
    (otherwise && !isIfLet ? ` ?? ${operandOf(otherwise, indent)}` : "") + (kind === "value" ? "" : endOf(last));
  const range = { pos: call.start.getStart(), end: last.end };
  const values = isIfLet ? `[${call.values.join(", ")}]` : call.values.join(", ");
  const callbacks = isIfLet && otherwise ? [...call.callbacks, { parameters: [], body: otherwise }] : call.callbacks;
  const { newline, step, width } = styleOf(file);
  const below = indent + step;

  const codeOf = (body: ts.Node, at: string): string => {
    const splices = body === otherwise ? [] : call.splices;
    // Beside other callbacks, a block around one call is noise. A statement drops the result.
    const only = callbacks.length > 1 && comments.inside.length === 0 ? soleCallOf(body) : undefined;
    if (only) return movedText(only, at, splices);
    if (!ts.isStatement(body)) return movedText(body, at, splices).replace(/^\{[^]*/, "($&)");
    return blockOf({
      nest: node,
      indent: at,
      body,
      prologue: [],
      comments: body === otherwise ? [] : comments.inside,
      splices,
    });
  };
  const headOf = ({ parameters }: Callback): string => `(${parameters.join(", ")}) =>`;
  const opensBracket = ({ body }: Callback): boolean => ts.isStatement(body) || /^[{([]/.test(body.getText());
  const arrowOf = (one: Callback, at: string): string => `${headOf(one)} ${codeOf(one.body, at)}`;
  const brokenArrowOf = (one: Callback, at: string): string =>
    `${headOf(one)}${newline}${at}${step}${codeOf(one.body, at + step)}`;
  const spliceOf = (list: string): Splice => {
    const whole = { ...range, text: `${prefix}${call.helper}(${list})${suffix}` };
    if (call.holder === undefined || fitsLine(file, whole)) return whole;
    const declaration = `const ${call.holder} = ${call.helper}(${list})${styleOf(file).semicolon}`;
    return { ...range, text: linesAt(call.start, [declaration, prefix + call.holder + suffix]) };
  };
  const fitsFirstLine = (splice: Splice): boolean =>
    fitsLine(file, call.holder ? { ...splice, text: splice.text.replace(/\r?\n.*$/, "") } : splice);

  const hugged = spliceOf([values, ...callbacks.map((one) => arrowOf(one, indent))].join(", "));
  const isInTemplate = /\$\{\s*$/.test(file.text.slice(node.pos - 2, range.pos));
  const [sole] = callbacks.length === 1 ? callbacks : [];
  if (isInTemplate || (sole && (fitsFirstLine(hugged) || opensBracket(sole)))) return [...comments.above, hugged];
  if (sole) return [...comments.above, spliceOf(`${values}, ${brokenArrowOf(sole, indent)},${newline}${indent}`)];
  const lines = callbacks.map((one) => {
    const arrow = arrowOf(one, below);
    const fits = !arrow.includes("\n") && below.length + arrow.length < width;
    return fits || opensBracket(one) ? arrow : brokenArrowOf(one, below);
  });
  return [
    ...comments.above,
    spliceOf([values, ...lines].map((line) => `${newline}${below}${line},`).join("") + newline + indent),
  ];
}

function soleCallOf(branch: ts.Node): ts.CallExpression | undefined {
  const statement = soleStatementOf(branch);
  const value = statement && ts.isExpressionStatement(statement) ? statement.expression : undefined;
  const isPlain =
    value && ts.isCallExpression(value) && isOnOneLine(value) && strayComments(branch, [value]).length === 0;
  return isPlain ? value : undefined;
}

/** Where the comments of the levels go: above the call, or into its block. */
function commentsFor(
  nest: Nest<Level>,
  { body, otherwise }: Ending,
  { start, callbacks }: LetCall,
): { above: Splice[]; inside: Comment[] } | undefined {
  const kept = [...callbacks.map((one) => one.body), ...(otherwise ? [otherwise] : [])];
  const comments = commentsLost(nest, nest.outer.node, kept);
  // What was said of an inner `else` has no place in the block for present values.
  if (comments.some(isDirective) || (nest.outer.missing && ts.isStatement(body) && comments.length > 0))
    return undefined;
  if (ts.isStatement(body) && ts.isStatement(start)) return placeComments(start, body, comments);
  const above = commentsAbove(start, comments);
  return above && { above, inside: [] };
}

/** A fallback as the right side of `??`. */
function operandOf(fallback: ts.Node, indent: string): string {
  const isLoose =
    ts.isBinaryExpression(fallback) ||
    ts.isConditionalExpression(fallback) ||
    ts.isArrowFunction(fallback) ||
    ts.isYieldExpression(fallback);
  return isLoose ? `(${movedText(fallback, indent)})` : movedText(fallback, indent);
}

/** What ends a statement that takes the place of this one. */
function endOf(statement: ts.Node): string {
  const file = statement.getSourceFile();
  const { parent } = statement;
  const next = isList(parent) ? parent.statements.find(({ pos }) => pos >= statement.end) : undefined;
  const needsSemicolon = next !== undefined && (!startsLine(file, next.getStart()) || continuesLine(next.getText()));
  return /\r?\n\s*;$/.exec(statement.getText())?.[0] ?? (needsSemicolon ? ";" : styleOf(file).semicolon);
}
