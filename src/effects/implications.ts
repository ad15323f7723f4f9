import { constantOf } from "../flow/constant.js";
import { type Check, type Event, type Flow, provesPresent } from "../flow/events.js";
import { pointsOf } from "../flow/flow.js";
import { dependsOn, extend, prefixesOf, type Reference, referenceOf, startsWith, thisAt } from "../flow/reference.js";
import { relianceOf } from "../flow/reliance.js";
import { constantInitializer } from "../flow/scope.js";
import { type Body, bodyOf, calleeOf, isAsync, isGenerator, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { parametersOf, valueOfMember } from "./functions.js";
import { declarationsOfCallee, functionOf } from "./reach.js";

export interface Knowledge {
  effects: Effects;
  flowOf(body: Body): Flow;
}

/** Whether the event is a test that the reference passed by being present. */
export function showsPresent(event: Event, reference: Reference): event is Check {
  const isDirect = event.kind === "check" && event.reference === reference;
  return isDirect && event.test.kind !== "equals" && event.test.kind !== "shape" && provesPresent(event);
}

export function changes(event: Event, reference: Reference): boolean {
  const written = event.kind === "write" ? writtenReference(event.write) : undefined;
  return written !== undefined && dependsOn(reference, written);
}

/** The one function that a callee is. */
export function onlyFunctionOf(effects: Effects, callee: ts.Expression): ts.FunctionLikeDeclaration | undefined {
  const [declaration, ...others] = declarationsOfCallee(effects, unwrap(callee));
  return declaration && others.length === 0 ? functionOf(declaration) : undefined;
}

/** Whether a helper gives this outcome only if the reference, as the caller names it, is present. */
export function helperImplies(
  knowledge: Knowledge,
  call: ts.CallExpression,
  outcome: boolean,
  reference: Reference,
): boolean {
  const receiver = receiverOf(call);
  const leadsTo = (node: ts.Expression | undefined): Reference | undefined => {
    const prefix = node && referenceOf(node);
    return prefix && startsWith(reference, prefix) ? prefix : undefined;
  };
  const index = call.arguments.findIndex(leadsTo);
  const prefix = leadsTo(call.arguments[index] ?? receiver);
  const { root } = reference;
  const isShared = receiver === undefined && root.kind === "variable" && bodyOf(root.declaration) !== bodyOf(call);
  const helper = prefix || isShared ? onlyFunctionOf(knowledge.effects, calleeOf(call)) : undefined;
  if (helper?.body === undefined) return false;
  const name = parametersOf(helper)[index]?.name;
  let inside = index < 0 ? thisAt(helper.body) : name && ts.isIdentifier(name) ? referenceOf(name) : undefined;
  for (const { step } of prefixesOf(reference).slice((prefix?.depth ?? 0) + 1)) inside &&= step && extend(inside, step);
  return implies(knowledge, helper, outcome, prefix ? inside : reference);
}

function implies(
  knowledge: Knowledge,
  helper: ts.FunctionLikeDeclaration,
  outcome: boolean,
  reference: Reference | undefined,
): boolean {
  if (reference === undefined || isAsync(helper) || isGenerator(helper)) return false;
  const exits = pointsOf(knowledge.flowOf(helper), "return").filter(({ event: { truthy, value } }) => {
    const constant = value ? constantOf(value) : { value: undefined };
    return (truthy ?? (constant ? Boolean(constant.value) : outcome)) === outcome;
  });
  return (
    exits.length > 0 &&
    exits.every((exit) => {
      const { value } = exit.event;
      if (outcome && value && referenceOf(value) === reference) return true;
      const { always, sources } = relianceOf(
        exit,
        (event) => showsPresent(event, reference) || changes(event, reference),
      );
      return always && sources.every(({ event }) => event.kind === "check");
    })
  );
}

/** The values of an array or object literal, given in place or through a `const`. */
export function listedIn(expression: ts.Expression | undefined): ts.Expression[] {
  const node = expression && unwrap(expression);
  const literal = node && unwrap((ts.isIdentifier(node) && constantInitializer(node)) || node);
  if (literal && ts.isObjectLiteralExpression(literal))
    return literal.properties.map(valueOfMember).filter(ts.isExpression);
  return literal && ts.isArrayLiteralExpression(literal) ? [...literal.elements] : [];
}

/** The values that `[a, b].every(test)`, `![a, b].some(test)` or `allNotNull([a, b])` is about. */
export function testedTogether(call: ts.CallExpression, outcome: boolean): ts.Expression[] {
  const name = lastNameOf(call.expression);
  if (name === "allNotNull") return outcome ? listedIn(call.arguments[0]) : [];
  return name === (outcome ? "every" : "some") ? listedIn(receiverOf(call)) : [];
}

/** Whether that call's outcome shows each of its values to be present. */
export function impliesEach(knowledge: Knowledge, call: ts.CallExpression, outcome: boolean): boolean {
  const [test] = call.arguments;
  if (test === undefined || lastNameOf(call.expression) === "allNotNull") return test !== undefined;
  if (/^(Boolean|isNotNull)$/.test(lastNameOf(test) ?? "")) return outcome;
  const helper = onlyFunctionOf(knowledge.effects, test);
  const name = helper && parametersOf(helper)[0]?.name;
  return (
    helper !== undefined &&
    name !== undefined &&
    ts.isIdentifier(name) &&
    implies(knowledge, helper, outcome, referenceOf(name))
  );
}
