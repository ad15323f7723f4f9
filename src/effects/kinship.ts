import { referenceOf } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { argumentsOf, isFunction, lastNameOf, unwrap } from "../flow/syntax.js";
import { bindingKey, type Slot } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { parametersOf, returnedBy } from "./functions.js";
import { memoize } from "./memo.js";
import { nearest } from "./nearness.js";

/** How many variables and parameters an object is followed back through, and how many calls of each function. */
const MAX_HOPS = 3;
const MAX_CALLS = 20;

/** An expression, or the `name` of `const { name } = a`. */
type Source = ts.Expression | ts.BindingElement;

/** Tells roughly whether a write goes to the kind of object that a reader has, before any call is followed. */
export class Kinship {
  constructor(private readonly effects: Effects) {}

  /** An object's expression, and those that it comes from by way of variables, arguments and plain results. */
  readonly sourcesOf = memoize((start: ts.Expression): readonly Source[] => {
    const hops = new Map<Source, number>([[unwrap(start), 0]]);
    for (const [node, hop] of hops) {
      if (hop === MAX_HOPS || ts.isBindingElement(node)) continue;
      for (const source of this.stepBack(node)) if (!hops.has(source)) hops.set(source, hop + 1);
    }
    return [...hops.keys()];
  });

  private stepBack(node: ts.Expression): Source[] {
    const { namesakes } = this.effects;
    if (ts.isBinaryExpression(node)) return [unwrap(node.left)];
    if (ts.isCallExpression(node)) {
      const [callee, ...others] = namesakes.calledBy(node);
      return callee && others.length === 0 ? returnedBy(callee).map(unwrap) : [];
    }
    const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (declaration === undefined) return [];
    if (ts.isBindingElement(declaration)) return [declaration];
    if (ts.isVariableDeclaration(declaration)) return declaration.initializer ? [unwrap(declaration.initializer)] : [];
    if (!ts.isParameter(declaration) || !isFunction(declaration.parent)) return [];
    const position = parametersOf(declaration.parent).indexOf(declaration);
    const calls = nearest(namesakes.callsOf(declaration.parent), declaration, MAX_CALLS);
    return calls.flatMap((call) => argumentsOf(call)[position] ?? []).map(unwrap);
  }

  /** Whether the object that a slot is in can be the holder. */
  mayShare(slot: Exclude<Slot, { kind: "variable" }>, holder: ts.Expression): boolean {
    const { symbols } = this.effects;
    const reference = referenceOf(holder);
    if (reference !== undefined && reference === referenceOf(slot.holder)) return true;
    if (slot.kind === "property" || symbols.classesOf(holder).some(isOurs)) {
      const [ours, theirs] = [symbols.classesOf(holder), symbols.classesOf(unwrap(slot.holder))];
      if (ours.length > 0 && theirs.length > 0) return symbols.anyRelated(ours, theirs);
    }
    if (slot.kind === "property") {
      const members = symbols.membersOf(holder, slot.name);
      if (members.length > 0 && symbols.sameMember(members, symbols.membersOf(slot.holder, slot.name))) return true;
    }
    const theirs = this.sourcesOf(slot.holder);
    if (this.sourcesOf(holder).some((ours) => theirs.some((other) => this.areAlike(ours, other)))) return true;
    return holder.getSourceFile() === slot.holder.getSourceFile() && this.fitsType(holder, slot.holder);
  }

  /** Whether two sources are one variable, one new object, or one member of maybe two objects. */
  private areAlike(a: Source, b: Source): boolean {
    const { symbols } = this.effects;
    if (a === b) return true;
    if (ts.isIdentifier(a) && ts.isIdentifier(b))
      return symbols.resolve(a) === symbols.resolve(b) && symbols.resolve(a) !== undefined;
    const name = nameOfSource(a);
    if (name === undefined)
      return (
        ts.isExpression(a) && ts.isExpression(b) && referenceOf(a) !== undefined && referenceOf(a) === referenceOf(b)
      );
    if (name !== nameOfSource(b) || ts.isIdentifier(a) || ts.isIdentifier(b)) return false;
    if (!ts.isPropertyAccessExpression(a) || !ts.isPropertyAccessExpression(b)) return true;
    const [ours, theirs] = [symbols.membersOf(a.expression, name), symbols.membersOf(b.expression, name)];
    return ours.length === 0 || theirs.length === 0 || symbols.sameMember(ours, theirs);
  }

  /** Whether the holder has the written object's type, or can be passed for the parameter that it is. */
  private fitsType(holder: ts.Expression, written: ts.Expression): boolean {
    const { symbols } = this.effects;
    const checker = symbols.checker();
    const ours = checker.getNonNullableType(symbols.holderType(holder));
    const theirs = checker.getNonNullableType(symbols.holderType(written));
    if ((ours.flags | theirs.flags) & ts.TypeFlags.Any) return false;
    const declaration = ts.isIdentifier(written) ? declarationOf(written.text, written) : undefined;
    return (
      ours === theirs ||
      (declaration !== undefined && ts.isParameter(declaration) && checker.isTypeAssignableTo(ours, theirs))
    );
  }
}

/** The name of the variable or member that a source reads. */
export function nameOfSource(source: Source): string | undefined {
  return ts.isBindingElement(source) ? bindingKey(source) : lastNameOf(source);
}

function isOurs(shape: ts.Node): boolean {
  return !shape.getSourceFile().isDeclarationFile;
}
