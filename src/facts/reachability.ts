// Questions about the order of one function's code, answered by walking its control flow backwards.

import type { Expression } from "./code.js";
import { ControlFlow, type Point } from "./control-flow.js";
import type { Fn } from "./declarations.js";

const flows = new WeakMap<Fn, ControlFlow>();

export function flowOf(fn: Fn): ControlFlow {
  const flow = flows.get(fn) ?? new ControlFlow(fn);
  flows.set(fn, flow);
  return flow;
}

/** Some points, and all from which one of them can be reached without passing `stop`. */
function pointsUpTo(goals: readonly (Point | undefined)[], stop?: Point): Set<Point> {
  const live = new Set(goals.filter((goal) => goal !== undefined));
  for (const point of live) for (const before of point === stop ? [] : point.before) live.add(before);
  return live;
}

/** The tests of which only one outcome is among some points. */
function decisionsIn(points: ReadonlySet<Point>): Point[] {
  const open = new Set<Point>();
  for (const { outcome, before } of points)
    for (const test of outcome === undefined ? [] : before) if (!open.delete(test)) open.add(test);
  return [...open];
}

/** Tells whether any of some sites of a function can still be reached from an expression of it. */
export function reachability(fn: Fn, sites: readonly Expression[]): (from: Expression) => boolean {
  const flow = flowOf(fn);
  const goals = sites.map((site) => flow.pointOf(site));
  if (goals.includes(undefined)) return () => true;
  const live = pointsUpTo(goals);
  return (from) => {
    const point = flow.pointOf(from);
    return point === undefined || live.has(point);
  };
}

/** Whether one run of a function can come to a site after another, or to the same one again. */
export function canRunAfter(later: Expression, earlier: Expression): boolean {
  const flow = flowOf(later.fn);
  const [start, goal] = [flow.pointOf(earlier), flow.pointOf(later)];
  if (start === undefined || goal === undefined) return true;
  return (start === goal && later.end > earlier.end) || pointsUpTo(goal.before).has(start);
}

/** Whether a test decides if a site is reached: it can be after one outcome, and not after the other. */
export function decides(test: Expression, site: Expression): boolean {
  const flow = flowOf(site.fn);
  const tested = flow.pointOf(test);
  return decisionsIn(pointsUpTo([flow.pointOf(site)])).some((point) => point === tested);
}

/** Whether a site comes after another in the same turn, whatever the tests between them give. */
export function leadsStraightTo(site: Expression, from: Expression): boolean {
  if (site.fn !== from.fn || site.pos < from.end) return false;
  const flow = flowOf(site.fn);
  const way = pointsUpTo([flow.pointOf(site)], flow.pointOf(from));
  return !decisionsIn(way).some(({ node }) => node && from.end <= node.end && node.end <= site.pos);
}
