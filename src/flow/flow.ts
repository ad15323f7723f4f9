// What one file's syntax says: what each name refers to, which access path an expression reads, and in which order a
// function reads, checks, writes and calls. Nothing in this folder asks for a type or looks at another file.
import type { Event, Flow, Point } from "./events.js";

export { buildFlow } from "./build/index.js";

/** The points with one kind of event, in evaluation order. */
export function pointsOf<Kind extends Event["kind"]>(flow: Flow, kind: Kind): Point<Extract<Event, { kind: Kind }>>[] {
  return flow.points.filter((point): point is Point<Extract<Event, { kind: Kind }>> => point.event.kind === kind);
}
