import { unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { isOpenType } from "./nullability.js";
import { isLibrary, isNullishType } from "./symbols.js";

/** The type of the object that an expression gives, through any cast to `any`. */
export function objectTypeOf(effects: Effects, node: ts.Expression): ts.Type {
  const inner = effects.symbols.typeOf(unwrap(node));
  return isOpenType(effects, inner) ? effects.symbols.typeOf(node) : inner;
}

/** Whether one object can have both types. Types are structural, so they need not know of each other. */
export function mayBeSame(effects: Effects, first: ts.Type, second: ts.Type): boolean {
  if (first === second || isOpenType(effects, first) || isOpenType(effects, second)) return true;
  const { symbols } = effects;
  const checker = symbols.checker();
  const objectsOf = (type: ts.Type): ts.Type[] => symbols.variantsOf(type).filter((one) => !isNullishType(one));
  const fits = (a: ts.Type, b: ts.Type): boolean => {
    if (checker.isTypeAssignableTo(a, b)) return true;
    if (!isGeneric(checker, a) && !isGeneric(checker, b)) return false;
    // With type arguments unknown, only the names of the members can tell two types apart.
    const required = checker.getPropertiesOfType(b).filter(({ flags }) => !(flags & ts.SymbolFlags.Optional));
    return required.every(({ name }) => name.startsWith("__@") || symbols.propertyOf(a, name) !== undefined);
  };
  const ownShapesOf = (type: ts.Type): ts.Node[] => symbols.shapesOf(type).filter((one) => !isLibrary(one));
  return (
    symbols.anyRelated(ownShapesOf(first), ownShapesOf(second)) ||
    objectsOf(first).some((a) => objectsOf(second).some((b) => fits(a, b) || fits(b, a)))
  );
}

function isGeneric(checker: ts.TypeChecker, type: ts.Type): boolean {
  const isReference =
    (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference && type.flags & ts.TypeFlags.Object;
  const parameters = type.aliasTypeArguments ?? (isReference ? checker.getTypeArguments(type as ts.TypeReference) : []);
  // A class's last type argument is its own `this`.
  return parameters.some((one) => one.flags & ts.TypeFlags.Instantiable && one.getSymbol() !== type.getSymbol());
}

/** Past this many candidates of one name, one is assumed to fit. That keeps the work for each finding constant. */
const MAX_CANDIDATES = 300;

export function someOf<Item>(candidates: readonly Item[], fits: (item: Item) => boolean): boolean {
  return candidates.length > MAX_CANDIDATES || candidates.some(fits);
}
