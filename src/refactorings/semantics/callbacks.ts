import { parenthesized } from "../../flow/assertions.js";
import { type Body, bodyOf, calleeOf, isAsync, isGenerator, lastNameOf } from "../../flow/syntax.js";
import { behaviorOf, BEHAVIORS, RUNTIME_BLOCKS } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { membersOf, originOf } from "../../types/checker/index.js";
import { calleesOf } from "./callees.js";
import type { Semantics } from "./search.js";

/** The names of the library methods that run a callback in place. A call of another name needs no closer look. */
const VISITING_METHODS: ReadonlySet<string> = new Set(
  [...BEHAVIORS.values()]
    .flatMap((table) => [...table])
    .flatMap(([name, { callback }]) => (callback === undefined ? [] : name.slice(name.indexOf(".") + 1))),
);

/** The call that is given this closure and, for all that its syntax shows, may run it before it returns. */
export function apparentHostOf(body: Body): ts.CallExpression | undefined {
  if (!(ts.isArrowFunction(body) || ts.isFunctionExpression(body)) || isAsync(body) || isGenerator(body))
    return undefined;
  const outer = parenthesized(body);
  const call = outer.parent;
  if (!ts.isCallExpression(call)) return undefined;
  const name = lastNameOf(call.expression) ?? "";
  const isVisit = ts.isPropertyAccessExpression(calleeOf(call)) && VISITING_METHODS.has(name);
  return call.expression === outer || isVisit || RUNTIME_BLOCKS.has(name) ? call : undefined;
}

/** The call during which a closure runs, if it is sure never to run at another time. */
export function hostOf(semantics: Semantics, body: Body): ts.CallExpression | undefined {
  const call = apparentHostOf(body);
  const callee = call && calleeOf(call);
  if (call === undefined || callee === undefined || callee === body) return call;
  if (!ts.isPropertyAccessExpression(callee) || RUNTIME_BLOCKS.has(callee.name.text))
    return calleesOf(semantics, callee)?.every(({ kind }) => kind === "block") ? call : undefined;
  const position = call.arguments.findIndex(({ pos, end }) => pos <= body.pos && body.end <= end);
  const origins = membersOf(semantics.codebase, callee.expression, callee.name.text).map(originOf);
  return origins.length > 0 && origins.every((origin) => origin && behaviorOf(origin)?.callback === position)
    ? call
    : undefined;
}

/** The function that code belongs to, with the callbacks that run in place counted as a part of it. */
export function ownerBodyOf(semantics: Semantics, node: ts.Node): Body {
  let body = bodyOf(node);
  while (hostOf(semantics, body) !== undefined) body = bodyOf(body);
  return body;
}

/** Whether a node runs as a part of the body: directly, or in callbacks that run in place. */
export function runsWithin(semantics: Semantics, node: ts.Node, body: Body): boolean {
  let inner = bodyOf(node);
  while (inner !== body && hostOf(semantics, inner) !== undefined) inner = bodyOf(inner);
  return inner === body;
}
