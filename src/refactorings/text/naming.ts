import { identifiersIn, writersOf } from "../../flow/names.js";
import type { Reference } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import type { ts } from "../../project/compiler.js";
import type { TypeNames } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { abbreviates, join, plural, singular } from "./words.js";

/** What the code says about a value, beyond its reference. */
export interface Clues {
  /** It takes the checker, so it is asked only when the reference has no word of its own that is free. */
  type: () => TypeNames;
  /** The name of what is put into it, if it is a collection. */
  member?: string;
  /** What the file calls this very lookup elsewhere. */
  given?: string;
  /** The variable that is stored under the same key. */
  stored?: string;
  /** Whether it is made when a lookup finds none. */
  isFilled?: boolean;
  /** Whether the same property of another object stands beside it. */
  hasTwin?: boolean;
}

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield NaN Infinity`.split(/\s+/),
);

/** Whether a new variable can have this name in a scope, without hiding or being hidden by another. */
function isFree(name: string, scope: ts.Node): boolean {
  return isName(name) && !identifiersIn(scope).has(name) && declarationOf(name, scope) === undefined;
}

function isName(text: string): boolean {
  return /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(text) && !RESERVED.has(text);
}

/** The best free name for a reference's value, other than those that `isTaken`. */
export function nameFor(
  reference: Reference,
  clues: Clues,
  scope: ts.Node,
  isTaken?: (name: string) => boolean,
): string {
  const isOpen = (name: string): boolean => !isTaken?.(name) && isFree(name, scope);
  // A variable's second name may well look like its first.
  const others = reference.depth === 0 ? [] : [...identifiersIn(scope).keys()];
  const isDistinct = (name: string): boolean => !others.some((one) => abbreviates(one, name) || abbreviates(name, one));
  const own = ownNamesOf(reference, clues).find((one) => isOpen(one) && isDistinct(one));
  if (own !== undefined) return own;
  const candidates = candidatesFor(reference, clues).filter(isName);
  let name = candidates.find((one) => isOpen(one) && isDistinct(one)) ?? candidates.find(isOpen);
  for (let number = 2; name === undefined; number++) name = [`${candidates[0] ?? "value"}${number}`].find(isOpen);
  return name;
}

/** By analysis, which has a `semantics` of its own, and then by scope. A workspace keeps a scope for longer. */
const reservations = new WeakMap<Context["semantics"], Map<ts.Node, Map<string, ts.Node>>>();

/** A name that no other safe fix declares in this scope, so that they can all be applied in one round. */
export function reserveName(
  { semantics }: Context,
  reference: Reference,
  clues: Clues,
  scope: ts.Node,
  owner: ts.Node,
): string {
  const scopes = reservations.get(semantics) ?? new Map<ts.Node, Map<string, ts.Node>>();
  const owners = scopes.get(scope) ?? new Map<string, ts.Node>();
  const name = nameFor(reference, clues, scope, (candidate) => (owners.get(candidate) ?? owner) !== owner);
  reservations.set(semantics, scopes.set(scope, owners.set(name, owner)));
  return name;
}

/** Whether the code has a word for the value, so that none must be made up. */
export function hasNoun(reference: Reference, clues: Clues): boolean {
  return wordOf(reference) !== "" || nounsFor(reference, clues).length > 0;
}

/** The names that the code gives the value: a lookup's elsewhere, or a property's, also with its object's before it. */
function ownNamesOf(reference: Reference, { given, hasTwin }: Clues): string[] {
  if (given !== undefined) return [given];
  const own = wordOf(reference);
  if (reference.parent === undefined || own === "") return [];
  const holder = wordOf(reference.parent);
  const qualified = holder.toLowerCase().includes(own.toLowerCase()) ? "" : join(holder, own);
  return [hasTwin && holder.length > 2 ? qualified : "", own, qualified];
}

function candidatesFor(reference: Reference, clues: Clues): string[] {
  const typeName = typeNameOf(clues.type());
  const { parent, step } = reference;
  const own = wordOf(reference);
  if (parent === undefined || step === undefined) {
    // A class or a component keeps its capital.
    const isCapitalized = reference.root.kind === "variable" && /^[A-Z][^a-z]?[a-z]/.test(reference.root.name);
    const named = [join("current", own), join("defined", own)];
    if (isCapitalized) return named.map((name) => name.replace(/^./, (initial) => initial.toUpperCase()));
    // Only a variable that can change has a current value.
    const isFixed = reference.root.kind === "variable" && writersOf(reference.root.declaration).size === 0;
    return isFixed ? [typeName, ...named.reverse()] : [...named, typeName];
  }
  const holder = wordOf(parent);
  if (step.kind === "call") {
    const result = join(holder.replace(/^(get|find|read|lookup|load|fetch)(?=[A-Z])/, ""));
    return [result, typeName, join(holder, "result")];
  }
  if (own !== "") return [...ownNamesOf(reference, clues), typeName, join("current", own)];
  const position = step.kind === "property" ? (["first", "second", "third"][Number(step.name)] ?? "") : "";
  const nouns = nounsFor(reference, clues);
  if (step.kind === "entry") {
    // What may just have been made is not existing, and `keysByRoom` gives the room's keys.
    const mark = clues.isFilled ? (/By([A-Z]\w*?)(Id|ID)?$/.exec(holder)?.[1] ?? "current") : "existing";
    const marked = (noun: string): string => join(mark, noun);
    // The collection's word says more than the type's, even with a mark, unless the two agree.
    const rank = nouns.indexOf(typeName);
    const better = nouns.slice(0, Math.max(rank, 0));
    const early = better.filter((noun) => !noun.includes(typeName)).map(marked);
    // What is found under a key is the earlier one of what the function stores there.
    const earlier = clues.stored === undefined ? [] : [/cache$/i.test(holder) ? "cached" : marked(clues.stored)];
    return [...earlier, ...better, ...early, ...nouns, ...nouns.map(marked), "entry"];
  }
  if (nouns.length === 0) {
    // `candidate[target]` is the target's candidate, and `row[i]` has nothing but its place.
    const key = keyOf(reference);
    const isTelling = key.length > 3 && !/^(index|position)$/.test(key);
    return [position, join(position || (isTelling ? key : "current"), holder), "item"];
  }
  return [...nouns.map((noun) => join(position, noun)), ...nouns.map((noun) => join("current", noun)), "item"];
}

/** The words for an element or an entry, the best first. */
function nounsFor(reference: Reference, clues: Clues): string[] {
  const { parent, step } = reference;
  if (parent === undefined || step === undefined) return [];
  const holder = wordOf(parent);
  const collection = /^(?:Readonly)?(Array|Set|Map)$/.exec(clues.type().declared)?.[1];
  const content = holder
    .replace(/By[A-Z]\w*$|(Map|List|Array|Cache|Table)$/, "")
    .replace(/^(?!(map|list|set)To)\w+To(?=[A-Z])/, "");
  // `eventsByRoom` holds events or lists of them, and its type tells which.
  const item = join(content === holder || !collection ? singular(content, content !== holder) : content);
  // `users.get(userId)` and `byId.get(userId)` both give a user.
  const keyed = /^(.+?)(Id|ID|Key|Name|Index|Idx)$/.exec(keyOf(reference))?.[1] ?? "";
  const literal =
    step.kind === "entry" && "value" in step.key && typeof step.key.value === "string" ? step.key.value : "";
  const isNested = collection !== undefined && content === holder;
  const member = isNested && item !== "" ? join(item, collection === "Array" ? "list" : collection) : item;
  const members = collection && clues.member ? plural(join(clues.member)) : "";
  return [
    literal.length > 2 && literal.length < 24 ? join(literal, member) : "",
    // `listeners.get(name)` gives listeners too.
    collection === "Array" && item !== "" && isNested && step.kind === "entry" ? holder : "",
    // What is put into it says more than `…List` does.
    ...(isNested ? [members, member] : [member, members]),
    typeNameOf(clues.type()),
    collection ? "" : keyed,
  ].filter((noun) => noun !== "");
}

function keyOf({ step }: Reference): string {
  return step && step.kind !== "property" && step.kind !== "call" && "id" in step.key ? wordOf(step.key) : "";
}

/** The last name in a reference, in camel case; empty for an index or a key. */
function wordOf({ root, step }: Reference): string {
  if (step === undefined) return root.kind === "this" ? "" : join(root.name);
  return step.kind === "property" && !/^\d/.test(step.name) ? join(step.name) : "";
}

function typeNameOf({ written }: TypeNames): string {
  const isTelling = !/^(__|(Readonly)?(Array|Map|Set)?$|Record$|Partial$|NonNullable$|Promise$|.$)/.test(written);
  return isTelling ? join(written.replace(/^I(?=[A-Z][a-z])/, "")) : "";
}
