import { identifiersIn, occurrencesIn } from "../../../flow/names.js";
import { type Reference, referenceOf } from "../../../flow/reference.js";
import { declarationOf } from "../../../flow/scope.js";
import { isAccess, isWrapper, unwrap } from "../../../flow/syntax.js";
import { ts } from "../../../project/compiler.js";
import type { Context } from "../../context.js";
import { replace, type Splice, textOf } from "../../rewrite.js";
import { isHarmlessRead, isInertRead } from "../../safety/index.js";
import { optionalLink } from "../../text/index.js";

/** A value of a flat `safeLet`. */
export interface LetValue {
  /** What the inner levels call it. */
  reference: Reference | undefined;
  /** Its code as an argument. */
  text: string;
  /** Whether it can be read a second time without anybody noticing. */
  isPlain: boolean;
  /** Whether nobody can notice that it is read even when an earlier value is missing. */
  isSafe: boolean;
}

/**
 * Writes an inner level's value as an argument of one call. All arguments are read before any is tested, so a path
 * from an earlier value gets a `?.`. `local` holds the names that exist only between the levels.
 */
export function asArgument(
  { semantics }: Context,
  value: ts.Expression,
  earlier: readonly LetValue[],
  local: ts.Node,
): Omit<LetValue, "reference"> | undefined {
  const splices: Splice[] = [];
  const guarded = new Set<ts.Node>();
  let isSafe = true;
  let rest: ts.Expression | undefined = value;
  while (rest !== undefined && (isAccess(rest) || ts.isCallExpression(rest))) {
    const holder: ts.Expression = rest.expression;
    const known: LetValue | undefined = isAccess(rest)
      ? earlier.find(({ reference }) => reference && reference === referenceOf(holder))
      : undefined;
    if (known !== undefined) {
      guarded.add(holder);
      isSafe &&= known.isPlain;
      splices.push(replace(holder, known.text), ...optionalLink(rest));
    }
    rest = known ? undefined : holder;
  }
  const isReplaced = (node: ts.Node): boolean =>
    [...guarded].some(({ pos, end }) => pos <= node.pos && node.end <= end);
  // As a key or an argument, an earlier value would be used before it is checked.
  const unchecked = earlier.flatMap(({ reference }) => (reference ? occurrencesIn(value, reference) : []));
  const locals = [...identifiersIn(value).values()].flat().filter((name) => {
    const declaration = declarationOf(name.text, name);
    return declaration !== undefined && declaration.pos >= local.pos && declaration.end <= local.end;
  });
  if (![...unchecked, ...locals].every(isReplaced)) return undefined;

  const isLiteral = ts.isLiteralExpression(value);
  const isReference = referenceOf(value) !== undefined && !isWrapper(value);
  const isPlain = isLiteral || (referenceOf(value) !== undefined && isInertRead(semantics, value));
  const isHarmless = isLiteral || (isReference && isHarmlessRead(semantics, unwrap(value), isReplaced));
  return {
    text: textOf(value, splices),
    isPlain: isPlain && isSafe,
    isSafe: earlier.length === 0 || (isSafe && isHarmless),
  };
}
