import { LimitError } from "../errors.js";
import { isBody } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Frame } from "./frames.js";
import { MAX_CALL_DEPTH } from "./limits.js";
import { isBlind } from "./relevance.js";
import { AFTER_LISTENER } from "./routes.js";
import type { Tracker } from "./tracker.js";
import type { Link } from "./worlds.js";

/** How many calls in a row may have no hold on the target's objects, as an emitter's own have not. */
const MAX_BLIND = 6;
/** How often one function may be in a chain of calls. */
const MAX_RECURSION = 2;
/** How many calls of a chain may each depend on a condition. Past that, the conditions seldom hold all at once. */
const MAX_GUESSES = 3;

/** The calls that led to a frame. */
export interface Trail {
  frame: Frame;
  caller?: Trail;
  depth: number;
  /** How many more calls may be made. */
  room: number;
  /** How many of the latest calls had no hold on the target's objects. */
  blind: number;
  /** How many of the callees' calls were in a branch. */
  guesses: number;
}

export function trailFrom(frame: Frame, room = Infinity): Trail {
  return { frame, depth: 0, room, blind: 0, guesses: 0 };
}

/** How many calls may follow the next one. */
export function roomAfter({ room }: Trail, isListener: boolean): number {
  return Math.min(room - 1, isListener ? AFTER_LISTENER : Infinity);
}

/** The trail into a callee, unless that is further than a chain of calls is trusted. */
export function descend(
  tracker: Tracker,
  caller: Trail,
  frame: Frame,
  { site, isListener }: Omit<Link, "callee">,
): Trail | undefined {
  const room = roomAfter(caller, isListener);
  const blind = isBlind(tracker, frame) ? caller.blind + 1 : 0;
  const guesses = caller.guesses + Number(caller.depth > 0 && blind === 0 && caller.blind === 0 && isInBranch(site));
  let recursion = 0;
  for (let step: Trail | undefined = caller; step; step = step.caller)
    recursion += Number(step.frame.body === frame.body);
  if (room < 0 || blind > MAX_BLIND || guesses > MAX_GUESSES || recursion >= MAX_RECURSION) return undefined;
  if (caller.depth >= MAX_CALL_DEPTH) throw new LimitError(`it starts a chain of more than ${MAX_CALL_DEPTH} calls`);
  return { frame, caller, depth: caller.depth + 1, room, blind, guesses };
}

/** Whether a search from one trail gets at least as far as one from another. */
export function covers(trail: Trail, other: Trail): boolean {
  return trail.room >= other.room && trail.blind <= other.blind && trail.guesses <= other.guesses;
}

function isInBranch(site: ts.Node): boolean {
  for (let node = site; !isBody(node.parent); node = node.parent) {
    const { parent } = node;
    if (ts.isIfStatement(parent) ? parent.expression !== node : ts.isCaseOrDefaultClause(parent)) return true;
  }
  return false;
}
