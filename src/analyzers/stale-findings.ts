import { hazardsOf } from "../effects/hazards.js";
import type { Hazard } from "../effects/inquiry.js";
import type { Cause } from "../effects/worlds.js";
import type { Flow } from "../flow/events.js";
import { nameOf, referenceOf, startsWith } from "../flow/reference.js";
import type { Diagnosis } from "../report.js";
import type { RuleId } from "../rules.js";
import type { Facts } from "./analyzer.js";
import { staleSuggestions } from "./stale-suggestions.js";
import { describeDefect, firstLineOf, traceOf } from "./stale-trace.js";

/** What tells one stale rule from another. */
export interface StaleRule {
  rule: RuleId;
  kind: Cause["kind"];
  /** Who does what and when, to follow "`x` can be null here:". */
  reason(hazard: Hazard): string;
  help(name: string, hazard: Hazard): string;
}

const hazardsByFlow = new WeakMap<Flow, readonly Hazard[] | Error>();

/** The findings of one stale rule whose check is in this body. */
export function staleFindings(facts: Facts, stale: StaleRule): Diagnosis[] {
  return firstHazards(facts)
    .filter(({ cause, reference, use }) => cause.kind === stale.kind && !facts.claims(reference).includes(use))
    .map((hazard) => {
      const { reference, check, use, cause } = hazard;
      const name = nameOf(reference);
      const isCopy = referenceOf(use) !== reference;
      const subject = isCopy ? `\`${use.getText()}\`, read from \`${name}\`,` : `\`${name}\``;
      const interruption = cause.kind === "accessor" ? use : cause.interruption;
      facts.claim(reference, use);
      return {
        rule: stale.rule,
        message: `${subject} can be ${describeDefect(hazard)} here: ${stale.reason(hazard)}.`,
        help: stale.help(name, hazard),
        ...firstLineOf(use),
        reference: name,
        trace: traceOf(hazard),
        suggestions: isCopy ? [] : staleSuggestions(facts, { check, interruption, use }),
      };
    });
}

/** The body's hazards, once for each check and reference. The four rules share the work. */
function firstHazards(facts: Facts): readonly Hazard[] {
  const { effects, flow } = facts;
  let hazards = hazardsByFlow.get(flow);
  try {
    hazards ??= withoutRepeats(hazardsOf(effects, flow, (body) => facts.flowOf(body)));
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    hazards = error;
  }
  hazardsByFlow.set(flow, hazards);
  if (hazards instanceof Error) throw hazards;
  return hazards;
}

function withoutRepeats(hazards: readonly Hazard[]): Hazard[] {
  const kept: Hazard[] = [];
  for (const hazard of hazards.toSorted((a, b) => a.use.pos - b.use.pos || a.use.end - b.use.end)) {
    const repeats = (first: Hazard): boolean =>
      first.reference === hazard.reference
        ? first.check === hazard.check || first.use === hazard.use
        : // Once `a` is stale, so is `a.b`, for the same reason.
          startsWith(hazard.reference, first.reference) &&
          (first.use.pos === hazard.use.pos || first.cause.write === hazard.cause.write);
    if (!kept.some(repeats)) kept.push(hazard);
  }
  return kept;
}
