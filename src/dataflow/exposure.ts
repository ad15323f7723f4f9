import type { Aliasing } from "../aliasing/index.js";
import type { Path } from "../aliasing/path.js";
import { append } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Point } from "../facts/control-flow.js";
import type { Fn } from "../facts/declarations.js";
import { isTested } from "../facts/need.js";
import { flowOf } from "../facts/reachability.js";
import { fixedValueOf, isAssigned, isWithin } from "../facts/syntax.js";
import { Conditions } from "../interpreter/conditions.js";
import { ofKinds } from "../interpreter/value.js";
import { START, write } from "../interpreter/world.js";
import type { Subject } from "./subjects.js";

/**
 * The code that can run between the latest check of a subject and its uses. Most uses follow their check at once.
 * Walking back from each to the tests that a missing value cannot pass shows that, without following any call.
 */
export class Exposure {
  /** The tests and assignments at which the walks ended. */
  readonly checks: Expression[] = [];
  /** The functions in which a use can be reached without passing one. */
  readonly open = new Set<Fn>();
  /** The uses of copies that the code tests after making them. */
  readonly guarded = new Set<Expression>();
  private readonly conditions: Conditions;
  private readonly mentions = new Map<Point | undefined, Expression[]>();
  private readonly passed = new Set<Point>();
  /** The points of the uses themselves, each with the end of its last use. */
  private readonly reached = new Map<Point, number>();

  /** `missing` has the kinds of missing value to look out for. Without it, the uses rely on a variant. */
  constructor(
    aliasing: Aliasing,
    private readonly subject: Pick<Subject, "path" | "mentions" | "outermost">,
    uses: readonly Expression[],
    private readonly missing: number | undefined,
  ) {
    this.conditions = new Conditions(aliasing);
    for (const mention of subject.mentions) append(this.mentions, flowOf(mention.fn).pointOf(mention), mention);
    for (const use of uses) this.add(use);
  }

  includes(site: Expression): boolean {
    // What comes before a closure starts is up to the functions around it.
    for (const fn of this.open) if (fn !== this.subject.outermost && isWithin(fn, site.fn)) return true;
    const point = flowOf(site.fn).pointOf(site);
    return point === undefined || this.passed.has(point) || site.end <= (this.reached.get(point) ?? 0);
  }

  private add(use: Expression): void {
    const { path: target } = this.subject;
    const path = this.conditions.pathOf(use);
    const copied = path && path !== target && use.kind === "name" ? fixedValueOf(use.variable) : undefined;
    if (path && copied?.fn === use.fn && !this.walk(use, path, new Set())) {
      this.guarded.add(use);
      return;
    }
    const read = copied ?? use;
    const start = flowOf(read.fn).pointOf(read);
    if (start)
      this.reached.set(
        start,
        Math.max(read.kind === "call" && path !== target ? read.end - 1 : read.end, this.reached.get(start) ?? 0),
      );
    if (this.walk(read, target, this.passed)) this.open.add(read.fn);
  }

  /** Adds the points before a use to `seen`, as far back as the checks of a path. Tells whether it got to the start. */
  private walk(use: Expression, path: Path, seen: Set<Point>): boolean {
    const flow = flowOf(use.fn);
    const pending = [...(flow.pointOf(use)?.before ?? [flow.entry])];
    let isOpen = false;
    for (let point = pending.pop(); point; point = pending.pop()) {
      isOpen ||= point === flow.entry;
      if (seen.has(point)) continue;
      seen.add(point);
      if (point.node && this.isCheck(point.node, point, path)) this.checks.push(point.node);
      else for (const before of point.before) pending.push(before);
    }
    return isOpen;
  }

  private isCheck(node: Expression, point: Point, path: Path): boolean {
    const { outcome, before } = point;
    const own =
      this.mentions
        .get(outcome === undefined ? point : before[0])
        ?.filter((one) => this.conditions.pathOf(one) === path) ?? [];
    if (outcome === undefined || own.length === 0) return own.some((one) => isAssigned(one) && one.parent === node);
    return this.missing === undefined
      ? own.some(isVariantTest)
      : this.conditions.test(node, outcome, write(START, path, ofKinds(this.missing))) === undefined;
  }
}

function isVariantTest({ parent }: Expression): boolean {
  if (parent?.kind === "member" || parent?.kind === "call") return isTested(parent);
  return parent?.kind === "typeof" || parent?.kind === "instanceof" || parent?.kind === "in";
}
