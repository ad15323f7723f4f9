import type { Assign } from "../flow/events.js";
import { dependsOn, extend, type Reference } from "../flow/reference.js";
import { argumentsOf, type Call, calleeOf, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { type Value, type Write, writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { CANCELS_ARGUMENT, CANCELS_RECEIVER, STOPS_LISTENING } from "./builtins.js";
import { factKey, isStable, livePrefix } from "./check-step.js";
import { constantFact, type Fact, PRESENT, truthFact, TRUTHY, withFact } from "./facts.js";
import type { Frame } from "./frames.js";
import type { Hit } from "./hits.js";
import type { Tracker } from "./tracker.js";
import { isSurelyPresent, type Verdict } from "./values.js";
import { established, retireCopies, staled, type World } from "./worlds.js";

/** The worlds after a write. `subject` is the reference as the function under analysis spells it, if this is that function. */
export function stepWrite(
  tracker: Tracker,
  event: Assign,
  worlds: readonly World[],
  frame: Frame,
  subject?: Reference,
): World[] {
  const { write } = event;
  const isDeclaration = ts.isVariableDeclaration(write.node) || ts.isBindingElement(write.node);
  const hit = isDeclaration && subject === undefined ? undefined : tracker.hits.of(write, frame);
  const written = subject && writtenReference(write);
  const isInSight = subject !== undefined && written !== undefined && dependsOn(subject, written);
  const key =
    hit?.depth === tracker.target.reference.depth && hit.sure && !hit.isInput
      ? undefined
      : keyOf(tracker, write, frame);

  return worlds.flatMap((before): World[] => {
    const fact = factOf(tracker, event, before, frame);
    const stamp: Fact = { written: subject ? "here" : "elsewhere", isStable: key && isStable(tracker, key) };
    let facts = key ? withFact(before.facts, key, { ...fact, ...stamp }) : before.facts;
    // `const id = this.id` is what a later `this.id === id` compares with.
    const source =
      isDeclaration && write.value.kind === "expression" ? factKey(tracker, write.value.node, frame) : undefined;
    const old = source && facts.get(source);
    if (source && old?.written === "elsewhere") facts = withFact(facts, source, { ...old, written: "maybe" });
    const world = { ...before, facts, result: undefined };
    if (hit === undefined) return [isInSight ? { ...world, status: "unchecked", cause: undefined } : world];
    const verdict = refine(tracker, hit, fact);
    // A new holder is no check of its members, unless it spells them out.
    if (isInSight && verdict === "accepted" && hit.depth < tracker.target.reference.depth && !isSpelledOut(write.value))
      return [{ ...world, facts: retireCopies(world), status: "unchecked", check: undefined, cause: undefined }];
    const after = assigned(world, verdict, write, isInSight, subject !== undefined);
    return hit.sure ? [after] : after.status === "stale" ? [world, after] : [world];
  });
}

function isSpelledOut(value: Value): boolean {
  const node = value.kind === "expression" ? unwrap(value.node) : undefined;
  return node !== undefined && (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node));
}

/** What is known of the value on this path outweighs its type. */
function refine({ target }: Tracker, { verdict, depth }: Hit, fact: Fact): Verdict {
  if (depth < target.reference.depth) return verdict;
  if (fact.isCopy) return "kept";
  if (target.expectation.kind === "variant" || typeof verdict === "string") return verdict;
  return fact.nullish === false && !verdict.certain && fact.constant === undefined ? "accepted" : verdict;
}

function assigned(world: World, verdict: Verdict, { node }: Write, isInSight: boolean, isHome: boolean): World {
  if (verdict === "kept") return world;
  const facts = retireCopies(world);
  if (verdict === "accepted") {
    // A callee's assignment is nothing that the caller's author checked.
    return world.status === "unchecked" && !isHome
      ? { ...world, facts }
      : { ...established(world, isHome ? node : world.check), facts };
  }
  if (isInSight)
    return { ...world, facts, status: verdict.certain ? "missing" : "unchecked", check: undefined, cause: undefined };
  if (world.status !== "held") return { ...world, facts };
  return staled(world, {
    kind: "call",
    interruption: node,
    chain: [],
    write: node,
    defect: verdict,
    isLate: world.hasPaused === true,
  });
}

function keyOf(tracker: Tracker, { slot, value }: Write, frame: Frame): Reference | undefined {
  if (slot.kind === "variable") return tracker.places.variable(slot.name, frame).reference;
  // Emptying a container counts as assigning it.
  if (slot.kind !== "property")
    return slot.kind !== "merge" && !slot.key && value.kind === "missing"
      ? factKey(tracker, slot.holder, frame)
      : undefined;
  const holder = tracker.places.of(slot.holder, frame).reference;
  return holder && extend(holder, { kind: "property", name: slot.name });
}

function factOf(tracker: Tracker, { write: { value }, truthy }: Assign, world: World, frame: Frame): Fact {
  if (truthy !== undefined) return truthFact(truthy);
  return value.kind === "expression" ? valueFact(tracker, value, world, frame) : {};
}

/** What is known of a value in one world. */
export function valueFact(
  tracker: Tracker,
  value: Extract<Value, { kind: "expression" }>,
  world: World,
  frame: Frame,
): Fact {
  const { places, target } = tracker;
  const node = unwrap(value.node);
  const [name, ...deeper] = value.path;
  if (name !== undefined) {
    const place = deeper.length === 0 && !value.fallback ? places.member(node, name, node, frame) : undefined;
    return place && livePrefix(tracker, place) === target.reference.depth ? { isCopy: true } : {};
  }
  const constant = places.constantOf(node, frame);
  if (constant !== undefined) return constantFact(constant);
  if (isSurelyPresent(node)) return ts.isNewExpression(node) || ts.isObjectLiteralExpression(node) ? TRUTHY : PRESENT;
  const source = ts.isAwaitExpression(node) ? unwrap(node.expression) : node;
  if (world.result?.of === source) return world.result.fact;
  const isReference =
    ts.isIdentifier(node) ||
    ts.isPropertyAccessExpression(node) ||
    ts.isElementAccessExpression(node) ||
    (ts.isCallExpression(node) && lastNameOf(node.expression) === "get");
  if (isReference && livePrefix(tracker, places.of(node, frame)) === target.reference.depth) return { isCopy: true };
  const key = factKey(tracker, node, frame);
  const { constant: known, truthy, nullish, isCopy } = (key && world.facts.get(key)) ?? {};
  return { constant: known, truthy, nullish, isCopy };
}

/** Notes the timers, listeners and subscriptions that a call cancels. */
export function stepRelease(tracker: Tracker, call: Call, worlds: readonly World[], frame: Frame): readonly World[] {
  const callee = calleeOf(call);
  const name = lastNameOf(callee) ?? "";
  const receiver = receiverOf(call);
  const released = CANCELS_ARGUMENT.has(name)
    ? argumentsOf(call)
    : STOPS_LISTENING.has(name)
      ? [receiver, ...argumentsOf(call)]
      : CANCELS_RECEIVER.has(name) || name === "forEach"
        ? [receiver]
        : argumentsOf(call).length === 0
          ? [callee]
          : [];
  return release(tracker, released, worlds, frame);
}

export function release(
  tracker: Tracker,
  handles: readonly (ts.Expression | undefined)[],
  worlds: readonly World[],
  frame: Frame,
): readonly World[] {
  const keys = handles.flatMap((node) => (node && tracker.places.of(node, frame).reference) ?? []);
  return keys.length === 0
    ? worlds
    : worlds.map((world) => ({
        ...world,
        facts: keys.reduce((facts, key) => withFact(facts, key, { released: true }), world.facts),
      }));
}
