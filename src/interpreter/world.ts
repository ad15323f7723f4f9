import { dependsOn, type Path, RELEASED, sameStep } from "../aliasing/path.js";
import type { Expression } from "../facts/code.js";
import type { Clear } from "./clear.js";
import { ANY, isAny, join, meet, NULLISH, PRESENT, TRUTHY, type Value } from "./value.js";

/** What is known of one path. It has `kept` if the function may have left it alone, and `written` if it may not have. */
export interface Fact {
  path: Path;
  /** What it must have been when the function began, for the code to get here. */
  entry: Value;
  kept: Value | undefined;
  written: Value | undefined;
  /** Whether this was found or written since the function was last suspended. */
  isCurrent: boolean;
}

/** An abstract state: one way that things can stand at a point of a function. */
export interface World {
  facts: readonly Fact[];
  /** The write that has left some fact stale. Worlds with different ones are never merged. */
  clear: Clear | undefined;
  /** Whether the function has been suspended. */
  isLate: boolean;
  /** The value of the latest call or condition. A call `isSettled` if waiting for it has been accounted for. */
  result: { of: Expression; value: Value; isSettled?: boolean } | undefined;
  /** What the function is returning. */
  returned: Value | undefined;
  /** The path that is being checked, whose fact is never forgotten. */
  subject: Path | undefined;
}

export type Worlds = readonly World[];

export const START: World = {
  facts: [],
  clear: undefined,
  isLate: false,
  result: undefined,
  returned: undefined,
  subject: undefined,
};

export function factOf({ facts }: World, path: Path): Fact | undefined {
  for (const fact of facts) if (fact.path === path) return fact;
  return undefined;
}

export function currentOf({ kept, written }: Fact): Value {
  return kept && written ? join(written, kept) : (kept ?? written ?? ANY);
}

/** Whether the function wrote a shared place before a suspension, so that it only probably still has that value. */
function hasLapsed({ isCurrent, written }: Fact): boolean {
  return !isCurrent && written !== undefined && written.stale === undefined;
}

/** What a path holds. A copy is also whatever its source has since been found to be. */
export function valueAt(world: World, path: Path): Value {
  const fact = factOf(world, path);
  const value = fact && !hasLapsed(fact) ? currentOf(fact) : ANY;
  const source = value.copyOf && !value.isOld ? factOf(world, value.copyOf) : undefined;
  return (source && meet(value, currentOf(source))) ?? value;
}

export function withFact(world: World, fact: Fact): World {
  const at = world.facts.findIndex(({ path }) => path === fact.path);
  return { ...world, facts: at < 0 ? withRoom([...world.facts, fact], world.subject) : world.facts.with(at, fact) };
}

/** Past this many facts, the oldest that is only about a test or a local is forgotten. That can add a path, never lose one. */
const MAX_FACTS = 24;

function isSpare({ path, written }: Fact, subject: Path | undefined): boolean {
  const { root, depth } = path;
  if (root.kind !== "variable" || root.variable.fn.kind === "module" || path === subject || written?.stale)
    return false;
  return root.variable.kind !== "parameter" || (depth > 0 && !written);
}

/** Past twice as many, so is one about the insides of any object but the function's own. */
function isInTheWay(fact: Fact, count: number, subject: Path | undefined): boolean {
  const { path, written, kept } = fact;
  const isFarOff =
    path.depth > (path.root.kind === "this" ? 1 : 0) && path !== subject && !(written?.stale ?? kept?.stale);
  return count > MAX_FACTS && (isSpare(fact, subject) || (count > 2 * MAX_FACTS && isFarOff));
}

function withRoom(facts: Fact[], subject: Path | undefined): Fact[] {
  const at = facts.length > MAX_FACTS ? facts.findIndex((fact) => isInTheWay(fact, facts.length, subject)) : -1;
  if (at >= 0 && at < facts.length - 1) facts.splice(at, 1);
  return facts;
}

/** A constant that only one of two paths knows of has most often gone out of scope. */
function isLeftBehind(fact: Fact, { subject }: World): boolean {
  const { root, depth } = fact.path;
  return depth === 0 && root.kind === "variable" && root.variable.writes.length === 0 && isSpare(fact, subject);
}

const unknownAt = (path: Path): Fact => ({ path, entry: ANY, kept: ANY, written: undefined, isCurrent: true });

/** The world in which a path is as a test found it. Undefined if it cannot be. */
export function assume(world: World, path: Path, found: Value): World | undefined {
  const old = factOf(world, path) ?? unknownAt(path);
  const kept = old.kept && meet(old.kept, found);
  const written = old.written && (meet(old.written, found) ?? (hasLapsed(old) && !kept ? found : undefined));
  if (kept === undefined && written === undefined) return undefined;
  const entry = written || world.isLate ? old.entry : (meet(old.entry, found) ?? old.entry);
  const isKnown = kept === old.kept && written === old.written && old.isCurrent;
  const next = isKnown ? world : withFact(world, { path, entry, kept, written, isCurrent: true });
  const { copyOf, isOld } = kept && written ? ANY : (kept ?? written ?? ANY);
  return copyOf && !isOld && !isKnown && copyOf !== path ? assume(next, copyOf, found) : next;
}

