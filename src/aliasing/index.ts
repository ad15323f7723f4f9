// Aliasing says which place an expression means, and whether two paths can be one object. It has the one alias test
// and the one escape analysis. It never looks at the order in which code runs.

import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn, Shape } from "../facts/declarations.js";
import { Dispatch } from "../types/dispatch.js";
import type { Types } from "../types/index.js";
import { partsOf } from "../types/type.js";
import { Escape } from "./escape.js";
import { homeOf, inOwnTerms, isGlobal, type Path, startsWith, withoutCommonSteps } from "./path.js";
import { Paths } from "./paths.js";
import { type Pointee, PointsTo } from "./points-to.js";
import { Storage } from "./storage.js";

/** Whether the code shows that two paths can be one object, or only fails to rule it out. Undefined is "no". */
export type Overlap = "shown" | "assumed" | undefined;

export class Aliasing {
  readonly dispatch: Dispatch;
  readonly paths: Paths;
  readonly storage: Storage;
  readonly pointsTo: PointsTo;
  readonly escape: Escape;

  constructor(readonly types: Types) {
    this.dispatch = new Dispatch(types);
    this.paths = new Paths(types, this.dispatch);
    this.storage = new Storage(types, this.dispatch);
    this.pointsTo = new PointsTo(this);
    this.escape = new Escape(this.pointsTo);
  }

  /** Whether `theirs`, as a callee or some other code has it, can be the object that `ours` is in the code in view. */
  mayAlias(theirs: Path, ours: Path): Overlap {
    if (theirs === ours) return "shown";
    const [a, b] = withoutCommonSteps(theirs, ours);
    const byHolders = a === theirs ? undefined : this.mayBeOne(a, b);
    return byHolders === "shown" ? byHolders : (this.mayBeOne(theirs, ours) ?? byHolders);
  }

  private mayBeOne(theirs: Path, ours: Path): Overlap {
    if (theirs === ours) return "shown";
    if (!this.typesAllow(theirs, ours) || (this.escape.reachOf(ours) === "private" && inOwnTerms(theirs) !== ours))
      return undefined;
    return theirs.root.kind === "foreign"
      ? this.mayBeForeign(inOwnTerms(theirs), ours)
      : this.mayBeInView(theirs, ours);
  }

  /** The functions that an expression names. Of a method's overrides, those that the objects which reach it have. */
  readonly functionsOf = memoize((node: Expression): readonly Fn[] => {
    const { pointsTo, dispatch, types } = this;
    const methods = dispatch.functionsOf(node);
    const objects =
      methods.length > 1 && node.kind === "member" && node.object.kind !== "this"
        ? pointsTo.of(this.paths.object(node.object))
        : [];
    if (!isClosed(objects)) return methods;
    return methods.filter(({ field }) =>
      objects.some((object) => {
        const type =
          object.kind === "object"
            ? types.uncast(object.node)
            : object.kind === "instance"
              ? types.ofThis(object.fn)
              : undefined;
        return (
          field === undefined || (type && dispatch.fieldsOf(type, field.name, object.kind === "object").includes(field))
        );
      }),
    );
  });

  classesOf(path: Path): Shape[] {
    return this.types.classesOf(this.paths.typeOf(path));
  }

  private typesAllow(theirs: Path, ours: Path): boolean {
    const [a, b] = [this.classesOf(theirs), this.classesOf(ours)];
    const isClass = (path: Path): boolean => partsOf(this.paths.typeOf(path)).some(({ kind }) => kind === "class");
    return (
      isClass(theirs) === isClass(ours) && (a.length === 0 || b.length === 0 || this.types.hierarchy.anyRelated(a, b))
    );
  }

