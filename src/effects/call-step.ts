import type { Assign, Read } from "../flow/events.js";
import {
  argumentsOf,
  type Call,
  calleeOf,
  isAsync,
  isFunction,
  isGenerator,
  lastNameOf,
  receiverOf,
  wrapped,
} from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { RUNTIME_BLOCKS, THROWS } from "./builtins.js";
import { filterFacts, NO_FACTS } from "./facts.js";
import type { Frame } from "./frames.js";
import type { Extent, Run, Transfer } from "./interpreter.js";
import type { Invocation } from "./invocations.js";
import { stepUnlock } from "./locks.js";
import { iteratedBy } from "./probe.js";
import { relevanceOf } from "./relevance.js";
import { enter } from "./summaries.js";
import { isSurelyPresent } from "./values.js";
import { established, mergeInto, staled, type World } from "./worlds.js";
import { release, stepRelease } from "./write-step.js";

/** The worlds after a call. Inside a `try`, any call is taken to be able to throw. */
export function stepCall(run: Run, call: Call, before: readonly World[], isInTry: boolean): Transfer {
  const { tracker, intrusions } = run.interpreter;
  const { predicates, invocations } = tracker;
  const { frame } = run;
  const name = lastNameOf(calleeOf(call)) ?? "";
  const isPlain = ts.isCallExpression(call);
  const proof =
    isPlain && (ts.isExpressionStatement(call.parent) || name.startsWith("require") || RUNTIME_BLOCKS.has(name))
      ? predicates.proofOf(call, frame)
      : undefined;
  const unlocked = stepUnlock(tracker, call, before, frame);
  const worlds = (intrusions ? unlocked : stepRelease(tracker, call, unlocked, frame)).map((world) => ({
    ...world,
    result: undefined,
    isRenewed: world.isRenewed === true && !run.subject,
  }));

  const direct = RUNTIME_BLOCKS.has(name) ? [] : invocations.direct(call, frame);
  // Calling a generator runs none of its code.
  const running = direct.filter(({ body }) => !isGenerator(body));
  const { next: returned, thrown = [] } =
    direct.length > 0 ? runOneOf(run, call, running, worlds) : runLibrary(run, call, worlds, proof === "callback");
  // A mock or a stub that only throws says nothing about the implementations that are not in view.
  const next = returned.length === 0 && tracker.effects.callees.isOpen(call) ? worlds : returned;
  const mayThrow = THROWS.has(name) || (isInTry && run.extent !== "first await" && !cannotThrow(call));
  const cutShort = mayThrow
    ? worlds.map((world) =>
        world.cause && !isInTry ? { ...world, cause: { ...world.cause, isCutShort: true } } : world,
      )
    : [];
  const ends = isPlain && next.some(({ status }) => status !== "held") && predicates.neverReturns(call);
  return {
    next: ends ? [] : proof === "return" ? next.map((world) => established(world, call)) : next,
    thrown: [...thrown, ...cutShort],
  };
}

function cannotThrow(call: Call): boolean {
  const receiver = receiverOf(call);
  return (
    receiver !== undefined && ts.isIdentifier(receiver) && (receiver.text === "console" || receiver.text === "Math")
  );
}

/** Runs one of several functions, or maybe none when they are listeners. */
function runOneOf(
  run: Run,
  site: ts.Node,
  invocations: readonly Invocation[],
  worlds: readonly World[],
  as?: Extent,
): Transfer {
  const next: World[] = [];
  const thrown: World[] = [];
  let skips = invocations.length === 0;
  let enters = false;
  for (const invocation of invocations) {
    const { body, isListener } = invocation;
    const relevance = relevanceOf(run, site, invocation, worlds);
    const frame = relevance && invocation.enter();
    skips ||= relevance === undefined || isListener;
    if (frame === undefined) continue;
    enters = true;
    const extent = as ?? (isAsync(body) && !isAwaited(site) ? "first await" : "end");
    const entry = { link: { site, callee: body, isListener }, frame, extent, isAside: relevance === "aside" };
    const result = enter(run, entry, worlds);
    // Only an awaited async function is over by the time that its caller goes on.
    const isOver = extent === "end" && (isAsync(body) || !isAwaited(site));
    mergeInto(
      next,
      isOver ? result.next : result.next.map((world) => ({ ...world, isRenewed: false, result: undefined })),
    );
    mergeInto(extent === "first await" ? next : thrown, result.thrown ?? []);
    if (extent === "first await" && !run.interpreter.intrusions && relevance === "writes") {
      const rest = enter(run, { ...entry, extent: "end" }, worlds);
      mergeInto(
        run.outcome.exposed,
        [...rest.next, ...(rest.thrown ?? [])].filter(({ cause }) => cause?.isLate),
      );
    }
  }
  if (skips || !enters) mergeInto(next, invocations.length > 0 ? worlds.map(forgetful) : worlds);
  return { next, thrown };
}

/** Code that is not followed may change any flag. What a writer left behind is kept: it is what guards a use. */
function forgetful(world: World): World {
  if (world.status === "stale" || world.facts.size === 0) return world;
  return {
    ...world,
    facts: filterFacts(
      world.facts,
      (fact) =>
        fact.isStable === true || fact.isHandedDown === true || fact.released === true || fact.written !== undefined,
    ),
  };
}

