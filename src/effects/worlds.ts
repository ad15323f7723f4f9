import type { Body } from "../flow/syntax.js";
import type { ts } from "../project/compiler.js";
import { ABSENT, commonFact, commonFacts, type Fact, type Facts, PRESENT } from "./facts.js";
import type { Defect } from "./values.js";

/** One step from the analyzed function towards a write. */
export interface Link {
  /** A call, an access with a getter or setter, or an iterated expression. */
  site: ts.Node;
  callee: Body;
  isListener: boolean;
}

/** How a target comes to fail its check. */
export interface Cause {
  /** The write runs within a call, during a suspension, before a closure runs, or in the target's own accessor. */
  kind: "call" | "suspend" | "defer" | "accessor";
  /** What lets it run, in the function under analysis. */
  interruption: ts.Node;
  /** For a write that runs meanwhile: the function in which its chain starts. */
  entry?: Body;
  chain: readonly Link[];
  write: ts.Node;
  defect: Defect;
  /** Whether the write comes after a suspension of the code that makes it. */
  isLate: boolean;
  /** Whether it only stands because an exception cut its function short. */
  isCutShort?: boolean;
}

/**
 * One way that things can stand at a point.
 *
 * - `unchecked`: nothing is known of the target.
 * - `missing`: it failed a check, or the function cleared it in plain sight.
 * - `held`: it passed a check and still would.
 * - `stale`: it passed a check, and then `cause` happened.
 */
export interface World {
  status: "unchecked" | "missing" | "held" | "stale";
  check?: ts.Node;
  cause?: Cause;
  facts: Facts;
  /** What the latest call gave. In a function's outcome, `of` is undefined. */
  result?: { of?: ts.Node; fact: Fact };
  /** In a callee: whether it has been suspended. */
  hasPaused?: boolean;
  /** In a callee: whether it established the target after its last suspension. */
  isRenewed?: boolean;
}

/** More causes than this at one point add nothing to a finding. */
const MAX_WORLDS = 48;

function isAlike(a: World, b: World): boolean {
  return (
    a.status === b.status &&
    a.cause?.write === b.cause?.write &&
    a.cause?.kind === b.cause?.kind &&
    a.cause?.entry === b.cause?.entry &&
    a.result?.fact.truthy === b.result?.fact.truthy &&
    !a.hasPaused === !b.hasPaused &&
    !a.isRenewed === !b.isRenewed
  );
}

function merge(a: World, b: World): World {
  const facts = commonFacts(a.facts, b.facts);
  const check = a.check && b.check && b.check.pos < a.check.pos && !a.cause ? b.check : (a.check ?? b.check);
  const isBetter =
    a.cause && b.cause && (b.cause.chain.length < a.cause.chain.length || (a.cause.isCutShort && !b.cause.isCutShort));
  const fact = a.result && a.result.of === b.result?.of ? commonFact(a.result.fact, b.result?.fact ?? {}) : undefined;
  if (facts === a.facts && check === a.check && !isBetter && fact === a.result?.fact) return a;
  return { ...(isBetter ? b : { ...a, check }), facts, result: fact && { of: a.result?.of, fact } };
}

/** Adds worlds to a list, and tells whether that changed it. */
export function mergeInto(worlds: World[], added: readonly World[]): boolean {
  let changed = false;
  for (const world of added) {
    const index = worlds.findIndex((other) => isAlike(other, world));
    const old = worlds[index];
    if (old === undefined && (worlds.length < MAX_WORLDS || world.status !== "stale")) {
      worlds.push(world);
      changed = true;
    } else if (old !== undefined && old !== world) {
      worlds[index] = merge(old, world);
      changed ||= worlds[index] !== old;
    }
  }
  return changed;
}

export function established(world: World, check: ts.Node | undefined): World {
  return { ...world, status: "held", check, cause: undefined, isRenewed: true };
}

/** The facts once the target has another value: its copies keep the old one. */
export function retireCopies({ facts, status }: World): Facts {
  if (![...facts.values()].some(({ isCopy }) => isCopy)) return facts;
  const old = status === "held" ? PRESENT : status === "unchecked" ? {} : ABSENT;
  return new Map(
    [...facts].map(([reference, fact]) => [reference, fact.isCopy ? { ...fact, ...old, isCopy: undefined } : fact]),
  );
}

export function staled(world: World, cause: Cause): World {
  return { ...world, status: "stale", cause, facts: retireCopies(world), isRenewed: false };
}
