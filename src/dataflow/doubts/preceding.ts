// A teardown clears many fields at once. The first that the reader then touches throws, and the rest are never reached.

import type { Path } from "../../aliasing/path.js";
import { TRUTHY } from "../../interpreter/value.js";
import { currentOf, factOf, type World } from "../../interpreter/world.js";

/** Whether the writer of a world's clear has left nothing in a place. */
export function isCleared(world: World, path: Path): boolean {
  const fact = world.clear && factOf(world, path);
  return fact?.written !== undefined && fact.written.stale !== "variant" && (currentOf(fact).kinds & TRUTHY) === 0;
}

/** The world past a use that throws in it. It goes on, in doubt, so that the later uses are counted. */
export function pastThrow(world: World): World {
  const { clear } = world;
  return clear && !clear.doubts.includes("preceded")
    ? { ...world, clear: { ...clear, doubts: [...clear.doubts, "preceded"] } }
    : world;
}
