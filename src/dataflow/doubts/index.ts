// The signs in a cause's own code that it may not come about, beyond those that were met on the way from write to use.

import type { Aliasing } from "../../aliasing/index.js";
import type { Path } from "../../aliasing/path.js";
import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { isTested, needOf } from "../../facts/need.js";
import { isAwaited, isNullish } from "../../facts/syntax.js";
import type { Chain, Clear, Doubt, Window } from "../../interpreter/clear.js";
import { isRemoval } from "../../models/frameworks.js";
import type { Confidence } from "../../report.js";
import { decides } from "../exposure.js";
import { catchAround } from "./throws.js";

/** How sure a finding can be that rests on each doubt. */
const WEIGHTS: Record<Doubt, Confidence> = {
  value: "medium",
  object: "medium",
  key: "medium",
  listeners: "medium",
  timing: "medium",
  unchecked: "medium",
  variant: "medium",
  helper: "medium",
  assigned: "medium",
  brief: "medium",
  tick: "medium",
  attached: "medium",
  unused: "medium",
  passed: "medium",
  fired: "medium",
  branches: "medium",
  construction: "low",
  operation: "medium",
  step: "medium",
  overlap: "medium",
  internal: "medium",
  held: "medium",
  incidental: "medium",
  preceded: "low",
  caught: "low",
  interrupted: "low",
  sequence: "low",
  remote: "low",
  event: "low",
  uncalled: "low",
  ordered: "low",
  lock: "low",
  stopped: "low",
  copied: "low",
  finished: "low",
  tests: "low",
  spared: "low",
  unguarded: "low",
  drained: "low",
  asks: "low",
  again: "low",
  scripted: "low",
  source: "low",
};

/** That of the weakest step. */
export function confidenceOf(doubts: readonly Doubt[]): Confidence {
  return doubts.some((doubt) => WEIGHTS[doubt] === "low") ? "low" : doubts.length > 0 ? "medium" : "high";
}

/** A use of a path, and the calls that lead to it if it is in a helper. */
export interface Use {
  path: Path;
  use: Expression;
  via: Chain | undefined;
}

/** From this many calls in branches below the first on, a chain is seldom open from end to end. */
const MANY_BRANCHES = 2;

/** What else is assumed when a use that has a check is blamed on a clear. */
export function doubtsOfChecked(
  aliasing: Aliasing,
  { path, use, via }: Use,
  clear: Clear & { window: Window },
  isNarrowed: boolean,
): Doubt[] {
  const { kind, check, interruption } = clear.window;
  if (check === undefined) return [];
  const writer = clear.write.site.fn;
  const handler = catchAround(aliasing, use);
  const isTestedIn = ({ reads }: Fn): boolean =>
    reads.some((read) => isTested(read) && aliasing.paths.place(read) === path);
  const isAssigned = kind === "suspend" && check.kind === "assign";
  // A callback that lets go of the value after its use is there to be run once, unless a library says otherwise.
  const isOwnWrite = kind === "call" && writer === use.fn && interruption.fn !== use.fn;
  const signs: [Doubt, boolean][] = [
    ["helper", via !== undefined],
    // A helper takes the listener's being run for its check, and most sources end with their owner.
    ["source", via !== undefined && kind === "defer" && isListener(aliasing, interruption)],
    ["again", isOwnWrite && interruption.kind === "call" && !aliasing.types.behaviourOf(interruption)],
    ["again", kind === "call" && clear.chain?.invocation.fn === use.fn && wrapsNamesake(interruption)],
    ["assigned", isAssigned && awaitsSetUp(aliasing, clear)],
    // Each run has its own arguments.
    [
      "object",
      clear.window.entry === use.fn && path.root.kind === "variable" && use.fn.parameters.includes(path.root.variable),
    ],
    ["passed", isAssigned && needOf(use) === "pass"],
    ["branches", kind === "call" && branchesOn(clear.chain?.next) >= MANY_BRANCHES],
    // Once its component has gone, an error that is handled in any way loses nothing.
    ["caught", handler === "silent" || (handler !== undefined && isRemoval(writer))],
    ["step", kind === "suspend" && writer !== use.fn && setsToo(aliasing, clear)],
    [
      "held",
      kind === "suspend" && path.depth > 0 && path.root.kind === "variable" && clear.write.path.root.kind === "this",
    ],
    // A function that is waited for has other work to do, and its caller need not know of its checks.
    [
      "incidental",
      !isNarrowed && check.kind === "call" && isAwaited(check) && !isTested(check) && !isTestedIn(check.fn),
    ],
    [
      "fired",
      kind === "suspend" &&
        path.root.kind === "variable" &&
        clear.window.entry?.closure?.parent?.kind === "call" &&
        clear.window.entry !== use.fn,
    ],
  ];
  return signs.flatMap(([doubt, isThere]) => (isThere ? doubt : []));
}

/** A writer that gives the place a value as well is no teardown. It is a step of some protocol, which may say when it runs. */
function setsToo({ paths }: Aliasing, { write: { site, path } }: Clear): boolean {
  const parts = [site.fn];
  for (const { closures } of parts) parts.push(...closures);
  return parts.some(({ assignments }) =>
    assignments.some(
      (other) =>
        other !== site && other.operator !== "declare" && paths.place(other.target) === path && !isNullish(other.value),
    ),
  );
}

function branchesOn(chain: Chain | undefined): number {
  const site = chain?.invocation.site;
  return chain ? Number(site?.kind === "call" && site.isInBranch) + branchesOn(chain.next) : 0;
}

/** Whether a writer may be unable to act on a value that is still being set up: it tests its state, or is not registered yet. */
function awaitsSetUp({ paths }: Aliasing, { write: { site, path }, window }: Clear & { window: Window }): boolean {
  const { entry, interruption } = window;
  const isMadeLater = entry?.parent === interruption.fn && entry.pos >= interruption.end;
  return (
    isMadeLater ||
    site.fn.reads.some((read) => paths.place(read).parent === path && isTested(read) && decides(read, site))
  );
}

function isListener({ types }: Aliasing, { parent }: Expression): boolean {
  return parent?.kind === "call" && types.behaviourOf(parent)?.event !== undefined;
}

/** A method that calls its namesake on another object wraps that one, and is not what it calls. */
function wrapsNamesake(call: Expression): boolean {
  const callee = call.kind === "call" ? call.callee : undefined;
  return callee?.kind === "member" && callee.name === call.fn.name && callee.object.kind !== "this";
}
