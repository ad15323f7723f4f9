import { LimitError } from "../errors.js";
import { type Check, type Event, type Point, provesPresent } from "./events.js";
import { dependsOn, type Reference } from "./reference.js";
import { writtenReference } from "./writes.js";

/** How many points all the searches in one function may pass. */
const MAX_EFFORT = 3_000_000;

/** Counts steps against the flow that a point is in. */
function spend({ effort }: Point, steps: number): void {
  effort.steps += steps;
  if (effort.steps > MAX_EFFORT) throw new LimitError("it has too many checks and uses for its length");
}

/** How the code gets to a point from the nearest events of some kind before it. */
export interface Reliance {
  /** The nearest matching point on each path, in evaluation order. */
  sources: Point[];
  /** Whether every path from the body's entry comes through one of them. */
  always: boolean;
  /** Every point that can run after a source and before the end, in evaluation order. In a loop it has the end too. */
  between: Point[];
}

/** Looks back from `end`, or from several ends at once, along every path, as far as the first event that `isSource` accepts. */
export function relianceOf(end: Point | Point[], isSource: (event: Event) => boolean): Reliance {
  const sources: Point[] = [];
  const between: Point[] = [];
  const seen = new Set<Point>();
  const pending = [end].flat().flatMap(({ previous }) => previous);
  let always = pending.length > 0;
  for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
    if (seen.has(point)) continue;
    seen.add(point);
    spend(point, 1);
    if (isSource(point.event)) {
      sources.push(point);
    } else {
      between.push(point);
      if (point.index === 0) always = false;
      for (const previous of point.previous) pending.push(previous);
    }
  }
  const inOrder = (a: Point, b: Point): number => a.index - b.index;
  return { sources: sources.sort(inOrder), always, between: between.sort(inOrder) };
}

/** Whether the event is a test that the reference passed by being present. */
export function showsPresent(event: Event, reference: Reference): event is Check {
  if (event.kind !== "check" || event.reference !== reference) return false;
  return event.test.kind !== "equals" && event.test.kind !== "shape" && provesPresent(event);
}

/** Whether the event assigns to the reference, to an object on its path or to one of its keys. */
export function redirects(event: Event, reference: Reference): boolean {
  const written = event.kind === "write" ? writtenReference(event.write) : undefined;
  return written !== undefined && dependsOn(reference, written);
}
