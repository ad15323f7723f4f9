import { apparentAssertionsOf, apparentHostOf, hostOf } from "../effects/in-place.js";
import { assertsPresence } from "../effects/nullability.js";
import type { Assertion } from "../flow/assertions.js";
import { nameOf } from "../flow/reference.js";
import { repeatsOf } from "../flow/repeats.js";
import type { Body } from "../flow/syntax.js";
import { locate } from "../project/location.js";
import { assertAtDeclaration, captureAsserted, removeAssertions } from "../refactorings/patterns/capture.js";
import type { Diagnosis } from "../report.js";
import type { Analyzer, Facts } from "./analyzer.js";
import { isClaimed } from "./precedence.js";

/** Enough to see the pattern; the message has the count. */
const MAX_SHOWN = 5;

/** One reference asserted non-null two or more times in a function. */
export const repeatedAssertion: Analyzer = {
  rule: "repeated-assertion",
  analyze(facts) {
    const { flow, effects } = facts;
    const runsWith = (host: (closure: Body) => unknown): Assertion[][] =>
      repeatsOf(flow, (closure) => (host(closure) ? facts.flowOf(closure) : undefined));
    // By names alone first, since most functions have no repeat and need no checker.
    if (apparentAssertionsOf(flow, (body) => facts.flowOf(body)).length < 2) return [];
    if (runsWith(apparentHostOf).length === 0 || hostOf(effects, flow.body)) return [];
    return runsWith((closure) => hostOf(effects, closure)).flatMap((run) => {
      const assertions = run.filter(({ node }) => assertsPresence(effects, node));
      const [first, second] = assertions;
      return first && second && !isClaimed(facts, first.reference) ? diagnose(facts, assertions) : [];
    });
  },
};

function diagnose(facts: Facts, run: readonly Assertion[]): Diagnosis[] {
  const assertions = run.toSorted((a, b) => a.node.pos - b.node.pos);
  const [first] = assertions;
  if (first === undefined) return [];
  const reference = nameOf(first.reference);
  const removal = removeAssertions(facts, assertions);
  const rewrite = removal ?? assertAtDeclaration(facts, assertions) ?? captureAsserted(facts, assertions);
  const advice = removal
    ? `${removal.safe ? "The compiler" : "TypeScript 5.5"} knows that it is present, so remove the assertions${removal.safe ? "" : " if your compiler agrees"}.`
    : "Read it once into a `const`, check or assert that, and use it throughout.";
  return [
    {
      rule: "repeated-assertion",
      message: `\`${reference}\` is asserted non-null ${assertions.length} times in this function.`,
      help:
        !removal && rewrite?.safe === false
          ? `${advice} Make sure first that its value cannot change in between.`
          : advice,
      ...locate(first.node),
      reference,
      trace: assertions.slice(0, MAX_SHOWN).map(({ node }, index) => ({
        kind: "assert",
        message: index === 0 ? "asserted here" : "and again here",
        ...locate(node),
      })),
      suggestions: rewrite ? [rewrite] : [],
    },
  ];
}
