import type { Constant, ObjectLiteral } from "../facts/code.js";
import type { FileFacts, Fn, Namespace, Shape, Signature, TypeParameter } from "../facts/declarations.js";
import type { Origin } from "../models/lookup.js";

/** What the type parameters in scope stand for. */
export type Bindings = ReadonlyMap<TypeParameter | "this", Type>;

/** A type as far as written annotations show it. Nothing is narrowed here. */
export type Type =
  | { kind: "unknown" | "never" | "null" | "undefined" }
  | { kind: "primitive"; name: "string" | "number" | "boolean" | "enum"; value?: Constant }
  | { kind: "union" | "intersection"; members: readonly Type[] }
  /** An instance. With `isPartial`, each of its members may be missing. */
  | { kind: "object"; shape: Shape; bindings: Bindings; isPartial?: boolean }
  | { kind: "class"; shape: Shape }
  | { kind: "literal"; literal: ObjectLiteral }
  | { kind: "function"; signature: Signature | Fn; bindings: Bindings; isConstructor?: boolean }
  | { kind: "namespace"; namespace: Namespace; file?: FileFacts }
  /** An instance of a type that the repository does not declare, such as an array. */
  | { kind: "library"; origin: Origin; args: readonly Type[] }
  /** A global or an export of a dependency, as a value. */
  | { kind: "external"; origin: Origin };

export const UNKNOWN: Type = { kind: "unknown" };
export const NEVER: Type = { kind: "never" };
export const NULL: Type = { kind: "null" };
export const UNDEFINED: Type = { kind: "undefined" };
export const STRING: Type = { kind: "primitive", name: "string" };
export const NUMBER: Type = { kind: "primitive", name: "number" };
export const BOOLEAN: Type = { kind: "primitive", name: "boolean" };
export const NO_BINDINGS: Bindings = new Map();

export function standard(name: string, ...args: Type[]): Type {
  return { kind: "library", origin: { module: "", name }, args };
}

export function constantType(value: Constant): Type {
  if (value === null || value === undefined) return value === null ? NULL : UNDEFINED;
  return {
    kind: "primitive",
    name: typeof value === "string" ? "string" : typeof value === "number" ? "number" : "boolean",
    value,
  };
}

export function unionOf(types: readonly Type[]): Type {
  const [only] = types;
  if (only !== undefined && types.length === 1) return only;
  const members = [...new Set(types.flatMap(variantsOf))].filter(({ kind }) => kind !== "never");
  return members.length > 1 ? { kind: "union", members } : (members[0] ?? NEVER);
}

export const variantsOf = (type: Type): readonly Type[] => (type.kind === "union" ? type.members : [type]);
export const isNullish = ({ kind }: Type): boolean => kind === "null" || kind === "undefined";
export const isNullable = (type: Type): boolean => variantsOf(type).some(isNullish);

export function withoutNullish(type: Type): Type {
  return isNullable(type) ? unionOf(variantsOf(type).filter((variant) => !isNullish(variant))) : type;
}

/** The simple types that a value can have, with unions and intersections taken apart and null left out. */
export function partsOf(type: Type): readonly Type[] {
  if (type.kind !== "union" && type.kind !== "intersection") return isNullish(type) ? [] : [type];
  const parts: Type[] = [];
  for (const member of type.members) for (const part of partsOf(member)) parts.push(part);
  return parts;
}

/** The name of a type of the standard library. */
export function standardName(type: Type): string | undefined {
  return type.kind === "library" && type.origin.module === "" ? type.origin.name : undefined;
}

export function awaited(type: Type): Type {
  return unionOf(
    variantsOf(type).map((variant) =>
      variant.kind === "library" && /^Promise(Like)?$/.test(variant.origin.name)
        ? awaited(variant.args[0] ?? UNKNOWN)
        : variant,
    ),
  );
}
