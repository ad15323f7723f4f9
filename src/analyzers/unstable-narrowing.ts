import { canBeReassigned, isOpaque } from "../effects/opacity.js";
import { declaredTypeOf, needsPresence } from "../effects/uses.js";
import type { Event, Point } from "../flow/events.js";
import { nameOf } from "../flow/reference.js";
import { relianceOf } from "../flow/reliance.js";
import { narrows, type Subject, subjectsOf } from "../flow/subjects.js";
import type { ts } from "../project/compiler.js";
import type { Diagnosis } from "../report.js";
import type { Analyzer, Facts } from "./analyzer.js";
import { describeCheck, describeSuspension, firstLineOf, lineOf, stepAt } from "./stale-trace.js";

/** A check on a mutable reference is relied on across a suspension or a call that cannot be seen into. */
export const unstableNarrowing: Analyzer = {
  rule: "unstable-narrowing",
  analyze: (facts) =>
    subjectsOf(
      facts.flow,
      (body) => facts.flowOf(body),
      () => false,
    )
      .filter(({ isChecked }) => isChecked)
      .flatMap((subject) => findingsOf(facts, subject)),
};

function findingsOf(facts: Facts, { reference, uses }: Subject): Diagnosis[] {
  const { effects } = facts;
  const { symbols } = effects;
  const interrupts = ({ event }: Point): boolean =>
    event.kind === "suspend" || (event.kind === "call" && isOpaque(effects, event.node));
  const settled = new Set<ts.Node>();
  return uses.flatMap(({ flow, point, read }) => {
    if (flow !== facts.flow) return [];
    const { sources, always, between } = relianceOf(point, (event) => narrows(event, reference));
    const check = sources[0]?.event.node;
    const declared = always && between.length > 0 ? declaredTypeOf(symbols, read.node) : undefined;
    if (!check || settled.has(check) || !declared || !symbols.isNullable(declared) || !needsPresence(symbols, read))
      return [];
    const interruption = between.find(interrupts)?.event;
    if (interruption === undefined || !canBeReassigned(effects, read.node)) return [];
    settled.add(check);
    if (facts.claims(reference).includes(read.node)) return [];
    facts.claim(reference, read.node);
    return [diagnosis(nameOf(reference), check, interruption, read.node)];
  });
}

function diagnosis(name: string, check: ts.Node, { kind, node }: Event, use: ts.Node): Diagnosis {
  const what = kind === "suspend" ? describeSuspension(node) : "call";
  return {
    rule: "unstable-narrowing",
    message: `\`${name}\` is mutable, and code that is not in view can change it during the ${what} on line ${lineOf(node)}.`,
    help: `Read \`${name}\` into a const before the ${what}, or check it again afterwards.`,
    ...firstLineOf(use),
    reference: name,
    trace: [
      stepAt("check", check, describeCheck(check)),
      kind === "suspend"
        ? stepAt("suspend", node, "other code can run here")
        : stepAt("call", node, "any code can run here"),
      stepAt("use", use, "used here"),
    ],
    suggestions: [],
  };
}
