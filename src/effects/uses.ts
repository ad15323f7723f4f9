import { memberNameOf } from "../flow/constant.js";
import type { Read } from "../flow/events.js";
import { isAccess, isAssignment, unwrap, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { memberOfLiteral } from "./functions.js";
import { isNullishType, type Symbols } from "./symbols.js";
import type { Expectation } from "./target.js";

/** Whether the code around a read goes wrong when the value is null or undefined. */
export function needsPresence(symbols: Symbols, { node, need }: Read): boolean {
  if (need === "none" || need === "copy") return false;
  const outer = wrapped(node);
  if (need === "arithmetic") {
    const isConcatenation =
      ts.isBinaryExpression(outer.parent) && (symbols.typeOf(outer.parent).flags & ts.TypeFlags.StringLike) !== 0;
    return !isConcatenation;
  }
  if (need === "spread") return suppliesRequired(symbols, outer);
  if (need !== "pass") return true;
  const expected = receivingType(symbols, outer);
  return expected !== undefined && !symbols.isNullable(expected);
}

/** Spreading nothing into an object throws nothing. It goes wrong only if the object then lacks a required member. */
function suppliesRequired(symbols: Symbols, node: ts.Expression): boolean {
  const checker = symbols.checker();
  const literal = node.parent.parent;
  const expected = ts.isObjectLiteralExpression(literal) ? checker.getContextualType(literal) : undefined;
  if (expected === undefined || !ts.isObjectLiteralExpression(literal)) return true;
  return checker
    .getNonNullableType(expected)
    .getProperties()
    .some(({ name, flags }) => !(flags & ts.SymbolFlags.Optional) && memberOfLiteral(literal, name) === undefined);
}

/** The type that a value is passed, assigned or returned as, unless that takes anything. */
function receivingType(symbols: Symbols, node: ts.Expression): ts.Type | undefined {
  const checker = symbols.checker();
  const { parent } = node;
  const variable = isAssignment(parent) && ts.isIdentifier(parent.left) ? symbols.resolve(parent.left) : undefined;
  if (variable && ts.isVariableDeclaration(variable) && variable.type === undefined) return undefined;
  if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
    // A generic parameter takes on the narrowed type, so the declared one has to say what is allowed.
    const parameters = checker.getResolvedSignature(parent)?.declaration?.parameters ?? [];
    const parameter = parameters[Math.min(parent.arguments?.indexOf(node) ?? 0, parameters.length - 1)];
    const declared = parameter && symbols.typeOf(parameter);
    if (declared && symbols.variantsOf(declared).some((type) => takesAnything(type) || isNullishType(type)))
      return undefined;
  }
  const type = checker.getContextualType(node);
  const isInferred = type === symbols.typeOf(node) && !isAnnotated(node);
  return type && !isInferred && !symbols.variantsOf(type).some(takesAnything) ? type : undefined;
}

/** Whether what receives the value has a type of its own, and not one that is inferred from this value. */
function isAnnotated(node: ts.Expression): boolean {
  const { parent } = node;
  if (ts.isArrowFunction(parent)) return parent.type !== undefined;
  return !ts.isReturnStatement(parent) || ts.findAncestor(parent, ts.isFunctionLike)?.type !== undefined;
}

function takesAnything({ flags }: ts.Type): boolean {
  return (flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.TypeParameter)) !== 0;
}

/** The type that a reference has where nothing narrows it. */
export function declaredTypeOf(symbols: Symbols, expression: ts.Expression): ts.Type | undefined {
  const checker = symbols.checker();
  const node = unwrap(expression);
  const declaration = ts.isIdentifier(node) ? symbols.resolve(node) : undefined;
  if (declaration !== undefined)
    return symbols.typeOf(ts.isClassLike(declaration) || ts.isSourceFile(declaration) ? node : declaration);
  if (!isAccess(node)) return symbols.typeOf(node);
  const name = memberNameOf(node);
  const memberOf = (type: ts.Type | undefined): ts.Type | undefined => {
    const holder = type && checker.getNonNullableType(type);
    const property = holder && name !== undefined ? symbols.propertyOf(holder, name) : undefined;
    return property
      ? checker.getTypeOfSymbol(property)
      : (holder?.getNumberIndexType() ?? holder?.getStringIndexType());
  };
  // A member of one variant is there only once the holder is narrowed.
  return memberOf(declaredTypeOf(symbols, node.expression)) ?? memberOf(symbols.typeOf(node.expression));
}

/**
 * What a read needs beyond presence: that the value is still of the type that a check or a cast narrowed it to.
 * Without such a test, only an assignment can have narrowed it, and only a union.
 */
export function variantExpectation(symbols: Symbols, { node, need }: Read, isTested: boolean): Expectation | undefined {
  if (need === "none" || need === "copy" || need === "spread") return undefined;
  const checker = symbols.checker();
  const outer = wrapped(node);
  const declared = declaredTypeOf(symbols, node);
  if (declared === undefined) return undefined;
  const present = checker.getNonNullableType(declared);
  // A boolean is a union too, but no use fails on the other of its values.
  const isUnion = present.isUnion() && !(present.flags & ts.TypeFlags.Boolean);
  if (present.flags & ts.TypeFlags.Any || (!isTested && !isUnion)) return undefined;
  const narrowed = checker.getNonNullableType(symbols.typeOf(outer));
  if (narrowed.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never)) return undefined;
  const type = need === "pass" ? receivingType(symbols, outer) : narrowed;
  // A cast alone narrows nothing.
  if (
    type === undefined ||
    (!present.isUnion() && symbols.typeOf(node) === declared) ||
    checker.isTypeAssignableTo(present, type)
  )
    return undefined;
  const member = isAccess(outer.parent) ? memberNameOf(outer.parent) : undefined;
  return { kind: "variant", type: need === "pass" ? type : checker.getBaseTypeOfLiteralType(type), member };
}
