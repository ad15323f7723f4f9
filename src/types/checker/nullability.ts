import { type AssertionNode, castTypeOf, withoutParentheses } from "../../flow/assertions.js";
import { isAccess, unwrap } from "../../flow/syntax.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { membersOf } from "./declarations.js";
import { hasVariant, MISSING, OPEN, presentTypesOf, typeOf, variantsOf } from "./types.js";
import { builtinNameOf } from "./values.js";
import { annotationOf, mayAssertPresence } from "./written.js";

const { TypeFlags } = ts;
const UNTYPED = TypeFlags.Any | TypeFlags.Unknown;

/** Whether the compiler holds the code at a node to its types, so that one without null never has null. */
export function isNullChecked({ options }: Codebase, node: ts.Node): boolean {
  const isUnchecked = (node.flags & ts.NodeFlags.JavaScriptFile) !== 0 && options.checkJs !== true;
  return !isUnchecked && (options.strictNullChecks ?? options.strict ?? false);
}

/** JavaScript is checked by an option or by a comment at its top. */
function isTypeChecked({ options }: Codebase, node: ts.Node): boolean {
  if (!(node.flags & ts.NodeFlags.JavaScriptFile)) return true;
  const file = node.getSourceFile();
  const pragma = /\/\/\s*@ts-(no)?check\b/.exec(file.text.slice(0, file.getStart()));
  return pragma ? pragma[1] === undefined : options.checkJs === true;
}

export function isNullable(codebase: Codebase, node: ts.Node): boolean {
  return hasVariant(codebase, typeOf(codebase, node), MISSING);
}

/** Whether the type says nothing about its values. */
export function isOpen(codebase: Codebase, node: ts.Node): boolean {
  return hasVariant(codebase, typeOf(codebase, node), OPEN);
}

/** Whether the compiler knows the value to be present without being told. */
export function isKnownPresent(codebase: Codebase, node: ts.Node): boolean {
  return !hasVariant(codebase, typeOf(codebase, node), MISSING | OPEN);
}

/** Whether the value is present by its declared type, before any check narrows that. */
export function isDeclaredPresent(codebase: Codebase, read: ts.Expression): boolean {
  const checker = codebase.checker();
  const symbol = checker.getSymbolAtLocation(read);
  return symbol !== undefined && !hasVariant(codebase, checker.getTypeOfSymbol(symbol), MISSING | OPEN);
}

export function isAlwaysMissing(codebase: Codebase, node: ts.Node): boolean {
  return variantsOf(codebase, typeOf(codebase, node)).every(({ flags }) => flags & MISSING);
}

/** Which of the two a type admits. */
export function missingValuesOf(codebase: Codebase, node: ts.Node): ("null" | "undefined")[] {
  const admits = (flags: ts.TypeFlags): boolean =>
    hasVariant(codebase, typeOf(codebase, node), flags | TypeFlags.Unknown);
  return [
    ...(admits(TypeFlags.Null) ? (["null"] as const) : []),
    ...(admits(TypeFlags.Undefined | TypeFlags.Void) ? (["undefined"] as const) : []),
  ];
}

/** Whether an assignment can narrow the type of its target. */
export function isNarrowable(codebase: Codebase, target: ts.Expression): boolean {
  const type = typeOf(codebase, target);
  return type.isUnion() || (type.flags & UNTYPED) !== 0;
}

/** Whether the present values are all objects. */
export function isAlwaysTruthy(codebase: Codebase, node: ts.Node): boolean {
  const checker = codebase.checker();
  const falsy = [checker.getStringType(), checker.getNumberType(), checker.getBooleanType(), checker.getBigIntType()];
  return presentTypesOf(codebase, node).every((type) => {
    const parts = type.isIntersection() ? type.types : [type];
    const isObject = parts.every(({ flags }) => flags & (TypeFlags.Object | TypeFlags.NonPrimitive));
    // A string fits `{ length: number }`.
    return isObject && !falsy.some((primitive) => checker.isTypeAssignableTo(primitive, type));
  });
}

/** Whether the expression reads an array or a record, whose type does not admit that a key can be absent. */
export function isLookup(codebase: Codebase, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (!isAccess(node)) return false;
  const holders = variantsOf(codebase, typeOf(codebase, node.expression));
  return (
    holders.some((holder) => codebase.checker().getIndexInfosOfType(holder).length > 0) &&
    (ts.isElementAccessExpression(node) || membersOf(codebase, node.expression, node.name.text).length === 0)
  );
}

/** Whether none of the values of a map, by its second type argument, can be null or undefined. */
export function holdsOnlyPresentValues(codebase: Codebase, map: ts.Expression): boolean {
  return presentTypesOf(codebase, map).every((type) => {
    const isBuiltin = builtinNameOf(codebase, type) !== undefined;
    const value = isBuiltin ? codebase.checker().getTypeArguments(type as ts.TypeReference)[1] : undefined;
    return value !== undefined && !hasVariant(codebase, value, MISSING | OPEN);
  });
}

/** Whether the node is `x!`, or a cast that takes null or undefined from a type and changes nothing else. */
export function assertsPresence(codebase: Codebase, node: AssertionNode): boolean {
  if (ts.isNonNullExpression(node)) return true;
  const operand = withoutParentheses(node.expression);
  const annotation = annotationOf(operand);
  const claimed = castTypeOf(node);
  if (!claimed || !mayAssertPresence(node) || !isTypeChecked(codebase, node)) return false;
  const checker = codebase.checker();
  const mayLoseMissing = (type: ts.Type): boolean =>
    (type.flags & (TypeFlags.Instantiable | TypeFlags.Unknown)) !== 0 || hasVariant(codebase, type, MISSING);
  // Narrowing adds nothing to a declared type, which is far cheaper to get.
  if (annotation && !mayLoseMissing(checker.getTypeFromTypeNode(annotation))) return false;
  const source = typeOf(codebase, operand);
  if (!mayLoseMissing(source)) return false;
  const target = checker.getTypeFromTypeNode(claimed);
  const kindsOf = (type: ts.Type): number => variantsOf(codebase, type).filter(({ flags }) => flags & MISSING).length;
  const isGeneric = (source.flags & TypeFlags.Instantiable) !== 0 && source !== target;
  if (target.flags & UNTYPED || (kindsOf(target) >= kindsOf(source) && !isGeneric)) return false;
  const present = (type: ts.Type): ts.Type => checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
  const [from, to] = [present(source), present(target)];
  return checker.isTypeAssignableTo(from, to) && checker.isTypeAssignableTo(to, from);
}
