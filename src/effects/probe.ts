import { LimitError } from "../errors.js";
import type { Event } from "../flow/events.js";
import {
  argumentsOf,
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  isGenerator,
  lastNameOf,
  receiverOf,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { ITERATES_ARGUMENT, RUNTIME_BLOCKS } from "./builtins.js";
import type { Frame } from "./frames.js";
import { enclosingBodies } from "./functions.js";
import type { Invocation } from "./invocations.js";
import { MAX_PROBES } from "./limits.js";
import { lazy } from "./memo.js";
import { isRemote, mayHandOver } from "./relevance.js";
import { type Routes } from "./routes.js";
import type { Tracker } from "./tracker.js";
import { covers, descend, roomAfter, type Trail } from "./trails.js";

/**
 * Looks for a write that clears the target, on the right object but without regard to order, branches or flags.
 * That is much cheaper than interpreting, and rules out nearly every call.
 */
export class Probe {
  private readonly routes: () => Routes;
  private readonly writes: ReadonlySet<ts.Node>;
  /** Whether some write is on no route, and is looked for in the callees that are handed the target's objects. */
  private readonly followsHolders: boolean;
  private readonly known = new Map<Frame, boolean | Trail>();

  constructor(
    private readonly tracker: Tracker,
    /** Functions that count as found too. */
    private readonly goals: ReadonlySet<Body> = new Set(),
  ) {
    this.writes = new Set(tracker.writes.map(({ node }) => node));
    const { root, depth } = tracker.target.reference;
    const ceiling = root.kind === "variable" && depth === 0 ? bodyOf(root.declaration) : undefined;
    const remote = tracker.writes.filter((write) => isRemote(tracker, write));
    const writers = remote.map(({ node }) => bodyOf(node)).filter((body) => body !== ceiling);
    this.followsHolders = remote.length < tracker.writes.length;
    this.routes = lazy(() => tracker.effects.routes.to(new Set([...writers, ...goals]), ceiling));
  }

  inFrame(trail: Trail): boolean {
    const { frame } = trail;
    const known = this.known.get(frame);
    // A search that had less room left may have stopped short.
    if (known === true || (known && covers(known, trail))) return known === true;
    if (this.known.size > MAX_PROBES)
      throw new LimitError(`following one reference took more than ${MAX_PROBES} calls`);
    this.known.set(frame, trail);
    const found =
      this.goals.has(frame.body) ||
      this.tracker.effects.flowOf(frame.body).points.some(({ event }) => this.inEvent(event, trail));
    if (found) this.known.set(frame, true);
    return found;
  }

  inEvent(event: Event, trail: Trail): boolean {
    const { invocations, hits } = this.tracker;
    const { frame } = trail;
    const inAny = (run: readonly Invocation[]): boolean =>
      run.some((invocation) => this.inCallee(event.node, invocation, trail));
    switch (event.kind) {
      case "call":
        return this.inCall(event.node, trail);
      case "iterate":
        return inAny(invocations.iterators(event.node, frame));
      case "read":
        return (
          ts.isPropertyAccessExpression(event.node) &&
          this.tracker.effects.index().accessors.has(event.node.name.text) &&
          (this.followsHolders || this.routes().sites.has(event.node)) &&
          inAny(invocations.accessors(event.node.expression, event.node.name.text, "get", frame))
        );
      case "write": {
        const { slot, value } = event.write;
        if (this.writes.has(event.node) && typeof hits.of(event.write, frame)?.verdict === "object") return true;
        const given = value.kind === "expression" && value.path.length === 0 ? value.node : undefined;
        return slot.kind === "property" && inAny(invocations.accessors(slot.holder, slot.name, "set", frame, given));
      }
      default:
        return false;
    }
  }

  private inCall(call: Call, trail: Trail): boolean {
    const { invocations, effects } = this.tracker;
    const { frame } = trail;
    const name = lastNameOf(calleeOf(call)) ?? "";
    const { sites, names } = this.routes();
    const inCallee = (invocation: Invocation): boolean => this.inCallee(call, invocation, trail);
    const iterable = iteratedBy(call);
    if (iterable !== undefined && invocations.iterators(iterable, frame).some(inCallee)) return true;
    const isOnRoute = sites.has(call) || names.has(name) || this.isInTaker(frame.body);
    const handsOver = !sites.has(call) && this.followsHolders && mayHandOver(this.tracker, call, frame);
    if (!isOnRoute && !handsOver) return false;
    const direct = RUNTIME_BLOCKS.has(name) ? [] : invocations.direct(call, frame);
    if (direct.length > 0) return direct.some((invocation) => !isGenerator(invocation.body) && inCallee(invocation));
    return (
      ((sites.has(call) || handsOver) && invocations.listeners(call, frame).some(inCallee)) ||
      argumentsOf(call).some((argument, position) => {
        const callbacks = invocations.callbacks(argument, frame);
        return (
          callbacks.length > 0 &&
          effects.timings.ofLibraryCall(call, position)?.runs === "in place" &&
          callbacks.some(inCallee)
        );
      })
    );
  }

  inCallee(site: ts.Node, invocation: Invocation, caller: Trail): boolean {
    const { body, isListener } = invocation;
    const room = roomAfter(caller, isListener);
    const isOnRoute = (this.routes().distances.get(body) ?? NaN) <= room || this.isInTaker(body);
    const frame = isOnRoute || this.followsHolders ? invocation.enter() : undefined;
    const trail = frame && descend(this.tracker, caller, frame, { site, isListener });
    return trail !== undefined && (isOnRoute || trail.blind === 0) && this.inFrame(trail);
  }

  private isInTaker(body: Body): boolean {
    const { takers } = this.routes();
    return takers.size > 0 && [body, ...enclosingBodies(body)].some((outer) => takers.has(outer));
  }
}

/** The iterable that a library's function runs through, or takes a step of. */
export function iteratedBy(call: Call): ts.Expression | undefined {
  const name = lastNameOf(calleeOf(call)) ?? "";
  return name === "next" ? receiverOf(call) : ITERATES_ARGUMENT.has(name) ? argumentsOf(call)[0] : undefined;
}
