// What comes of a missing value at a use: whether it throws, and whether that is caught.

import type { Aliasing } from "../../aliasing/index.js";
import type { Block, Expression, Statement } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested, needOf } from "../../facts/need.js";
import { blocksOf, callOf } from "../../facts/syntax.js";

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

/** The `catch` of its own function or promise that ends an error in an expression. A `silent` one tells nobody: it calls nothing. */
export function catchAround(aliasing: Aliasing, node: Expression): "silent" | "handling" | undefined {
  let statement = node.parent;
  while (statement && "fn" in statement) statement = statement.parent;
  const handler = (statement && handlersOf(node.fn).get(statement)) ?? chainedHandlerOf(aliasing, node.fn);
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

const handlersByFunction = new WeakMap<Fn, ReadonlyMap<Statement, Block>>();

/** The nearest `catch` of each statement that has one. */
function handlersOf(fn: Fn): ReadonlyMap<Statement, Block> {
  const known = handlersByFunction.get(fn);
  if (known) return known;
  const handlers = new Map<Statement, Block>();
  const visit = (block: Block, handler: Block | undefined): void => {
    for (const statement of block) {
      if (handler) handlers.set(statement, handler);
      for (const inner of blocksOf(statement))
        visit(inner, (statement.kind === "try" && inner === statement.body && statement.handler) || handler);
    }
  };
  visit(fn.body, undefined);
  handlersByFunction.set(fn, handlers);
  return handlers;
}
