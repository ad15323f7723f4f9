import { declaredName } from "../../flow/syntax.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { OPEN, presentTypesOf, propertyOf, typeOf, variantsOf } from "./types.js";
import { builtinNameOf } from "./values.js";

/** Whether the types of two expressions let them give one object. */
export function mayBeSameObject(codebase: Codebase, first: ts.Node, second: ts.Node): boolean {
  const others = presentTypesOf(codebase, second);
  return presentTypesOf(codebase, first).some((a) => others.some((b) => overlap(codebase, a, b)));
}

/** Collections are compared by their content: one list can be both a `readonly Dog[]` and an `Animal[]`. */
function overlap(codebase: Codebase, a: ts.Type, b: ts.Type, depth = 0): boolean {
  if (fits(codebase, a, b) || fits(codebase, b, a)) return true;
  const [first, second] = [a, b].map((type) => contentOf(codebase, type));
  if (first === undefined || first.family !== second?.family) return false;
  return first.types.every((type, index) => {
    const others = variantsOf(codebase, second.types[index] ?? type);
    const overlaps = (one: ts.Type): boolean => others.some((other) => overlap(codebase, one, other, depth + 1));
    // A list's type can contain itself.
    return depth > 2 || variantsOf(codebase, type).some(overlaps);
  });
}

function contentOf(codebase: Codebase, type: ts.Type): { family: string; types: readonly ts.Type[] } | undefined {
  const family = builtinNameOf(codebase, type)?.replace(/^(Readonly|RegExp(Match|Exec))/, "");
  const element = family === "Array" ? type.getNumberIndexType() : undefined;
  return family === undefined ? undefined : { family, types: element ? [element] : typeArgumentsOf(codebase, type) };
}

/** Whether an instance of a class, or an object literal, can be the value of an expression. Types are structural. */
export function canStandFor(
  codebase: Codebase,
  maker: ts.ClassLikeDeclaration | ts.NewExpression | ts.ObjectLiteralExpression,
  holder: ts.Node,
): boolean {
  // Most literals lack a member, which shows without their type.
  const isSpelledOut = ts.isObjectLiteralExpression(maker) && !maker.properties.some(ts.isSpreadAssignment);
  const names = isSpelledOut ? new Set(maker.properties.map(declaredName)) : undefined;
  const wanted = presentTypesOf(codebase, holder).filter(
    (type) => names === undefined || requiredNamesOf(codebase, type).every((name) => names.has(name)),
  );
  if (wanted.length === 0) return false;
  const type = typeOf(codebase, maker);
  const made = ts.isClassExpression(maker) ? type.getConstructSignatures()[0]?.getReturnType() : type;
  return made === undefined || wanted.some((one) => fits(codebase, made, one));
}

/** Whether a cast passes its operand off as what an expression gives. */
export function isCastTo(codebase: Codebase, cast: ts.AssertionExpression, holder: ts.Node): boolean {
  if (ts.isConstTypeReference(cast.type)) return false;
  const claimed = codebase.checker().getTypeFromTypeNode(cast.type).getSymbol();
  return claimed !== undefined && presentTypesOf(codebase, holder).some((type) => type.getSymbol() === claimed);
}

const requiredNames = new WeakMap<ts.Type, readonly string[]>();

/** Without those that every object has, and those under a symbol. */
function requiredNamesOf(codebase: Codebase, type: ts.Type): readonly string[] {
  const isRequired = ({ flags, name }: ts.Symbol): boolean =>
    !(flags & ts.SymbolFlags.Optional || name.startsWith("__@") || name in Object.prototype);
  const names =
    requiredNames.get(type) ??
    codebase
      .checker()
      .getPropertiesOfType(type)
      .filter(isRequired)
      .map(({ name }) => name);
  requiredNames.set(type, names);
  return names;
}

function fits(codebase: Codebase, source: ts.Type, target: ts.Type): boolean {
  if (source === target || (source.flags | target.flags) & OPEN) return true;
  if (!requiredNamesOf(codebase, target).every((name) => propertyOf(codebase, source, name))) return false;
  // With type arguments unknown, only the names of the members can tell two types apart.
  if (isGeneric(codebase, source) || isGeneric(codebase, target)) return true;
  return codebase.checker().isTypeAssignableTo(source, target);
}

function typeArgumentsOf(codebase: Codebase, type: ts.Type): readonly ts.Type[] {
  const isReference =
    type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
  return isReference ? codebase.checker().getTypeArguments(type as ts.TypeReference) : [];
}

function isGeneric(codebase: Codebase, type: ts.Type): boolean {
  // A class's last type argument is its own `this`.
  return (type.aliasTypeArguments ?? typeArgumentsOf(codebase, type)).some(
    (one) => one.flags & ts.TypeFlags.Instantiable && one.getSymbol() !== type.getSymbol(),
  );
}
