// The signs in a cause's own code that it may not come about, beyond those that were met on the way from write to use.

import type { Aliasing } from "../../aliasing/index.js";
import { ANY_ELEMENT, homeOf, isKeyed, type Path, sameStep } from "../../aliasing/path.js";
import { isOfEmitter } from "../../callgraph/events.js";
import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested, needOf } from "../../facts/need.js";
import { decides, leadsStraightTo } from "../../facts/reachability.js";
import { isAwaited, isNullish, withClosures } from "../../facts/syntax.js";
import type { Interference } from "../../interference/index.js";
import { type Blamed, type Chain, type Clear, type Doubt, invocationsOf } from "../../interpreter/clear.js";
import { doubtOfOverlap } from "./overlap.js";
import { catchAround, isTolerated } from "./throws.js";

/** A use of a path, and the calls that lead to it if it is in a helper. */
export interface Use {
  path: Path;
  use: Expression;
  via: Chain | undefined;
}

type Signs = [Doubt, boolean][];

/** All that is assumed when a use is blamed on a clear. `isNarrowed` says that the use compiles only because of its check. */
export function doubtsOf(interference: Interference, site: Use, clear: Blamed, isNarrowed: boolean): Doubt[] {
  const { aliasing } = interference.summaries;
  const { use } = site;
  const { check, kind } = clear.window;
  const signs: Signs = check
    ? [
        ...ofCheck(aliasing, site, clear, check, isNarrowed),
        ...ofWriter(interference, site, clear),
        ...ofUse(aliasing, site, clear),
      ]
    : [];
  const doubts = new Set([...clear.doubts, ...signs.flatMap(([doubt, isThere]) => (isThere ? doubt : []))]);
  const handler = check && catchAround(aliasing, use);
  // A handler that reports the error spares only a finding of which all else is shown.
  if (handler === "silent" || (handler && doubts.size > 0)) doubts.add("caught");
  if (doubts.size > 0 || kind !== "suspend") return [...doubts];
  const doubt = doubtOfOverlap(interference, use, clear);
  return doubt ? [doubt] : [];
}

/** Whether the author relied on the check. */
function ofCheck(aliasing: Aliasing, { use }: Use, clear: Blamed, check: Expression, isNarrowed: boolean): Signs {
  const { kind } = clear.window;
  return [
    ["assigned", check.kind === "assign" && kind === "suspend" && awaitsSetUp(aliasing, clear)],
    ["passed", check.kind === "assign" && kind !== "defer" && needOf(use) === "pass"],
    // A function that is waited for has other work to do, and its caller need not know of its checks.
    ["incidental", !isNarrowed && check.kind === "call" && isAwaited(check) && !isTested(check)],
  ];
}

/** From this many calls in branches below the first on, a chain is seldom open from end to end. */
const MANY_BRANCHES = 2;

/** Whether the writer gets as far as the write, in that window and on that object. */
function ofWriter({ summaries: { aliasing }, starts, tests }: Interference, { path, use }: Use, clear: Blamed): Signs {
  const { kind, interruption, entry } = clear.window;
  const { site, path: written } = clear.write;
  if (kind === "call") {
    // A callback that lets go of the value after its use is there to be run once, unless a library says otherwise.
    const isOwnWrite = site.fn === use.fn && interruption.fn !== use.fn;
    return [
      ["again", isOwnWrite && interruption.kind === "call" && !aliasing.types.behaviourOf(interruption)],
      ["again", clear.chain?.invocation.fn === use.fn && wrapsNamesake(interruption)],
      ["tested", tests.areIn(use.fn.file)],
      ["branches", branchesOn(clear.chain?.next) >= MANY_BRANCHES],
      [
        "replayed",
        invocationsOf(clear.chain).some(({ kind, fn }) => kind === "callback" && starts.deferralsOf(fn).length > 0),
      ],
      // Code that takes elements out of a list itself most often knows how many are left.
      ["key", site.fn === use.fn && site.kind === "call" && sameStep(written.step, ANY_ELEMENT)],
    ];
  }
  // Each run has its own arguments. Those of a handler are most often made for it.
  const isGiven = isArgumentOf(use.fn, path) && entry !== undefined && isArgumentOf(entry, written);
  const isHandler = isGiven && starts.startsOf(use.fn)?.some((start) => start.kind === "callback") === true;
  const isOfElement = path.parent?.step !== undefined && isKeyed(path.parent.step);
  const given: Signs = [
    ["given", isHandler],
    ["object", isGiven && !isHandler && (entry === use.fn || isOfElement)],
  ];
  if (kind !== "suspend") return given;
  const isVariable = path.root.kind === "variable";
  return [
    ...given,
    ["step", site.fn !== use.fn && setsToo(aliasing, clear)],
    ["held", isVariable && path.depth > 0 && written.root.kind === "this"],
    ["fired", isVariable && entry?.closure?.parent?.kind === "call" && entry !== use.fn],
  ];
}

/** Whether the use is reached, and goes wrong. */
function ofUse(aliasing: Aliasing, { use, via }: Use, { window: { kind, interruption } }: Blamed): Signs {
  return [
    ["helper", via !== undefined],
    // A crash that follows from a call shows in the first run that takes its way. One that has lasted is most often
    // kept off by a test whose outcome goes with the write.
    ["onward", kind === "call" && via === undefined && !leadsStraightTo(use, interruption)],
    // A helper takes the listener's being run for its check, and most sources end with their owner.
    ["source", via !== undefined && kind === "defer" && isOfEmitter(aliasing, interruption.parent)],
    ["tolerated", isTolerated(aliasing, use)],
  ];
}

function isArgumentOf(fn: Fn, path: Path): boolean {
  return (
    path.depth > 0 && path.root.kind === "variable" && path.root.variable.kind === "parameter" && homeOf(path) === fn
  );
}

/** A writer that gives the place a value as well is no teardown. It is a step of some protocol, which may say when it runs. */
function setsToo({ paths }: Aliasing, { write: { site, path } }: Clear): boolean {
  return withClosures(site.fn).some(({ assignments }) =>
    assignments.some(
      (other) =>
        other.operator !== "declare" &&
        paths.place(other.target) === path &&
        (other === site ? givesEither(other.value) : !isNullish(other.value)),
    ),
  );
}

/** `found ? wrap(found) : null` */
const givesEither = (value: Expression): boolean =>
  value.kind === "conditional" && isNullish(value.whenTrue) !== isNullish(value.whenFalse);

function branchesOn(chain: Chain | undefined): number {
  const site = chain?.invocation.site;
  return chain ? Number(site?.kind === "call" && site.isInBranch) + branchesOn(chain.next) : 0;
}

/** Whether a writer may be unable to act on a value that is still being set up: it tests its state, or is not registered yet. */
function awaitsSetUp({ paths }: Aliasing, { write: { site, path }, window }: Blamed): boolean {
  const { entry, interruption } = window;
  const isMadeLater = entry?.parent === interruption.fn && entry.pos >= interruption.end;
  return (
    isMadeLater ||
    site.fn.reads.some((read) => paths.place(read).parent === path && isTested(read) && decides(read, site))
  );
}

/** A method that calls its namesake on another object wraps that one, and is not what it calls. */
function wrapsNamesake(call: Expression): boolean {
  const callee = call.kind === "call" ? call.callee : undefined;
  return callee?.kind === "member" && callee.name === call.fn.name && callee.object.kind !== "this";
}
