import type { Assertion } from "../../flow/assertions.js";
import { identifiersIn } from "../../flow/names.js";
import { needOf } from "../../flow/need.js";
import { declarationOf } from "../../flow/scope.js";
import { isAlwaysEvaluated } from "../../flow/span.js";
import { ts } from "../../project/compiler.js";
import { locate } from "../../project/location.js";
import type { Context } from "../context.js";
import { editsOf, insert, type Rewrite } from "../rewrite.js";
import { isAnticipated, isReadableAt, isRenamable, riskOf } from "../safety/index.js";
import { opensShortArrow, type Place, placeBefore, rename } from "../text/index.js";
import { captureRewrite, titleForHolder } from "./capture-edits.js";
import { constHolding, holderAbove } from "./holders.js";
import { gainsByCapture } from "./legibility.js";
import { withoutAssertions } from "./remove-assertions.js";

/** Where one statement can stand for a run of assertions, which are in source order, and claim no more than they do. */
export function placeForRun(assertions: readonly Assertion[]): Place | undefined {
  const reads = assertions.map(({ read }) => read);
  const [first] = reads;
  const place = first && placeBefore(first, reads);
  if (!first || !place || !reads.every(isRenamable) || !isReadableAt(first, place)) return undefined;
  const isWorthIt = !opensShortArrow(place) || assertions.length > 2;
  return isWorthIt && isAnticipated(reads, place) && isCloseTo(first, place) ? place : undefined;
}

/** Asserts once, into a `const`, what is asserted several times. */
export function captureAsserted(context: Context, assertions: readonly Assertion[]): Rewrite | undefined {
  const [leader, ...others] = assertions;
  const place = placeForRun(assertions);
  if (!leader || !place) return undefined;
  const { reference, read: first } = leader;
  const reads = assertions.map(({ read }) => read);
  const existing = constHolding(leader.node);
  const isVisible = ({ read }: Assertion): boolean => declarationOf(existing?.name.text ?? "", read) === existing;
  const holder = existing?.parent.parent === place.anchor && others.every(isVisible) ? existing.name.text : undefined;
  if (holder === undefined && isMereAlias(assertions)) return undefined;
  const risk = riskOf(context, { first, reads, place });
  if (risk === "shown") return undefined;
  const capture = {
    reference,
    place,
    first: leader.node,
    reads: holder ? reads.slice(1) : reads,
    asserted: reads,
    holder,
  };
  const isExact = risk === "impossible";
  const isMatterOfTaste = isExact && holder === undefined && !gainsByCapture(context, assertions, place);
  const rewrite = captureRewrite(context, capture, undefined, isExact && !isMatterOfTaste);
  return rewrite && { isMatterOfTaste, ...rewrite };
}

/** Whether a `const` would be a second name for a variable and spare no more than a `!`. A cast is longer. */
function isMereAlias(assertions: readonly Assertion[]): boolean {
  if (assertions[0]?.reference.depth !== 0) return false;
  // A cast that only gets a value past a parameter's type does not say that it is there.
  const isNeeded = assertions.some(({ read }) => needOf(read) === "member");
  return !isNeeded || assertions.some(({ node }) => ts.isNonNullExpression(node));
}

/** Asserts the `const` that already holds the value, and so leaves the matter to that. */
export function assertOnHolder(context: Context, assertions: readonly Assertion[]): Rewrite | undefined {
  const reads = assertions.map(({ read }) => read);
  const place = reads[0] && reads.every(isRenamable) ? placeBefore(reads[0], reads) : undefined;
  const holder = place && holderAbove(context, place, reads);
  if (!assertions[0] || !holder || holder.isRetyped) return undefined;
  const edits = editsOf(
    context.file,
    reads.map((read) => rename(read, holder.name)),
  );
  return { kind: "capture", title: titleForHolder(holder.name, assertions[0].reference), safe: true, edits };
}

/** How far an assertion moves out of its branch. A few lines on, the reader still sees why it holds. */
const MAX_LINES_MOVED = 5;

function isCloseTo(read: ts.Node, { anchor }: Place): boolean {
  const [from, to] = [anchor, read].map((node) => locate(node).start.line);
  return isAlwaysEvaluated(read, anchor) || (to ?? 0) - (from ?? 0) <= MAX_LINES_MOVED;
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
