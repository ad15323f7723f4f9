// Code that sets an object up is most often safe from its teardown, which nobody can reach or get through until then.

import type { Expression, Member } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested } from "../../facts/need.js";
import { canRunAfter, decides } from "../../facts/reachability.js";
import { fixedValueOf, isOwnMember, isWaitedFor, receiverOf } from "../../facts/syntax.js";
import type { Interference } from "../../interference/index.js";
import { type Clear, sitesOnWayTo } from "../../interpreter/clear.js";

/** Whether a writer's way hangs on a field that the reader's run sets only once the wait is over. */
export function isGatedUntilAfter(interference: Interference, clear: Clear, wait: Expression): boolean {
  const { paths, types } = interference.summaries.aliasing;
  const sites = sitesOnWayTo(clear);
  const gates = sites
    .flatMap((site) => gatesOf(interference, site))
    .filter((gate) => paths.place(gate).step?.key !== clear.write.path.step?.key);
  const isGate = (target: Expression): boolean =>
    isOwnMember(target) &&
    gates.some(
      ({ name, fn: { shape } }) =>
        name === target.name && shape && target.fn.shape && types.hierarchy.anyRelated([shape], [target.fn.shape]),
    );
  const waits = gates.length > 0 ? [wait, ...interference.runs.waitsFor(wait.fn)] : [];
  return waits.some(
    (one) =>
      sites.every(({ fn }) => fn !== one.fn) &&
      one.fn.assignments.some(
        (write) => isGate(write.target) && types.constantOf(write.value)?.value !== false && canRunAfter(write, one),
      ),
  );
}

/** The fields whose tests can keep a function from a site: its own tests, and those of the assertions that it calls. */
function gatesOf({ summaries: { graph } }: Interference, site: Expression): Member[] {
  const testsIn = ({ reads }: Fn): Member[] =>
    reads.filter(isOwnMember).filter((read) => isTested(read) || read.parent?.kind === "equality");
  const assertions = site.fn.calls
    .filter((call) => call.end <= site.pos && call.parent?.kind === "effect" && receiverOf(call)?.kind === "this")
    .flatMap((call) => graph.direct(call))
    .filter(({ fn }) => fn.throws && fn.assignments.length === 0);
  return [...testsIn(site.fn).filter((test) => decides(test, site)), ...assertions.flatMap(({ fn }) => testsIn(fn))];
}

/** `const port = new Port(); await port.open(); this.port = port`: whether each caller still has the object to itself. */
export function isUnpublishedIn({ summaries: { graph }, tests, visibility }: Interference, reader: Fn): boolean {
  const calls = graph.callersOf(reader).filter(({ site }) => !tests.areIn(site.fn.file));
  const isOnNewObject = (call: Expression): boolean => {
    const receiver = call.kind === "call" && isWaitedFor(call) ? receiverOf(call) : undefined;
    if (receiver?.kind !== "name") return false;
    const made = fixedValueOf(receiver.variable);
    const isShared = (use: Expression): boolean =>
      use.pos < call.pos && (use.fn !== call.fn || use.parent?.kind !== "member");
    return made?.kind === "call" && made.isNew && made.fn === call.fn && !receiver.variable.uses.some(isShared);
  };
  return calls.length > 0 && calls.every(({ site }) => isOnNewObject(site)) && !visibility.isOpenToUsers(reader);
}
