import { startsWith } from "../flow/reference.js";
import { isStatic, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { type Frame, type Place, thisFrame } from "./frames.js";
import { isThis } from "./functions.js";
import { memoize } from "./memo.js";
import type { Origin } from "./origins.js";
import { isClosed, isSameSite, overlap } from "./overlap.js";
import { isDescendant, makerOf } from "./ownership.js";
import { isLibrary, isModuleLevel, ownerOf, type Shape } from "./symbols.js";
import { isKeyed, stepAfter, type Target } from "./target.js";

/** Decides which of a target's objects, if any, a place is, when it is not simply the same path. */
export class Identity {
  constructor(
    private readonly effects: Effects,
    private readonly target: Target,
  ) {}

  /** The target's own place for the object, or else the place as it is. */
  readonly identify = (place: Place, frame: Frame): Place => {
    const { holders, prefixes } = this.target;
    if (place.scope === "fresh") return place;
    if (place.reference && prefixes.includes(place.reference) && place.scope !== "local")
      return { ...place, scope: "own" };
    const holder = holders.findLast(
      (candidate, depth) =>
        this.isInReach(place, candidate) && this.fits(place, depth) && this.mayBe(place, candidate, frame),
    );
    return holder ? { ...holder, copied: -1 } : place;
  };

  /** Two paths in view lead to one plain object only by way of a module's variable. */
  private isInReach(place: Place, holder: Place): boolean {
    return place.scope === "foreign" || isModuleVariable(place) || isModuleVariable(holder) || this.isInstance(holder);
  }

  private readonly isInstance = memoize((holder: Place): boolean => this.classesOf(holder).length > 0);

  /** Whether the place's type allows it to be the holder at this depth. */
  private fits(place: Place, depth: number): boolean {
    const { symbols } = this.effects;
    const holder = this.target.holders[depth];
    const step = stepAfter(this.target, depth);
    if (holder === undefined || step === undefined || !isObjectExpression(place.node)) return false;
    const [ours, theirs] = [this.classesOf(holder), this.classesOf(place)];
    if (ours.length > 0 && theirs.length > 0 && !symbols.anyRelated(ours, theirs)) return false;
    const members = step.kind === "property" && !isKeyed(step) ? symbols.membersOf(holder.node, step.name) : [];
    if (step.kind !== "property" || members.length === 0) {
      const checker = symbols.checker();
      return (
        checker.getNonNullableType(symbols.typeOf(place.node)) ===
        checker.getNonNullableType(symbols.typeOf(holder.node))
      );
    }
    const others = symbols.membersOf(place.node, step.name);
    if (others.length > 0)
      return others.some(isStatic) === members.some(isStatic) && symbols.sameMember(members, others);
    // A base class or an interface need not declare the member that its subclass has.
    const shapes = symbols.shapesOf(symbols.typeOf(place.node));
    return (
      ours.length > 0 &&
      !members.some(isStatic) &&
      members
        .flatMap(ownerOf)
        .some((owner) => this.effects.dispatch.inherits(owner, shapes) || this.mayHold(place, ours))
    );
  }

  /** Whether an object of one of the classes is seen to flow into a place that has an interface as its type. */
  private mayHold(place: Place, classes: readonly Shape[]): boolean {
    const { symbols, origins } = this.effects;
    const shapes = symbols.shapesOf(symbols.typeOf(place.node));
    if (shapes.length === 0 || shapes.some((shape) => ts.isClassLike(shape) || isLibrary(shape))) return false;
    return origins
      .of(place.node)
      .some(({ kind, node }) => kind !== "unknown" && symbols.anyRelated(symbols.classesOf(node), classes));
  }

  private classesOf(place: Place): Shape[] {
    return this.effects.symbols.ownClassesOf(place.node);
  }

  private mayBe(place: Place, holder: Place, frame: Frame): boolean {
    if (this.effects.confinement.of(holder) === "private") return false;
    if (place.scope === "foreign") return this.mayBeForeign(place, holder);
    return this.leadsBack(place, holder, frame) || this.isSameSingleton(place, holder);
  }

  /** Code that is not in view can work on any object, unless all that flows to it is known to be another. */
  private mayBeForeign(place: Place, holder: Place): boolean {
    const [theirs, ours] = [this.effects.origins.of(place.node), this.effects.origins.of(holder.node)];
    if (overlap(this.effects, theirs, ours)) return true;
    if (isClosed(theirs) && isClosed(ours)) return false;
    if (this.classesOf(holder).length > 0) return !isMadeInPlace(theirs);
    // Plain objects of one type are too many: two that sit in different fields are taken to be two.
    return isParameter(place)
      ? !isClosed(theirs) && !isClosed(ours) && (isParameter(holder) || !isClosed(ours))
      : false;
  }

  /** `this.child.parent` and `this.pool.clients[i]`: a path through another class that ends at one of ours. */
  private leadsBack(place: Place, holder: Place, frame: Frame): boolean {
    const { origins, symbols } = this.effects;
    const classes = this.classesOf(holder);
    if (classes.length === 0 || isThis(place.node)) return false;
    const returning = origins.of(place.node).filter((origin) => {
      const { reader, stored, kind } = origin;
      const maker = reader && isThis(reader) ? makerOf(origin) : undefined;
      const self = maker && !classes.includes(maker) ? thisFrame(frame).self : undefined;
      if (self && isDescendant(this.effects, self.node, classes)) return false;
      if (reader === undefined) return stored === true && kind === "instance";
      const through = symbols.shapesOf(symbols.typeOf(reader));
      return through.length > 0 && !symbols.anyRelated(through, classes);
    });
    const isSibling =
      place.reference !== undefined &&
      holder.reference !== undefined &&
      place.reference.root === holder.reference.root &&
      !startsWith(place.reference, holder.reference);
    return (
      overlap(
        this.effects,
        isSibling ? returning.filter(({ kind }) => kind === "instance") : returning,
        origins.of(holder.node),
      ) && !this.isAnother(place, holder)
    );
  }

  /** `a.left` and `a.right`, `a` and `b`: names side by side are different objects. */
  private isAnother(place: Place, holder: Place): boolean {
    const { reference } = place;
    if (reference === undefined || holder.reference === undefined || place.scope !== "own") return false;
    return reference.parent === holder.reference.parent && !isModuleVariable(place);
  }

  /** Whether both are seen to hold an object that the program makes once. */
  private isSameSingleton(place: Place, holder: Place): boolean {
    const { origins, usages } = this.effects;
    const [theirs, ours] = [origins.of(place.node), origins.of(holder.node)];
    const objects = theirs.filter(({ kind, varies }) => kind === "object" && !varies);
    if (isModuleVariable(place) && isThis(holder.node)) {
      return (
        overlap(this.effects, objects, ours) &&
        this.classesOf(holder).every((shape) => usages.constructionsOf(shape).length === 1)
      );
    }
    const shared = ours.filter((origin) => !origin.varies && objects.some((other) => isSameSite(origin, other)));
    if (shared.length === 0) return false;
    return (theirs.length === 1 && ours.length === 1) || isModuleVariable(place) || isModuleVariable(holder);
  }
}

function isMadeInPlace(origins: readonly Origin[]): boolean {
  return isClosed(origins) && origins.every(({ kind, stored, reader }) => kind === "object" && !stored && !reader);
}

function isObjectExpression(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return (
    !ts.isLiteralExpression(node) &&
    !ts.isFunctionLike(node) &&
    !ts.isPrefixUnaryExpression(node) &&
    !ts.isTemplateExpression(node)
  );
}

function declarationAtRoot({ reference }: Place): ts.Declaration | undefined {
  return reference?.root.kind === "variable" ? reference.root.declaration : undefined;
}

function isParameter(place: Place): boolean {
  const declaration = declarationAtRoot(place);
  return declaration !== undefined && place.reference?.depth === 0 && ts.isParameter(declaration);
}

function isModuleVariable(place: Place): boolean {
  const root = place.reference?.root;
  return root?.kind === "variable" ? isModuleLevel(root.declaration) : root?.kind === "this" && root.isStatic;
}
