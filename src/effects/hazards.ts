import type { Flow } from "../flow/events.js";
import { relianceOf } from "../flow/reliance.js";
import { isAsserted, settles, type Subject, subjectsOf, type Use } from "../flow/subjects.js";
import { type Body } from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import type { Effects } from "./effects.js";
import { type Hazard, Inquiry } from "./inquiry.js";
import { append, idOf, lazy } from "./memo.js";
import { mayAssert } from "./predicates.js";
import { type Expectation } from "./target.js";
import { declaredTypeOf, variantExpectation } from "./uses.js";

/** A function with more events than this is very long. */
const LONG = 1000;

/** The hazards whose check is in this body. Their uses may be in its closures. */
export function hazardsOf(effects: Effects, flow: Flow, flowOf: (body: Body) => Flow): Hazard[] {
  return subjectsOf(flow, flowOf, (call) => mayAssert(effects, call)).flatMap((subject) => {
    const { reference, isNarrowed } = subject;
    const isAtRisk = lazy(() => effects.writers.isAtRisk(reference, flow.body, isNarrowed));
    // The look back is the cheaper test, and needs no index of the project, except in a very long function.
    if ((flow.points.length > LONG && !isAtRisk()) || !isInterrupted(effects, flow, subject) || !isAtRisk()) return [];
    return [...expectationsOf(effects, flow, subject)].flatMap(([expectation, group]) =>
      new Inquiry(effects, flow, flowOf, reference, group).hazards(expectation),
    );
  });
}

/** Whether anything at all can run between a check and a use. */
function isInterrupted(effects: Effects, flow: Flow, { reference, uses, isChecked, isNarrowed }: Subject): boolean {
  if (uses.some((use) => use.flow !== flow)) return true;
  const { between } = relianceOf(
    uses.map(({ point }) => point),
    (event) => !isNarrowed && settles(event, reference),
  );
  const runsCode = between.some(({ event }) => {
    if (event.kind === "write")
      return event.write.slot.kind !== "variable" && writtenReference(event.write) !== reference;
    return event.kind === "call" || event.kind === "suspend" || event.kind === "iterate";
  });
  if (runsCode || (!isChecked && !isNarrowed)) return runsCode;
  const accessed = [{ reference }, ...between.flatMap(({ event }) => (event.kind === "read" ? [event] : []))];
  return accessed.some(
    ({ reference: { step } }) => step?.kind === "property" && effects.index().accessors.has(step.name),
  );
}

function expectationsOf(
  { symbols, writers }: Effects,
  flow: Flow,
  { reference, uses, isChecked, isAssigned, isNarrowed, isTypeTested }: Subject,
): Map<Expectation, Use[]> {
  const groups = new Map<Expectation, Use[]>();
  const [first] = uses;
  if (first && writers.isAtRisk(reference, flow.body, false)) {
    const declared = isChecked ? undefined : declaredTypeOf(symbols, first.read.node);
    if (isChecked || (declared && symbols.isNullable(declared)) || uses.some(({ read }) => isAsserted(read.node)))
      groups.set({ kind: "presence" }, uses);
  }
  const variants = new Map<string, Expectation>();
  for (const use of isNarrowed || isAssigned ? uses : []) {
    const expectation = use.read.need === "copy" ? undefined : variantExpectation(symbols, use.read, isTypeTested);
    if (expectation?.kind !== "variant") continue;
    const key = `${idOf(expectation.type)} ${expectation.member}`;
    variants.set(key, variants.get(key) ?? expectation);
    append(groups, variants.get(key) ?? expectation, use);
  }
  return groups;
}
