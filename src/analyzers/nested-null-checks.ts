import { guardsNullable } from "../effects/nullability.js";
import type { Event } from "../flow/events.js";
import { type Branching, guardNestAt, letNestAt } from "../flow/nests.js";
import { nameOf, referenceOf } from "../flow/reference.js";
import { isWrapper } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import { flatten } from "../refactorings/patterns/flatten.js";
import { mergeLets } from "../refactorings/patterns/merge-lets.js";
import type { Rewrite } from "../refactorings/rewrite.js";
import { toSafeLet } from "../refactorings/patterns/safe-let.js";
import type { Diagnosis } from "../report.js";
import type { Analyzer, Facts } from "./analyzer.js";
import { listOf } from "./wording.js";

/** Directly nested null guards on two or more distinct references. */
export const nestedNullChecks: Analyzer = {
  rule: "nested-null-checks",
  analyze(facts) {
    const diagnoses: Diagnosis[] = [];
    const seen = new Set<ts.Node>();
    for (const { event } of facts.flow.points) {
      const node = event.kind === "call" ? event.node : branchingOf(event);
      if (node === undefined || seen.has(node)) continue;
      seen.add(node);
      const diagnosis =
        ts.isIfStatement(node) || ts.isConditionalExpression(node) ? ofGuards(facts, node, seen) : ofLets(facts, node);
      if (diagnosis !== undefined) diagnoses.push(diagnosis);
    }
    return diagnoses;
  },
};

/** The `if` or ternary whose condition starts with this check. */
function branchingOf(event: Event): Branching | undefined {
  if (event.kind !== "check" || !event.passed) return undefined;
  let node = event.node;
  const isFirstPart = ({ parent }: ts.Node): boolean =>
    isWrapper(parent) || ts.isPrefixUnaryExpression(parent) || (ts.isBinaryExpression(parent) && parent.left === node);
  while (isFirstPart(node)) node = node.parent;
  const { parent } = node;
  return ts.isIfStatement(parent) || (ts.isConditionalExpression(parent) && parent.condition === node)
    ? parent
    : undefined;
}

function ofGuards(facts: Facts, node: Branching, seen: Set<ts.Node>): Diagnosis | undefined {
  const nest = guardNestAt(node, ({ tests }) => tests.every((test) => guardsNullable(facts.effects, test)));
  if (nest === undefined) return undefined;
  for (const level of nest.levels) seen.add(level.node);
  const subjects = nest.levels.flatMap(({ guard }) => guard.tests.map(({ subject }) => subject));
  return diagnose(
    nest.levels.map(({ guard }) => guard.condition),
    subjects,
    {
      joined: "Join them into one condition, or check them with one `safeLet`.",
      otherwise: "Leave early when a value is missing, so that the next check needs no nesting.",
    },
    () => [flatten(facts, nest), toSafeLet(facts, nest)],
  );
}

function ofLets(facts: Facts, node: ts.Node): Diagnosis | undefined {
  const nest = letNestAt(node);
  if (nest === undefined) return undefined;
  return diagnose(
    nest.levels.map((level) => level.node.expression),
    nest.levels.flatMap(({ values }) => values),
    { joined: "Give one `safeLet` all the values.", otherwise: "Use `letChain`, whose steps get the earlier values." },
    () => [mergeLets(facts, nest)],
  );
}

function diagnose(
  guards: readonly ts.Node[],
  subjects: readonly ts.Expression[],
  help: { joined: string; otherwise: string },
  suggest: () => (Rewrite | undefined)[],
): Diagnosis | undefined {
  const distinct = new Map(subjects.map((subject) => [referenceOf(subject) ?? subject, subject]));
  const [outermost] = guards;
  if (outermost === undefined || distinct.size < 2) return undefined;
  const names = [...distinct].map(([key, subject]) =>
    "root" in key ? nameOf(key) : subject.getText().replace(/\s+/g, " "),
  );
  const suggestions = suggest().filter((rewrite) => rewrite !== undefined);
  return {
    rule: "nested-null-checks",
    message: `${listOf(names)} are checked in ${guards.length} nested guards.`,
    help: suggestions.length > 0 ? help.joined : help.otherwise,
    ...locate(outermost),
    reference: names.join(", "),
    trace: guards.map((guard, index) => ({
      kind: "check",
      message: index === 0 ? "checked here" : "and nested in that, here",
      ...locate(guard),
    })),
    suggestions,
  };
}
