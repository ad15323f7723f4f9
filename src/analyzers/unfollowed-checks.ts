import type { Assertion } from "../flow/assertions.js";
import { listedIn } from "../flow/constant.js";
import type { Event, Flow, Point } from "../flow/events.js";
import { prefixesOf, type Reference, referenceOf } from "../flow/reference.js";
import { redirects, relianceOf, showsPresent } from "../flow/reliance.js";
import { pointsAt } from "../flow/span.js";
import { type Body, bodyOf, lastNameOf, unwrap } from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import { RUNTIME_GUARDS, RUNTIME_REQUIRES } from "../models/purity.js";
import { ts } from "../project/compiler.js";
import { testedTogether } from "../refactorings/index.js";
import { apparentHostOf } from "../refactorings/semantics/index.js";
import { hasTypePredicate, isNullable } from "../types/checker/index.js";
import type { Facts } from "./analyzer.js";
import { helperImplies, impliesEach } from "./helper-implications.js";

/** The check that an assertion relies on, and why the compiler does not follow it. */
export interface Cause {
  kind: "has" | "lookup" | "call" | "callback" | "helper" | "together" | "runtime";
  node: ts.Node;
  /** The value of `node` on the way to the assertion. */
  outcome: boolean;
  /** The checks and assignments that establish the value on other paths. */
  others: readonly ts.Node[];
  /** For a function of the runtime, the argument. */
  value?: ts.Node;
}

export function causeOf(facts: Facts, assertion: Assertion): Cause | undefined {
  const { reference, read } = assertion;
  const { codebase } = facts;
  let body = bodyOf(read);
  let end: Point | undefined = assertion.point;
  while (end !== undefined) {
    const flow = facts.flowOf(body);
    const isInCallback = body !== bodyOf(read);
    const host = apparentHostOf(body);
    if (host !== undefined || mayHaveCause(flow, reference, isInCallback)) {
      const isSource = (event: Event): boolean =>
        kindOf(facts, event, reference) !== undefined || redirects(event, reference);
      const { always, sources } = relianceOf(end, isSource);
      if (sources.length > 0) {
        const cause = always ? causeAmong(facts, sources, reference, isInCallback) : undefined;
        // Where the compiler does follow the check, the assertion is only idle.
        return cause && (cause.kind === "has" || isNullable(codebase, read)) ? cause : undefined;
      }
    }
    if (host === undefined) return undefined;
    const value = guardedBy(host, body, reference);
    if (value !== undefined)
      return isNullable(codebase, read) ? { kind: "runtime", node: host, outcome: true, others: [], value } : undefined;
    [end] = pointsAt(facts.flowOf(bodyOf(body)), body).filter(({ event }) => event.kind === "closure");
    body = bodyOf(body);
  }
  return undefined;
}

interface Summary {
  checked: ReadonlySet<Reference | undefined>;
  hasTestedCall: boolean;
}

const summaries = new WeakMap<Flow, Summary>();

/** Spares the look back for the many assertions that nothing in their function checks. */
function mayHaveCause(flow: Flow, reference: Reference, isInCallback: boolean): boolean {
  let summary = summaries.get(flow);
  if (summary === undefined) {
    const events = flow.points.map(({ event }) => event);
    const checks = events.filter((event) => event.kind === "check");
    const hasTestedCall =
      checks.some(({ call, test }) => call && test.kind === "truthy") ||
      events.some((event) => requiredBy(event).length > 0);
    summaries.set(flow, (summary = { checked: new Set(checks.map((check) => check.reference)), hasTestedCall }));
  }
  return (
    summary.hasTestedCall || (summary.checked.has(reference) && (isInCallback || lookupKind(reference) !== undefined))
  );
}

/** Why the compiler does not follow a direct check of this reference, even in the same function. */
function lookupKind(reference: Reference): Cause["kind"] | undefined {
  if (reference.throughCall) return "call";
  return prefixesOf(reference).some(({ step }) => step && step.kind !== "property") ? "lookup" : undefined;
}

/** How an event shows the reference to be present, if it does. */
function kindOf(facts: Facts, event: Event, reference: Reference): Cause["kind"] | "direct" | undefined {
  const isSubject = (value: ts.Expression): boolean => referenceOf(value) === reference;
  if (event.kind !== "check") return requiredBy(event).some(isSubject) ? "runtime" : undefined;
  const { call, node, passed, test } = event;
  if (showsPresent(event, reference))
    return test.kind === "has" ? (ts.isCallExpression(node) ? "has" : undefined) : "direct";
  if (call === undefined || node !== call || test.kind !== "truthy") return undefined;
  if (testedTogether(call, passed).some(isSubject)) return impliesEach(facts, call, passed) ? "together" : undefined;
  if (lastNameOf(call.expression) === "isNotNull")
    return passed && call.arguments.some(isSubject) ? "direct" : undefined;
  if (!helperImplies(facts, call, passed, reference)) return undefined;
  return hasTypePredicate(facts.codebase, call) ? "direct" : "helper";
}

function causeAmong(
  facts: Facts,
  sources: readonly Point[],
  reference: Reference,
  isInCallback: boolean,
): Cause | undefined {
  const events = sources.map(({ event }) => event);
  const isEstablishing = (event: Event): boolean =>
    event.kind !== "write" || (writtenReference(event.write) === reference && event.write.value.kind === "expression");
  const check = events.find((event) => event.kind !== "write");
  const found = check && events.every(isEstablishing) ? kindOf(facts, check, reference) : undefined;
  const kind = found === "direct" ? (lookupKind(reference) ?? (isInCallback ? "callback" : undefined)) : found;
  if (check === undefined || kind === undefined) return undefined;
  const others = [...new Set(events.map(({ node }) => node))].filter((node) => node !== check.node);
  return { kind, node: check.node, outcome: check.kind !== "check" || check.passed, others };
}

/** The values that a call of `requireNotNull` or `requireAllNotNull` throws on. */
function requiredBy(event: Event): ts.Expression[] {
  const name = event.kind === "call" && ts.isCallExpression(event.node) ? lastNameOf(event.node.expression) : undefined;
  const value =
    name !== undefined && RUNTIME_REQUIRES.has(name) ? (event.node as ts.CallExpression).arguments[0] : undefined;
  return value === undefined ? [] : name === "requireNotNull" ? [value] : listedIn(value);
}

/** The argument of `safeLet`, `ifLet` or `letChain` that is the reference, if the block runs only when it is present. */
function guardedBy(call: ts.CallExpression, block: Body, reference: Reference): ts.Expression | undefined {
  const name = lastNameOf(call.expression) ?? "";
  const isFallback = name === "ifLet" && call.arguments[1] && unwrap(call.arguments[1]) !== block;
  const values = name === "ifLet" ? listedIn(call.arguments[0]) : call.arguments;
  return RUNTIME_GUARDS.has(name) && !isFallback ? values.find((value) => referenceOf(value) === reference) : undefined;
}
