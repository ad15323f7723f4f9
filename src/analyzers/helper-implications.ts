import { constantOf } from "../flow/constant.js";
import { pointsOf } from "../flow/flow.js";
import { parametersOf } from "../flow/functions.js";
import { extend, prefixesOf, type Reference, referenceOf, startsWith, thisAt } from "../flow/reference.js";
import { redirects, relianceOf, showsPresent } from "../flow/reliance.js";
import { bodyOf, isAsync, isGenerator, lastNameOf, receiverOf } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { isPresenceTest } from "../refactorings/safety/index.js";
import { onlyFunctionOf } from "../refactorings/semantics/index.js";
import type { Facts } from "./analyzer.js";

/** Whether a helper gives this outcome only if the reference, as the caller names it, is present. */
export function helperImplies(facts: Facts, call: ts.CallExpression, outcome: boolean, reference: Reference): boolean {
  const receiver = receiverOf(call);
  const given = [...call.arguments, ...(receiver ? [receiver] : [])].map((value) => referenceOf(value));
  const position = given.findIndex((prefix) => prefix && startsWith(reference, prefix));
  const prefix = given[position];
  const { root } = reference;
  const isCaptured = !receiver && root.kind === "variable" && bodyOf(root.declaration) !== bodyOf(call);
  const helper = prefix || isCaptured ? onlyFunctionOf(facts.semantics, call.expression) : undefined;
  if (helper?.body === undefined) return false;
  if (prefix === undefined) return implies(facts, helper, outcome, reference);
  const start = position < call.arguments.length ? parameterReference(helper, position) : thisAt(helper.body);
  const inside = prefixesOf(reference)
    .slice(prefix.depth + 1)
    .reduce((path, { step }) => path && step && extend(path, step), start);
  return implies(facts, helper, outcome, inside);
}

/** Whether the outcome of `[a, b].every(test)`, `some(test)` or `allNotNull([a, b])` shows each value to be present. */
export function impliesEach(facts: Facts, call: ts.CallExpression, outcome: boolean): boolean {
  const [test] = call.arguments;
  if (test === undefined || lastNameOf(call.expression) === "allNotNull") return test !== undefined;
  const { semantics } = facts;
  if (isPresenceTest(semantics, test, "truth") || isPresenceTest(semantics, test, "presence")) return outcome;
  const helper = onlyFunctionOf(semantics, test);
  return helper !== undefined && implies(facts, helper, outcome, parameterReference(helper, 0));
}

function parameterReference(helper: ts.FunctionLikeDeclaration, position: number): Reference | undefined {
  const name = parametersOf(helper)[position]?.name;
  return name && ts.isIdentifier(name) ? referenceOf(name) : undefined;
}

function implies(
  facts: Facts,
  helper: ts.FunctionLikeDeclaration,
  outcome: boolean,
  reference: Reference | undefined,
): boolean {
  if (reference === undefined || isAsync(helper) || isGenerator(helper)) return false;
  const exits = pointsOf(facts.flowOf(helper), "return").filter(({ event: { truthy, value } }) => {
    const constant = value ? constantOf(value) : { value: undefined };
    return (truthy ?? (constant ? Boolean(constant.value) : outcome)) === outcome;
  });
  const isChecked = (exit: (typeof exits)[number]): boolean => {
    if (outcome && exit.event.value && referenceOf(exit.event.value) === reference) return true;
    const { always, sources } = relianceOf(exit, (one) => showsPresent(one, reference) || redirects(one, reference));
    return always && sources.every(({ event }) => event.kind === "check");
  };
  return exits.length > 0 && exits.every(isChecked);
}
