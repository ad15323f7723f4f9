import { LimitError } from "../../errors.js";
import type { ts } from "../../project/compiler.js";
import type { Event, Point } from "../events.js";

/** The deepest nesting of statements and expressions. Operator chains and `else if` chains do not nest. */
const MAX_NESTING = 400;
/** The longest written functions have about 2,000. The compiler takes quadratic time over the types in a longer one. */
const MAX_EVENTS = 10_000;

/** The points that the next event follows. It is empty in unreachable code. */
export type Cursor = readonly Point[];

/** A statement that a jump can leave. */
export type Enclosure =
  | { kind: "loop" | "switch" | "label"; labels: readonly string[]; breaks: Point[]; continues: Point[] }
  /** Each way out through the `finally` block, by the statement that takes it. */
  | { kind: "finally"; jumps: Map<string, { from: Point[]; resume: () => void }> };

/** The graph of one body while it is being built. */
export class Builder {
  readonly points: Point[] = [];
  readonly enclosures: Enclosure[] = [];
  readonly returns: Point[] = [];
  cursor: Cursor;
  handler: Point | undefined;
  private nesting = 0;
  private readonly effort = { steps: 0 };

  constructor(body: ts.Node) {
    const entry = this.label(body);
    this.points.push(entry);
    this.cursor = [entry];
  }

  /** A join point that is not in the graph until it is placed. */
  label(node: ts.Node): Point {
    return { event: { kind: "join", node }, index: 0, next: [], previous: [], handler: undefined, effort: this.effort };
  }

  link(from: Cursor, to: Point): void {
    for (const point of from) {
      point.next.push(to);
      to.previous.push(point);
    }
  }

  /** Makes the point the next thing to happen, unless nothing leads to it. */
  place(point: Point): void {
    this.link(this.cursor, point);
    if (point.previous.length === 0) return;
    point.index = this.points.push(point) - 1;
    if (point.index > MAX_EVENTS) throw new LimitError(`it has more than ${MAX_EVENTS} reads, writes and calls`);
    this.cursor = [point];
  }

  emit(event: Event): void {
    if (this.cursor.length === 0) return;
    const mayThrow =
      event.kind === "call" || event.kind === "iterate" || event.kind === "suspend" || event.kind === "throw";
    const point: Point = {
      event,
      index: 0,
      next: [],
      previous: [],
      handler: mayThrow ? this.handler : undefined,
      effort: this.effort,
    };
    this.place(point);
    point.handler?.previous.push(point);
  }

  /** Builds something from the given cursor, and gives the cursor at its end. */
  from(cursor: Cursor, build: () => void): Cursor {
    this.cursor = cursor;
    build();
    return this.cursor;
  }

  /** Ends the current path, and gives its last points. */
  leave(into: Point[]): void {
    for (const point of this.cursor) into.push(point);
    this.cursor = [];
  }

  descend(): void {
    if (++this.nesting > MAX_NESTING) throw new LimitError(`it nests more than ${MAX_NESTING} levels deep`);
  }

  ascend(): void {
    this.nesting -= 1;
  }
}
