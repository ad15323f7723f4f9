import { isSameClear } from "./clear.js";
import { NULLISH, TRUTHY, type Value } from "./value.js";
import { joinWorlds, type World, type Worlds } from "./world.js";

/** Tells apart worlds that must not be merged, besides those with different clears or results. */
export type Partition = (world: World) => unknown;

/** Truthy, falsy, missing or unknown. */
function classOf(value: Value | undefined): number {
  if (value === undefined) return 0;
  return value.kinds === TRUTHY ? 1 : (value.kinds & ~NULLISH) === 0 ? 2 : (value.kinds & TRUTHY) === 0 ? 3 : 0;
}

/** A clear that no fact is stale by any more has been undone. */
function settled(world: World): World {
  return world.clear && !world.facts.some(({ kept, written }) => kept?.stale ?? written?.stale)
    ? { ...world, clear: undefined }
    : world;
}

const FEW_WORLDS = 12;
const WAYS_PER_WRITE = 4;

/** Among many worlds, one more way to a write adds nothing to the few that are known, unless it is surer than those. */
function isRedundant({ clear }: World, worlds: Worlds): boolean {
  if (clear === undefined || worlds.length < FEW_WORLDS) return false;
  const isAsGood = ({ clear: other }: World): boolean =>
    other?.write === clear.write &&
    other.doubts.every((doubt) => clear.doubts.includes(doubt)) &&
    other.window?.check === clear.window?.check;
  return worlds.filter(isAsGood).length >= WAYS_PER_WRITE;
}

/** Adds worlds to a list in which each stands for all that are like it, and tells whether that changed the list. */
export function mergeInto(worlds: World[], added: Worlds, partition?: Partition): boolean {
  let isChanged = false;
  for (const one of added) {
    const world = settled(one);
    const at = worlds.findIndex(
      (other) =>
        other.isLate === world.isLate &&
        isSameClear(other.clear, world.clear) &&
        classOf(other.result?.value) === classOf(world.result?.value) &&
        other.result?.isSettled === world.result?.isSettled &&
        classOf(other.returned) === classOf(world.returned) &&
        partition?.(other) === partition?.(world),
    );
    const old = worlds[at];
    if (old === undefined && isRedundant(world, worlds)) continue;
    const merged = old ? joinWorlds(old, world) : world;
    if (old) worlds[at] = merged;
    else worlds.push(merged);
    isChanged ||= merged !== old;
  }
  return isChanged;
}
