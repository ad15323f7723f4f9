import { unwrap } from "../../flow/syntax.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";

const { TypeFlags } = ts;
export const MISSING = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;
export const OPEN = TypeFlags.Any | TypeFlags.Unknown | TypeFlags.TypeParameter;

/** The compiler works out an expression's type anew each time that it is asked. */
const typesByNode = new WeakMap<Codebase, Map<ts.Node, ts.Type>>();

export function typeOf(codebase: Codebase, node: ts.Node): ts.Type {
  const known = typesByNode.get(codebase) ?? new Map<ts.Node, ts.Type>();
  const type = known.get(node) ?? codebase.checker().getTypeAtLocation(node);
  typesByNode.set(codebase, known.set(node, type));
  return type;
}

/** The members of a union, with each type parameter replaced by its constraint. */
export function variantsOf(codebase: Codebase, type: ts.Type): ts.Type[] {
  const split = (one: ts.Type): ts.Type[] => (one.isUnion() ? one.types : [one]);
  return split(type).flatMap((variant) =>
    variant.flags & (TypeFlags.Instantiable | TypeFlags.Intersection)
      ? split(codebase.checker().getBaseConstraintOfType(variant) ?? variant)
      : variant,
  );
}

export function hasVariant(codebase: Codebase, type: ts.Type, flags: ts.TypeFlags): boolean {
  return variantsOf(codebase, type).some((variant) => variant.flags & flags);
}

/** The types that an expression's value can have when it is present. A cast does not hide what is under it. */
export function presentTypesOf(codebase: Codebase, node: ts.Node): ts.Type[] {
  const inner = typeOf(codebase, ts.isExpression(node) ? unwrap(node) : node);
  const type = hasVariant(codebase, inner, OPEN) ? typeOf(codebase, node) : inner;
  return variantsOf(codebase, type).filter(({ flags }) => !(flags & MISSING));
}

export function propertyOf(codebase: Codebase, type: ts.Type, name: string): ts.Symbol | undefined {
  const checker = codebase.checker();
  const apparent = checker.getApparentType(type);
  // The compiler files a #private member under a name of its own making.
  return name.startsWith("#")
    ? checker.getPropertiesOfType(apparent).find((property) => property.name === name)
    : checker.getPropertyOfType(apparent, name);
}
