import type { Assertion } from "./assertions.js";
import { assertionsOf } from "./assertions.js";
import type { Flow, Point } from "./events.js";
import { prefixesOf, type Reference } from "./reference.js";
import type { Body } from "./syntax.js";
import { writtenReference } from "./writes.js";

/**
 * The runs of two or more assertions of one reference with no assignment between them, in evaluation order.
 * `inline` gives the flow of a closure that counts as a part of the body.
 */
export function repeatsOf(flow: Flow, inline: (closure: Body) => Flow | undefined): Assertion[][] {
  const runs: Assertion[][] = [];
  const open = new Map<Reference, Assertion[]>();
  /** For each reference, the asserted ones that an assignment to it changes. */
  const dependents = new Map<Reference, Set<Reference>>();
  const entered = new Set<Body>();

  const add = (assertion: Assertion): void => {
    const { reference } = assertion;
    if (open.get(reference)?.push(assertion)) return;
    const run = [assertion];
    runs.push(run);
    open.set(reference, run);
    for (const part of partsOf(reference)) dependents.set(part, (dependents.get(part) ?? new Set()).add(reference));
  };
  const visit = (current: Flow): void => {
    const asserted = new Map<Point, Assertion>(assertionsOf(current).map((one) => [one.point, one]));
    for (const point of current.points) {
      const { event } = point;
      const assertion = asserted.get(point);
      // Each call gives a value of its own.
      if (assertion !== undefined && !assertion.reference.throughCall) add(assertion);
      if (event.kind === "write" && open.size > 0) {
        const written = writtenReference(event.write);
        for (const reference of (written && dependents.get(written)) ?? []) open.delete(reference);
        if (written) dependents.delete(written);
      } else if (event.kind === "closure" && !entered.has(event.node)) {
        entered.add(event.node);
        const inner = inline(event.node);
        if (inner !== undefined) visit(inner);
      }
    }
  };
  visit(flow);
  return runs.filter((run) => run.length > 1);
}

/** A reference's prefixes and those of its keys. */
function partsOf(reference: Reference): Reference[] {
  return prefixesOf(reference).flatMap((prefix) => {
    const { step } = prefix;
    return step && "key" in step && "id" in step.key ? [prefix, ...partsOf(step.key)] : [prefix];
  });
}
