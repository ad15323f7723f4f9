import { type Assertion, parenthesized, withoutParentheses } from "../../flow/assertions.js";
import { identifiersIn } from "../../flow/names.js";
import { nameOf } from "../../flow/reference.js";
import { declarationOf, isConst } from "../../flow/scope.js";
import { isAlwaysEvaluated } from "../../flow/span.js";
import { hasModifier } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { locate } from "../../project/location.js";
import { folderOf } from "../../project/paths.js";
import { isBefore, typeScriptAt } from "../../project/version.js";
import { isKnownPresent, isLookup, isNullChecked, typeNamesOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { editsOf, insert, type Rewrite, type Splice } from "../rewrite.js";
import { extentOf, isAnticipated, isReadableAt, isRenamable, riskOf } from "../safety/index.js";
import { nameFor, type Place, placeBefore, putStatement, rename, reserveName, strayComments } from "../text/index.js";

/** Asserts once, into a `const`, what is asserted several times. */
export function captureAsserted(context: Context, assertions: readonly Assertion[]): Rewrite | undefined {
  const [leader, ...others] = assertions.toSorted((a, b) => a.read.pos - b.read.pos);
  const reads = assertions.map(({ read }) => read);
  const place = leader && placeBefore(leader.read, reads);
  if (!leader || !place || !reads.every(isRenamable) || !isReadableAt(leader.read, place)) return undefined;
  if (!isAnticipated(reads, place) || !isCloseTo(leader.read, place)) return undefined;
  const risk = riskOf(context, { first: leader.read, reads, place });
  if (risk === "shown") return undefined;

  const { file, semantics } = context;
  const renamed = (list: readonly Assertion[], name: string): Splice[] =>
    list.map(({ read }) => rename(extentOf(read, true), name));
  const rewrite = { kind: "capture", safe: risk === "impossible" } as const;
  const existing = constHolding(leader.node);
  const isVisible = ({ read }: Assertion): boolean => declarationOf(existing?.name.text ?? "", read) === existing;
  if (existing?.parent.parent === place.anchor && others.every(isVisible)) {
    const { text } = existing.name;
    const declares = { name: text, pos: place.scope.pos, end: place.scope.end };
    const title = `Use \`${text}\`, which already holds \`${nameOf(leader.reference)}\``;
    return { ...rewrite, title, declares, edits: editsOf(file, renamed(others, text)) };
  }
  const type = typeNamesOf(semantics.codebase, leader.node);
  const { reference, read } = leader;
  const name = rewrite.safe ? reserveName(reference, type, place.scope, read) : nameFor(reference, type, place.scope);
  return {
    ...rewrite,
    title: `Read \`${nameOf(leader.reference)}\` once, into \`${name}\``,
    declares: { name, pos: place.scope.pos, end: place.scope.end },
    edits: editsOf(file, putStatement(place, `const ${name} = ${leader.node.getText()}`, renamed(assertions, name))),
  };
}

/** How far an assertion moves out of its branch. A few lines on, the reader still sees why it holds. */
const MAX_LINES_MOVED = 5;

function isCloseTo(read: ts.Node, { anchor }: Place): boolean {
  const [from, to] = [anchor, read].map((node) => locate(node).start.line);
  return isAlwaysEvaluated(read, anchor) || (to ?? 0) - (from ?? 0) <= MAX_LINES_MOVED;
}

export type PlainConst = ts.VariableDeclaration & { name: ts.Identifier };

/** The `const name = value`, without a type of its own, of which the expression is the whole value. */
export function constHolding(value: ts.Expression): PlainConst | undefined {
  const { parent } = parenthesized(value);
  const isPlain = ts.isVariableDeclaration(parent) && isConst(parent) && ts.isIdentifier(parent.name) && !parent.type;
  return isPlain && !hasModifier(parent.parent.parent, ts.SyntaxKind.ExportKeyword)
    ? (parent as PlainConst)
    : undefined;
}

/** For a `const` that is asserted wherever it is used: asserts its value instead. */
export function assertAtDeclaration({ file }: Context, assertions: readonly Assertion[]): Rewrite | undefined {
  const reference = assertions[0]?.reference;
  const declaration =
    reference?.depth === 0 && reference.root.kind === "variable" ? reference.root.declaration : undefined;
  const value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  const holder = value && constHolding(value);
  if (!value || !holder || !assertions.every(({ node }) => ts.isNonNullExpression(node))) return undefined;
  const isAwaited = ts.isAwaitExpression(value);
  // `a?.b!` and `(a ? b : c)!` read worse than what they would replace.
  if (!(isAwaited || ts.isLeftHandSideExpression(value)) || ts.isOptionalChain(value) || ts.isNonNullExpression(value))
    return undefined;
  const { text } = holder.name;
  const mentions = identifiersIn(holder.parent.parent.parent).get(text) ?? [];
  if (mentions.filter((name) => declarationOf(text, name) === holder).length !== assertions.length + 1)
    return undefined;
  const removals = withoutAssertions(assertions);
  const marks = isAwaited ? [insert(value.getStart(), "("), insert(value.end, ")!")] : [insert(value.end, "!")];
  const edits = removals && editsOf(file, [...marks, ...removals]);
  return edits && { kind: "capture", title: `Assert \`${text}\` once, where it is declared`, safe: true, edits };
}

/** For a value that the compiler knows to be present. */
export function removeAssertions(
  { file, semantics: { codebase } }: Context,
  assertions: readonly Assertion[],
): Rewrite | undefined {
  const isIdle = ({ node, read }: Assertion): boolean =>
    ts.isNonNullExpression(node) &&
    isNullChecked(codebase, read) &&
    isKnownPresent(codebase, read) &&
    !isLookup(codebase, read);
  const removals = assertions.every(isIdle) ? withoutAssertions(assertions) : undefined;
  const title = "Remove the assertions, which the compiler does not need";
  // Up to 5.5, each release learned to follow more checks, so an older compiler may still need them.
  const release = removals && typeScriptAt(folderOf(file.fileName), (name) => codebase.textOf(name));
  return removals && { kind: "remove", title, safe: !isBefore(release, 5, 5), edits: editsOf(file, removals) };
}

/** Leaves each asserted expression as it is written. */
export function withoutAssertions(assertions: readonly Assertion[]): Splice[] | undefined {
  if (assertions.some(({ node }) => strayComments(parenthesized(node), [node.expression]).length > 0)) return undefined;
  return assertions.map(({ node }) => {
    if (ts.isNonNullExpression(node)) return { pos: node.end - 1, end: node.end, text: "" };
    // Parentheses end an optional chain, and keep a call out of a `new`.
    const inner = withoutParentheses(node.expression);
    const needsParentheses = ts.isOptionalChain(inner) || ts.isNewExpression(parenthesized(node).parent);
    return rename(needsParentheses ? node : parenthesized(node), inner.getText());
  });
}
