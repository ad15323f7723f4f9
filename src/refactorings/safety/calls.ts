import { spelledValueOf } from "../../flow/constant.js";
import { argumentsOf, type Call, calleeOf, isAccess, isFunction, receiverOf, unwrap } from "../../flow/syntax.js";
import { writesOf } from "../../flow/writes.js";
import type { Behavior } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { builtinTypesOf, isPrimitive, mayBeFunction } from "../../types/checker/index.js";
import { type Callee, calleesOf, type Semantics } from "../semantics/index.js";
import { access, coercion, iteration, type Step, UNKNOWN } from "./operations.js";

/** What a call does once its callee and arguments are evaluated. */
export function stepsOfCall(semantics: Semantics, call: Call): Step[] {
  const own = calleeOf(call);
  const callee = own.kind === ts.SyntaxKind.SuperKeyword ? baseOf(ts.findAncestor(call, ts.isClassLike)) : own;
  const callees = callee && calleesOf(semantics, callee);
  if (callees === undefined) return [...apparentWritesOf(call), UNKNOWN];
  return callees.flatMap((one): Step[] => {
    if (one.kind === "code") return [{ kind: "run", code: one.code }];
    if (ts.isTaggedTemplateExpression(call)) return [UNKNOWN];
    if (one.kind === "library") return stepsOfLibraryCall(semantics, call, one.behavior);
    return argumentsOf(call).flatMap((argument) =>
      isFunction(unwrap(argument)) || mayBeFunction(semantics.codebase, argument) ? callback(semantics, argument) : [],
    );
  });
}

/** What `Object.assign` and `Reflect.set` seem to write. It can only turn an unsafe fix into none. */
function apparentWritesOf(call: Call): Step[] {
  return writesOf(call).flatMap(({ slot }): Step[] => {
    const isOnArgument = "holder" in slot && slot.holder === argumentsOf(call)[0];
    const key = slot.kind === "element" ? slot.key : argumentsOf(call)[1];
    const name = slot.kind === "property" ? slot.name : undefined;
    return isOnArgument ? [{ kind: "assign", target: { kind: "property", holder: slot.holder, name, key } }] : [];
  });
}

function baseOf(owner: ts.ClassLikeDeclaration | undefined): ts.Expression | undefined {
  return owner?.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0]?.expression;
}

/** What making an instance runs besides the class's own constructor and initializers. */
export function stepsOfImplicitConstructor(semantics: Semantics, owner: ts.ClassLikeDeclaration): Step[] {
  const base = owner.members.some(ts.isConstructorDeclaration) ? undefined : baseOf(owner);
  return base ? stepsOfUnwrittenCall(calleesOf(semantics, base), false) : [];
}

function stepsOfLibraryCall(semantics: Semantics, call: Call, behavior: Behavior): Step[] {
  const values = argumentsOf(call);
  const steps = values.flatMap((argument, index) => {
    if (index === behavior.callback) return callback(semantics, argument);
    return stepsOfArgument(semantics, ts.isSpreadElement(argument) ? argument.expression : argument, behavior);
  });
  const isShifted = behavior.callback !== undefined && values.some(ts.isSpreadElement);
  if (isShifted) steps.push(UNKNOWN);
  if (behavior.isVolatile) steps.push({ kind: "volatile" });
  const object = receiverOf(call);
  if (object === undefined || behavior.receiver === undefined) return steps;
  const hasComparer = behavior.callback !== undefined && values.length > behavior.callback;
  if (behavior.receiver !== "changed" && !hasComparer) steps.push(...coercion(semantics, object));
  return behavior.receiver === "coerced" ? steps : [...steps, ...mutation(object)];
}

function stepsOfArgument(semantics: Semantics, argument: ts.Expression, behavior: Behavior): Step[] {
  switch (behavior.arguments) {
    case "kept":
      return [];
    case "iterated":
      return iteration(semantics, argument);
    case "enumerated":
      return access(semantics, argument, undefined);
    case "coerced":
      return builtinTypesOf(semantics.codebase, argument)?.every((name) => name === "RegExp")
        ? mutation(argument)
        : coercion(semantics, argument);
    case "unknown":
      return [UNKNOWN];
  }
}

/** A pattern that is neither global nor sticky keeps no position between matches. */
function mutation(object: ts.Expression): Step[] {
  const value = spelledValueOf(object);
  return ts.isRegularExpressionLiteral(value) && !/[gy]\w*$/.test(value.text) ? [] : [{ kind: "mutate", object }];
}

/** A library calls a value that it was given. */
function callback(semantics: Semantics, argument: ts.Expression): Step[] {
  const value = unwrap(argument);
  if (!isFunction(value) && isPrimitive(semantics.codebase, value)) return [];
  return stepsOfUnwrittenCall(calleesOf(semantics, value), isAccess(value));
}

/** With no arguments to look at, a library's function is harmless only if it is so for any, and for any receiver. */
function stepsOfUnwrittenCall(callees: readonly Callee[] | undefined, isMethod: boolean): Step[] {
  return (callees ?? [undefined]).flatMap((callee): Step[] => {
    if (callee?.kind === "code") return [{ kind: "run", code: callee.code }];
    const isHarmless = callee?.kind === "library" && !isMethod && callee.behavior.arguments === "kept";
    return isHarmless ? [] : [UNKNOWN];
  });
}
