import { type Assertion, assertionsOf } from "../flow/assertions.js";
import { pointsOf } from "../flow/flow.js";
import { nameOf } from "../flow/reference.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import {
  addTypePredicate,
  captureBeforeCallback,
  captureChecked,
  fillOf,
  offer,
  removeUnusedAssertions,
  type Rewrite,
  unroll,
  useParameter,
} from "../refactorings/index.js";
import { apparentHostOf, ownerBodyOf } from "../refactorings/semantics/index.js";
import type { Diagnosis } from "../report.js";
import { assertsPresence, mayAssertPresence } from "../types/checker/index.js";
import type { Analyzer, Facts } from "./analyzer.js";
import { inStep } from "./like-constructs.js";
import { isClaimed } from "./precedence.js";
import { candidatesIn } from "./style-candidates.js";
import { type Cause, causeOf } from "./unfollowed-checks.js";
import { listOf } from "./wording.js";

/** A check that the compiler cannot follow, then an assertion. */
export const checkThenAssert: Analyzer = {
  rule: "check-then-assert",
  analyze: inStep((facts) =>
    unfollowedIn(facts).flatMap(({ cause, assertions }) =>
      diagnose(facts, cause, assertions).map((diagnosis) => ({
        diagnosis,
        shape: cause.kind === "has" ? cause.kind : undefined,
        reads: assertions.map(({ read }) => read),
      })),
    ),
  ),
};

/** The body's assertions, by the check that each relies on. */
function unfollowedIn(facts: Facts): { cause: Cause; assertions: Assertion[] }[] {
  const { body, codebase, semantics } = facts;
  const groups = new Map<ts.Node, { cause: Cause; assertions: Assertion[] }>();
  for (const assertion of apparentAssertionsOf(facts)) {
    const cause = mayAssertPresence(assertion.node) ? causeOf(facts, assertion) : undefined;
    if (cause === undefined || ownerBodyOf(semantics, assertion.read) !== body) continue;
    if (!assertsPresence(codebase, assertion.node) || isClaimed(facts, assertion.reference)) continue;
    // A value with a `?.` before it has more than one check at one node.
    const key = cause.kind === "runtime" ? (cause.value ?? cause.node) : cause.node;
    const group = groups.get(key) ?? { cause, assertions: [] };
    groups.set(key, {
      cause: group.cause.others.length > 0 ? group.cause : cause,
      assertions: [...group.assertions, assertion],
    });
  }
  return [...groups.values()];
}

/** The assertions of a body and of the closures that may run in place. It does not need the checker. */
function apparentAssertionsOf(facts: Facts): Assertion[] {
  const flows = [facts.flow];
  for (const flow of flows) {
    for (const closure of new Set(pointsOf(flow, "closure").map(({ event }) => event.node))) {
      if (apparentHostOf(closure) && candidatesIn(facts.file, closure).asserted.length > 0)
        flows.push(facts.flowOf(closure));
    }
  }
  return flows.flatMap(assertionsOf);
}

const REASONS: Record<Cause["kind"], { reason: string; help: string }> = {
  has: {
    reason: "the compiler does not connect `has` with `get`",
    help: "Call `get` once, keep the result in a `const`, and check that.",
  },
  lookup: {
    reason: "the compiler does not follow a check to a second lookup",
    help: "Look it up once, keep the result in a `const`, and check that.",
  },
  call: {
    reason: "a second call need not give what the first gave",
    help: "Call it once, keep the result in a `const`, and check that.",
  },
  callback: {
    reason: "the compiler does not follow a check into a callback",
    help: "Read it into a `const` before the check, and use that in the callback.",
  },
  helper: {
    reason: "the compiler cannot see what the helper tests",
    help: "Give the helper a type predicate if it tests presence alone. Otherwise test for null beside it.",
  },
  together: {
    reason: "the compiler does not follow a test of an array to its values",
    help: "Test each value on its own, or use `safeLet`.",
  },
  runtime: {
    reason: "the checked value is what the function hands over",
    help: "Use the value that the function gives to its block or returns.",
  },
};

function diagnose(facts: Facts, cause: Cause, group: readonly Assertion[]): Diagnosis[] {
  const assertions = group.toSorted((a, b) => a.node.pos - b.node.pos);
  const [first] = assertions;
  if (first === undefined) return [];
  for (const { reference, read } of assertions) facts.claim(reference, read);
  const names = [...new Set(assertions.map(({ reference }) => nameOf(reference)))];
  const { reason, help } = REASONS[cause.kind];
  const check = locate(cause.node);
  // A `const` for the callback's sake is needless if the callback can do without the `!`.
  const [removal] = cause.kind === "callback" ? offer(facts, [removeUnusedAssertions(facts, assertions)]) : [];
  return [
    {
      rule: "check-then-assert",
      message: `${listOf(names)} ${names.length > 1 ? "are" : "is"} checked on line ${check.start.line} and then asserted: ${reason}.`,
      help: removal ? `${removal.title}.` : help,
      ...locate(first.node),
      reference: names.join(", "),
      trace: [
        {
          kind: "check",
          message: "checked here",
          ...(cause.kind === "runtime" ? locate(cause.value ?? cause.node) : check),
        },
        ...assertions
          .slice(0, 4)
          .map(({ node }) => ({ kind: "assert" as const, message: "asserted here", ...locate(node) })),
      ],
      suggestions: removal ? [removal] : offer(facts, suggest(facts, cause, assertions)),
    },
  ];
}

function suggest(
  facts: Facts,
  { kind, node, outcome, others }: Cause,
  assertions: readonly Assertion[],
): (Rewrite | undefined)[] {
  if (kind === "runtime") return [useParameter(facts, node, assertions)];
  if (kind === "helper" || kind === "together") {
    if (!ts.isCallExpression(node) || others.length > 0) return [];
    return [kind === "helper" ? addTypePredicate(facts, node, assertions) : unroll(facts, node, outcome, assertions)];
  }
  const fill = others.length === 1 && others[0] ? fillOf(node, others[0]) : undefined;
  const atCheck = others.length === 0 || fill ? captureChecked(facts, node, assertions, fill) : undefined;
  if (atCheck?.safe || kind !== "callback") return [atCheck];
  return [captureBeforeCallback(facts, node, assertions) ?? atCheck];
}
