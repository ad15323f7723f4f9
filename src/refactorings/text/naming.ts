import { identifiersIn, writersOf } from "../../flow/names.js";
import type { Reference } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import type { ts } from "../../project/compiler.js";
import type { TypeNames } from "../../types/checker/index.js";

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
  type: TypeNames,
  scope: ts.Node,
  isTaken?: (name: string) => boolean,
): string {
  const candidates = candidatesFor(reference, type).filter(isName);
  const isOpen = (name: string): boolean => !isTaken?.(name) && isFree(name, scope);
  let name = candidates.find(isOpen);
  for (let number = 2; name === undefined; number++) name = [`${candidates[0] ?? "value"}${number}`].find(isOpen);
  return name;
}

const reservations = new WeakMap<ts.Node, Map<string, ts.Node>>();

/** A name that no other safe fix declares in this scope, so that they can all be applied in one round. */
export function reserveName(reference: Reference, type: TypeNames, scope: ts.Node, owner: ts.Node): string {
  const owners = reservations.get(scope) ?? new Map<string, ts.Node>();
  const name = nameFor(reference, type, scope, (candidate) => (owners.get(candidate) ?? owner) !== owner);
  reservations.set(scope, owners.set(name, owner));
  return name;
}

function candidatesFor(reference: Reference, type: TypeNames): string[] {
  const typeName = typeNameOf(type);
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
  if (own !== "") return [own, join(holder, own), typeName, join("current", own)];
  const collection = /^(?:Readonly)?(Array|Set|Map)$/.exec(type.declared)?.[1];
  const content = holder
    .replace(/By[A-Z]\w*$|(Map|List|Array|Cache|Table)$/, "")
    .replace(/^(?!(map|list|set)To)\w+To(?=[A-Z])/, "");
  // `eventsByRoom` holds events or lists of them, and its type tells which.
  const item = join(content === holder || !collection ? singular(content, content !== holder) : content);
  const position = step.kind === "property" ? (["first", "second", "third"][Number(step.name)] ?? "") : "";
  const key = step.kind !== "property" && "id" in step.key ? wordOf(step.key) : "";
  // `users.get(userId)` and `byId.get(userId)` both give a user.
  const keyed = /^(.+?)(Id|ID|Key|Name|Index|Idx)$/.exec(key)?.[1] ?? "";
  const literal =
    step.kind === "entry" && "value" in step.key && typeof step.key.value === "string" ? step.key.value : "";
  const kind = collection === "Array" ? "list" : (collection ?? "");
  const member = collection && content === holder && item !== "" ? join(item, kind) : item;
  const nouns = [
    literal.length > 2 && literal.length < 24 ? join(literal, member) : "",
    // `listeners.get(name)` gives listeners too.
    collection === "Array" && item !== "" && content === holder && step.kind === "entry" ? holder : "",
    member,
    typeName,
    collection ? "" : keyed,
  ].filter((noun) => noun !== "");
  if (nouns.length === 0 && step.kind !== "entry") {
    // `candidate[target]` is the target's candidate, and `row[i]` has nothing but its place.
    const isTelling = key.length > 3 && !/^(index|position)$/.test(key);
    return [position, join(position || (isTelling ? key : "current"), holder), "item"];
  }
  const placed = nouns.map((noun) => join(position, noun));
  const marked = nouns.map((noun) => join(step.kind === "entry" ? "existing" : "current", noun));
  return [...placed, ...marked, step.kind === "entry" ? "entry" : "item"];
}

/** The last name in a reference, in camel case; empty for an index or a key. */
function wordOf({ root, step }: Reference): string {
  if (step === undefined) return root.kind === "this" ? "" : join(root.name);
  return step.kind === "property" && !/^\d/.test(step.name) ? join(step.name) : "";
}

function join(...words: string[]): string {
  const parts = words.flatMap((word) => word.split(/[^$\p{ID_Continue}]|_/u)).filter((part) => part !== "");
  const cased = parts.map((part) => (/^[A-Z\d]+$/.test(part) ? part.toLowerCase() : part));
  return cased
    .map((part, index) =>
      index > 0
        ? part.charAt(0).toUpperCase() + part.slice(1)
        : part.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (head) => head.toLowerCase()),
    )
    .join("");
}

/** One of what a plural names. A word that is no plural gives nothing, unless it is known to name the content. */
function singular(plural: string, namesContent: boolean): string {
  if (/(ss|us|is)$/.test(plural) || !plural.endsWith("s")) return namesContent ? plural : "";
  if (plural.endsWith("lves")) return `${plural.slice(0, -3)}f`;
  if (/[^aeiou]ies$/.test(plural)) return `${plural.slice(0, -3)}y`;
  return plural.replace(/(?<=ss|sh|[^a]ch|x)es$|s$/, "");
}

function typeNameOf({ written }: TypeNames): string {
  const isTelling = !/^(__|(Readonly)?(Array|Map|Set)?$|Record$|Partial$|NonNullable$|Promise$|.$)/.test(written);
  return isTelling ? join(written.replace(/^I(?=[A-Z][a-z])/, "")) : "";
}
