// Running a function over worlds is dear, and most checks are in no danger. This rules those out without regard to
// order or flags: it looks only for a write that can hit the subject from some place between a check and a use.

import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isTested } from "../facts/need.js";
import { canFollow, isAssigned, isWithin } from "../facts/syntax.js";
import type { Interference } from "../interference/index.js";
import { clearBy, type Write } from "../interpreter/clear.js";
import { clearAt } from "../summaries/clears.js";
import { clearsOf, isFull } from "../summaries/slice.js";
import { isNullable } from "../types/type.js";
import type { Focus } from "./focus.js";
import { Hits, isInSight, type Question } from "./hits.js";

/** The writes of a question's watch that may undo a check in these functions: the subject's own, and its closures with a use. */
export function threatsTo(
  interference: Interference,
  question: Question,
  parts: readonly Fn[],
  focus: Focus | undefined,
): ReadonlySet<Write> {
  const { subject, watch, exposure, isPresumed } = question;
  const first = subject.mentions.find(mayCheck);
  const mayBeMissing = isNullable(interference.summaries.aliasing.types.uncast(subject.read));
  if (first === undefined && !isPresumed && !mayBeMissing) return new Set();
  const isAtStake = (site: Expression): boolean =>
    exposure.includes(site) && (isPresumed || mayBeMissing || first?.fn !== site.fn || canFollow(site, first));
  // A closure that makes its own check before each use relies on nothing that came before it.
  const startsLate = (fn: Fn): boolean =>
    fn !== subject.outermost &&
    [...exposure.open].some((open) => isWithin(open, fn)) &&
    interference.starts.deferralsOf(fn).length > 0;
  const waits =
    parts.some((fn) => fn.suspensions.some(isAtStake) || startsLate(fn)) ||
    subject.helpers.some(({ invocation }) => invocation.kind === "callback");
  return waits && (focus?.isOnWay(watch) ?? true) && isIntruded(interference, question, parts)
    ? watch.writes
    : writesInBetween(interference, question, parts, isAtStake);
}

export function mayCheck(mention: Expression): boolean {
  const { parent } = mention;
  return (
    isTested(mention) ||
    isAssigned(mention) ||
    parent?.kind === "call" ||
    (parent?.kind === "member" && isTested(parent))
  );
}

/** Whether any code that can start while the reader waits hits the subject. */
function isIntruded(interference: Interference, question: Question, parts: readonly Fn[]): boolean {
  const { summaries } = interference;
  const owner = interference.ownerOf(question.cell);
  const readers = parts.map((reader) => new Hits(summaries, question, reader));
  return interference
    .intrusionsOn(question.watch, question.cell)
    .some((intrusion) => readers.some((hits) => hits.ofIntrusion(intrusion, owner)));
}

/** The writes that the reader makes itself, or comes to by its calls. */
function writesInBetween(
  { summaries }: Interference,
  question: Question,
  parts: readonly Fn[],
  isAtStake: (site: Expression) => boolean,
): ReadonlySet<Write> {
  const { subject, watch } = question;
  const { graph, aliasing } = summaries;
  const hits = new Hits(summaries, question, parts.at(-1) ?? subject.outermost);
  const writes = new Set<Write>();
  for (const write of watch.writes) {
    const isOwn = parts.includes(write.site.fn) && isAtStake(write.site) && !isInSight(subject, write);
    if (isOwn && hits.of(clearBy(write), undefined)) writes.add(write);
  }
  const runsCode = (read: Expression): boolean =>
    (read.kind === "member" && aliasing.types.index.hasAccessor(read.name)) ||
    read.parent?.kind === "spread" ||
    read.parent?.kind === "element";
  if (!parts.some(({ calls, reads }) => calls.some(isAtStake) || reads.some((one) => runsCode(one) && isAtStake(one))))
    return writes;

  const slice = summaries.sliceOf(watch);
  for (const part of parts) {
    for (const invocation of [...graph.knownFrom(part), ...part.calls.filter(isAtStake).flatMap(graph.handedTo)]) {
      if (!isAtStake(invocation.site)) continue;
      if (isFull(slice.near.get(invocation.fn))) return watch.writes;
      for (const inner of clearsOf(slice, invocation.fn)) {
        const clear = writes.has(inner.write) ? undefined : clearAt(aliasing, inner, invocation);
        if (clear && hits.of(clear, undefined)) writes.add(inner.write);
      }
    }
  }
  return writes;
}
