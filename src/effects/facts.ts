import type { Test } from "../flow/events.js";
import { type Reference, startsWith } from "../flow/reference.js";

/** What is known about a variable or a field other than the target. It is what tells which paths are possible. */
export interface Fact {
  constant?: { value: unknown };
  /** A constant that it is not. */
  except?: { value: unknown };
  truthy?: boolean;
  nullish?: boolean;
  /** It was found equal to some value from earlier on. */
  unchanged?: boolean;
  /** It was assigned: by the function under analysis, by other code, or on some paths only. */
  written?: "here" | "elsewhere" | "maybe";
  /** The timer, listener or subscription behind it was cancelled. */
  released?: boolean;
  /** It is a lock, and it is held. */
  locked?: boolean;
  /** It is a variable that holds the target's current value. */
  isCopy?: boolean;
  /** Nothing can change it behind the function's back. */
  isStable?: boolean;
  /** It is a flag that the function under analysis set, and that has come down to this function unchanged. */
  isHandedDown?: boolean;
}

export type Facts = ReadonlyMap<Reference, Fact>;

/** Beyond this many, the oldest are forgotten. */
const MAX_FACTS = 32;

export const NO_FACTS: Facts = new Map();
export const PRESENT: Fact = { nullish: false };
export const TRUTHY: Fact = { truthy: true, nullish: false };
export const ABSENT: Fact = { truthy: false, nullish: true };

export function constantFact(constant: { value: unknown }): Fact {
  return { constant, truthy: Boolean(constant.value), nullish: (constant.value ?? null) === null };
}

export function truthFact(truthy: boolean): Fact {
  return truthy ? TRUTHY : { truthy };
}

/** What one outcome of a test says. `other` is the constant of an equality, if it has one. */
export function testFact(test: Test, passed: boolean, other: { value: unknown } | undefined): Fact {
  switch (test.kind) {
    case "truthy":
      return truthFact(passed);
    case "nullish": {
      if (test.null && test.undefined) return passed ? ABSENT : PRESENT;
      const constant = { value: test.null ? null : undefined };
      return passed ? constantFact(constant) : { except: constant };
    }
    case "equals":
      if (other === undefined) return passed ? { unchanged: true } : {};
      return passed ? constantFact(other) : { except: other };
    default:
      return passed ? PRESENT : {};
  }
}

/** Whether something that was known rules out what a later test found. */
export function contradicts(known: Fact, found: Fact): boolean {
  const differ = (a: boolean | undefined, b: boolean | undefined): boolean =>
    a !== undefined && b !== undefined && a !== b;
  const equal = (a: Fact["constant"], b: Fact["constant"]): boolean | undefined => a && b && a.value === b.value;
  return (
    differ(known.truthy, found.truthy) ||
    differ(known.nullish, found.nullish) ||
    equal(known.constant, found.constant) === false ||
    equal(known.constant, found.except) === true ||
    equal(known.except, found.constant) === true
  );
}

/** Whether a test such as `this.epoch === epoch` shuts out a world in which the writer has changed the left side. */
export function betrays(known: Fact, found: Fact): boolean {
  return known.written === "elsewhere" && known.isStable !== true && found.unchanged === true;
}

/** Adds a fact. One about an assignment replaces what was known of the reference and of all under it. */
export function withFact(facts: Facts, reference: Reference, fact: Fact): Facts {
  const result = new Map(facts);
  for (const oldest of result.keys()) if (result.size >= MAX_FACTS) result.delete(oldest);
  if (fact.written === undefined) return result.set(reference, { ...facts.get(reference), ...fact });
  for (const [known, { released }] of facts) if (startsWith(known, reference) && !released) result.delete(known);
  return result.set(reference, facts.get(reference)?.released ? { ...fact, released: true } : fact);
}

/** The flags as a function finds them that is run by, or during, the one that set them. */
export function handedDown(flags: Facts): Facts {
  return new Map(
    [...flags].map(([reference, { constant, truthy, nullish, locked }]) => [
      reference,
      { constant, truthy, nullish, locked, isHandedDown: true },
    ]),
  );
}

/** Equal for equal sets of flags. */
export function flagsKey(flags: Facts): string {
  return [...flags].map(([{ id }, { truthy, constant }]) => `${id} ${truthy} ${String(constant?.value)}`).join();
}

export function filterFacts(facts: Facts, keep: (fact: Fact, reference: Reference) => boolean): Facts {
  const kept = [...facts].filter(([reference, fact]) => keep(fact, reference));
  return kept.length === facts.size ? facts : new Map(kept);
}

/** What holds on both of two paths. Gives `a` itself when that loses nothing. */
export function commonFacts(a: Facts, b: Facts): Facts {
  if (a === b) return a;
  let result: Map<Reference, Fact> | undefined;
  const change = (reference: Reference, fact: Fact | undefined): void => {
    result ??= new Map(a);
    if (fact === undefined) result.delete(reference);
    else result.set(reference, fact);
  };
  for (const [reference, fact] of a) {
    const common = commonFact(fact, b.get(reference) ?? {});
    if (common !== fact) change(reference, common);
  }
  for (const [reference, { written }] of b) if (written && !a.has(reference)) change(reference, { written: "maybe" });
  return result ?? a;
}

export function commonFact(a: Fact, b: Fact): Fact | undefined {
  const common: Record<string, unknown> = {};
  let isSame = true;
  for (const [key, value] of Object.entries(a) as [keyof Fact, Fact[keyof Fact]][]) {
    const other = b[key];
    const agrees =
      typeof value === "object" && typeof other === "object" ? value.value === other.value : value === other;
    if (agrees && value !== undefined) common[key] = value;
    else if (value !== undefined && key !== "written") isSame = false;
  }
  if (a.written !== b.written) common.written = "maybe";
  if (isSame && common.written === a.written) return a;
  return Object.keys(common).length > 0 ? common : undefined;
}
