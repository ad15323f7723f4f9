// When code runs in the life of a component: within one update, only while it is mounted, or after its refs are cleared.

import type { Aliasing } from "../../aliasing/index.js";
import type { Fate } from "../../callgraph/callbacks.js";
import type { Assign, Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { fixedValueOf, promiseAt, receiverOf } from "../../facts/syntax.js";
import type { Interference } from "../../interference/index.js";
import type { Doubt, Write } from "../../interpreter/clear.js";
import type { Behaviour } from "../../models/behaviour.js";
import { DETACHED_EVENTS, isRemoval } from "../../models/frameworks.js";

function behaviourAt({ types }: Aliasing, node: Expression["parent"]): Behaviour | undefined {
  return node?.kind === "call" ? types.behaviourOf(node) : undefined;
}

/** `nextTick(…)`, `tick()` and `tick().then(…)` */
export function isTick(aliasing: Aliasing, node: Expression): boolean {
  return [node, node.kind === "call" ? receiverOf(node) : undefined].some(
    (call) => behaviourAt(aliasing, call)?.isImminent,
  );
}

/** What it takes for a writer to run within a tick: an update can remove an element and run clean-ups, but no event comes in between. */
export function doubtOfTick(interference: Interference, tick: Expression, writer: Fn): Doubt {
  const { aliasing } = interference.summaries;
  const fates = interference.starts.deferralsOf(tick.fn);
  const isFirstWait = tick.fn.suspensions.every((other) => other.end >= tick.end || isTick(aliasing, promiseAt(other)));
  // The update that mounts a component does not remove it again.
  const isMounting = isFirstWait && fates.length > 0 && fates.every(({ site }) => behaviourAt(aliasing, site)?.isHook);
  const isOfUpdate =
    isRemoval(writer) || interference.starts.deferralsOf(writer).some((fate) => cleanUpTimeOf(aliasing, fate));
  return isOfUpdate && (!isMounting || isTickAtRisk(interference, tick)) ? "tick" : "sequence";
}

/**
 * An application most often waits for a tick for the sake of the element that it then uses. A clean-up does not, and
 * a library's component can be removed by its users in any update.
 */
export function isTickAtRisk({ starts, summaries: { aliasing } }: Interference, { fn }: Expression): boolean {
  return (
    aliasing.types.index.files.isPublished(fn.file) ||
    starts.deferralsOf(fn).some((fate) => cleanUpTimeOf(aliasing, fate))
  );
}

/** Whether a callback is a hook or an effect, which a framework starts only while the component is there. */
export function runsWhileMounted(aliasing: Aliasing, { site }: Fate): boolean {
  const behaviour = behaviourAt(aliasing, site);
  return behaviour?.isHook === true || behaviour?.cleansUp === "result";
}

/** If a callback is a clean-up: whether it runs before the component's refs are cleared, or after. */
export function cleanUpTimeOf(aliasing: Aliasing, { site }: Fate): "before" | "after" | undefined {
  const isResult = site.parent?.kind === "return";
  const behaviour = behaviourAt(aliasing, isResult ? site.fn.closure?.parent : site);
  if (behaviour?.cleansUp !== (isResult ? "result" : "callback")) return undefined;
  return behaviour.isAfterRemoval ? "after" : "before";
}

/** Whether a callback listens on an element of the component, for an event that only a mounted element gets. */
export function listensWhileMounted(aliasing: Aliasing, { site }: Fate, writes: ReadonlySet<Write>): boolean {
  const { paths, types } = aliasing;
  if (site.kind !== "call" || types.behaviourOf(site)?.event !== "listens") return false;
  const [source, event] = [receiverOf(site), site.args[0]];
  const path = source && paths.source(source);
  return (
    [...writes].some((write) => write.path === path && isRemoval(write.site.fn)) &&
    !DETACHED_EVENTS.has(event && types.constantOf(event)?.value)
  );
}

/** `let box = $state()`: what a variable holds until its element is bound is no check of it. */
export function isPlaceholder({ operator, target }: Assign): boolean {
  return operator === "declare" && target.kind === "name" && target.variable.writes.some(({ fn }) => isRemoval(fn));
}

/** `const isMounted = useIsMounted()`: what a hook with a clean-up gives may say whether the component is still there. */
export function isMountFlag(aliasing: Aliasing, node: Expression): boolean {
  const made = node.kind === "name" && node.variable.fn !== node.fn ? fixedValueOf(node.variable) : undefined;
  if (made?.kind !== "call" || made.isNew || behaviourAt(aliasing, made)) return false;
  const hooks = aliasing.dispatch.calleesOf(made);
  // A library's hook that is given nothing has nothing to tell of but the component.
  if (hooks.length === 0)
    return made.args.length === 0 && made.callee.kind === "name" && made.callee.variable.kind === "import";
  return hooks.some(({ calls }) => calls.some((call) => behaviourAt(aliasing, call)?.cleansUp));
}
