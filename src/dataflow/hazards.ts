import type { Path } from "../aliasing/path.js";
import { append } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import { isTested, needOf } from "../facts/need.js";
import { byPosition, fixedValueOf } from "../facts/syntax.js";
import type { Chain, Clear, Doubt, Window } from "../interpreter/clear.js";
import { isAbsent, valueAt } from "../interpreter/world.js";
import type { Confidence } from "../report.js";
import type { Summaries } from "../summaries/index.js";
import { isNullable, variantsOf } from "../types/type.js";
import { confidenceOf, countOf } from "./doubts/index.js";
import { doubtsOfPresumption } from "./doubts/presumptions.js";
import { doubtsOf } from "./doubts/signs.js";
import type { Inquiry, Observation } from "./inquiry.js";

/** One way for a use to find what it does not expect. */
export interface Cause extends Clear {
  window: Window;
  expects: "presence" | "variant";
  /** What the use finds: `NULL`, `UNDEFINED` or both. */
  kinds: number;
  /** The check, if it is a library's call that only its signature can show to be one. */
  guarantor: Expression | undefined;
}

/** A use that relies on a check which something can have undone. */
export interface Hazard {
  path: Path;
  isCopy: boolean;
  /** The reference, a constant that has copied its stale value, or a use in a helper that `via` leads to. */
  use: Expression;
  via: Chain | undefined;
  /** Whether the code around the use needs a value. Undefined if only the checker can tell. */
  needsValue: boolean | undefined;
  causes: Cause[];
}

const PRECEDENCE: readonly Window["kind"][] = ["accessor", "call", "suspend", "defer"];
const RANKS: readonly Confidence[] = ["high", "medium", "low"];

function rankOf({ doubts, window, write, length, expects }: Cause, use: Expression): number[] {
  const { entry } = window;
  const isWithinReader = write.site.fn === use.fn;
  const distance = entry
    ? 8 * Number(entry === use.fn) +
      4 * Number(write.site.fn.file !== use.fn.file) +
      2 * Number(isWithinReader) +
      Math.min(length, 3)
    : length;
  return [
    RANKS.indexOf(confidenceOf(doubts)),
    Number(window.check === undefined),
    Number(expects === "variant"),
    PRECEDENCE.indexOf(window.kind),
    countOf(doubts),
    distance,
    length,
  ];
}

export function likeliestFirst(causes: readonly Cause[], use: Expression): Cause[] {
  return causes.toSorted((a, b) => {
    const theirs = rankOf(b, use);
    const difference = rankOf(a, use)
      .map((rank, at) => rank - (theirs[at] ?? 0))
      .find(Boolean);
    return (
      difference ?? (byPosition(a.write.site, b.write.site) || byPosition(a.window.interruption, b.window.interruption))
    );
  });
}

/** The hazards that some runs over one subject have seen. `isCompilerChecked` says that a bare use compiles only if narrowed. */
export function hazardsFrom(summaries: Summaries, inquiries: readonly Inquiry[], isCompilerChecked: boolean): Hazard[] {
  const hazards = new Map<Expression, Hazard[]>();
  for (const inquiry of inquiries) {
    const { path } = inquiry.subject;
    for (const observation of [...inquiry.observations.values()].flat()) {
      const { use, via } = observation;
      const causes = causesOf(summaries, inquiry, observation, isCompilerChecked && use.cast === undefined);
      const known = hazards.get(use)?.find((one) => one.via?.invocation.site === via?.invocation.site);
      const isCopy = !via && summaries.aliasing.paths.place(use) !== path;
      if (known) known.causes.push(...causes);
      else if (causes.length > 0)
        append(hazards, use, { path, use, via, isCopy, needsValue: needsValue(summaries, use), causes });
    }
  }
  return [...hazards.values()].flat();
}

function causesOf(
  { graph, aliasing }: Summaries,
  { subject: { path }, expects, interference }: Inquiry,
  { use, via, worlds }: Observation,
  isNarrowed: boolean,
): Cause[] {
  const values = worlds.map((world) => valueAt(world, path));
  // Where some path comes without a check, the author relies on something else, unless the compiler rules it out.
  const isUnchecked =
    expects !== "variant" && !isNarrowed && values.some((value) => !value.check || (!value.stale && isAbsent(value)));
  return worlds.flatMap(({ clear }, at): Cause | [] => {
    const [value, window] = [values[at], clear?.window];
    if (!clear || !window || !value?.stale || isRelease(clear) || (window.check ? isUnchecked : isNarrowed)) return [];
    if (!via && isOfLastTurn(use, window)) return [];
    const { check } = window;
    // What a caller has merely set up is no check that the author of a helper relied on.
    const isPresumed = check === undefined || (via !== undefined && !isTested(check) && window.kind !== "call");
    const presumed = isPresumed ? doubtsOfPresumption(interference, { path, use, via }, { ...clear, window }) : [];
    if (presumed === undefined) return [];
    const isInTest = (isPresumed || window.kind !== "call") && interference.tests.areIn(use.fn.file);
    const isUnseen = check?.kind === "call" && graph.direct(check).length === 0 && !aliasing.types.behaviourOf(check);
    const known: Doubt[] = [...clear.doubts, ...presumed, ...(isInTest ? ["scripted" as const] : [])];
    return {
      ...clear,
      window,
      doubts: doubtsOf(interference, { path, use, via }, { ...clear, window, doubts: known }, isNarrowed),
      expects: value.stale === "variant" ? "variant" : "presence",
      kinds: value.kinds,
      guarantor: isUnseen ? check : undefined,
    };
  });
}

/** `for (const item of items)`: what was checked and cleared in one turn of a loop is another object in the next. */
function isOfLastTurn(use: Expression, { interruption }: Window): boolean {
  let root = use;
  while (root.kind === "member" || root.kind === "index") root = root.object;
  const made = root.kind === "name" && root !== use ? fixedValueOf(root.variable) : undefined;
  if (made?.fn !== use.fn || interruption.fn !== use.fn || interruption.pos < use.end) return false;
  const loop = use.fn.loops.filter(({ pos, end }) => pos <= use.pos && interruption.end <= end);
  return loop.length > 0 && loop.every(({ pos }) => pos <= made.pos);
}

/** `let list = []` and later `list = null!`: nothing was checked, and the author lets go of what is no longer used. */
function isRelease({ window, write: { value } }: Clear): boolean {
  let last = value;
  while (last?.kind === "assign") last = last.value;
  return window?.check?.kind === "assign" && window.check.operator === "declare" && last?.cast === "!";
}

export function needsValue({ aliasing: { types } }: Summaries, use: Expression): boolean | undefined {
  const need = needOf(use);
  if (need === "dereference" || need === "arithmetic") return true;
  // No comparison with null throws, and one that comes out false is what the code is ready for.
  if (need === "ordering") return false;
  if (need === "plus") return use.parent && "fn" in use.parent ? !types.isText(use.parent) && !types.isText(use) : true;
  if (use.parent?.kind === "call" && types.behaviourOf(use.parent)?.proves) return false;
  const expected = need === "pass" ? types.expected(use) : undefined;
  if (expected === undefined || variantsOf(expected).some(({ kind }) => kind === "library" || kind === "unknown"))
    return undefined;
  // What an implementation takes, the overload that the call goes by may not.
  return !isNullable(expected) || (use.parent?.kind === "call" && undefined);
}
