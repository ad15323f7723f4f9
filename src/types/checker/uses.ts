import { memberNameOf } from "../../flow/constant.js";
import { declaredName, isAccess, isAssignment, unwrap, wrapped } from "../../flow/syntax.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { resolve } from "./declarations.js";
import { hasVariant, MISSING, OPEN, propertyOf, typeOf, variantsOf } from "./types.js";

/** Whether what a value is passed, assigned, returned or spread into has a type that rules out a missing one. */
export function isRequiredByReceiver(codebase: Codebase, value: ts.Expression): boolean {
  const outer = wrapped(value);
  if (ts.isSpreadAssignment(outer.parent)) return suppliesRequired(codebase, outer.parent.parent);
  const expected = receivingType(codebase, outer);
  return expected !== undefined && !hasVariant(codebase, expected, MISSING);
}

/** Spreading nothing into an object throws nothing. It goes wrong only if the object then lacks a required member. */
function suppliesRequired(codebase: Codebase, literal: ts.ObjectLiteralExpression): boolean {
  const checker = codebase.checker();
  const expected = checker.getContextualType(literal);
  const given = new Set(literal.properties.map(declaredName));
  const isLacking = ({ name, flags }: ts.Symbol): boolean => !(flags & ts.SymbolFlags.Optional) && !given.has(name);
  return expected === undefined || checker.getNonNullableType(expected).getProperties().some(isLacking);
}

/** The type that a value is passed, assigned or returned as, unless that takes anything. */
function receivingType(codebase: Codebase, node: ts.Expression): ts.Type | undefined {
  const checker = codebase.checker();
  const { parent } = node;
  const takesAnything = (type: ts.Type): boolean =>
    (type.isUnion() ? type.types : [type]).some(({ flags }) => flags & OPEN);
  const variable = isAssignment(parent) && ts.isIdentifier(parent.left) ? resolve(codebase, parent.left) : undefined;
  if (variable && ts.isVariableDeclaration(variable) && variable.type === undefined) return undefined;
  if (ts.isCallOrNewExpression(parent)) {
    // A generic parameter takes on the narrowed type, so the declared one has to say what is allowed.
    const parameters = checker.getResolvedSignature(parent)?.declaration?.parameters ?? [];
    const parameter = parameters[Math.min(parent.arguments?.indexOf(node) ?? 0, parameters.length - 1)];
    const declared = parameter && typeOf(codebase, parameter);
    if (declared && hasVariant(codebase, declared, OPEN | MISSING)) return undefined;
  }
  const type = checker.getContextualType(node);
  const isInferred = type === typeOf(codebase, node) && !isAnnotated(node);
  return type && !isInferred && !hasVariant(codebase, type, OPEN) && !takesAnything(type) ? type : undefined;
}

/** Whether what receives the value has a type of its own, and not one that is inferred from this value. */
function isAnnotated({ parent }: ts.Expression): boolean {
  if (ts.isArrowFunction(parent)) return parent.type !== undefined;
  return !ts.isReturnStatement(parent) || ts.findAncestor(parent, ts.isFunctionLike)?.type !== undefined;
}

/** The type that a reference has where nothing narrows it. */
function declaredTypeOf(codebase: Codebase, expression: ts.Expression): ts.Type | undefined {
  const checker = codebase.checker();
  const node = unwrap(expression);
  const declaration = ts.isIdentifier(node) ? resolve(codebase, node) : undefined;
  if (declaration)
    return typeOf(codebase, ts.isClassLike(declaration) || ts.isSourceFile(declaration) ? node : declaration);
  if (!isAccess(node)) return typeOf(codebase, node);
  const name = memberNameOf(node);
  const memberOf = (type: ts.Type | undefined): ts.Type | undefined => {
    const holder = type && checker.getNonNullableType(type);
    return (
      (holder && name !== undefined && memberType(codebase, holder, name)) ||
      (holder?.getNumberIndexType() ?? holder?.getStringIndexType())
    );
  };
  // A member of one variant is there only once the holder is narrowed.
  return memberOf(declaredTypeOf(codebase, node.expression)) ?? memberOf(typeOf(codebase, node.expression));
}

function memberType(codebase: Codebase, holder: ts.Type, name: string): ts.Type | undefined {
  const property = propertyOf(codebase, holder, name);
  return property && codebase.checker().getTypeOfSymbol(property);
}

/** The type that a use has been narrowed to and depends on, if the declared one would not do. */
function neededVariant(codebase: Codebase, use: ts.Expression, isPassed: boolean): ts.Type | undefined {
  const checker = codebase.checker();
  const declared = declaredTypeOf(codebase, use);
  const present = declared && checker.getNonNullableType(declared);
  const narrowed = checker.getNonNullableType(typeOf(codebase, wrapped(use)));
  if (present === undefined || present.flags & (ts.TypeFlags.Any | ts.TypeFlags.Boolean)) return undefined;
  // A cast alone narrows nothing.
  if (
    narrowed.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never) ||
    (!present.isUnion() && typeOf(codebase, use) === declared)
  )
    return undefined;
  const type = isPassed ? receivingType(codebase, wrapped(use)) : narrowed;
  if (type === undefined || checker.isTypeAssignableTo(present, type)) return undefined;
  return isPassed ? type : checker.getBaseTypeOfLiteralType(type);
}

/** Whether `all` or `some` of what a value can be would fail a use that relies on a narrowed type. */
export function misfitOf(
  codebase: Codebase,
  value: ts.Expression,
  use: ts.Expression,
  isPassed: boolean,
): "all" | "some" | undefined {
  const checker = codebase.checker();
  const expected = neededVariant(codebase, use, isPassed);
  if (expected === undefined) return undefined;
  const { parent } = wrapped(use);
  const member = isAccess(parent) ? memberNameOf(parent) : undefined;
  const serves = (variant: ts.Type): boolean => {
    if (checker.isTypeAssignableTo(variant, expected)) return true;
    const [has, needs] = [variant, expected].map((type) =>
      member === undefined ? undefined : memberType(codebase, type, member),
    );
    if (has === undefined || needs === undefined) return false;
    const isMethod = needs.getCallSignatures().length > 0 && has.getCallSignatures().length > 0;
    return isMethod || checker.isTypeAssignableTo(has, checker.getBaseTypeOfLiteralType(needs));
  };
  const present = variantsOf(codebase, typeOf(codebase, wrapped(value))).filter(
    ({ flags }) => !(flags & (MISSING | OPEN)),
  );
  const misfits = present.filter((variant) => !serves(variant)).length;
  return misfits === 0 ? undefined : misfits === present.length ? "all" : "some";
}
