import { type Reference, referenceOf } from "../flow/reference.js";
import {
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  isAssignment,
  lastNameOf,
  receiverOf,
  unwrap,
  walk,
  wrapped,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { LOCKS, QUEUE_NAME, RUNS_ALONE, UNLOCKS } from "./builtins.js";
import type { Effects } from "./effects.js";
import { TRUTHY, withFact } from "./facts.js";
import type { Frame } from "./frames.js";
import type { Tracker } from "./tracker.js";
import { isPrivate } from "./usages.js";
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

/** How many private callers up a function's queue is looked for. */
const MAX_CLIMB = 3;

/** The queue that a function only ever runs in: the `this.queue` of `await this.queue.add(() => this.task())`. */
export function queueOf(effects: Effects, body: Body, climbs = MAX_CLIMB): Reference | undefined {
  const { parent } = body;
  if (ts.isExpression(body) && ts.isCallExpression(parent)) {
    const queue = receiverOf(parent);
    const outer = wrapped(parent).parent;
    const isWaitedFor = ts.isAwaitExpression(outer) || ts.isReturnStatement(outer) || ts.isArrowFunction(outer);
    const isSerial =
      RUNS_ALONE.has(lastNameOf(parent.expression) ?? "") ||
      (effects.namesakes.calledBy(parent).some(chainsItsTask) &&
        effects.callees.of(parent).some((callee) => chainsItsTask(callee.body))) ||
      (isWaitedFor && QUEUE_NAME.test((queue && lastNameOf(queue)) ?? ""));
    return queue && isSerial ? referenceOf(queue) : undefined;
  }
  if (!ts.isMethodDeclaration(body) || !isPrivate(body) || climbs === 0) return undefined;
  const { calls, escapes } = effects.usages.callersOf(body);
  const [first, ...others] = calls.map((call) => queueOf(effects, bodyOf(call), climbs - 1));
  return !escapes && others.every((other) => other === first) ? first : undefined;
}

/** Whether a function puts its callback behind those before it: `this.tail = this.tail.then(task)`. */
function chainsItsTask(body: ts.FunctionLikeDeclaration): boolean {
  const [task] = body.parameters;
  const chained = new Set<Reference | undefined>();
  const assigned: (Reference | undefined)[] = [];
  walk(body, (node) => {
    const isChain = ts.isCallExpression(node) && lastNameOf(node.expression) === "then";
    const tail =
      isChain && node.arguments.some((given) => lastNameOf(given) === task?.name.getText())
        ? receiverOf(node)
        : undefined;
    if (tail) chained.add(referenceOf(tail));
    if (isAssignment(node)) assigned.push(referenceOf(node.left));
    return true;
  });
  return task !== undefined && assigned.some((reference) => reference && chained.has(reference));
}
