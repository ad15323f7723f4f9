import type { Reference } from "../flow/reference.js";
import { type Call, calleeOf, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { LOCKS, UNLOCKS } from "./builtins.js";
import { TRUTHY, withFact } from "./facts.js";
import type { Frame } from "./frames.js";
import type { Tracker } from "./tracker.js";
import type { World } from "./worlds.js";

/** The `mutex` of `await mutex.lock()`. */
export function lockTakenBy({ places }: Tracker, node: ts.Node, frame: Frame): Reference | undefined {
  const call = ts.isAwaitExpression(node) ? unwrap(node.expression) : undefined;
  const lock =
    call && ts.isCallExpression(call) && LOCKS.has(lastNameOf(call.expression) ?? "") ? receiverOf(call) : undefined;
  return lock && places.of(lock, frame).reference;
}

export function holding(world: World, lock: Reference): World {
  return { ...world, facts: withFact(world.facts, lock, { ...TRUTHY, locked: true, written: "here" }) };
}

/** The worlds after a call that may be `mutex.unlock()`, or a call of what `await mutex.lock()` gave. */
export function stepUnlock(tracker: Tracker, call: Call, worlds: readonly World[], frame: Frame): readonly World[] {
  if (!worlds.some(({ facts }) => [...facts.values()].some(({ locked }) => locked))) return worlds;
  const callee = calleeOf(call);
  const handle = UNLOCKS.has(lastNameOf(callee) ?? "") ? (receiverOf(call) ?? callee) : callee;
  const taken = tracker.invocations.follow({ node: handle, frame });
  const lock =
    lockTakenBy(tracker, taken.node, taken.frame) ??
    (handle === callee ? undefined : tracker.places.of(handle, frame).reference);
  return lock
    ? worlds.map((world) => ({ ...world, facts: withFact(world.facts, lock, { written: "maybe" }) }))
    : worlds;
}
