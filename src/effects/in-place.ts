import { type Assertion, assertionsOf, parenthesized } from "../flow/assertions.js";
import type { Flow } from "../flow/events.js";
import { pointsOf } from "../flow/flow.js";
import { type Body, bodyOf, isAsync, isGenerator, lastNameOf, receiverOf } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { builtinTiming, RUNTIME_BLOCKS } from "./builtins.js";
import type { Effects } from "./effects.js";
import { isClosure } from "./functions.js";

/** The types whose methods are done with a callback when they return. An iterator's or a stream's `map` is not. */
const EAGER =
  /^(Readonly)?(Array|Map|Set)$|^(\w+\d\d(Clamped)?Array|String|NodeList(Of)?|(Array|Object|Map)Constructor|JSON)$/;

/** The call that is given this closure and, going by its name, runs it before it returns. */
export function apparentHostOf(body: Body): ts.CallExpression | undefined {
  if (!isClosure(body) || isAsync(body) || isGenerator(body)) return undefined;
  const outer = parenthesized(body);
  const call = outer.parent;
  if (!ts.isCallExpression(call)) return undefined;
  if (call.expression === outer) return call;
  const timing = builtinTiming(lastNameOf(call.expression) ?? "", receiverOf(call) !== undefined);
  return timing?.runs === "in place" ? call : undefined;
}

/** The call during which a closure runs, if it is sure never to run at another time. */
export function hostOf({ symbols }: Effects, body: Body): ts.CallExpression | undefined {
  const call = apparentHostOf(body);
  const receiver = call && receiverOf(call);
  if (call === undefined || receiver === undefined || RUNTIME_BLOCKS.has(lastNameOf(call.expression) ?? ""))
    return call;
  const members = symbols.membersOf(receiver, lastNameOf(call.expression) ?? "");
  const isEager = ({ parent }: ts.Node): boolean => ts.isInterfaceDeclaration(parent) && EAGER.test(parent.name.text);
  return members.length > 0 && members.every(isEager) ? call : undefined;
}

/** The function that code belongs to, with the callbacks that run in place counted as a part of it. */
export function ownerBodyOf(effects: Effects, node: ts.Node): Body {
  let body = bodyOf(node);
  while (hostOf(effects, body) !== undefined) body = bodyOf(body);
  return body;
}

/** The flows of a body and of all the closures in it that seem to run in place, outer ones first. */
function apparentPartsOf(flow: Flow, flowOf: (body: Body) => Flow): Flow[] {
  const parts = [flow];
  for (const part of parts) {
    const closures = new Set(pointsOf(part, "closure").map(({ event }) => event.node));
    for (const closure of closures) if (apparentHostOf(closure) !== undefined) parts.push(flowOf(closure));
  }
  return parts;
}

/** The assertions of a body and of the closures that seem to run in place. It does not need the checker. */
export function apparentAssertionsOf(flow: Flow, flowOf: (body: Body) => Flow): Assertion[] {
  return apparentPartsOf(flow, flowOf).flatMap(assertionsOf);
}