function isAwaited(site: ts.Node): boolean {
  return ts.isCallExpression(site) && ts.isAwaitExpression(wrapped(site).parent);
}

/** A function without a body runs the callbacks, listeners and generators that it is known to run. */
function runLibrary(run: Run, call: Call, before: readonly World[], isGuarded: boolean): Transfer {
  const { invocations, effects } = run.interpreter.tracker;
  const { frame } = run;
  const name = lastNameOf(calleeOf(call)) ?? "";
  const thrown: World[] = [];
  let worlds = before;
  const then = (transfer: Transfer): void => {
    worlds = transfer.next;
    mergeInto(thrown, transfer.thrown ?? []);
  };
  const iterable = iteratedBy(call);
  if (iterable !== undefined) then(stepIterate(run, iterable, worlds));
  const listeners = invocations.listeners(call, frame);
  if (listeners.length > 0) then(runOneOf(run, call, listeners, worlds, "first await"));
  let isFirst = true;
  argumentsOf(call).forEach((argument, position) => {
    const callbacks = invocations.callbacks(argument, frame);
    const timing = callbacks.length > 0 ? effects.timings.ofLibraryCall(call, position) : undefined;
    if (timing?.runs !== "in place") return;
    const all = [...worlds];
    const isChecked = isGuarded && (isFirst || name !== "ifLet");
    isFirst = false;
    for (let turn = timing.repeats ? 2 : 1; turn > 0; turn -= 1) {
      const result = runOneOf(
        run,
        call,
        callbacks,
        isChecked ? all.map((world) => established(world, call)) : all,
        "first await",
      );
      if (name === "Promise") all.length = 0;
      mergeInto(
        all,
        result.next.map((world) => ({ ...world, result: undefined })),
      );
    }
    worlds = all;
  });
  return { next: worlds, thrown };
}

export function stepIterate(run: Run, iterable: ts.Expression, before: readonly World[]): Transfer {
  const { tracker, intrusions } = run.interpreter;
  const worlds = intrusions ? before : release(tracker, [iterable], before, run.frame);
  const generators = tracker.invocations.iterators(iterable, run.frame);
  return generators.length === 0 ? { next: worlds } : runOneOf(run, iterable, generators, worlds, "yield");
}

/** The worlds after a read or a write that runs a getter or a setter; undefined if it runs none. */
export function stepAccessor(run: Run, event: Read | Assign, worlds: readonly World[]): Transfer | undefined {
  const { invocations, target } = run.interpreter.tracker;
  if (event.kind === "read") {
    const { node } = event;
    if (!ts.isPropertyAccessExpression(node) || event.reference === run.subject) return undefined;
    const getters = invocations.accessors(node.expression, node.name.text, "get", run.frame);
    return getters.length === 0 ? undefined : runOneOf(run, node, getters, worlds);
  }
  const { slot, value, node } = event.write;
  if (slot.kind !== "property") return undefined;
  const given = value.kind === "expression" && value.path.length === 0 ? value.node : undefined;
  const setters = invocations.accessors(slot.holder, slot.name, "set", run.frame, given);
  const [setter] = setters;
  if (setter === undefined) return undefined;
  const frame =
    writtenReference(event.write) === run.subject && target.expectation.kind === "presence"
      ? setter.enter()
      : undefined;
  if (frame !== undefined) return { next: assignThroughSetter(run, event, frame, given, worlds) };
  const site = ts.isBinaryExpression(node) ? node.left : node;
  return runOneOf(run, site, setters, worlds);
}

/** The compiler takes `a.b = value` for a check, but the setter may not store the value. */
function assignThroughSetter(
  run: Run,
  { node }: Assign,
  frame: Frame,
  value: ts.Expression | undefined,
  worlds: readonly World[],
): World[] {
  const { effects, target } = run.interpreter.tracker;
  const isPresent =
    value !== undefined && (isSurelyPresent(value) || !effects.symbols.isNullable(effects.symbols.typeOf(value)));
  if (!isPresent) return worlds.map((world) => ({ ...world, status: "unchecked", cause: undefined }));
  const entry = {
    link: { site: node, callee: frame.body, isListener: false },
    frame,
    extent: "end" as const,
    isAside: false,
  };
  const [next = [], over = []] = (["missing", "held"] as const).map(
    (status) => enter(run, entry, [{ status, facts: NO_FACTS }]).next,
  );
  const held = worlds.map((world) => established(world, node));
  // A setter that never stores in the place that the getter reads keeps the value in some way of its own.
  const drops =
    (next.some(({ status }) => status === "held") && next.some(({ status }) => status !== "held")) ||
    over.some(({ cause }) => cause);
  if (!drops || !isFunction(frame.body)) return held;
  const defect = { null: true, undefined: true, depth: target.reference.depth, certain: false };
  const write = frame.body.name ?? frame.body;
  return [
    ...held,
    ...held.map((world) =>
      staled(world, { kind: "accessor", interruption: node, chain: [], write, defect, isLate: false }),
    ),
  ];
}
