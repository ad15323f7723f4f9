import type { Aliasing } from "../aliasing/index.js";
import { homeOf, isGlobal, outside, prefixAt, rebase } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import type { Fn } from "../facts/declarations.js";
import { type Chain, type Clear, clearBy, type Write } from "../interpreter/clear.js";
import { clearAt } from "./clears.js";

/** The writes that some check is at risk from. Summaries are worked out for one watch at a time, and shared by all who have it. */
export interface Watch {
  writes: ReadonlySet<Write>;
  /** Whether only a missing value matters, or any other that is written too. */
  concerns: "absence" | "replacement";
}

/** What a function may modify, without regard to order, branches or flags. */
export interface Modifies {
  /** The fewest guesses that it takes to get from the function to a write. */
  guesses: number;
  clears: Clear[];
}

/** The part of the call graph from which a watch's writes can be reached. */
export interface Slice {
  near: ReadonlyMap<Fn, Modifies>;
  /** The most guesses that a chain in `near` may take. */
  reach: number;
  /** The other functions with a way to a write, each with its next step. Those are not summarised. */
  remote: ReadonlyMap<Fn, Invocation>;
}

// A chain rests on a guess for each call that stands in a branch, and on more for a listener, which need not be
// registered. In a program that runs on events, a few guesses lead anywhere, and they seldom hold all at once. So past
// the first few, chains are summarised only while few functions are involved. The others are evidence of low confidence.
const LISTENER_GUESSES = 3;
const FEW_GUESSES = 3;
const FEW_FUNCTIONS = 30;
/** Nor are more functions than this summarised for chains that take any guess at all. */
const MAX_FUNCTIONS = 60;
/** A write in a basic helper is reached from most of a program. Past this many functions only a sole caller is added. */
const MAX_FUNCTIONS_WITHOUT_GUESS = 300;

function guessesOf({ site, kind, event }: Invocation): number {
  return event === "untold"
    ? Infinity
    : Number(site.kind === "call" && site.isInBranch) + (kind === "listener" ? LISTENER_GUESSES : 0);
}

/** The invocations of one function. */
export interface Routes {
  /** Those whose event, if they have one, is known to be the right one, by their guesses. */
  byGuesses: (readonly Invocation[] | undefined)[];
  /** The likeliest of each caller. */
  perCaller: readonly Invocation[];
}

export function routesOf(callers: readonly Invocation[]): Routes {
  const byGuesses: Invocation[][] = [];
  const perCaller = new Map<Fn, Invocation>();
  for (const one of callers) {
    if (one.event === "told") continue;
    if (one.event === undefined) (byGuesses[guessesOf(one)] ??= []).push(one);
    const known = perCaller.get(one.site.fn);
    if (known === undefined || guessesOf(one) < guessesOf(known)) perCaller.set(one.site.fn, one);
  }
  return { byGuesses, perCaller: [...perCaller.values()] };
}

/** Works backwards from the writes, likeliest chains first. */
export function sliceOf(aliasing: Aliasing, routesTo: (fn: Fn) => Routes, { writes }: Watch): Slice {
  const near = new Map<Fn, Modifies>();
  const all = [...writes];
  // Each call of a function has variables of its own, so its callers cannot matter to one of those.
  const ceiling = all.every(({ path }) => path.depth === 0) && all[0] ? homeOf(all[0].path) : undefined;
  const routes = (fn: Fn): Routes => (fn === ceiling ? { byGuesses: [], perCaller: [] } : routesTo(fn));
  const pending: { clear: Clear; by: readonly Invocation[] }[][] = [[]];
  const add = (fn: Fn, guesses: number, clear: Clear): void => {
    const known = near.get(fn) ?? { guesses, clears: [] };
    if (
      known.clears.some(
        ({ write, path, value }) => write === clear.write && path === clear.path && value === clear.value,
      )
    )
      return;
    near.set(fn, known);
    known.clears.push(clear);
    routes(fn).byGuesses.forEach((by, more) => by && (pending[guesses + more] ??= []).push({ clear, by }));
  };
  const staysSmall = (guesses: number): boolean => {
    const functions = new Set(near.keys());
    return (pending[guesses] ?? []).every(({ by }) =>
      by.every(({ site }) => functions.add(site.fn).size <= FEW_FUNCTIONS),
    );
  };

  for (const write of all) add(write.site.fn, 0, clearBy(write));
  let reach = 0;
  let isCrowded = false;
  for (
    let guesses = 0;
    guesses < pending.length && (guesses <= FEW_GUESSES || staysSmall(guesses));
    reach = guesses++
  ) {
    for (const { clear: inner, by } of pending[guesses] ?? []) {
      for (const invocation of by) {
        const { fn } = invocation.site;
        const hasRoom =
          near.has(fn) ||
          (guesses > 0 ? near.size < MAX_FUNCTIONS : by.length === 1 || near.size < MAX_FUNCTIONS_WITHOUT_GUESS);
        isCrowded ||= !hasRoom;
        const clear = !hasRoom || isFull(near.get(fn)) ? undefined : clearAt(aliasing, inner, invocation);
        if (clear) add(fn, guesses, clear);
      }
    }
  }

  const remote = new Map<Fn, Invocation>();
  const isCut = pending.length > reach + 1;
  for (const [fn, { guesses }] of near) {
    for (const one of routes(fn).perCaller) {
      const isLeft = isCrowded || one.event === "untold" || (isCut && guesses + guessesOf(one) > reach);
      if (isLeft && !near.has(one.site.fn) && !remote.has(one.site.fn)) remote.set(one.site.fn, one);
    }
  }
  for (const fn of remote.keys()) {
    for (const one of routes(fn).perCaller)
      if (!near.has(one.site.fn) && !remote.has(one.site.fn)) remote.set(one.site.fn, one);
  }
  return { near, reach: isCut ? reach : Infinity, remote };
}

const MAX_CLEARS = 8;

/** Whether a function has as many clears listed as any gets, so that it may have a way to each of the watch's writes. */
export function isFull(modifies: Modifies | undefined): boolean {
  return modifies !== undefined && modifies.clears.length >= MAX_CLEARS;
}

/** What a function may modify. Nothing is known of the object that a remote chain ends at, but its type. */
export function clearsOf({ near, remote }: Slice, start: Fn): readonly Clear[] {
  const steps: Invocation[] = [];
  for (let step = remote.get(start); step; step = remote.get(step.fn)) steps.push(step);
  const clears = near.get(steps.at(-1)?.fn ?? start)?.clears ?? [];
  if (steps.length === 0) return clears;
  return clears.map((clear) => {
    const { path: written, value } = clear.write;
    const root = prefixAt(written, 0);
    const path = isGlobal(root) ? written : rebase(written, 0, outside(root, "foreign"));
    const chain = steps.reduceRight<Clear["chain"]>((next, invocation) => ({ invocation, next }), clear.chain);
    return { ...clear, path, value, chain, length: clear.length + steps.length, registrations: [], doubts: ["remote"] };
  });
}

/** Whether a summary keeps a clear that comes about by this chain. */
export function isWithinReach({ reach }: Slice, chain: Chain): boolean {
  let guesses = 0;
  for (let link: Chain | undefined = chain; link; link = link.next) guesses += guessesOf(link.invocation);
  return guesses <= reach;
}

/** Whether a summary follows an invocation to the watch's writes. */
export function isNear({ near, reach }: Slice, invocation: Invocation): boolean {
  const guesses = near.get(invocation.fn)?.guesses;
  return guesses !== undefined && invocation.event === undefined && guesses + guessesOf(invocation) <= reach;
}