  /** Code that is not in view can work on any object, unless all that flows to it is known to be another. */
  private mayBeForeign(theirs: Path, ours: Path): Overlap {
    if (theirs === ours) return "shown";
    const [a, b] = [this.pointsTo.of(theirs), this.pointsTo.of(ours)];
    if (
      theirs.depth === 0 &&
      theirs.root.kind === "this" &&
      this.classesOf(theirs).length > 0 &&
      this.classesOf(ours).length > 0
    ) {
      return isClosed(b) && !this.overlap(a, b) ? undefined : "shown";
    }
    if (this.overlap(a, b)) return "shown";
    if (isClosed(a) && isClosed(b)) return undefined;
    if (this.classesOf(ours).length > 0)
      return this.classesOf(theirs).length === 0 || this.escape.isNew(theirs) ? undefined : "assumed";
    // Plain objects of one type are too many: two that sit in different fields are taken to be two.
    const isGiven = (path: Path): boolean =>
      path.depth === 0 && path.root.kind === "variable" && path.root.variable.kind === "parameter";
    const shapes = (path: Path): Shape[] => this.types.shapesOf(this.paths.typeOf(path));
    const [some, others] = [theirs, ours].map((path) => this.storage.libraryTypesOf(this.paths.typeOf(path)));
    const isAlike =
      this.types.hierarchy.anyRelated(shapes(theirs), shapes(ours)) ||
      (isGiven(ours) && some?.some((one) => others?.includes(one)));
    return isGiven(theirs) && !isClosed(a) && !isClosed(b) && isAlike ? "assumed" : undefined;
  }

  /** Two paths in view are two objects, unless the project is seen to put one object in both. */
  private mayBeInView(theirs: Path, ours: Path): Overlap {
    if (this.isGivenTwice(theirs, ours)) return "shown";
    const isInstance = this.classesOf(ours).length > 0;
    if (!isInstance && !isGlobal(theirs) && !isGlobal(ours))
      return this.isBackReference(theirs, ours) ? "shown" : undefined;
    return this.isSameSingleton(theirs, ours) ? "shown" : isInstance ? this.leadsBack(theirs, ours) : undefined;
  }

  /** `f(a, a)` */
  private isGivenTwice(theirs: Path, ours: Path): boolean {
    const fn = homeOf(ours);
    if (fn === undefined || homeOf(theirs) !== fn || theirs.root === ours.root || theirs.depth + ours.depth > 0)
      return false;
    return this.dispatch.callsOf(fn).some(({ args, callee }) => {
      const receiver = callee.kind === "member" ? this.paths.object(callee.object) : undefined;
      const [a, b] = [theirs, ours].map((path) =>
        this.paths.instantiate(path, { fn, receiver, args, isLexical: true }),
      );
      return a === b;
    });
  }

  /** `this.helper.state`, where the helper was made with `this.state`. */
  private isBackReference(theirs: Path, ours: Path): boolean {
    if (
      theirs.root !== ours.root ||
      theirs.parent === ours.parent ||
      startsWith(theirs, ours) ||
      startsWith(ours, theirs)
    )
      return false;
    const [a, b] = [this.pointsTo.of(theirs), this.pointsTo.of(ours)];
    return a.length === 1 && b.length === 1 && !a[0]?.varies && !b[0]?.varies && this.overlap(a, b);
  }

  /** `this.child.parent` and `this.pool.clients[i]`: a path through another class that ends at one of ours. */
  private leadsBack(theirs: Path, ours: Path): Overlap {
    const own = inOwnTerms(theirs);
    const isSideBySide = theirs.root.kind !== "local" && theirs.parent === ours.parent && !isGlobal(theirs);
    if ((own.depth === 0 && own.root.kind === "this") || isSideBySide) return undefined;
    const classes = this.classesOf(ours);
    const all = this.pointsTo.of(theirs);
    const isSibling = theirs.root === ours.root && !startsWith(theirs, ours);
    const returning = all.filter((pointee) => {
      const { kind, reader, isStored } = pointee;
      if (kind !== "instance" && (isSibling || reader === undefined)) return false;
      if (reader === undefined) return isStored;
      // What an object's own descendants make is not that object.
      if (
        pointee.kind === "object" &&
        startsWith(theirs, ours) &&
        pointee.node.fn.kind !== "module" &&
        this.isMadeBelow(pointee, theirs)
      )
        return false;
      const through = this.types.shapesOf(this.paths.typeOf(reader));
      return through.length > 0 && !this.types.hierarchy.anyRelated(through, classes);
    });
    if (!this.overlap(returning, this.pointsTo.of(ours))) return undefined;
    return returning.every(({ kind, varies }) => kind === "instance" && !varies) || all.length === 1
      ? "shown"
      : "assumed";
  }

