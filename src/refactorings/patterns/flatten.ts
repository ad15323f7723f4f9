import { type NullTest, oppositeOperator } from "../../flow/guards.js";
import { identifiersIn } from "../../flow/names.js";
import { isUsedBy, type Level, type Nest } from "../../flow/nests.js";
import { dependsOn, referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { asMatterOfTaste, editsOf, insert, replace, type Rewrite, type Splice, textOf } from "../rewrite.js";
import {
  isAbsentFromPrimitives,
  isDeclaredBefore,
  isGenuineTest,
  isHarmlessRead,
  isInert,
  isInertRead,
  locationsOf,
  meansPresent,
} from "../safety/index.js";
import {
  blockOf,
  type Comment,
  commentsAbove,
  commentsAt,
  fitsLine,
  indentAt,
  isDirective,
  isOnOneLine,
  movedText,
  placeComments,
  startsLine,
  strayComments,
  styleOf,
  topOf,
} from "../text/index.js";
import { type Alias, aliasesOf, canJoin, spelledOut } from "./feeds.js";
import { standsBesideLookAlike } from "./legibility.js";

/** One operand of the joined condition. */
interface Part {
  node: ts.Expression;
  text: string;
}

/** Joins nested guards into one condition, in the sense of the outermost. */
export function flatten(context: Context, nest: Nest<Level>): Rewrite | undefined {
  const { outer, levels } = nest;
  const feeds = levels.flatMap((level) => level.feeds);
  const aliases = aliasesOf(feeds);
  if (aliases === undefined) return undefined;
  // The compiler follows a check of `a.b` to a later read, but not one of `map.get(key)`.
  const hoists = aliases.some(({ value }) => locationsOf(value).some(({ kind }) => kind === "entry"));
  if (hoists ? !canHoist(context, nest, aliases) : !canJoin(nest.inner.present, feeds)) return undefined;

  const operands = levels.flatMap(({ guard }): Part[] => {
    const part = (node: ts.Expression): Part => ({ node, text: textOf(node, hoists ? [] : spelledOut(node, aliases)) });
    const nodes = guard.tests.map(({ node }) => node);
    const isList = nodes.map((node) => node.getText()).join(" && ") === guard.condition.getText();
    if (guard.whenPresent === outer.guard.whenPresent) return (isList ? nodes : [guard.condition]).map(part);
    return guard.tests.map((test) =>
      inSense(test, outer.guard.whenPresent, hoists ? [] : spelledOut(test.node, aliases)),
    );
  });
  const parts = chained(context, nest, operands);
  const splices = ts.isIfStatement(outer.node)
    ? flattenIf(nest, outer.node, parts, hoists)
    : flattenTernary(nest, parts);
  if (splices === undefined) return undefined;
  const tests = levels.flatMap(({ guard }) => guard.tests);
  const { semantics } = context;
  const isQuiet = (test: NullTest): boolean =>
    test.reference !== undefined && isInertRead(semantics, test.subject) && isGenuineTest(semantics, test);
  const isPlain = ({ value, key }: Alias): boolean =>
    isInertRead(semantics, value) &&
    // Spelled out under a `typeof`, a global that does not exist would no longer throw.
    (!ts.isIdentifier(value) || isDeclaredBefore(semantics, value)) &&
    (key === undefined || isInert(semantics, { kind: "property", holder: value, name: key }));
  const scope = outer.node.parent;
  const rewrite: Rewrite = {
    kind: "flatten",
    title: "Join the checks into one condition",
    // A `const` between the levels is now read at another time, or twice.
    safe: aliases.length === 0 || (aliases.every(isPlain) && tests.every(isQuiet)),
    declares: hoists && aliases[0] ? { name: aliases[0].name, pos: scope.pos, end: scope.end } : undefined,
    edits: editsOf(context.file, splices),
  };
  const isLate = !hoists && aliases.some((alias) => isLateAlias(nest, alias));
  return isLate || standsBesideLookAlike(outer.node) ? asMatterOfTaste(rewrite) : rewrite;
}

/** Whether the alias would be declared after the check, which spells it out, for the sake of one use. */
function isLateAlias({ inner }: Nest<Level>, { name, declaration }: Alias): boolean {
  const uses = (identifiersIn(inner.present).get(name) ?? []).filter((use) => declarationOf(name, use) === declaration);
  return uses.length === 1;
}

/** `a?.b` for each `a && a.b` among the operands. */
function chained({ semantics }: Context, { levels }: Nest<Level>, operands: readonly Part[]): readonly Part[] {
  const tests = levels.flatMap(({ guard }) => guard.tests);
  if (tests.length !== operands.length || !levels.every(({ guard }) => guard.whenPresent)) return operands;
  const isTruthTest = (test: NullTest | undefined): test is NullTest =>
    test?.rejects === "falsy" && test.node === test.subject;
  const parts: Part[] = [];
  for (const [index, part] of operands.entries()) {
    const [before, holder, last] = [operands[index - 1], tests[index - 1], parts.at(-1)];
    const path = before && part.text.startsWith(before.text) ? part.text.slice(before.text.length) : "";
    const isExact =
      /^\.[\w$.?]+$/.test(path) &&
      isTruthTest(holder) &&
      isTruthTest(tests[index]) &&
      (meansPresent(semantics, [holder]) || isAbsentFromPrimitives(semantics, holder.subject, path.slice(1))) &&
      isInertRead(semantics, holder.subject);
    if (isExact && last) parts.splice(-1, 1, { ...part, text: `${last.text}?${path}` });
    else parts.push(part);
  }
  return parts;
}

/** Whether the one `const` between the levels can be read before the outer guard. */
function canHoist(
  { semantics, file }: Context,
  { outer, levels }: Nest<Level>,
  [alias, ...more]: readonly Alias[],
): boolean {
  const scope = outer.node.parent;
  const reference = alias && referenceOf(alias.value);
  if (!alias || !reference || alias.key || more.length > 0) return false;
  if (!ts.isBlock(scope) || !startsLine(file, outer.node.getStart())) return false;
  const guarded = levels.flatMap(({ guard }) => guard.tests.flatMap((test) => test.reference ?? []));
  const isOnlyOne = (identifiersIn(scope).get(alias.name) ?? []).every(
    (use) => declarationOf(alias.name, use) === alias.declaration,
  );
  return (
    isOnlyOne &&
    !declarationOf(alias.name, scope) &&
    !guarded.some((one) => dependsOn(reference, one)) &&
    isHarmlessRead(semantics, alias.value)
  );
}

/** A test, written to be true or false for a present value. */
export function inSense({ node, whenPresent }: NullTest, sense: boolean, splices: readonly Splice[]): Part {
  if (whenPresent === sense) return { node, text: textOf(node, splices) };
  if (!ts.isBinaryExpression(node)) {
    const isLoose = ts.isAsExpression(node) || ts.isSatisfiesExpression(node);
    return { node, text: isLoose ? `!(${textOf(node, splices)})` : `!${textOf(node, splices)}` };
  }
  return { node, text: textOf(node, [...splices, replace(node.operatorToken, oppositeOperator(node) ?? "")]) };
}

/** A part of several lines follows the indentation that a line break in the gap gives it. */
function joined({ outer }: Nest<Level>, parts: readonly Part[], gap: string): string {
  const indent = /\n(.*)$/.exec(gap)?.[1];
  return parts
    .map(({ node, text }) => (indent !== undefined && text === node.getText() ? movedText(node, indent) : text))
    .join(`${outer.guard.whenPresent ? " &&" : " ||"}${gap}`);
}

/** The comments in `root` that no kept node holds, but for those that the remaining fallback has too. */
export function commentsLost(nest: Nest<Level>, root: ts.Node, kept: readonly ts.Node[]): Comment[] {
  const { missing } = nest.outer;
  const remaining = new Set(missing ? strayComments(missing).map(({ text }) => text) : []);
  return strayComments(root, kept).filter((comment) => !remaining.has(comment.text) || !isInFallback(nest, comment));
}

function isInFallback({ levels }: Nest<Level>, { pos }: Comment): boolean {
  return levels.some(({ missing }) => missing && missing.pos <= pos && pos < missing.end);
}

function flattenIf(
  nest: Nest<Level>,
  node: ts.IfStatement,
  parts: readonly Part[],
  hoists: boolean,
): Splice[] | undefined {
  const { outer, inner, levels } = nest;
  const body = inner.present;
  if (!ts.isStatement(body)) return undefined;
  const file = node.getSourceFile();
  const { newline, step } = styleOf(file);
  const indent = indentAt(file, node.getStart());
  const feeds = levels.flatMap((level) => level.feeds);
  const aliases = aliasesOf(feeds) ?? [];
  const kept = hoists ? feeds : feeds.filter((feed) => isUsedBy(feed, body));
  // The compiler narrows the path that the condition tests, so the `const` must read that very path.
  const pathsIn = (feed: ts.VariableStatement): Splice[] =>
    feed.declarationList.declarations.flatMap(({ initializer }) =>
      initializer ? spelledOut(initializer, aliases) : [],
    );
  const prologue = hoists ? [] : kept.map((feed) => movedText(feed, indent + step, pathsIn(feed)));
  const comments = commentsLost(nest, outer.present, [body, ...kept, ...parts.map((part) => part.node)]);
  const gap = commentsAt(file, outer.present.pos);
  if ([...comments, ...gap].some(isDirective)) return undefined;

  // What was said in a fallback that goes away is said of the one that stays.
  const remaining = outer.missing && ts.isBlock(outer.missing) ? outer.missing.statements[0] : undefined;
  const ofFallback = comments.filter((comment) => isInFallback(nest, comment));
  const carried = remaining && commentsAbove(remaining, ofFallback);
  const { above, inside } = placeComments(
    node,
    body,
    comments.filter((one) => !carried || !ofFallback.includes(one)),
  );
  const staysBare = !levels.some(({ present }) => ts.isBlock(present)) && !outer.missing && inside.length === 0;
  const branchIndent = startsLine(file, outer.present.getStart()) ? indentAt(file, outer.present.getStart()) : indent;
  const text = staysBare ? movedText(body, branchIndent) : blockOf({ nest: node, body, prologue, comments: inside });
  const joinsLine = !staysBare && !ts.isBlock(outer.present) && gap.length === 0;
  const guard = /\r?\n\s*;$/.exec(outer.present.getText())?.[0] ?? "";
  const branch = joinsLine
    ? { pos: outer.present.pos, end: outer.present.end, text: ` ${text}${guard}` }
    : replace(outer.present, staysBare ? text : text + guard);

  let condition = replace(node.expression, joined(nest, parts, " "));
  const margin = newline + indent + step;
  if (startsLine(file, condition.pos)) {
    condition = replace(node.expression, joined(nest, parts, newline + indentAt(file, condition.pos)));
  } else if (
    !fitsLine(file, { ...condition, end: file.getLineEndOfPosition(condition.end), text: `${condition.text}) {` }) &&
    !isOnOneLine(node)
  ) {
    condition = replace(node.expression, margin + joined(nest, parts, margin) + newline + indent);
  }
  const hoisted = hoists ? feeds.map((feed) => insert(topOf(node), indent + movedText(feed, indent) + newline)) : [];
  return [...hoisted, ...above, ...(carried ?? []), condition, branch];
}

function flattenTernary(nest: Nest<Level>, parts: readonly Part[]): Splice[] | undefined {
  const { outer, inner } = nest;
  const { node, missing } = outer;
  if (missing === undefined) return undefined;
  const file = node.getSourceFile();
  const { newline, step } = styleOf(file);
  const above = commentsAbove(
    node,
    commentsLost(nest, node, [inner.present, missing, ...parts.map((part) => part.node)]),
  );
  const arms = outer.guard.whenPresent ? [inner.present, missing] : [missing, inner.present];
  const condition = joined(nest, parts, " ");
  const indent = indentAt(file, node.getStart());
  const oneLine = replace(node, `${condition} ? ${arms.map((arm) => movedText(arm, indent)).join(" : ")}`);
  const isBracketed = arms.some((arm) => ts.isParenthesizedExpression(arm) && !isOnOneLine(arm));
  const [whenTrue, whenFalse] = arms.map((arm) => movedText(arm, indent + step));
  const broken = [condition, `? ${whenTrue}`, `: ${whenFalse}`].join(newline + indent + step);
  return (
    above && [...above, isOnOneLine(node) || isBracketed || fitsLine(file, oneLine) ? oneLine : replace(node, broken)]
  );
}
