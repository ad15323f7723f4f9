import { confidenceOf } from "../../dataflow/doubts/index.js";
import type { Cause } from "../../dataflow/hazards.js";
import { LimitError } from "../../errors.js";
import { fixedValueOf } from "../../facts/syntax.js";
import { nameOf } from "../../flow/reference.js";
import { bodyOf } from "../../flow/syntax.js";
import type { Diagnosis, Suggestion } from "../../report.js";
import type { RuleId } from "../../rules.js";
import type { Analyzer, Facts } from "../analyzer.js";
import type { StaleRead } from "./hazards.js";
import { expressionOf, firstLineOf, spellingOf, syntaxOf } from "./nodes.js";
import { staleSuggestions } from "./suggestions.js";
import { traceOf } from "./trace.js";
import { ASSUMPTIONS, describeDefect, suspensionOf } from "./wording.js";

/** What tells one stale rule from another. */
export interface StaleRule {
  rule: RuleId;
  covers(window: Cause["window"]): boolean;
  /** Who does what and when, to follow "`x` can be null here:". */
  reason(read: StaleRead): string;
  help(name: string, read: StaleRead): string;
}

export function staleAnalyzer(stale: StaleRule): Analyzer {
  return {
    rule: stale.rule,
    scope: "file",
    crossesFiles: true,
    analyze: (facts) =>
      facts.staleReads().flatMap((read) => (stale.covers(read.cause.window) ? diagnose(facts, stale, read) : [])),
  };
}

function diagnose(facts: Facts, stale: StaleRule, read: StaleRead): Diagnosis {
  const { use, cause, isCopy } = read;
  const node = syntaxOf(use);
  const source = (isCopy && use.kind === "name" ? fixedValueOf(use.variable) : undefined) ?? use;
  const reference = spellingOf(source);
  const name = reference ? nameOf(reference) : syntaxOf(source).getText().replace(/\s+/g, "");
  const confidence = confidenceOf(cause.doubts);
  if (reference && confidence !== "low") facts.claim(reference, node);
  return {
    rule: stale.rule,
    message: `${isCopy ? `\`${node.getText()}\`, read from \`${name}\`,` : `\`${name}\``} can be ${describeDefect(read)} here: ${stale.reason(read)}.`,
    help: stale.help(name, read),
    ...firstLineOf(node),
    reference: name,
    trace: traceOf(read),
    suggestions: suggestionsFor(facts, read),
    confidence,
    assumptions: cause.doubts.map((doubt) => ASSUMPTIONS[doubt]),
  };
}

/** A finding stands without its suggestions, so a function that is too large for those keeps it. */
function suggestionsFor(facts: Facts, { use, via, isCopy, cause: { window } }: StaleRead): Suggestion[] {
  const node = expressionOf(use);
  if (isCopy || via || window.check === undefined || node === undefined) return [];
  try {
    // Building the graph applies the limits on a function's size, within which a rewrite's searches are cheap.
    facts.flowOf(bodyOf(node));
    return staleSuggestions(facts, {
      check: syntaxOf(window.check),
      interruption:
        window.kind === "accessor"
          ? node
          : syntaxOf(window.kind === "suspend" ? suspensionOf(window.interruption) : window.interruption),
      use: node,
    });
  } catch (error) {
    if (error instanceof LimitError) return [];
    throw error;
  }
}
