import type { Cause } from "../../dataflow/hazards.js";
import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { lastNameOf } from "../../facts/syntax.js";
import type { Doubt } from "../../interpreter/clear.js";
import { NULL, NULLISH } from "../../interpreter/value.js";
import { frameworkRoleOf, isRemoval } from "../../models/frameworks.js";
import { ts } from "../../project/compiler.js";
import { nameOf } from "../../project/paths.js";
import type { StaleRead } from "./hazards.js";
import { lineOf, syntaxOf } from "./nodes.js";

/** "close()", "the setter of text", "the setTimeout callback on line 40". `from` is the code that the text is about. */
export function describeFunction(fn: Fn, from: Expression): string {
  const { kind, name, shape, closure } = fn;
  if (kind === "module") return "the module's top level";
  if (kind === "constructor" || kind === "static")
    return `the ${kind === "static" ? "static initialiser" : kind} of ${shape?.name ?? "a class"}`;
  if (kind === "getter" || kind === "setter") return `the ${kind} of ${name ?? "a property"}`;
  if (name !== undefined) return `${name}()`;
  if (isRemoval(fn)) return "removing the element";
  const where = `on line ${lineOf({ ...fn, fn })}${fn.file === from.fn.file ? "" : ` of ${nameOf(fn.file.name)}`}`;
  return `the ${closure ? describeClosure(closure) : "function"} ${where}`;
}

function describeClosure({ parent, target }: NonNullable<Fn["closure"]>): string {
  if (frameworkRoleOf(target) === "event") return "markup";
  if (parent?.kind === "return") return "function returned";
  const callee = parent?.kind === "call" && parent.callee !== target.closure ? lastNameOf(parent.callee) : undefined;
  if (callee === undefined || parent?.kind !== "call") return "closure";
  const [topic] = parent.args;
  const isEvent = topic?.kind === "literal" && typeof topic.value === "string" && /^[\w:.-]{1,40}$/.test(topic.value);
  return isEvent ? `${callee}("${topic.value}") callback` : `${callee} callback`;
}

/** What a use can find: "null", "gone", "of another type". */
export function describeDefect({ path, cause: { expects, kinds, window } }: StaleRead): string {
  if (expects === "variant") return "of another type";
  if (window.depth < path.depth) return "gone";
  return (kinds & NULLISH) === NULLISH ? "null or undefined" : kinds & NULL ? "null" : "undefined";
}

export function describeHarm({ expects }: Cause): string {
  return expects === "presence" ? "clear it" : "replace it";
}

/** The `await` around a call that was followed past a suspension of its own. */
export function suspensionOf(interruption: Expression): Expression {
  return interruption.kind === "call" && interruption.parent?.kind === "await" ? interruption.parent : interruption;
}

export function describeSuspension(interruption: Expression): string {
  const node = suspensionOf(interruption);
  return node.kind === "yield"
    ? "yield"
    : ts.isAwaitExpression(syntaxOf(node)) || node.kind === "call"
      ? "await"
      : "for await";
}

/** "close() can clear it during the await on line 7, as can 2 other writes" */
export function describeIntrusion({ cause, use, others, via }: StaleRead): string {
  const { window, write } = cause;
  const { kind, interruption, entry = write.site.fn } = window;
  const isAgain = entry === (kind === "suspend" ? interruption.fn : (via?.invocation.site ?? use).fn);
  const who = `${isAgain ? (kind === "suspend" ? "a second run of " : "an earlier run of ") : ""}${describeFunction(entry, use)}`;
  const when =
    kind === "suspend"
      ? `during the ${describeSuspension(interruption)} on line ${lineOf(suspensionOf(interruption))}`
      : `before ${isAgain ? "this one" : describeCallback(interruption)} runs`;
  const more = others === 0 ? "" : `, as can ${others} other ${others === 1 ? "write" : "writes"}`;
  return `${who} can ${describeHarm(cause)} ${when}${more}`;
}

function describeCallback(value: Expression): string {
  return value.kind === "function"
    ? describeFunction(value.target, value)
    : `the callback given on line ${lineOf(value)}`;
}

export function describeCheck(check: Expression): string {
  if (check.kind === "assign" || (check.kind === "call" && lastNameOf(check.callee) === "set")) return "assigned here";
  return check.kind === "call" && (check.parent?.kind === "effect" || check.parent?.kind === "await")
    ? "made sure of here"
    : "checked here";
}

/** What a finding takes for granted when it rests on each doubt. */
export const ASSUMPTIONS: Record<Doubt, string> = {
  value: "the value written can be missing",
  variant: "the value written can be of another type",
  object: "the write goes to the same object",
  key: "the write goes to the same key",
  spared: "the write goes to the same key, though both sides test their keys alike",
  event: "the event that is fired is the listener's",
  listeners: "several listeners in a row are registered",
  remote: "every condition on a long chain of calls holds",
  timing: "code that is not in view runs the callback later",
  uncalled: "something calls the writer, though nothing in view does",
  ordered: "the two can overlap, though their only callers run them in turn",
  lock: "the two can overlap, though both seem to go through one lock or queue",
  stopped: "the callback still runs, though the writer seems to stop its source",
  copied: "the new value lacks the checked part, though it is made from the old one",
  finished: "the writer can still run, though it seems to have finished",
  tests: "the two can overlap, though only tests run the writer",
  unchecked: "nothing else keeps the writer from running first",
  unguarded: "the writer can run then, though it is no plain teardown of the reader's own object",
  asks: "the tests on the way to the use are not about the teardown",
  helper: "the helper gets as far as the use",
  again: "the callback runs again after it has cleared the value",
  assigned: "the writer can run while the value is being set up",
  brief: "the writer runs within one microtask, since the awaited function does not wait",
  internal: "code that is not in view calls the writer, since the callers in view never overlap the two",
  overlap: "the writer's callers, which are all in view, can run during this one wait",
  reentered: "a second run starts before the first is over, since one run comes to the write only before or after this",
  onward: "the code goes on to the use in a run in which the call has made the write",
  unready: "the writer gets to the write, though it first tests a field that is set only after this wait",
  unpublished: "the writer can reach the object, though its callers have only just made it",
  tested: "the call makes the write here, though a test that runs this would fail",
  outwaited: "the wait outlasts the writer's own, though that waits for the same object to close",
  given: "another call is given the same object",
  tolerated: "what receives the value needs it, though it first tests it",
  unreached: "something calls this function, though nothing in view does",
  replayed: "the callback is run at once, though it is also kept for later",
  step: "the writer can run then, though it is no teardown: it also gives the value",
  held: "other code has the same object at that time",
  incidental: "the use relies on a check that a callee makes for its own ends",
  tick: "the writer runs within the update that the tick waits for",
  attached: "the ref is attached to an element, as its type suggests",
  fired: "what sets the writer off can happen during this wait",
  passed: "what receives the value needs it, though the code only assigned it and never tested it",
  branches: "the conditions on the way to the write all hold",
  construction: "the writer is called again, though only constructors are seen to call it",
  operation: "the awaited operation on the value still succeeds after the writer has run",
  preceded: "the code gets here, though it first uses something else that the writer clears",
  caught: "the error does harm, though it is caught",
  interrupted: "the awaited operation succeeds, though its own object is torn down",
  unused: "code that is not in view calls the writer",
  sequence: "the writer's event can come before this callback's",
  scripted: "the writer can come first, though a test decides the order",
  drained: "the two can overlap, though the writer first waits for the reader's promises",
  source: "the listener's source outlives the teardown",
};
