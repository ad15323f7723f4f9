import type { Expression, ObjectLiteral } from "../facts/code.js";
import type { Field, Fn, Shape, Variable } from "../facts/declarations.js";
import { isAssigned } from "../facts/syntax.js";
import type { NameIndex } from "../facts/index.js";
import { type Annotations, memberOrigin } from "./annotations.js";
import type { Hierarchy } from "./hierarchy.js";
import type { Modules, Resolved } from "./modules.js";
import {
  type Bindings,
  constantType,
  isNullish,
  NO_BINDINGS,
  NUMBER,
  partsOf,
  standard,
  standardName,
  type Type,
  UNDEFINED,
  unionOf,
  UNKNOWN,
  variantsOf,
} from "./type.js";

/** What the types of members rest on. */
export interface Values {
  readonly index: NameIndex;
  readonly modules: Modules;
  readonly annotations: Annotations;
  readonly hierarchy: Hierarchy;
  of(node: Expression): Type;
  ofVariable(variable: Variable): Type;
  resultOf(fn: Fn, bindings: Bindings): Type;
}

const KEYED = /^(Readonly|Weak)?Map$|^Record$/;
const LISTED =
  /^(Readonly|Weak)?(Array|Set)$|^(Async)?(Iterable|Iterator|IterableIterator|Generator)$|^ArrayLike$|^Tuple$/;

/** The types of an object's members and elements. */
export class Members {
  constructor(private readonly values: Values) {}

  /** The type of `object.name`. Undefined if the type is known to have no such member. */
  of(type: Type, name: string): Type | undefined {
    switch (type.kind) {
      case "union": {
        const found = type.members.flatMap((variant) => (isNullish(variant) ? [] : (this.of(variant, name) ?? [])));
        return found.length > 0 ? unionOf(found) : undefined;
      }
      case "intersection": {
        const found = type.members.flatMap((part) => this.of(part, name) ?? []);
        return found.findLast(({ kind }) => kind !== "unknown") ?? found[0];
      }
      case "object": {
        const found = this.ofInstance(type, type.shape, type.bindings, name, 0) ?? this.ofUndeclared(type.shape, name);
        return found && type.isPartial ? unionOf([found, UNDEFINED]) : found;
      }
      case "class": {
        const field = this.values.hierarchy.fieldOf(type.shape, name, true);
        const merged = type.shape.variable?.namespace?.values.get(name);
        return field ? this.ofField(field, NO_BINDINGS) : merged && this.values.ofVariable(merged);
      }
      case "literal":
        return this.ofLiteral(type.literal, name);
      case "namespace": {
        const found = this.exportOf(type, name);
        return found && this.ofResolved(found);
      }
      case "external":
        return { kind: "external", origin: memberOrigin(type.origin, name) };
      case "library":
        return this.ofLibrary(type, name);
      default:
        return isNullish(type) || type.kind === "never" ? undefined : UNKNOWN;
    }
  }

  exportOf({ namespace, file }: Extract<Type, { kind: "namespace" }>, name: string): Resolved<Variable> | undefined {
    return file ? this.values.modules.exportedValue(file, name) : namespace.values.get(name);
  }

  ofResolved(found: Resolved<Variable>): Type {
    if (found.kind === "module") return { kind: "namespace", namespace: found.file.exports, file: found.file };
    return found.kind === "external" ? found : this.values.ofVariable(found);
  }

  private ofInstance(self: Type, shape: Shape, bindings: Bindings, name: string, depth: number): Type | undefined {
    const field = shape.fields.get(name);
    if (field !== undefined)
      return this.ofField(field, returnsThis(field) ? new Map([...bindings, ["this", self]]) : bindings);
    // Only code that does not compile inherits from itself.
    if (depth > 30) return undefined;
    let foreign: Type | undefined;
    for (const type of this.values.hierarchy.supertypesOf(shape, bindings)) {
      const found =
        type.kind === "object"
          ? this.ofInstance(self, type.shape, type.bindings, name, depth + 1)
          : this.of(type, name);
      if (found !== undefined && found.kind !== "unknown") return found;
      foreign ??= found;
    }
    return foreign ?? (shape.element && this.values.annotations.resolve(shape.element, bindings));
  }

  /** A member that only subclasses have is there once the object is narrowed. In JavaScript, assignments declare one. */
  private ofUndeclared(shape: Shape, name: string): Type | undefined {
    const { hierarchy, index } = this.values;
    const narrowed = hierarchy.descendantsOf(shape).flatMap(({ fields }) => fields.get(name) ?? []);
    if (narrowed.length > 0) return unionOf(narrowed.map((field) => this.ofField(field, NO_BINDINGS)));
    const assigned = shape.kind === "class" ? this.assignedTypes(index, shape, name) : [];
    return assigned.length > 0 ? unionOf(assigned) : undefined;
  }

