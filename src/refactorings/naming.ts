import { identifiersIn } from "../flow/names.js";
import type { Reference } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { ts } from "../project/compiler.js";

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield NaN Infinity`.split(/\s+/),
);

/** Whether a new variable can have this name in a scope, without hiding or being hidden by another. */
export function isFree(name: string, scope: ts.Node): boolean {
  return isName(name) && !identifiersIn(scope).has(name) && declarationOf(name, scope) === undefined;
}

function isName(text: string): boolean {
  return /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(text) && !RESERVED.has(text);
}

/** The best free name for a reference's value. */
export function nameFor(reference: Reference, type: ts.Type, scope: ts.Node, taken: readonly string[] = []): string {
  const candidates = candidatesFor(reference, typeNameOf(type)).filter(isName);
  const isOpen = (name: string): boolean => isFree(name, scope) && !taken.includes(name);
  let name = candidates.find(isOpen);
  for (let number = 2; name === undefined; number++) name = [`${candidates[0] ?? "value"}${number}`].find(isOpen);
  return name;
}

function candidatesFor(reference: Reference, typeName: string): string[] {
  const { parent, step } = reference;
  const own = wordOf(reference);
  if (parent === undefined || step === undefined) return [join("defined", own), join(own, "value")];
  const holder = wordOf(parent);
  if (step.kind === "call") {
    const result = join(holder.replace(/^(get|find|read|lookup|load|fetch)(?=[A-Z])/, ""));
    return [result, typeName, join(holder, "result")];
  }
  if (own !== "") return [own, join(holder, own), join("current", own), join(own, "value")];
  const item = singular(holder);
  const position = step.kind === "property" ? (["first", "second", "third"][Number(step.name)] ?? "") : "";
  const key = step.kind !== "property" && "id" in step.key ? wordOf(step.key) : "";
  // `users.get(userId)` and `byId.get(userId)` both give a user.
  const keyed = /^(.+?)(Id|ID|Key|Name|Index|Idx)$/.exec(key)?.[1] ?? "";
  const nouns = [item, typeName, keyed, step.kind === "entry" ? "entry" : "item"].filter((noun) => noun !== "");
  return [
    ...nouns.slice(0, 2).map((noun) => join(position, noun)),
    ...nouns,
    ...nouns.map((noun) => join("current", noun)),
  ];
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

/** What a collection's name calls one of its members, if the name tells. */
function singular(collection: string): string {
  const plural = collection.replace(/By[A-Z]\w*$|(Map|List|Array|Cache|Table)$/, "");
  if (/(ss|us|is)$/.test(plural) || !plural.endsWith("s")) return plural === collection ? "" : plural;
  if (/[^aeiou]ies$/.test(plural)) return `${plural.slice(0, -3)}y`;
  return plural.replace(/(?<=ss|sh|[^a]ch|x)es$|s$/, "");
}

function typeNameOf(type: ts.Type): string {
  const present = type.getNonNullableType();
  const name = (present.aliasSymbol ?? present.getSymbol())?.name ?? "";
  const isTelling = !/^(__|(Readonly)?(Array|Map|Set)?$|Record$|Partial$|NonNullable$|Promise$|.$)/.test(name);
  return isTelling && !(present.flags & ts.TypeFlags.TypeParameter) ? join(name) : "";
}
