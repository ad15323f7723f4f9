// Code that runs late and has no check at all is most often harmless. These are the signs that it is not.

import type { Aliasing } from "../../aliasing/index.js";
import { homeOf, type Path } from "../../aliasing/path.js";
import type { Fate } from "../../callgraph/callbacks.js";
import { isOfEmitter } from "../../callgraph/events.js";
import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested, needOf } from "../../facts/need.js";
import { callOf, isAssigned, isOwnMember, lastNameOf, promiseAt, receiverOf, unaliased } from "../../facts/syntax.js";
import type { Interference } from "../../interference/index.js";
import type { Blamed, Doubt } from "../../interpreter/clear.js";
import { isRemoval } from "../../models/frameworks.js";
import { isMountFlag, isTick, isTickAtRisk } from "./lifecycle.js";
import type { Use } from "./signs.js";
import { catchAround, isTolerated, throwsAsArgument } from "./throws.js";

/** What it takes for a callback to run after its owner's teardown. Undefined if nothing suggests that it can. */
export function presumptionOf(
  interference: Interference,
  value: Expression,
  { site, exit, through, isGuessed }: Fate,
): Doubt[] | undefined {
  const { aliasing } = interference.summaries;
  const behaviour = site.kind === "call" ? aliasing.types.behaviourOf(site) : undefined;
  if (isGuessed || behaviour?.isHook || behaviour?.cleansUp || behaviour?.role || exit.kind !== "call")
    return undefined;
  if (isTick(aliasing, site)) return isTickAtRisk(interference, site) ? ["unchecked"] : ["unchecked", "sequence"];
  const isListener = isOfEmitter(aliasing, site) || behaviour?.timing === undefined;
  // An object that keeps timers may end them all, but what a plain function such as `debounce` starts is out of reach.
  if (!isListener) return through.length === 0 || exit.callee.kind === "name" ? ["unchecked"] : ["unchecked", "source"];
  return isBeyondRecall(aliasing, value, exit) ? ["unchecked"] : ["unchecked", "source"];
}

/** Whether nothing can take a listener off somebody else's object: it has no name, or one that is only called and registered. */
export function isBeyondRecall(aliasing: Aliasing, value: Expression, exit: Expression): boolean {
  const source = exit.kind === "call" ? receiverOf(exit) : undefined;
  if (source === undefined || !isLent(aliasing, source)) return false;
  if (value.parent === exit && value.kind === "function") return true;
  const holder = value.kind === "function" && value.parent?.kind === "assign" ? value.parent.target : value;
  const isRegistration = ({ parent }: Expression): boolean =>
    parent?.kind === "call" &&
    aliasing.types.behaviourOf(parent)?.event === "listens" &&
    parent.parent?.kind === "effect";
  return (
    holder.kind === "name" &&
    !holder.variable.isExported &&
    holder.variable.uses.every((use) => callOf(use) ?? isRegistration(use))
  );
}

/** Whether an object belongs to somebody else: it is a global, or was given to the constructor. */
function isLent({ storage, types }: Aliasing, source: Expression): boolean {
  const node = unaliased(source);
  if (node.kind === "name") return ["global", "import", "parameter"].includes(node.variable.kind);
  if (!isOwnMember(node)) return false;
  const values = storage.assignmentsOf(storage.accessesOf(types.of(node.object), node.name)).map(({ value }) => value);
  return values.some(
    (value) => value.kind === "name" && value.variable.kind === "parameter" && value.fn.kind === "constructor",
  );
}

/** What else is assumed when a use that no test vouches for is blamed on a clear. Undefined if there is too little to go on. */
export function doubtsOfPresumption(
  interference: Interference,
  { path, use, via }: Use,
  clear: Blamed,
): Doubt[] | undefined {
  const { aliasing } = interference.summaries;
  const { window, write } = clear;
  const throws =
    needOf(use) === "dereference" ||
    (isRemoval(write.site.fn) && throwsAsArgument(aliasing, use) && !isTolerated(aliasing, use));
  if (!window.isCertain || !throws) return undefined;
  const sites = [use];
  for (let link = via; link; link = link.next) sites.push(link.invocation.site);
  // A teardown clears what its own object has. Who may touch another object's fields, and when, is that one's protocol.
  const isOwn = isRemoval(write.site.fn) || (path.depth <= 1 && write.path.depth === path.depth && clear.length <= 1);
  const isTeardown =
    isOwn && sites.length <= (isRemoval(write.site.fn) ? 3 : 2) && sites.every(({ fn }) => fn !== window.entry);
  const isOwnVariable = path.depth === 0 && homeOf(path) === window.entry;
  if (!isTeardown || isOwnVariable || isUsedByAwaited(aliasing, use, window.interruption)) return ["unguarded"];
  if (sites.some((site) => catchAround(aliasing, site))) return ["caught"];
  const promise = promiseAt(window.interruption);
  if (window.kind === "suspend" && isTick(aliasing, promise) && !isTickAtRisk(interference, promise))
    return ["sequence"];
  // A teardown most often ends what is under way on the value that it lets go of.
  const { waits } = interference;
  const isEnded = waits.sourceOf(promise) === path || waits.lastCommandsOf(clear).length > 0;
  if (clear.doubts.includes("operation") && isEnded && !isRemoval(write.site.fn)) return ["interrupted"];
  return sites.some((site) => asksFirst(aliasing, path, site, window.interruption)) ? ["asks"] : [];
}

/** How many of the methods below an awaited one are looked at. */
const MAX_AWAITED = 30;

/** Whether the method that is waited for needs the value too. It would fail first, so the two stand or fall together. */
function isUsedByAwaited({ dispatch }: Aliasing, use: Expression, interruption: Expression): boolean {
  const calleesOf = (node: Expression): readonly Fn[] =>
    node.kind === "call" && receiverOf(node)?.kind === "this" ? dispatch.calleesOf(node) : [];
  const awaited = calleesOf(promiseAt(interruption));
  const reached = new Set(awaited);
  for (const { calls } of reached)
    for (const callee of reached.size < MAX_AWAITED ? calls.flatMap(calleesOf) : []) reached.add(callee);
  return [...reached].some(({ reads, suspensions }) =>
    reads.some(
      (read) =>
        lastNameOf(read) === lastNameOf(use) &&
        needOf(read) === "dereference" &&
        suspensions.every(({ end }) => end <= read.pos),
    ),
  );
}

/** Whether late code tests some changing state of its object before it gets to a site. That may be about the teardown. */
function asksFirst(aliasing: Aliasing, subject: Path, site: Expression, interruption: Expression): boolean {
  const { types, paths } = aliasing;
  const from = site.fn === interruption.fn ? interruption.end : 0;
  return site.fn.reads.some((read) => {
    const call = callOf(read);
    if (read.pos < from || read.end > site.pos || !isTested(call ?? read) || paths.place(read) === subject)
      return false;
    if (isMountFlag(aliasing, read.kind === "member" ? read.object : read)) return true;
    if (read.kind === "name") return read.variable.fn !== read.fn && read.variable.writes.length > 0;
    if (!isOwnMember(read)) return false;
    return (
      call !== undefined ||
      types.index.hasAccessor(read.name) ||
      types.index.accesses(read.name).some((one) => isAssigned(one) && one.fn.kind !== "constructor")
    );
  });
}
