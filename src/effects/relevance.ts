import type { Flow } from "../flow/events.js";
import { referenceOf } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import {
  argumentsOf,
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  contains,
  isFunction,
  receiverOf,
  wrapped,
} from "../flow/syntax.js";
import type { Write } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Frame, Place } from "./frames.js";
import type { Run } from "./interpreter.js";
import type { Invocation } from "./invocations.js";
import { isModuleLevel } from "./symbols.js";
import type { Tracker } from "./tracker.js";
import type { World } from "./worlds.js";

/** How deep calls are followed for their flags and checks alone. */
const MAX_ASIDES = 2;

/** Why a function is worth following: it can write the target, or it may tell about flags and checks. */
export type Relevance = "writes" | "aside";

export function relevanceOf(
  run: Run,
  site: ts.Node,
  invocation: Invocation,
  worlds: readonly World[],
): Relevance | undefined {
  const { tracker } = run.interpreter;
  const { watched, places } = tracker;
  const { body, isListener } = invocation;
  const { frame } = run;
  if (watched.has(body)) return "writes";
  const isAtStake =
    run.asides === 0 && run.isIdle !== true && worlds.some(({ status }) => status === "held" || status === "stale");
  if (isAtStake && tracker.probeWithClosures().inCallee(site, invocation, run)) return "writes";
  if (isListener || run.asides >= MAX_ASIDES || run.blind > 0) return undefined;
  if (!isTested(run, site) && !hasEffects(tracker.effects.flowOf(body))) return undefined;
  const call = ts.isCallExpression(site) || ts.isNewExpression(site) ? site : undefined;
  const given = call ? argumentsOf(call) : [];
  const holder = call ? receiverOf(call) : ts.isPropertyAccessExpression(site) ? site.expression : undefined;
  const isGiven = [holder, ...given].some(
    (node) => node && referenceOf(node) && isOnPath(tracker, places.of(node, frame)),
  );
  return isGiven || seesRoot(tracker, body) ? "aside" : undefined;
}

/** Whether a result can end up in a condition: it is one, or is kept or returned. */
function isTested({ interpreter, frame }: Run, site: ts.Node): boolean {
  if (!ts.isExpression(site)) return false;
  const outer = wrapped(site).parent;
  const { parent } = ts.isAwaitExpression(outer) ? wrapped(outer) : wrapped(site);
  if (ts.isVariableDeclaration(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return true;
  return interpreter.tracker.effects
    .flowOf(frame.body)
    .points.some(({ event }) => event.kind === "check" && (event.call === site || event.subject === site));
}

/** Whether a function does more than work out a value. */
function hasEffects({ points }: Flow): boolean {
  return points.some(({ event: { kind, node } }) => {
    if (kind === "write") return !ts.isVariableDeclaration(node) && !ts.isBindingElement(node);
    return kind === "throw" || kind === "suspend" || (kind === "call" && ts.isExpressionStatement(node.parent));
  });
}

/** Whether a place is the target's value or an object on the way to it. */
function isOnPath({ target }: Tracker, { reference, scope }: Place): boolean {
  return scope === "own" && reference !== undefined && target.prefixes[reference.depth] === reference;
}

/** Whether a function can name the variable or the `this` that the target starts from. */
function seesRoot({ target, home }: Tracker, body: Body): boolean {
  const { root } = target.reference;
  if (root.kind !== "variable") return !ts.isSourceFile(home) && contains(home, body);
  const scope = ts.findAncestor(root.declaration.parent, (node) => ts.isFunctionLike(node) || ts.isSourceFile(node));
  return scope !== undefined && contains(scope, body);
}

/** Whether a callee gets hold of none of the target's objects, so that only a listener or a back reference leads on. */
export function isBlind(tracker: Tracker, { body, self, given = [] }: Frame): boolean {
  const { root } = tracker.target.reference;
  const isGlobal = root.kind === "variable" ? isModuleLevel(root.declaration) : root.kind === "global" || root.isStatic;
  if (isGlobal || seesRoot(tracker, body) || (self && isOnPath(tracker, self))) return false;
  return !given.some(
    (argument) =>
      argument && referenceOf(argument.node) && isOnPath(tracker, tracker.places.of(argument.node, argument.frame)),
  );
}

/**
 * Whether a write can hit the target in code that is handed none of its objects: a listener, or a method that is
 * reached through a back reference. Of plain objects that come as arguments, that is assumed only of the closures
 * that name them, and of writes to a module's variable.
 */
export function isRemote(tracker: Tracker, { node, slot }: Write): boolean {
  const { effects, target } = tracker;
  const { root } = target.reference;
  if (root.kind !== "variable" || isModuleLevel(root.declaration) || slot.kind === "variable") return true;
  const written = referenceOf(slot.holder)?.root;
  if (written?.kind === "variable") {
    const isCaptured = bodyOf(written.declaration) !== bodyOf(node) && seesRoot(tracker, bodyOf(node));
    if (isCaptured || isModuleLevel(written.declaration)) return true;
  }
  return target.holders.some((holder) => effects.symbols.ownClassesOf(holder.node).length > 0);
}

/** Whether a call is given one of the target's objects, or runs a closure that can name one. */
export function mayHandOver(tracker: Tracker, call: Call, frame: Frame): boolean {
  const { places, invocations } = tracker;
  return [calleeOf(call), receiverOf(call), ...argumentsOf(call)].some((operand, position) => {
    const bound = operand && invocations.follow({ node: operand, frame }).node;
    const local = bound && ts.isIdentifier(bound) ? declarationOf(bound.text, bound) : bound;
    if (local && isFunction(local)) return seesRoot(tracker, local);
    return (
      position > 0 &&
      operand !== undefined &&
      referenceOf(operand) !== undefined &&
      isOnPath(tracker, places.of(operand, frame))
    );
  });
}