  private assignedTypes(index: NameIndex, shape: Shape, name: string): Type[] {
    return index.accesses(name).flatMap((access) => {
      const { object, parent } = access;
      const isOwn =
        object.kind === "this" && object.owner.shape === shape && parent?.kind === "assign" && isAssigned(access);
      return isOwn ? this.values.of(access.cast ? access : parent.value) : [];
    });
  }

  private ofField(field: Field, bindings: Bindings): Type {
    const { values } = this;
    const { method, getter, setter, initializer, shape, name } = field;
    if (method) return { kind: "function", signature: method, bindings };
    const annotation = field.annotation ?? (getter ? undefined : setter?.parameters[0]?.annotation);
    const type = annotation
      ? values.annotations.resolve(annotation, bindings)
      : getter
        ? values.resultOf(getter, bindings)
        : initializer && initializer.kind !== "literal"
          ? values.of(initializer)
          : evolved(initializer, this.assignedTypes(values.index, shape, name));
    return field.isOptional ? unionOf([type, UNDEFINED]) : type.kind === "never" ? UNKNOWN : type;
  }

  private ofLiteral({ properties }: ObjectLiteral, name: string): Type | undefined {
    const { values } = this;
    for (const { name: key, value, omits } of properties.toReversed()) {
      if (key === name) {
        const accessor = value.kind === "function" ? value.target : undefined;
        if (accessor?.kind === "getter") return values.resultOf(accessor, NO_BINDINGS);
        if (accessor?.kind !== "setter") return values.of(value);
      }
      // `a = { ...a }` has the members that `a` had before.
      const source = omits && !omits.includes(name) ? values.of(value) : undefined;
      const spread =
        source && !partsOf(source).some((part) => part.kind === "literal" && part.literal.properties === properties)
          ? this.of(source, name)
          : undefined;
      if (spread !== undefined) return spread;
    }
    return undefined;
  }

  private ofLibrary(type: Extract<Type, { kind: "library" }>, name: string): Type {
    const kind = standardName(type) ?? "";
    if (kind === "Record") return this.element(type);
    if (!LISTED.test(kind)) return UNKNOWN;
    if (!/^\d+$/.test(name)) return name === "length" || name === "size" ? NUMBER : UNKNOWN;
    return (kind === "Tuple" ? type.args[Number(name)] : type.args[0]) ?? UNKNOWN;
  }

  /** The type of what a container holds: an element, or the value under a key. */
  element(container: Type): Type {
    const found = partsOf(container).map((type): Type => {
      const name = standardName(type) ?? "";
      if (type.kind === "library")
        return KEYED.test(name)
          ? (type.args[1] ?? UNKNOWN)
          : LISTED.test(name) && type.args.length > 0
            ? unionOf(name === "Tuple" ? type.args : type.args.slice(0, 1))
            : UNKNOWN;
      if (type.kind === "literal")
        return unionOf(type.literal.properties.map(({ value, omits }) => (omits ? UNKNOWN : this.values.of(value))));
      if (type.kind !== "object") return UNKNOWN;
      const { shape, bindings } = type;
      if (shape.element) return this.values.annotations.resolve(shape.element, bindings);
      const [base] = this.values.hierarchy.supertypesOf(shape, bindings);
      return base?.kind === "library" ? this.element(base) : UNKNOWN;
    });
    const type = unionOf(found);
    return type.kind === "never" ? UNKNOWN : type;
  }

  /** The type of what a loop over a container gets. A map gives pairs. */
  iterated(container: Type): Type {
    const element = this.element(container);
    const map = variantsOf(container).find((type) => KEYED.test(standardName(type) ?? ""));
    return map?.kind === "library" ? standard("Tuple", map.args[0] ?? UNKNOWN, element) : element;
  }

  /** Whether the type is an array, a map or a record, whose keys need not be there. */
  isContainer(container: Type): boolean {
    return partsOf(container).some((type) => {
      if (type.kind === "object")
        return [...this.values.hierarchy.ancestorsOf(type.shape)].some(({ element }) => element);
      const name = standardName(type) ?? "";
      return KEYED.test(name) || LISTED.test(name);
    });
  }
}

function returnsThis({ method, annotation }: Field): boolean {
  const returns = method?.returns ?? (annotation?.kind === "signature" ? annotation.signature.returns : undefined);
  return returns?.kind === "keyword" && returns.keyword === "this";
}

/** A place that starts as null, or with no value, takes the types of all that it is given. One that starts as `0` stays a number. */
export function evolved(first: Expression | undefined, given: readonly Type[]): Type {
  const own = first?.kind === "literal" ? constantType(first.value) : undefined;
  if (own === undefined || isNullish(own)) return unionOf(given.map(widened));
  return unionOf([widened(own), ...given.flatMap(variantsOf).filter(isNullish)]);
}

/** The type that a mutable place gets from its first value. */
export function widened(type: Type): Type {
  return type.kind === "primitive" && type.value !== undefined ? { kind: "primitive", name: type.name } : type;
}
