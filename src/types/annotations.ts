import type { Annotation, Keyword, TypeName, TypeParameter, Variable } from "../facts/declarations.js";
import type { Origin } from "../models/lookup.js";
import type { Modules, Resolved } from "./modules.js";
import {
  awaited,
  type Bindings,
  BOOLEAN,
  constantType,
  NEVER,
  NO_BINDINGS,
  NULL,
  NUMBER,
  standard,
  STRING,
  type Type,
  UNDEFINED,
  unionOf,
  UNKNOWN,
  variantsOf,
  withoutNullish,
} from "./type.js";

/** What an annotation can ask about values and members. */
export interface Inference {
  ofVariable(variable: Variable): Type;
  member(type: Type, name: string): Type | undefined;
  element(type: Type): Type;
  returned(callee: Type): Type;
}

const KEYWORDS: Record<Keyword, Type> = {
  unknown: UNKNOWN,
  this: UNKNOWN,
  never: NEVER,
  null: NULL,
  undefined: UNDEFINED,
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  object: standard("Object"),
};

/** Turns written types into types. */
export class Annotations {
  private readonly plain = new Map<Annotation, Type>();
  /** An alias or a constraint can be written in terms of itself. */
  private readonly open = new Set<TypeName>();
  /** So can a result or a member, by `ReturnType<typeof f>` or `T["key"]`. What rests on such a cut is not remembered. */
  private readonly pending: Annotation[] = [];
  private cuts = 0;

  constructor(
    private readonly modules: Modules,
    private readonly inference: Inference,
  ) {}

  resolve(annotation: Annotation, bindings: Bindings = NO_BINDINGS): Type {
    if (annotation.kind === "keyword")
      return (annotation.keyword === "this" && bindings.get("this")) || KEYWORDS[annotation.keyword];
    const isPlain = bindings.size === 0 && this.open.size === 0;
    const known = isPlain ? this.plain.get(annotation) : undefined;
    if (known !== undefined) return known;
    const { pending, cuts } = this;
    if (pending.includes(annotation)) {
      this.cuts++;
      return UNKNOWN;
    }
    pending.push(annotation);
    const type = this.compute(annotation, bindings);
    pending.pop();
    if (isPlain && cuts === this.cuts) this.plain.set(annotation, type);
    return type;
  }

  private compute(annotation: Exclude<Annotation, { kind: "keyword" }>, bindings: Bindings): Type {
    const resolve = (inner: Annotation): Type => this.resolve(inner, bindings);
    switch (annotation.kind) {
      case "constant":
        return constantType(annotation.value);
      case "union":
        return unionOf(annotation.members.map(resolve));
      case "intersection":
        return { kind: "intersection", members: annotation.members.map(resolve) };
      case "shape":
        return { kind: "object", shape: annotation.shape, bindings };
      case "signature":
        return { kind: "function", signature: annotation.signature, bindings, isConstructor: annotation.isConstructor };
      case "predicate":
        return annotation.asserts ? UNDEFINED : BOOLEAN;
      case "typeof":
        return annotation.rest.reduce(
          (type, name) => this.inference.member(type, name) ?? UNKNOWN,
          this.inference.ofVariable(annotation.variable),
        );
      case "lookup":
        return this.lookup(resolve(annotation.object), resolve(annotation.key));
      case "reference":
        return this.named(this.nameOf(annotation.root, annotation.rest), annotation.args.map(resolve), bindings);
    }
  }

  private lookup(object: Type, key: Type): Type {
    const { inference } = this;
    return unionOf(
      variantsOf(key).map((one) =>
        one.kind === "primitive" && one.value !== undefined
          ? (inference.member(object, String(one.value)) ?? UNKNOWN)
          : inference.element(object),
      ),
    );
  }

  private nameOf(root: TypeName | undefined, rest: readonly string[]): Resolved<TypeName> | undefined {
    const { modules } = this;
    let found: Resolved<TypeName> | undefined = root ? modules.type(root) : modules.globalType(rest[0] ?? "");
    for (const name of root ? rest : rest.slice(1)) {
      if (found?.kind === "module") found = modules.exportedType(found.file, name);
      else if (found?.kind === "external") found = { kind: "external", origin: memberOrigin(found.origin, name) };
      // The member of an enum is taken for the enum.
      else if (found?.kind !== "constant") {
        const holder: Variable | undefined =
          found && ("fields" in found ? found.variable : "uses" in found ? found : undefined);
        const inner: TypeName | undefined = holder?.namespace?.types.get(name);
        found = inner && modules.type(inner);
      }
    }
    return found;
  }

  private named(name: Resolved<TypeName> | undefined, args: readonly Type[], bindings: Bindings): Type {
    if (name === undefined || name.kind === "module") return UNKNOWN;
    if (name.kind === "external") return this.external(name.origin, args);
    if ("fields" in name) return { kind: "object", shape: name, bindings: bind(name.typeParameters, args) };
    if ("uses" in name) return name.kind === "constant" ? { kind: "primitive", name: "enum" } : UNKNOWN;
    const bound = name.kind === "type-parameter" ? bindings.get(name) : undefined;
    const written = name.kind === "alias" ? name.type : name.constraint;
    if (bound !== undefined || written === undefined || this.open.has(name)) return bound ?? UNKNOWN;
    const known = name.kind === "alias" && args.length === 0 ? this.plain.get(written) : undefined;
    if (known !== undefined) return known;
    const isOutermost = this.open.size === 0;
    this.open.add(name);
    const type = this.resolve(written, name.kind === "alias" ? bind(name.typeParameters, args) : bindings);
    this.open.delete(name);
    if (isOutermost && name.kind === "alias" && args.length === 0) this.plain.set(written, type);
    return type;
  }

  /** The standard library's utility types are worked out as far as they keep an object's members. */
  private external(origin: Origin, args: readonly Type[]): Type {
    const [first = UNKNOWN, second = NEVER] = args;
    switch (origin.module === "" ? origin.name : "") {
      case "Readonly":
      case "Required":
      case "Pick":
      case "Omit":
      case "Extract":
      case "NoInfer":
        return first;
      case "Partial":
        return first.kind === "object" ? { ...first, isPartial: true } : first;
      case "NonNullable":
        return withoutNullish(first);
      case "Exclude":
        return unionOf(variantsOf(first).filter((variant) => !variantsOf(second).includes(variant)));
      case "Awaited":
        return awaited(first);
      case "ReturnType":
        return this.inference.returned(first);
      case "InstanceType":
        return first.kind === "class" ? { kind: "object", shape: first.shape, bindings: NO_BINDINGS } : UNKNOWN;
      default:
        return { kind: "library", origin, args };
    }
  }
}

export function memberOrigin({ module, name }: Origin, member: string): Origin {
  return { module, name: `${name}.${member}` };
}

export function bind(
  parameters: readonly TypeParameter[],
  args: readonly Type[],
  outer: Bindings = NO_BINDINGS,
): Bindings {
  if (parameters.length === 0 || args.length === 0) return outer;
  const bindings = new Map(outer);
  args.forEach((type, position) => {
    const parameter = parameters[position];
    if (parameter !== undefined) bindings.set(parameter, type);
  });
  return bindings;
}