  private isMadeBelow({ node }: Extract<Pointee, { kind: "object" }>, path: Path): boolean {
    let maker = node.fn;
    while (maker.shape === undefined && maker.parent) maker = maker.parent;
    const { shape } = maker;
    for (let holder = path.parent; shape && holder; holder = holder.parent) {
      if (this.types.hierarchy.anyRelated(this.classesOf(holder), [shape])) return true;
    }
    return false;
  }

  /** Whether both are seen to hold an object that the program makes once. */
  private isSameSingleton(theirs: Path, ours: Path): boolean {
    const [a, b] = [this.pointsTo.of(theirs), this.pointsTo.of(ours)];
    const objects = a.filter(({ kind, varies }) => kind === "object" && !varies);
    if (isGlobal(theirs) && ours.depth === 0 && ours.root.kind === "this") {
      const isMadeOnce = ({ initialize }: Shape): boolean =>
        initialize !== undefined && this.dispatch.callsOf(initialize).length === 1;
      return this.overlap(objects, b) && this.classesOf(ours).every(isMadeOnce);
    }
    const isShared = b.some((pointee) => !pointee.varies && objects.some((other) => isSameSite(pointee, other)));
    return isShared && ((a.length === 1 && b.length === 1) || isGlobal(theirs) || isGlobal(ours));
  }

  /** Whether a listener that was put on `owner` can be run through `reader`. */
  mayShareListeners(owner: Path, reader: Path): Overlap {
    if (inOwnTerms(owner) === inOwnTerms(reader)) return "shown";
    const [a, b] = [this.pointsTo.of(owner), this.pointsTo.of(reader)];
    if (this.overlap(a, b)) return "shown";
    const [theirs, ours] = withoutCommonSteps(owner, reader);
    if (theirs !== owner && this.types.hierarchy.anyRelated(this.classesOf(theirs), this.classesOf(ours)))
      return "shown";
    return undefined;
  }

  /** The same, where `reader` may yet be any object that a caller gives. */
  mayBeRegistered({ owner, reader }: { owner: Path; reader: Path }): boolean {
    const { root, depth } = reader;
    const isOpen =
      depth === 0 && (root.kind === "this" || (root.kind === "variable" && root.variable.kind === "parameter"));
    return isOpen || this.sharesWith(owner)(reader);
  }

  private readonly sharesWith = memoize((owner: Path) =>
    memoize((reader: Path) => this.mayShareListeners(owner, reader) !== undefined),
  );

  /** Whether one value is seen to flow into both. */
  overlap(some: readonly Pointee[], others: readonly Pointee[]): boolean {
    return some.some((a) =>
      others.some((b) =>
        a.kind === "instance" ? this.canBeThis(a, b) : b.kind === "instance" ? this.canBeThis(b, a) : isSameSite(a, b),
      ),
    );
  }

  private canBeThis({ fn }: Extract<Pointee, { fn: unknown }>, other: Pointee): boolean {
    const { types } = this;
    if (other.kind !== "object" && other.kind !== "instance") return false;
    const literal = fn.closure?.parent;
    if (literal?.kind === "object")
      return (other.kind === "object" ? other.node : other.fn.closure?.parent) === literal;
    const classes = types.classesOf(types.ofThis(fn));
    if (other.kind !== "object") return types.hierarchy.anyRelated(classes, types.classesOf(types.ofThis(other.fn)));
    return types
      .classesOf(types.uncast(other.node))
      .some((made) => classes.some((shape) => types.hierarchy.ancestorsOf(made).has(shape)));
  }
}

/** Whether every way for a value to get here is known. */
export function isClosed(pointees: readonly Pointee[]): boolean {
  return pointees.length > 0 && pointees.every(({ kind }) => kind !== "unknown");
}

function isSameSite(a: Pointee, b: Pointee): boolean {
  if (a.kind !== "object" || b.kind !== "object" || a.node !== b.node) return false;
  return a.maker === b.maker || a.maker === undefined || b.maker === undefined || a.isStored === true;
}
