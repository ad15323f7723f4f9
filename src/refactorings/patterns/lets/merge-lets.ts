import { identifiersIn } from "../../../flow/names.js";
import { isUsedBy, type LetLevel, type Nest } from "../../../flow/nests.js";
import { referenceOf } from "../../../flow/reference.js";
import { ts } from "../../../project/compiler.js";
import type { Context } from "../../context.js";
import { editsOf, replace, type Rewrite } from "../../rewrite.js";
import { isFaithfulCall, takesValues } from "../../safety/index.js";
import { calleesOf, onlyFunctionOf } from "../../semantics/index.js";
import { commentsAbove, fitsLine, indentAt, isOnOneLine, movedText, strayComments, styleOf } from "../../text/index.js";
import { aliasesOf } from "../feeds.js";
import { asArgument, type LetValue } from "./let-values.js";

/** Turns nested calls of `safeLet` into one. */
export function mergeLets(context: Context, { outer, inner, levels }: Nest<LetLevel>): Rewrite | undefined {
  const { file, semantics } = context;
  const { node } = outer;
  const aliases = aliasesOf(levels.flatMap(({ feeds }) => feeds));
  const isSameHelper = levels.every(
    (level) => referenceOf(level.node.expression) === referenceOf(node.expression) && !level.node.typeArguments,
  );
  const isMovable = levels.every(({ block }) => !block.typeParameters && !block.asteriskToken && isLikeArrow(block));
  if (
    !aliases ||
    !isSameHelper ||
    !isMovable ||
    aliases.some(({ key, declaration }) => key ?? isUsedBy(declaration, inner.block))
  )
    return undefined;

  const values: LetValue[] = [];
  const parameters: ts.ParameterDeclaration[] = [];
  const written: string[] = [];
  for (const level of levels) {
    const own = level.block.parameters;
    const isSimple = ({ name, dotDotDotToken, initializer }: ts.ParameterDeclaration): boolean =>
      !dotDotDotToken && !initializer && (level === inner || ts.isIdentifier(name));
    if (!own.every(isSimple) || own.length > level.values.length) return undefined;
    const earlier = [...values];
    for (const [index, argument] of level.values.entries()) {
      const alias = aliases.find(({ declaration }) => ts.isIdentifier(argument) && isUsedBy(declaration, argument));
      const value = asArgument(context, alias?.value ?? argument, earlier, outer.block);
      const name = own[index]?.name;
      if (value === undefined) return undefined;
      // A value that an outer block ignores now needs a parameter, to keep the later ones in their places.
      if (name ?? level !== inner) written.push(own[index]?.getText() ?? placeholderIn(node, written));
      values.push({ ...value, reference: name && ts.isIdentifier(name) ? referenceOf(name) : undefined });
    }
    parameters.push(...own);
  }
  const names = parameters.flatMap(({ name }) => [...identifiersIn(name).keys()]);
  const helper = onlyFunctionOf(semantics, node.expression);
  if (new Set(names).size < names.length || (helper && !takesValues(helper, values.length))) return undefined;

  const { body, modifiers, type } = inner.block;
  const { newline, step } = styleOf(file);
  const indent = indentAt(file, node.getStart());
  const above = commentsAbove(node, strayComments(node, [body, ...parameters]));
  const head = `${modifiers ? "async " : ""}(${written.join(", ")})${type ? `: ${type.getText()}` : ""} =>`;
  const opening = `${node.expression.getText()}(${values.map(({ text }) => text).join(", ")}, ${head}`;
  const oneLine = replace(node, `${opening} ${movedText(body, indent)})`);
  const staysInLine = isOnOneLine(node) || fitsLine(file, oneLine) || /^[{([]/.test(body.getText());
  const broken = `${opening}${newline}${indent}${step}${movedText(body, indent + step)},${newline}${indent})`;
  // A block that drops the inner result gives undefined, where the merged call gives that result.
  const keepsResult = outer.isDiscarded || !levels.some(({ isDiscarded }) => isDiscarded);
  // Whatever a helper takes for missing, one call is like two as long as it does nothing but run its block.
  const isPlain =
    calleesOf(semantics, node.expression)?.every(({ kind }) => kind === "block") === true ||
    isFaithfulCall(context, node.expression);
  return (
    above && {
      kind: "safe-let",
      title: "Check the values with one `safeLet`",
      safe: keepsResult && values.every(({ isSafe }) => isSafe) && isPlain,
      edits: editsOf(file, [...above, staysInLine ? oneLine : replace(node, broken)]),
    }
  );
}

/** Whether a block would mean the same as an arrow function. */
function isLikeArrow(block: LetLevel["block"]): boolean {
  return ts.isArrowFunction(block) || (!block.name && !/\b(this|arguments|new\.target)\b/.test(block.getText()));
}

function placeholderIn(scope: ts.Node, taken: readonly string[]): string {
  let name = "_";
  while (taken.includes(name) || identifiersIn(scope).has(name)) name += "_";
  return name;
}
