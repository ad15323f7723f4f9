import type { Guard, NullTest } from "../flow/guards.js";
import { type Branching, guardNestAt, letNestAt } from "../flow/nests.js";
import { nameOf, referenceOf } from "../flow/reference.js";
import { contains } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { locate } from "../project/location.js";
import { mergeLets, offer, offerBest, refactoringsFor, type Rewrite } from "../refactorings/index.js";
import type { Diagnosis } from "../report.js";
import { isAlwaysTruthy, isNullable, isNullChecked, isOpen, isWrittenPresent } from "../types/checker/index.js";
import type { Analyzer, Facts, Remedy } from "./analyzer.js";
import { candidatesIn } from "./style-candidates.js";
import { listOf } from "./wording.js";

/** Directly nested null guards on two or more distinct references. */
export const nestedNullChecks: Analyzer = {
  rule: "nested-null-checks",
  analyze(facts) {
    const diagnoses: Diagnosis[] = [];
    const seen = new Set<ts.Node>();
    for (const node of candidatesIn(facts.file, facts.body).nests) {
      if (seen.has(node)) continue;
      const diagnosis = ts.isCallExpression(node) ? ofLets(facts, node) : ofGuards(facts, node, seen);
      if (diagnosis !== undefined) diagnoses.push(diagnosis);
    }
    return diagnoses;
  },
};

/** Whether the test is about presence at all: `if (name)` on a plain string is not. */
function guardsNullable({ codebase }: Facts, { subject, rejects }: NullTest): boolean {
  if (isNullable(codebase, subject)) return true;
  if (isOpen(codebase, subject)) return rejects !== "falsy";
  return !isNullChecked(codebase, subject) && (rejects !== "falsy" || isAlwaysTruthy(codebase, subject));
}

/** Whether a declaration already shows that it is not. */
function isRuledOut({ codebase }: Facts, { subject }: NullTest): boolean {
  return isNullChecked(codebase, subject) && isWrittenPresent(subject);
}

function ofGuards(facts: Facts, node: Branching, seen: Set<ts.Node>): Diagnosis | undefined {
  if (!guardNestAt(node, ({ tests }) => !tests.some((test) => isRuledOut(facts, test)))) return undefined;
  const nest = guardNestAt(node, ({ tests }) => tests.every((test) => guardsNullable(facts, test)));
  if (nest === undefined || !isChecked(facts, nest.outer.guard)) return undefined;
  for (const level of nest.levels) seen.add(level.node);
  const subjects = nest.levels.flatMap(({ guard }) => guard.tests.map(({ subject }) => subject));
  return diagnose(
    nest.levels.map(({ guard }) => guard.condition),
    subjects,
    () => {
      const { native, helper } = refactoringsFor(nest);
      return [native, helper].flatMap((style) =>
        offerBest(
          facts,
          style.map((refactor) => () => refactor(facts, nest)),
        ),
      );
    },
    "Move these steps into a function of their own, where each check can end them.",
  );
}

/** Whether the guard's first test is in the graph, which has no unreachable code and no test of a nameless value. */
function isChecked({ flow }: Facts, { condition }: Guard): boolean {
  return flow.points.some(({ event }) => event.kind === "check" && contains(condition, event.node));
}

function ofLets(facts: Facts, node: ts.Node): Diagnosis | undefined {
  const nest = letNestAt(node);
  if (nest === undefined) return undefined;
  return diagnose(
    nest.levels.map((level) => level.node.expression),
    nest.levels.flatMap(({ values }) => values),
    () => offer(facts, [mergeLets(facts, nest)]),
    "Use `letChain`, whose steps get the earlier values.",
  );
}

/** The advice is what the suggestions do, so it fits the code. A nest that nothing can be offered for is not shown. */
function remedyOf(suggestions: Rewrite[], byHand: string): Remedy & Pick<Diagnosis, "confidence" | "assumptions"> {
  // No flag applies a helper that would change the behaviour.
  const [first, second] = suggestions.filter(({ safe, adoptsHelper }) => safe || !adoptsHelper);
  if (first === undefined) {
    const assumptions = ["a flatter form would read better, though none can be offered"];
    return { help: byHand, suggestions, confidence: "low", assumptions };
  }
  const other = second ? `, or ${second.title.replace(/^./, (initial) => initial.toLowerCase())}` : "";
  return { help: `${first.title}${other}.`, suggestions };
}

function diagnose(
  guards: readonly ts.Node[],
  subjects: readonly ts.Expression[],
  suggest: () => Rewrite[],
  byHand: string,
): Diagnosis | undefined {
  const distinct = new Map(subjects.map((subject) => [referenceOf(subject) ?? subject, subject]));
  const [outermost] = guards;
  if (outermost === undefined || distinct.size < 2) return undefined;
  const names = [...distinct].map(([key, subject]) =>
    "root" in key ? nameOf(key) : subject.getText().replace(/\s+/g, " "),
  );
  return {
    rule: "nested-null-checks",
    message: `${listOf(names)} are checked in ${guards.length} nested guards.`,
    ...locate(outermost),
    reference: names.join(", "),
    trace: guards.map((guard, index) => ({
      kind: "check",
      message: index === 0 ? "checked here" : "and nested in that, here",
      ...locate(guard),
    })),
    ...remedyOf(suggest(), byHand),
  };
}
