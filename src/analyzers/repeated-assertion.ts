import type { Assertion } from "../flow/assertions.js";
import { nameOf } from "../flow/reference.js";
import { repeatsOf } from "../flow/repeats.js";
import { type Body, walk } from "../flow/syntax.js";
import { writesOf } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import {
  assertAtDeclaration,
  assertOnHolder,
  captureAsserted,
  checkFirst,
  isShownMissing,
  offer,
  removeAssertions,
  twinsOf,
} from "../refactorings/index.js";
import { apparentHostOf, hostOf } from "../refactorings/semantics/index.js";
import type { Diagnosis } from "../report.js";
import { assertsPresence } from "../types/checker/index.js";
import type { Analyzer, Facts, Remedy } from "./analyzer.js";
import { type Construct, inStep } from "./like-constructs.js";
import { isClaimed } from "./precedence.js";
import { candidatesIn } from "./style-candidates.js";

/** Enough to see the pattern; the message has the count. */
const MAX_SHOWN = 5;

/** One reference asserted non-null two or more times in a function. */
export const repeatedAssertion: Analyzer = {
  rule: "repeated-assertion",
  analyze: inStep((facts) => {
    const { file, body, codebase, semantics } = facts;
    const { asserted } = candidatesIn(file, body);
    if (new Set(asserted).size === asserted.length) return [];
    const runsWith = (host: (closure: Body) => unknown): Assertion[][] =>
      repeatsOf(facts.flow, (closure) => (host(closure) ? facts.flowOf(closure) : undefined));
    // By syntax alone first, since an assignment can part the assertions.
    if (runsWith(apparentHostOf).length === 0 || hostOf(semantics, body)) return [];
    const matters = (closure: Body): boolean => candidatesIn(file, closure).asserted.length > 0 || assignsIn(closure);
    return runsWith((closure) => matters(closure) && hostOf(semantics, closure)).flatMap((run) => {
      const assertions = run.filter(({ node }) => assertsPresence(codebase, node));
      const [first, second] = assertions;
      return first && second && !isClaimed(facts, first.reference)
        ? diagnose(facts, assertions).map((one) => constructOf(one, assertions))
        : [];
    });
  }),
};

function constructOf(diagnosis: Diagnosis, assertions: readonly Assertion[]): Construct {
  const isElement = assertions.every(({ reference }) => reference.step?.kind === "element");
  const isCastVariable = assertions.every(
    ({ reference, node }) => reference.depth === 0 && !ts.isNonNullExpression(node),
  );
  return {
    diagnosis,
    shape: isElement ? "element" : isCastVariable ? "cast" : undefined,
    reads: assertions.map(({ read }) => read),
    twins: () => twinsOf(assertions),
  };
}

function diagnose(facts: Facts, run: readonly Assertion[]): Diagnosis[] {
  const assertions = run.toSorted((a, b) => a.node.pos - b.node.pos);
  const [first] = assertions;
  if (first === undefined) return [];
  const reference = nameOf(first.reference);
  return [
    {
      rule: "repeated-assertion",
      message: `\`${reference}\` is asserted non-null ${assertions.length} times in this function.`,
      ...locate(first.node),
      reference,
      trace: assertions.slice(0, MAX_SHOWN).map(({ node }, index) => ({
        kind: "assert",
        message: index === 0 ? "asserted here" : "and again here",
        ...locate(node),
      })),
      ...remedyFor(facts, assertions),
    },
  ];
}

function remedyFor(facts: Facts, assertions: readonly Assertion[]): Remedy {
  const removal = removeAssertions(facts, assertions);
  if (removal) {
    const help = removal.safe
      ? "The compiler knows that it is present, so remove the assertions."
      : "TypeScript 5.5 knows that it is present, so remove the assertions if your compiler agrees.";
    return { help, suggestions: offer(facts, [removal]) };
  }
  if (isShownMissing(assertions)) {
    const help = "This function allows for it to be missing elsewhere, so check it once instead of asserting it.";
    return { help, suggestions: offer(facts, [checkFirst(facts, assertions)]) };
  }
  const capture =
    assertAtDeclaration(facts, assertions) ?? assertOnHolder(facts, assertions) ?? captureAsserted(facts, assertions);
  if (capture === undefined && assertions[0]?.reference.depth === 0) {
    const help = "Check it once before its first use, or give it a type that has it present.";
    return { help, suggestions: offer(facts, [checkFirst(facts, assertions)]) };
  }
  const suggestions = offer(facts, [capture]);
  const mayDiffer = suggestions.some(({ safe, isMatterOfTaste }) => !safe && !isMatterOfTaste);
  const caution = mayDiffer ? " Make sure first that its value cannot change in between." : "";
  return { help: `Read it once into a \`const\`, check or assert that, and use it throughout.${caution}`, suggestions };
}

/** Whether a closure assigns to anything, which can end a run of assertions. */
function assignsIn(closure: Body): boolean {
  let assigns = false;
  walk(closure, (node) => !(assigns ||= writesOf(node).length > 0));
  return assigns;
}
