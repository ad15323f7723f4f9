// Like code in one function is rewritten all together or not at all: two forms side by side read worse than either.
import { LimitError } from "../errors.js";
import { outerFunctionOf } from "../flow/functions.js";
import { type Body, isBody, walk } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { isIntact } from "../project/internals.js";
import { asMatterOfTaste, type Rewrite } from "../refactorings/index.js";
import type { Diagnosis } from "../report.js";
import { type Analyzer, type Facts, factsFor } from "./analyzer.js";
import { candidatesIn } from "./style-candidates.js";

/** A finding on assertions, with what makes other code look like it. */
export interface Construct {
  diagnosis: Diagnosis;
  /** Findings of one shape are alike. */
  shape?: string;
  /** The asserted reads that it stands on. */
  reads: readonly ts.Node[];
  /** Other asserted reads that look like those, whether or not a finding stands on them. */
  twins?: () => readonly ts.Node[];
}

/** How far apart two pieces of code can be and still be read together. */
const MAX_LINES_APART = 40;

/** An analysis whose captures are only suggested where `--fix` would leave like code nearby as it is. */
export function inStep(find: (facts: Facts) => Construct[]): Analyzer["analyze"] {
  const found = new WeakMap<Facts["semantics"], Map<Body, Construct[]>>();
  const left = new WeakMap<Construct, boolean>();
  const constructsOf = (facts: Facts, body: Body): Construct[] => {
    if (candidatesIn(facts.file, body).asserted.length === 0) return [];
    // Each analysis has a `semantics` of its own.
    const known = found.get(facts.semantics) ?? new Map<Body, Construct[]>();
    const constructs = known.get(body) ?? find(body === facts.body ? facts : factsFor(facts, body));
    found.set(facts.semantics, known.set(body, constructs));
    return constructs;
  };
  const ofNeighbour = (facts: Facts, body: Body): Construct[] => {
    try {
      return constructsOf(facts, body);
    } catch (error) {
      // That body gets its notice when its own turn comes.
      if (error instanceof LimitError) return [];
      throw error;
    }
  };
  return (facts) => {
    const own = constructsOf(facts, facts.body);
    if (own.some((one) => isCaptured(one) && !left.has(one)) && isIntact(facts.file)) {
      const all = bodiesAround(facts.body).flatMap((body) => ofNeighbour(facts, body));
      const staying = leftAmong(all);
      for (const one of all) left.set(one, staying.has(one));
    }
    return own.map((one) => (left.get(one) && isCaptured(one) ? onlySuggested(one.diagnosis) : one.diagnosis));
  };
}

/** The bodies of the outer function that a body belongs to, outer ones first. */
function bodiesAround(body: Body): Body[] {
  const outer = outerFunctionOf(body);
  const bodies = [outer];
  if (!ts.isSourceFile(outer)) walk(outer, (node) => void (isBody(node) && bodies.push(node)));
  return bodies.filter((one) => outerFunctionOf(one) === outer);
}

function isCaptured({ diagnosis }: Construct): boolean {
  return diagnosis.suggestions.some(({ safe, declares }: Rewrite) => safe && declares !== undefined);
}

function onlySuggested(diagnosis: Diagnosis): Diagnosis {
  return { ...diagnosis, suggestions: diagnosis.suggestions.map(asMatterOfTaste) };
}

/** Those that have no safe fix, and the captures that must stay with them or with a lone assertion. */
function leftAmong(all: readonly Construct[]): Set<Construct> {
  const left = new Set(all.filter(({ diagnosis }) => !diagnosis.suggestions.some(({ safe }) => safe)));
  const owners = new Map(all.flatMap((one) => one.reads.map((read) => [read, one] as const)));
  const partners = new Map<Construct, Set<Construct | undefined>>();
  for (const one of all.filter(isCaptured)) {
    const others = new Set((one.twins?.() ?? []).filter((twin) => isNear(one, twin)).map((twin) => owners.get(twin)));
    partners.set(one, others);
    if (others.has(undefined)) left.add(one);
  }
  for (const stays of left) {
    const [read] = stays.reads;
    for (const [one, others] of partners) {
      const isAlike = one.shape !== undefined && one.shape === stays.shape && read !== undefined && isNear(one, read);
      if (isAlike || others.has(stays)) left.add(one);
    }
  }
  return left;
}

function isNear({ diagnosis }: Construct, node: ts.Node): boolean {
  const { line } = node.getSourceFile().getLineAndCharacterOfPosition(node.end);
  return Math.abs(line + 1 - diagnosis.start.line) <= MAX_LINES_APART;
}
