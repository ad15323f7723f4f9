import { ARRAY_TYPES } from "../../models/purity.js";
import type { ts } from "../../project/compiler.js";
import { builtinTypesOf, isNumber, mayBeSameObject, membersOf } from "../../types/checker/index.js";
import type { Semantics } from "../semantics/index.js";
import { confinedConstOf, isAllocation } from "./escape.js";
import type { Location, Property } from "./locations.js";

/** `shown`: the code does, by all that its names and types tell. `possible`: it cannot be shown not to. */
export type Risk = "impossible" | "possible" | "shown";

/** What the language keeps up to date on its own objects. */
const DERIVED = /^(length|size|lastIndex)$/;

/** Whether assigning to one property changes another. */
export function assignmentRisk(semantics: Semantics, written: Property, read: Property): Risk {
  if (areApart(semantics, written.holder, read.holder)) return "impossible";
  if (written.name !== undefined && written.name === read.name) return "shown";
  const isComputed = ({ name }: Property): boolean => name === undefined;
  const isElement = ({ name, key }: Property): boolean =>
    name === undefined ? key === undefined || isNumber(semantics.codebase, key) : /^\d+$/.test(name);
  const isField = (one: Property): boolean => !isComputed(one) && !isElement(one) && one.name !== "length";
  if ((isField(written) && !isComputed(read)) || (isField(read) && !isComputed(written))) return "impossible";
  if ((isField(written) && isElement(read)) || (isField(read) && isElement(written))) return "impossible";
  const areOtherElements = !isComputed(written) && !isComputed(read) && isElement(written) && isElement(read);
  if (areOtherElements) return areViews(semantics, written.holder, read.holder) ? "shown" : "impossible";
  return overlapRisk(semantics, written.holder, read.holder);
}

/** Whether a built-in method that changes an object changes a property or an entry. */
export function mutationRisk(
  semantics: Semantics,
  object: ts.Expression,
  read: Extract<Location, { holder: unknown }>,
): Risk {
  if (areApart(semantics, object, read.holder)) return "impossible";
  const { codebase } = semantics;
  if (read.kind === "entry") return mayBeSameObject(codebase, object, read.holder) ? "shown" : "impossible";
  const hasElements = builtinTypesOf(codebase, object)?.some((name) => ARRAY_TYPES.has(name)) ?? true;
  const isElement = read.name === undefined || /^\d+$/.test(read.name);
  if (isElement && areViews(semantics, object, read.holder)) return "shown";
  return (isElement && hasElements) || DERIVED.test(read.name ?? "")
    ? overlapRisk(semantics, object, read.holder)
    : "impossible";
}

/** Two of the project's types may share no member and still describe one object. Two of the language's do not. */
function overlapRisk(semantics: Semantics, first: ts.Expression, second: ts.Expression): Risk {
  const { codebase } = semantics;
  if (areViews(semantics, first, second) || mayBeSameObject(codebase, first, second)) return "shown";
  return builtinTypesOf(codebase, first) && builtinTypesOf(codebase, second) ? "impossible" : "possible";
}

/** Typed arrays and `DataView`s of any kinds can lie over the same bytes. */
function areViews({ codebase }: Semantics, ...objects: ts.Expression[]): boolean {
  return objects.every((object) => membersOf(codebase, object, "byteOffset").length > 0);
}

/** Whether one of two objects is new, or has a single name that the other does not go by. */
function areApart(semantics: Semantics, changed: ts.Expression, read: ts.Expression): boolean {
  return isAllocation(semantics, changed) || confinedConstOf(semantics, changed) !== confinedConstOf(semantics, read);
}
