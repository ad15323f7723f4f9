import { functionName, parametersOf } from "../../effects/functions.js";
import { onlyFunctionOf } from "../../effects/implications.js";
import { isNullChecked, meansPresent } from "../../effects/nullability.js";
import type { Assertion } from "../../flow/assertions.js";
import { constantOf } from "../../flow/constant.js";
import { type Guard, guardOf } from "../../flow/guards.js";
import { referenceOf } from "../../flow/reference.js";
import { ts } from "../../project/compiler.js";
import { withoutAssertions } from "./capture.js";
import { strayComments } from "../text/comments.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite } from "../rewrite.js";

/** The one expression that a function consists of. */
export function soleResultOf({ body }: ts.FunctionLikeDeclaration): ts.Expression | undefined {
  if (body === undefined || !ts.isBlock(body)) return body;
  const [statement, ...more] = body.statements;
  return statement && more.length === 0 && ts.isReturnStatement(statement) ? statement.expression : undefined;
}

/** The guard that a function is, if it tests nothing but one parameter's presence. */
export function guardOnParameter(helper: ts.FunctionLikeDeclaration, index: number): Guard | undefined {
  const parameter = parametersOf(helper)[index];
  if (!parameter || !ts.isIdentifier(parameter.name) || parameter.dotDotDotToken || parameter.initializer)
    return undefined;
  const result = soleResultOf(helper);
  const guard = result ? guardOf(result) : spelledOutGuard(helper);
  const reference = referenceOf(parameter.name);
  return guard?.tests.every((test) => test.reference === reference) ? guard : undefined;
}

/** `if (x == null) return false; return true;`, read as the guard that it spells out. */
function spelledOutGuard({ body }: ts.FunctionLikeDeclaration): Guard | undefined {
  const [branch, last, ...more] = body && ts.isBlock(body) ? body.statements : [];
  if (!branch || !ts.isIfStatement(branch) || more.length > 0 || (last && branch.elseStatement)) return undefined;
  const [whenTrue, whenFalse] = [branch.thenStatement, branch.elseStatement ?? last].map((arm) => {
    const only = arm && ts.isBlock(arm) && arm.statements.length === 1 ? arm.statements[0] : arm;
    return only && ts.isReturnStatement(only) && only.expression ? constantOf(only.expression)?.value : undefined;
  });
  const guard = guardOf(branch.expression);
  const isDecided = typeof whenTrue === "boolean" && whenFalse === !whenTrue;
  return guard && isDecided ? { ...guard, whenPresent: guard.whenPresent === whenTrue } : undefined;
}

/**
 * Gives a boolean helper its type predicate, and drops the assertions. A predicate narrows both branches, so the
 * helper must test presence and nothing more.
 */
export function addTypePredicate(
  context: Context,
  call: ts.CallExpression,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const { effects, file } = context;
  const helper = onlyFunctionOf(effects, call.expression);
  const index = call.arguments.findIndex((argument) =>
    assertions.every(({ reference }) => reference === referenceOf(argument)),
  );
  const guard = helper && guardOnParameter(helper, index);
  const parameter = helper && parametersOf(helper)[index];
  // Without null checks, the compiler would take the other branch to be impossible.
  if (!guard || !parameter?.type || !isNullChecked(effects, helper) || !meansPresent(effects, guard.tests))
    return undefined;
  if (helper.type?.kind !== ts.SyntaxKind.BooleanKeyword || strayComments(parameter.type).length > 0) return undefined;
  const removals = withoutAssertions(assertions);
  const type = guard.whenPresent ? presentPart(parameter.type) : missingPart(context, parameter);
  if (removals === undefined || type === undefined) return undefined;

  const predicate = `${parameter.name.getText()} is ${type}`;
  const annotation = replace(helper.type, predicate);
  const home = helper.getSourceFile();
  return {
    kind: "type-predicate",
    title: `Declare that \`${functionName(helper) ?? "the helper"}\` tells whether \`${predicate}\``,
    safe: true,
    retypes: functionName(helper),
    edits:
      home === file
        ? editsOf(file, [annotation, ...removals])
        : [...editsOf(file, removals), ...editsOf(home, [annotation])],
  };
}

function presentPart(type: ts.TypeNode): string | undefined {
  const isMissing = (member: ts.TypeNode): boolean => /^(null|undefined)$/.test(member.getText());
  if (type.kind === ts.SyntaxKind.AnyKeyword) return undefined;
  if (ts.isUnionTypeNode(type) && type.types.some(isMissing)) {
    return type.types.flatMap((member) => (isMissing(member) ? [] : member.getText())).join(" | ");
  }
  return `NonNullable<${type.getText()}>`;
}

function missingPart({ effects: { symbols } }: Context, parameter: ts.ParameterDeclaration): string | undefined {
  const variants = symbols.variantsOf(symbols.typeOf(parameter));
  const has = (flag: ts.TypeFlags): boolean => variants.some(({ flags }) => flags & (flag | ts.TypeFlags.Unknown));
  const kinds = [...(has(ts.TypeFlags.Null) ? ["null"] : []), ...(has(ts.TypeFlags.Undefined) ? ["undefined"] : [])];
  return kinds.length > 0 ? kinds.join(" | ") : undefined;
}
