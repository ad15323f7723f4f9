import { type AssertionNode, withoutParentheses } from "../flow/assertions.js";
import type { NullTest } from "../flow/guards.js";
import { isAccess, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { isNullishType } from "./symbols.js";

const { TypeFlags } = ts;
const OPEN = TypeFlags.Any | TypeFlags.Unknown | TypeFlags.TypeParameter;

/** Whether the type says nothing about its values. */
export function isOpenType({ symbols }: Effects, type: ts.Type): boolean {
  return symbols.variantsOf(type).some(({ flags }) => flags & OPEN);
}

/** Whether the compiler holds the code at a node to its types, so that one without null never has null. */
export function isNullChecked({ codebase: { options } }: Effects, node: ts.Node): boolean {
  const isUnchecked = (node.flags & ts.NodeFlags.JavaScriptFile) !== 0 && options.checkJs !== true;
  return !isUnchecked && (options.strictNullChecks ?? options.strict ?? false);
}

/** Whether the expression reads an array or a record, whose type does not admit that a key can be absent. */
export function isLookup({ symbols }: Effects, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return (
    isAccess(node) &&
    symbols.isIndexed(node.expression) &&
    (ts.isElementAccessExpression(node) || symbols.membersOf(node.expression, node.name.text).length === 0)
  );
}

/** Whether the test is about presence at all: `if (name)` on a plain string is not. */
export function guardsNullable(effects: Effects, { subject, rejects }: NullTest): boolean {
  const type = effects.symbols.typeOf(subject);
  if (effects.symbols.isNullable(type)) return true;
  if (isOpenType(effects, type)) return rejects !== "falsy";
  return !isNullChecked(effects, subject) && (rejects !== "falsy" || isAlwaysTruthy(effects, type));
}

/** Whether the type's present values are all objects. */
export function isAlwaysTruthy({ symbols }: Effects, type: ts.Type): boolean {
  const checker = symbols.checker();
  const primitives = [
    checker.getStringType(),
    checker.getNumberType(),
    checker.getBooleanType(),
    checker.getBigIntType(),
  ];
  return symbols.variantsOf(type).every((variant) => {
    if (isNullishType(variant)) return true;
    const parts = variant.isIntersection() ? variant.types : [variant];
    const isObject = parts.every(({ flags }) => flags & (TypeFlags.Object | TypeFlags.NonPrimitive));
    // A string fits `{ length: number }`.
    return isObject && !primitives.some((primitive) => checker.isTypeAssignableTo(primitive, variant));
  });
}

/** Whether a value passes all the tests exactly if it is neither null nor undefined. They share one subject. */
export function meansPresent(effects: Effects, tests: readonly NullTest[]): boolean {
  const [first] = tests;
  if (first === undefined) return false;
  const type = effects.symbols.typeOf(first.subject);
  const rejects = new Set(tests.map((test) => test.rejects));
  if (rejects.has("falsy")) return isAlwaysTruthy(effects, type);
  if (rejects.has("nullish") || rejects.size === 2) return true;
  if (!isNullChecked(effects, first.subject) || isOpenType(effects, type)) return false;
  if (rejects.has("null") && isLookup(effects, first.subject)) return false;
  const unrejected = rejects.has("null") ? TypeFlags.Undefined | TypeFlags.Void : TypeFlags.Null;
  return !effects.symbols.variantsOf(type).some(({ flags }) => flags & unrejected);
}

/** Whether the node is `x!`, or a cast that takes null or undefined from a type and changes nothing else. */
export function assertsPresence({ symbols }: Effects, node: AssertionNode): boolean {
  if (!ts.isAssertionExpression(node)) return ts.isNonNullExpression(node);
  const checker = symbols.checker();
  // Under a cast, the compiler widens a type parameter to its constraint; the declaration still has it.
  const source = symbols.typeOf(withoutParentheses(node.expression));
  const target = checker.getTypeFromTypeNode(node.type);
  if (source.flags & TypeFlags.Any || target.flags & (TypeFlags.Any | TypeFlags.Unknown)) return false;
  const kindsOf = (type: ts.Type): number => symbols.variantsOf(type).filter(isNullishType).length;
  const isGeneric = (source.flags & TypeFlags.Instantiable) !== 0 && source !== target;
  if (kindsOf(target) >= kindsOf(source) && !isGeneric) return false;
  const present = (type: ts.Type): ts.Type => checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
  const [from, to] = [present(source), present(target)];
  return checker.isTypeAssignableTo(from, to) && checker.isTypeAssignableTo(to, from);
}

/** Whether the compiler knows the value to be present without being told. */
export function isKnownPresent(effects: Effects, read: ts.Expression): boolean {
  const type = effects.symbols.typeOf(read);
  return !effects.symbols.isNullable(type) && !isOpenType(effects, type);
}
