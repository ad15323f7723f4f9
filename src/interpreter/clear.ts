import type { Path } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";

/** One place that one expression writes. */
export interface Write {
  site: Expression;
  path: Path;
  /** The expression that picks the entry or the element. */
  key?: Expression | undefined;
  /** Undefined when nothing is left, as after `delete` and `map.clear()`. */
  value: Expression | undefined;
  /** Whether each member of the value is written to the holder, as by `Object.assign`. */
  isMerge: boolean;
}

/** The calls that lead to a write or a use, outermost first. */
export interface Chain {
  invocation: Invocation;
  next: Chain | undefined;
}

/** Each step of a chain, with the calls that only pass an event on spelled out. */
export function invocationsOf(chain: Chain | undefined): Invocation[] {
  const invocations: Invocation[] = [];
  for (let link = chain; link; link = link.next) invocations.push(...(link.invocation.relays ?? [link.invocation]));
  return invocations;
}

/** A step of the evidence that is assumed, and not shown. */
export type Doubt =
  | "value"
  | "object"
  | "key"
  | "event"
  | "listeners"
  | "remote"
  | "timing"
  | "uncalled"
  | "ordered"
  | "lock"
  | "stopped"
  | "copied"
  | "finished"
  | "unchecked"
  | "unguarded"
  | "drained"
  | "asks"
  | "helper"
  | "again"
  | "scripted"
  | "assigned"
  | "brief"
  | "step"
  | "replayed"
  | "given"
  | "tolerated"
  | "unreached"
  | "overlap"
  | "reentered"
  | "onward"
  | "outwaited"
  | "unready"
  | "unpublished"
  | "tested"
  | "internal"
  | "held"
  | "incidental"
  | "tick"
  | "attached"
  | "passed"
  | "fired"
  | "branches"
  | "construction"
  | "operation"
  | "preceded"
  | "caught"
  | "interrupted"
  | "unused"
  | "sequence"
  | "source"
  | "variant"
  | "tests"
  | "spared";

/** Where other code got its turn, in the function that relies on a check. */
export interface Window {
  /** The write runs within a call, during a suspension, before a closure runs, or in the reference's own accessor. */
  kind: "call" | "suspend" | "defer" | "accessor";
  interruption: Expression;
  /** For a write that runs meanwhile: the function in which its chain starts. */
  entry: Fn | undefined;
  /** Undefined if the code only takes the value to be there. */
  check: Expression | undefined;
  /** The depth of the prefix that is left without a value, and whether that is spelled out. */
  depth: number;
  isCertain: boolean;
  /** The library calls that have been shown the stale value since. Each may be a check, by its signature. */
  vouchers: readonly Expression[];
}

/** A write that can fail a check, as one function sees it. */
export interface Clear {
  write: Write;
  /** What it writes and what it stores there, in that function's terms as far as they go. */
  path: Path;
  value: Expression | undefined;
  chain: Chain | undefined;
  length: number;
  /** For each listener on the chain: the object that it was put on, and the one that it is run through. */
  registrations: readonly { owner: Path; reader: Path }[];
  /** The locks that are held when it runs. */
  locks: readonly Path[];
  /** A key that the write's own key was found to differ from. */
  spares: Path | undefined;
  /** Whether it comes after a suspension of the code that makes it. */
  isLate: boolean;
  /** Whether it only stands because an exception cut its function short. */
  isCutShort: boolean;
  doubts: readonly Doubt[];
  window: Window | undefined;
}

/** A clear that has reached a use. */
export type Blamed = Clear & { window: Window };

export function clearBy(write: Write): Clear {
  const { path, value } = write;
  return {
    write,
    path,
    value,
    chain: undefined,
    length: 0,
    registrations: [],
    locks: [],
    spares: undefined,
    isLate: false,
    isCutShort: false,
    doubts: [],
    window: undefined,
  };
}

/** Where a clear begins in the function that sees it: at the first call of its chain, or at the write itself. */
export const firstSiteOf = ({ chain, write }: Clear): Expression => chain?.invocation.site ?? write.site;

/** The calls that lead to a clear's write, and that write. */
export const sitesOnWayTo = ({ chain, write }: Clear): Expression[] =>
  [...invocationsOf(chain), write].map(({ site }) => site);

/** Whether two clears are one for all that follows. The first call of the chain counts, since its conditions do. */
export function isSameClear(a: Clear | undefined, b: Clear | undefined): boolean {
  if (a === b || a === undefined || b === undefined) return a === b;
  const [first, second] = [a.window, b.window];
  return (
    a.write === b.write &&
    a.path === b.path &&
    a.value === b.value &&
    a.isLate === b.isLate &&
    a.isCutShort === b.isCutShort &&
    a.doubts.length === b.doubts.length &&
    a.doubts.every((doubt) => b.doubts.includes(doubt)) &&
    a.locks.length === b.locks.length &&
    a.registrations[0]?.owner === b.registrations[0]?.owner &&
    (first && second
      ? first.kind === second.kind &&
        first.entry === second.entry &&
        first.check === second.check &&
        first.vouchers.length === second.vouchers.length
      : a.chain?.invocation === b.chain?.invocation)
  );
}
