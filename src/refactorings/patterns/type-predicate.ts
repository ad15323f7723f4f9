import type { Assertion } from "../../flow/assertions.js";
import { guardOnParameter, namingDeclarationOf, parametersOf } from "../../flow/functions.js";
import { referenceOf } from "../../flow/reference.js";
import { declaredName } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { isNullChecked, missingValuesOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite } from "../rewrite.js";
import { meansPresent } from "../safety/index.js";
import { onlyFunctionOf } from "../semantics/index.js";
import { strayComments } from "../text/index.js";
import { withoutAssertions } from "./remove-assertions.js";

/**
 * Gives a boolean helper its type predicate, and drops the assertions. A predicate narrows both branches, so the
 * helper must test presence and nothing more.
 */
export function addTypePredicate(
  context: Context,
  call: ts.CallExpression,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const { semantics, file } = context;
  const helper = onlyFunctionOf(semantics, call.expression);
  const index = call.arguments.findIndex((argument) =>
    assertions.every(({ reference }) => reference === referenceOf(argument)),
  );
  const guard = helper && guardOnParameter(helper, index);
  const parameter = helper && parametersOf(helper)[index];
  // Without null checks, the compiler would take the other branch to be impossible.
  if (!guard || !parameter?.type || !isNullChecked(semantics.codebase, helper) || !meansPresent(semantics, guard.tests))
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
    title: `Declare that \`${declaredName(namingDeclarationOf(helper)) ?? "the helper"}\` tells whether \`${predicate}\``,
    safe: true,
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

function missingPart({ semantics }: Context, parameter: ts.ParameterDeclaration): string | undefined {
  return missingValuesOf(semantics.codebase, parameter).join(" | ") || undefined;
}