/** The fact once the place that it copied may hold something else. */
function detached(world: World, fact: Fact, isAffected: (source: Path) => boolean): Fact {
  const { written } = fact;
  if (written?.copyOf === undefined || written.isOld || !isAffected(written.copyOf)) return fact;
  return { ...fact, written: { ...(fact.kept ? written : valueAt(world, fact.path)), isOld: true } };
}

/** The world after a write. With `kept`, the old value stays on the paths where it is like that. */
export function write(world: World, path: Path, value: Value, kept?: Value): World {
  const old = factOf(world, path) ?? unknownAt(path);
  const isAffected = (other: Path): boolean => dependsOn(other, path);
  const facts: Fact[] = [];
  for (const fact of world.facts) {
    if (fact === old) continue;
    if (fact.path.step?.kind === "state" || !isAffected(fact.path)) facts.push(detached(world, fact, isAffected));
    else if (kept && currentOf(fact).stale) facts.push(fact);
    else if (fact.entry !== ANY) facts.push({ ...fact, kept: undefined, written: ANY });
  }
  const stays = kept && old.written && meet(old.written, kept);
  const written = value.copyOf && isAffected(value.copyOf) ? { ...value, copyOf: undefined } : value;
  facts.push({
    path,
    entry: old.entry,
    kept: kept && old.kept && meet(old.kept, kept),
    written: stays ? join(written, stays) : written,
    isCurrent: true,
  });
  return { ...world, facts: withRoom(facts, world.subject) };
}

/** The world in which a path has been given back the value that the function found there. */
export function restore(world: World, path: Path, value: Value): World {
  const entry = factOf(world, path)?.entry ?? ANY;
  return withFact(world, {
    path,
    entry,
    kept: { ...value, copyOf: undefined, isOld: undefined },
    written: undefined,
    isCurrent: true,
  });
}

/**
 * The world after other code has had a turn. What the function found out about shared places is forgotten, and what
 * it wrote there lapses. Nothing happens to the subject.
 */
export function pause(world: World, isShared: (path: Path) => boolean): World {
  const facts = world.facts.flatMap((known) => {
    const fact = detached(world, known, isShared);
    if (!isShared(fact.path) || fact.path === world.subject) return fact;
    return fact.written === undefined && fact.entry === ANY
      ? []
      : { ...fact, kept: fact.kept && ANY, isCurrent: false };
  });
  return { ...world, facts, isLate: true, result: undefined };
}

export const isAbsent = ({ kinds }: Value): boolean => (kinds & PRESENT) === 0;
export const isPresent = ({ kinds }: Value): boolean => (kinds & NULLISH) === 0;

function joinOptional(a: Value | undefined, b: Value | undefined): Value | undefined {
  return a && b ? join(a, b) : (a ?? b);
}

/** A handle that is not there, or is a constant such as -1, needs no releasing: `if (timer) clearTimeout(timer)` releases it on both paths. */
function isReleasedAnyway({ step, parent }: Path, world: World): boolean {
  const handle = sameStep(step, RELEASED) && parent ? factOf(world, parent) : undefined;
  return handle !== undefined && ((handle.entry.kinds & TRUTHY) === 0 || handle.entry.among !== undefined);
}

function joinFact(a: Fact, b: Fact): Fact {
  const [entry, kept, written] = [
    join(a.entry, b.entry),
    joinOptional(a.kept, b.kept),
    joinOptional(a.written, b.written),
  ];
  const isCurrent = a.isCurrent && b.isCurrent;
  if (entry === a.entry && kept === a.kept && written === a.written && isCurrent === a.isCurrent) return a;
  return { path: a.path, entry: isAny(entry) ? ANY : entry, kept, written, isCurrent };
}

/** What holds on both of two paths. It gives `a` itself if that loses nothing. */
export function joinWorlds(a: World, b: World): World {
  if (a === b) return a;
  let isChanged = false;
  const facts: Fact[] = [];
  for (const fact of a.facts === b.facts ? [] : a.facts) {
    const theirs = factOf(b, fact.path);
    if (theirs === undefined && isLeftBehind(fact, a)) {
      isChanged = true;
      continue;
    }
    const other = theirs ?? (isReleasedAnyway(fact.path, b) ? fact : unknownAt(fact.path));
    const joined = fact === other ? fact : joinFact(fact, other);
    isChanged ||= joined !== fact;
    if (joined.written || joined.entry !== ANY || !isAny(joined.kept ?? ANY)) facts.push(joined);
  }
  for (const fact of a.facts === b.facts ? [] : b.facts) {
    if (fact.written === undefined || factOf(a, fact.path) || isLeftBehind(fact, a)) continue;
    if (isInTheWay(fact, facts.length + 1, a.subject)) continue;
    facts.push(isReleasedAnyway(fact.path, a) ? fact : joinFact(fact, unknownAt(fact.path)));
    isChanged = true;
  }
  const value = a.result && a.result.of === b.result?.of ? join(a.result.value, b.result.value) : undefined;
  const result = value === a.result?.value ? a.result : a.result && value && { ...a.result, value };
  const returned = joinOptional(a.returned, b.returned);
  const clear = a.clear && b.clear && b.clear.length < a.clear.length ? b.clear : a.clear;
  if (!isChanged && result === a.result && returned === a.returned && clear === a.clear) return a;
  return { facts: isChanged ? facts : a.facts, clear, isLate: a.isLate, result, returned, subject: a.subject };
}
