import { homeOf, type Path } from "../aliasing/path.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isWithin } from "../facts/syntax.js";
import type { Chain, Clear } from "../interpreter/clear.js";
import { ANY, isAny, NULLISH, ofKinds, type Value } from "../interpreter/value.js";
import { type Fact, START, type World } from "../interpreter/world.js";
import type { Watch } from "./slice.js";

/** A use of a path that a function makes without a check, before it is first suspended. */
export interface Requirement {
  path: Path;
  use: Expression;
  chain: Chain | undefined;
  /** What must hold for the function to get there. */
  world: World;
}

/**
 * What a function does, in terms of its own `this`, parameters and outer variables. Each world is one way to leave
 * it: its facts say what that takes and what it ensures, and its clear what it modifies, and by which chain.
 */
export interface Summary {
  returns: readonly World[];
  throws: readonly World[];
  /** What other code can see because the function, or one that it has started, is suspended. */
  pauses: readonly World[];
  requires: readonly Requirement[];
}

/** The summary of a function of which nothing is known. */
export const NO_EFFECT: Summary = { returns: [START], throws: [], pauses: [], requires: [] };

/** The summary of a function that is known only to have some way to a write. */
export function remoteSummary(clears: readonly Clear[], { concerns }: Watch): Summary {
  const written: Value =
    concerns === "absence" ? { ...ofKinds(NULLISH), stale: "missing" } : { ...ANY, stale: "variant" };
  const clearing = clears.map((clear): World => ({
    ...START,
    facts: [{ path: clear.path, entry: ANY, kept: undefined, written, isCurrent: true }],
    clear,
  }));
  return { ...NO_EFFECT, returns: [START, ...clearing] };
}

/** Whether a path means something to the callers of a function. */
export function outlives(path: Path, fn: Fn): boolean {
  const { root } = path;
  const home = homeOf(path);
  if (root.kind === "value" || root.kind === "local") return false;
  return (
    home === undefined ||
    root.kind === "this" ||
    !isWithin(home, fn) ||
    (home === fn && root.kind === "variable" && root.variable.kind === "parameter")
  );
}

/** The world as a function's callers see it. */
export function outcomeOf(world: World, fn: Fn, matters: (path: Path) => boolean): World {
  const exported = (value: Value | undefined): Value | undefined =>
    value?.copyOf && !outlives(value.copyOf, fn) ? { ...value, copyOf: undefined } : value;
  const facts = world.facts.flatMap((fact): Fact | [] => {
    const { path, entry, kept, written } = fact;
    if (path === world.clear?.path) return fact;
    // That a place may have been written, and may be anything, helps no caller.
    if (!outlives(path, fn) || (entry === ANY && ((kept && isAny(kept) && fn.kind !== "setter") || !matters(path))))
      return [];
    const isParameter = path.depth === 0 && homeOf(path) === fn;
    return isParameter
      ? { ...fact, kept: ANY, written: undefined }
      : written?.copyOf
        ? { ...fact, written: exported(written) }
        : fact;
  });
  return { ...world, facts, result: undefined, returned: exported(world.returned) };
}
