// What comes of a missing value at a use: whether it throws, and whether that is caught.

import type { Aliasing } from "../../aliasing/index.js";
import type { Block, Expression, Statement } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested, needOf } from "../../facts/need.js";
import { blocksOf, callOf, isNullish } from "../../facts/syntax.js";

/**
 * Whether an argument goes to a function that reads a member of it and never tests it. Of a library's function only
 * the signature can tell, and that only under `strictNullChecks`.
 */
export function throwsAsArgument({ dispatch, types }: Aliasing, use: Expression): boolean {
  const call = use.parent;
  if (call?.kind !== "call" || call.callee === use) return false;
  const callees = dispatch.calleesOf(call);
  const dereferences = ({ parameters }: Fn): boolean => {
    const parameter = parameters[call.args.indexOf(use)];
    if (parameter === undefined || parameter.writes.length > 0 || parameter.uses.some(isTested)) return false;
    return parameter.uses.some((read) => read.fn === parameter.fn && needOf(read) === "dereference");
  };
  return callees.length > 0 ? callees.every(dereferences) : types.index.files.isNullChecked(use.fn.file);
}

/** Whether an argument goes to functions that begin by testing it, whatever its type says, and throw no error of their own. */
export function isTolerated(aliasing: Aliasing, use: Expression, below: readonly Fn[] = []): boolean {
  const call = use.parent;
  if (call?.kind !== "call" || call.callee === use) return false;
  const callees = aliasing.dispatch.calleesOf(call);
  const tolerates = (fn: Fn): boolean => {
    const parameter = fn.parameters[call.args.indexOf(use)];
    const [first] = parameter && !parameter.isRest && !fn.throws && !below.includes(fn) ? parameter.uses : [];
    if (first === undefined) return false;
    const outer = first.parent;
    const isAsked = outer?.kind === "call" && (isTested(outer) || needOf(outer) === "copy");
    return isNullTest(first) || (isAsked && below.length < MAX_RELAYS && isTolerated(aliasing, first, [...below, fn]));
  };
  return callees.length > 0 && callees.every(tolerates);
}

/** How many functions may pass an argument on before one tests it. */
const MAX_RELAYS = 2;

function isNullTest(node: Expression): boolean {
  const { parent } = node;
  if (parent?.kind === "equality") return isNullish(parent.left) || isNullish(parent.right);
  return isTested(node) && parent?.kind !== "typeof" && parent?.kind !== "instanceof" && parent?.kind !== "in";
}

/** The `catch` of its own function or promise that ends an error in an expression. A `silent` one tells nobody: it calls nothing. */
export function catchAround(aliasing: Aliasing, node: Expression): "silent" | "handling" | undefined {
  const handler = contextOf(node)?.handler ?? chainedHandlerOf(aliasing, node.fn);
  if (handler === undefined || handler.some(({ kind }) => kind === "throw")) return undefined;
  const isPlain = (value: Expression | undefined): boolean =>
    value === undefined || value.kind === "literal" || (value.kind === "array" && value.elements.length === 0);
  const isSilent = (one: Statement): boolean =>
    one.kind === "break" ||
    one.kind === "continue" ||
    (one.kind === "return" && isPlain(one.value)) ||
    (one.kind === "effect" && one.value.kind === "assign" && one.value.operator === "declare");
  return handler.every(isSilent) ? "silent" : "handling";
}

/** The `handler` of `promise.then(callback).catch(handler)`. */
function chainedHandlerOf({ types }: Aliasing, { closure }: Fn): Block | undefined {
  let link = closure?.parent?.kind === "call" ? closure.parent : undefined;
  if (link === undefined || types.behaviourOf(link)?.passes !== "promised") return undefined;
  while ((link = link.parent?.kind === "member" ? callOf(link.parent) : undefined)) {
    const [handler] = types.behaviourOf(link)?.catches ? link.args : [];
    if (handler?.kind === "function") return handler.target.body;
  }
  return undefined;
}

export const isInHandler = (node: Expression): boolean => contextOf(node)?.isInHandler === true;

/** Where a statement stands: the nearest `catch` that takes its errors, and whether it is itself part of one. */
interface Context {
  handler: Block | undefined;
  isInHandler: boolean;
}

function contextOf(node: Expression): Context | undefined {
  let statement = node.parent;
  while (statement && "fn" in statement) statement = statement.parent;
  return statement && contextsIn(node.fn).get(statement);
}

const contextsByFunction = new WeakMap<Fn, ReadonlyMap<Statement, Context>>();

function contextsIn(fn: Fn): ReadonlyMap<Statement, Context> {
  const known = contextsByFunction.get(fn);
  if (known) return known;
  const contexts = new Map<Statement, Context>();
  const visit = (block: Block, context: Context): void => {
    for (const statement of block) {
      contexts.set(statement, context);
      const { body, handler } = statement.kind === "try" ? statement : { body: undefined, handler: undefined };
      for (const inner of blocksOf(statement)) {
        if (inner === handler) visit(inner, { ...context, isInHandler: true });
        else visit(inner, inner === body && handler ? { ...context, handler } : context);
      }
    }
  };
  visit(fn.body, { handler: undefined, isInHandler: false });
  contextsByFunction.set(fn, contexts);
  return contexts;
}
