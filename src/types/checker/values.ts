import { unwrap } from "../../flow/syntax.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { originOf } from "./declarations.js";
import { MISSING, OPEN, presentTypesOf, typeOf, variantsOf } from "./types.js";

const { TypeFlags } = ts;
const PRIMITIVE =
  TypeFlags.StringLike |
  TypeFlags.NumberLike |
  TypeFlags.BooleanLike |
  TypeFlags.BigIntLike |
  TypeFlags.ESSymbolLike |
  TypeFlags.Never |
  MISSING;

/** A branded string is a string. */
function isOfKind(type: ts.Type, flags: ts.TypeFlags): boolean {
  return (type.isIntersection() ? type.types : [type]).some((part) => part.flags & flags);
}

/** Whether the value is no object, so that converting it runs no code. */
export function isPrimitive(codebase: Codebase, value: ts.Expression): boolean {
  const node = unwrap(value);
  if (ts.isStringLiteralLike(node) || ts.isNumericLiteral(node) || ts.isTemplateExpression(node)) return true;
  return presentTypesOf(codebase, value).every((type) => isOfKind(type, PRIMITIVE));
}

export function isNumber(codebase: Codebase, value: ts.Expression): boolean {
  return presentTypesOf(codebase, value).every((type) => isOfKind(type, TypeFlags.NumberLike));
}

/** Whether the value is one of the language's arrays, and holds no object. */
export function hasPrimitiveElements(codebase: Codebase, list: ts.Expression): boolean {
  return presentTypesOf(codebase, list).every((type) => {
    const element = builtinNameOf(codebase, type) === undefined ? undefined : type.getNumberIndexType();
    return element !== undefined && variantsOf(codebase, element).every((one) => isOfKind(one, PRIMITIVE));
  });
}

export function mayBeFunction(codebase: Codebase, value: ts.Expression): boolean {
  return presentTypesOf(codebase, value).some((type) => type.flags & OPEN || type.getCallSignatures().length > 0);
}

/** Whether the type names no member, as `any`, `object` and `Record<string, unknown>` do, and so fits any object. */
export function isShapeless(codebase: Codebase, value: ts.Node): boolean {
  return presentTypesOf(codebase, value).some((type) => {
    const values = type.getStringIndexType() ?? type.getNumberIndexType();
    return type.getProperties().length === 0 && (values === undefined || (values.flags & OPEN) !== 0);
  });
}

/** Whether the type of a computed key has this name among its values. A plain `string` declares no property. */
export function mayBeKey(codebase: Codebase, key: ts.Expression, name: string): boolean {
  return presentTypesOf(codebase, key).some((type) => type.isStringLiteral() && type.value === name);
}

/** Whether the object can be of a type that the platform or a package declares. */
export function isLibraryObject(codebase: Codebase, value: ts.Node): boolean {
  return presentTypesOf(codebase, value).some((type) => {
    const sources = type.getSymbol()?.declarations?.flatMap((one) => originOf(one)?.source ?? []) ?? [];
    // A package can add to one of the language's types.
    return sources.length > 0 && !sources.includes("ecmascript");
  });
}

/** The name of a type of the language itself. A tuple is an `Array`, and a `Record` is any object. */
export function builtinNameOf(codebase: Codebase, type: ts.Type): string | undefined {
  if (codebase.checker().isTupleType(type)) return "Array";
  const symbol = type.getSymbol();
  const isBuiltin = (one: ts.Node): boolean => ts.isInterfaceDeclaration(one) && originOf(one)?.source === "ecmascript";
  return symbol?.declarations?.some(isBuiltin) ? symbol.name : undefined;
}

/** The names of the types that a value can have, if they are all the language's own. */
export function builtinTypesOf(codebase: Codebase, value: ts.Node): string[] | undefined {
  const names = presentTypesOf(codebase, value).map((type) => builtinNameOf(codebase, type));
  return names.length > 0 && names.every((name) => name !== undefined) ? names : undefined;
}

/** What a value's type is called, for naming a variable after it. Either is empty if there is no such name. */
export interface TypeNames {
  /** The alias that it goes by, or else `declared`. */
  written: string;
  /** The name of its class or interface. */
  declared: string;
}

export function typeNamesOf(codebase: Codebase, value: ts.Expression): TypeNames {
  const type = typeOf(codebase, value).getNonNullableType();
  const declared = type.getSymbol()?.name ?? "";
  return { written: type.flags & TypeFlags.TypeParameter ? "" : (type.aliasSymbol?.name ?? declared), declared };
}
