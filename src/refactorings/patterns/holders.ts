import { parenthesized } from "../../flow/assertions.js";
import { type Reference, referenceOf } from "../../flow/reference.js";
import { declarationOf, isConst } from "../../flow/scope.js";
import { hasModifier, isBody, isWrapper } from "../../flow/syntax.js";
import { bindingKey } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { interferenceWith, isInertRead, nodesBefore } from "../safety/index.js";
import { isList, type Place } from "../text/index.js";

export type PlainConst = ts.VariableDeclaration & { name: ts.Identifier };

/** The `const name = value`, without a type of its own, of which the expression is the whole value. */
export function constHolding(value: ts.Expression): PlainConst | undefined {
  const { parent } = parenthesized(value);
  const isPlain = ts.isVariableDeclaration(parent) && isConst(parent) && ts.isIdentifier(parent.name) && !parent.type;
  return isPlain && !hasModifier(parent.parent.parent, ts.SyntaxKind.ExportKeyword)
    ? (parent as PlainConst)
    : undefined;
}

/** How many statements above a place, in each block around it, are searched for a `const`. */
const MAX_PRECEDING = 50;

export interface Holder {
  name: string;
  /** Whether a type, a cast or a `!` may give it another type than the reads have. */
  isRetyped: boolean;
}

/** A `const` above a place that is shown to hold what each of the reads gives. */
export function holderAbove({ semantics }: Context, place: Place, reads: readonly ts.Expression[]): Holder | undefined {
  const [first] = reads;
  const reference = first && referenceOf(first);
  if (!first || !reference || reference.depth === 0) return undefined;
  for (let node: ts.Node = place.anchor; !isBody(node); node = node.parent) {
    const { parent } = node;
    const above = isList(parent) ? parent.statements.filter(({ end }) => end <= node.pos) : [];
    for (const anchor of above.slice(-MAX_PRECEDING).reverse().filter(ts.isVariableStatement)) {
      const name = anchor.declarationList.declarations.flatMap((one) => namesFor(reference, one))[0];
      if (name === undefined || reads.some((read) => declarationOf(name.text, read) !== name.parent)) continue;
      const risk = interferenceWith(semantics, first, nodesBefore(reads, { anchor, scope: parent }));
      if (risk !== "impossible" || !isInertRead(semantics, first)) return undefined;
      const { type, initializer } = ts.findAncestor(name, ts.isVariableDeclaration) ?? {};
      return {
        name: name.text,
        isRetyped: type !== undefined || (initializer !== undefined && isWrapper(initializer)),
      };
    }
  }
  return undefined;
}

/** The `b` of `const b = a.b` or of `const { b } = a`. */
function namesFor(reference: Reference, declaration: ts.VariableDeclaration): ts.Identifier[] {
  const { name, initializer } = declaration;
  if (!initializer || !isConst(declaration)) return [];
  if (ts.isIdentifier(name)) return referenceOf(initializer) === reference ? [name] : [];
  const { parent, step } = reference;
  if (!ts.isObjectBindingPattern(name) || step?.kind !== "property" || referenceOf(initializer) !== parent) return [];
  return name.elements.flatMap((element) => {
    const isPlain = !element.dotDotDotToken && !element.initializer && bindingKey(element) === step.name;
    return isPlain && ts.isIdentifier(element.name) ? element.name : [];
  });
}
