// A teardown clears many fields at once. The first that the reader then touches throws, and the rest are never reached.

import type { Path } from "../../aliasing/path.js";
import type { Invocation } from "../../callgraph/index.js";
import { isAwaited } from "../../facts/syntax.js";
import { TRUTHY } from "../../interpreter/value.js";
import { currentOf, factOf, type World } from "../../interpreter/world.js";
import type { Program } from "../../summaries/effects.js";
import type { Instantiation } from "../../summaries/instantiate.js";

/** Whether the writer of a world's clear has left nothing in a place. */
export function isCleared(world: World, path: Path): boolean {
  const fact = world.clear && factOf(world, path);
  return fact?.written !== undefined && fact.written.stale !== "variant" && (currentOf(fact).kinds & TRUTHY) === 0;
}

/** Whether a callee at once needs something that a world's writer has cleared: the subject and its copies, or anything else. */
export function needsCleared(
  program: Program,
  instantiation: Instantiation,
  world: World,
  invocation: Invocation,
  isSubject: boolean,
): boolean {
  const { fn, site } = invocation;
  if (fn.isGenerator || (fn.isAsync && !isAwaited(site))) return false;
  const translate = instantiation.translator(invocation);
  return program.summaryOf(fn, undefined).requires.some(({ path: own, world: needed }) => {
    const path = translate(own);
    if (path === undefined || needed.facts.length > 0 || !isCleared(world, path)) return false;
    return (factOf(world, path)?.written?.stale !== undefined) === isSubject;
  });
}

/** The world past a use that throws in it. It goes on, in doubt, so that the later uses are counted. */
export function pastThrow(world: World): World {
  const { clear } = world;
  return clear && !clear.doubts.includes("preceded")
    ? { ...world, clear: { ...clear, doubts: [...clear.doubts, "preceded"] } }
    : world;
}
