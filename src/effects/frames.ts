import type { Reference } from "../flow/reference.js";
import { type Body, bodyOf } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { enclosingBodies } from "./functions.js";
import { idOf } from "./memo.js";

/**
 * Whose variables and `this` a place starts from.
 *
 * - `own`: those of the function under analysis, or a module's. Two such paths are two objects, short of evidence.
 * - `local`: a callee's own, which are never the analyzed function's even if they are spelled the same.
 * - `foreign`: those of a call that is not in view, such as the one that made a listener. Any object of the right
 *   type may be behind them.
 * - `fresh`: an object that was just made.
 */
export type Scope = "own" | "local" | "foreign" | "fresh";

/** What an expression stands for, seen from the function under analysis. */
export interface Place {
  scope: Scope;
  /** The path after following parameters, constant aliases, imports and plain getters. */
  reference?: Reference;
  /** The depth of the prefix that was copied into a variable, so that assigning to it no longer matters; else -1. */
  copied: number;
  /** The outermost expression for it, whose type and origins say the most. */
  node: ts.Expression;
}

/** An expression, together with the call in which it is evaluated. */
export interface Argument {
  node: ts.Expression;
  frame: Frame;
}

/** One call of a function. */
export interface Frame {
  body: Body;
  /** What its variables are when nothing binds them. */
  scope: Scope;
  self?: Place;
  /** Undefined when the caller is not in view, and so is an argument that cannot be told. */
  given?: readonly (Argument | undefined)[];
  /** The call in which the function was created, for the variables that it captures. */
  outer?: Frame;
  /** For a listener: the object that it was put on, as its own code calls it, and the object that now fires it. */
  registration?: { owner: ts.Expression; firing: Place };
  /** Equal for frames that behave the same. */
  key: string;
}

/** The frame of a function under analysis, inside those of the functions around it. */
export function rootFrame(body: Body): Frame {
  const outer = enclosingBodies(body).length > 0 ? rootFrame(bodyOf(body)) : undefined;
  return { body, scope: "own", outer, key: `root ${idOf(body)}` };
}

/** The frame of a function that anyone may call, with anything. */
export function foreignFrame(body: Body): Frame {
  return { body, scope: "foreign", key: `foreign ${idOf(body)}` };
}

/** The frame of `body` among this one and those around it. */
export function frameOf(body: Body, start: Frame | undefined): Frame | undefined {
  let frame = start;
  while (frame !== undefined && frame.body !== body) frame = frame.outer;
  return frame;
}

/** The frame that gives `this` its meaning: arrow functions take it from around them. */
export function thisFrame(start: Frame): Frame {
  let frame = start;
  while (frame.self === undefined && ts.isArrowFunction(frame.body) && frame.outer) frame = frame.outer;
  return frame;
}

export function placeKey(place: Place | undefined): string {
  if (place === undefined) return "";
  return place.reference
    ? `${place.scope} ${place.reference.id} ${place.copied}`
    : `${place.scope} at ${idOf(place.node)}`;
}
