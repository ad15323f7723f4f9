import { append, lazy, memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Field, Shape } from "../facts/declarations.js";
import type { NameIndex } from "../facts/index.js";
import { type Annotations, bind } from "./annotations.js";
import { type Bindings, NO_BINDINGS, partsOf, type Type, UNKNOWN } from "./type.js";

/** Which classes and interfaces inherit from which. */
export class Hierarchy {
  constructor(
    private readonly index: NameIndex,
    private readonly annotations: Annotations,
    private readonly typeOf: (node: Expression) => Type,
  ) {}

  /** What a shape extends, and then what it implements, with its own type parameters bound as given. */
  supertypesOf(shape: Shape, bindings: Bindings): Type[] {
    const resolved = shape.supertypes.flatMap((type) => partsOf(this.annotations.resolve(type, bindings)));
    if (shape.base === undefined) return resolved;
    const args = shape.base.typeArguments.map((type) => this.annotations.resolve(type, bindings));
    return [...partsOf(this.typeOf(shape.base.value)).map((base) => instanceOf(base, args)), ...resolved];
  }

  /** The shape and all that it inherits from, nearest first, and the types among those that the project does not declare. */
  private readonly lineage = memoize((start: Shape): { shapes: ReadonlySet<Shape>; foreign: readonly Type[] } => {
    const shapes = new Set([start]);
    const foreign: Type[] = [];
    for (const shape of shapes) {
      for (const type of this.supertypesOf(shape, NO_BINDINGS)) {
        if (type.kind === "object") shapes.add(type.shape);
        else foreign.push(type);
      }
    }
    return { shapes, foreign };
  });

  ancestorsOf(shape: Shape): ReadonlySet<Shape> {
    return this.lineage(shape).shapes;
  }

  /** The supertypes that come from a library, or cannot be told. */
  foreignAncestorsOf(shape: Shape): readonly Type[] {
    return this.lineage(shape).foreign;
  }

  /** The shapes that inherit from one, without itself. */
  descendantsOf(shape: Shape): readonly Shape[] {
    // A supertype can be written in terms of a member, whose lookup leads back here.
    return this.isListing ? [] : (this.descendants().get(shape) ?? []);
  }

  private isListing = false;
  private readonly descendants = lazy(() => {
    this.isListing = true;
    const descendants = new Map<Shape, Shape[]>();
    for (const shape of this.index.shapes()) {
      for (const ancestor of this.ancestorsOf(shape)) if (ancestor !== shape) append(descendants, ancestor, shape);
    }
    this.isListing = false;
    return descendants;
  });

  /** Whether one object can be of both shapes, because one of them inherits from the other. */
  areRelated(a: Shape, b: Shape): boolean {
    return a === b || this.ancestorsOf(a).has(b) || this.ancestorsOf(b).has(a);
  }

  anyRelated(some: readonly Shape[], others: readonly Shape[]): boolean {
    return some.some((a) => others.some((b) => this.areRelated(a, b)));
  }

  /** The field that a shape has under a name: its own or the nearest that it inherits, a class's before an interface's. */
  fieldOf(shape: Shape, name: string, isStatic = false): Field | undefined {
    let declared: Field | undefined;
    for (const ancestor of this.ancestorsOf(shape)) {
      const field = (isStatic ? ancestor.statics : ancestor.fields).get(name);
      if (field !== undefined && ancestor.kind === "class") return field;
      declared ??= field;
    }
    return declared;
  }

  /** Whether a class has every member that an interface requires, though it does not say that it implements it. */
  conforms(candidate: Shape, wanted: Shape): boolean {
    if (candidate.kind !== "class" || wanted.kind === "class") return false;
    return [...this.ancestorsOf(wanted)].every(({ fields }) =>
      [...fields.values()].every(
        ({ name, isOptional }) => isOptional || this.fieldOf(candidate, name)?.visibility === "public",
      ),
    );
  }
}

/** What `new` gives for a value of this type. */
export function instanceOf(type: Type, args: readonly Type[]): Type {
  if (type.kind === "class")
    return { kind: "object", shape: type.shape, bindings: bind(type.shape.typeParameters, args) };
  return type.kind === "external" ? { kind: "library", origin: type.origin, args } : UNKNOWN;
}
