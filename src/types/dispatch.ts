import { memoize } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import type { Field, Fn, Shape, Variable } from "../facts/declarations.js";
import { callOf, fixedValueOf, propertyOf } from "../facts/syntax.js";
import type { Types } from "./index.js";
import { partsOf, type Type } from "./type.js";

/** Which declarations a name or a call reaches, going by types alone. Where a function value came from is not asked here. */
export class Dispatch {
  constructor(private readonly types: Types) {}

  /** The fields that `object.name` can be: as declared on its type, and as redeclared by each class that it can be. */
  fieldsOf(type: Type, name: string, isExact = false): readonly Field[] {
    const parts = partsOf(type);
    const ofPart = (part: Type | undefined): readonly Field[] => {
      if (part?.kind !== "object" && part?.kind !== "class") return [];
      if (part.kind === "object" && !isExact) return this.overriding(part.shape)(name);
      const field = this.types.hierarchy.fieldOf(part.shape, name, part.kind === "class");
      return field ? [field] : [];
    };
    return parts.length > 1 ? [...new Set(parts.flatMap(ofPart))] : ofPart(parts[0]);
  }

  private readonly overriding = memoize((shape: Shape) =>
    memoize((name: string): Field[] => {
      const { hierarchy, index } = this.types;
      const declared = hierarchy.fieldOf(shape, name);
      if (declared?.visibility === "private") return [declared];
      const below = hierarchy.descendantsOf(shape).flatMap((descendant) => hierarchy.fieldOf(descendant, name) ?? []);
      const fitting =
        declared && shape.kind !== "class"
          ? index.fields(name).filter((field) => !field.isStatic && hierarchy.conforms(field.shape, shape))
          : [];
      return [...new Set([...(declared ? [declared] : []), ...below, ...fitting])];
    }),
  );

  /** The getters or setters that an access can run. */
  accessorsOf(type: Type, name: string, kind: "getter" | "setter"): Fn[] {
    if (!this.types.index.hasAccessor(name)) return [];
    const inLiterals = partsOf(type).flatMap((part) =>
      (part.kind === "literal" ? part.literal.properties : []).flatMap(({ name: key, value }) =>
        key === name && value.kind === "function" && value.target.kind === kind ? value.target : [],
      ),
    );
    // A class that merely fits an interface of plain data is no sign that its accessor is behind it.
    const shapes = this.types.shapesOf(type);
    const isNamed = ({ shape }: Field): boolean =>
      shapes.length === 0 || this.types.hierarchy.anyRelated([shape], shapes);
    return [
      ...this.fieldsOf(type, name).flatMap((field) => (field[kind] && isNamed(field) ? field[kind] : [])),
      ...inLiterals,
    ];
  }

  /** The functions that an expression names: by a declaration, a method, or a constant or field that is made with one. */
  readonly functionsOf = memoize((node: Expression): readonly Fn[] => {
    const { types } = this;
    if (node.kind === "function") return [node.target];
    if (node.kind === "this") return node.isSuper ? this.constructorsOf(types.of(node)) : [];
    const variable = types.variableOf(node);
    if (variable !== undefined) {
      const value = fixedValueOf(variable);
      if (value?.kind === "function") return [value.target];
      return value?.kind === "class" ? this.constructorsOf(types.of(value)) : [];
    }
    if (node.kind !== "member") return [];
    const holder = types.of(node.object);
    const isSuper = node.object.kind === "this" && node.object.isSuper;
    const values = partsOf(holder).flatMap((part) =>
      part.kind === "literal" ? (propertyOf(part.literal, node.name) ?? []) : [],
    );
    return [
      ...this.fieldsOf(holder, node.name, isSuper).flatMap(
        ({ method, initializer }) => method ?? (initializer?.kind === "function" ? initializer.target : []),
      ),
      ...values.flatMap((value) =>
        value.kind === "function" && value.target.kind !== "getter" && value.target.kind !== "setter"
          ? value.target
          : [],
      ),
    ];
  });

  private constructorsOf(type: Type): Fn[] {
    return partsOf(type).flatMap((part) =>
      part.kind === "class" || part.kind === "object" ? (part.shape.initialize ?? []) : [],
    );
  }

  /** The functions that a call names. */
  calleesOf({ callee, isNew }: Call): readonly Fn[] {
    const named = this.functionsOf(callee);
    return named.length === 0 && isNew ? this.constructorsOf(this.types.of(callee)) : named;
  }

  /** The expressions that name a variable, in all files. */
  readonly mentionsOfVariable = memoize((variable: Variable): readonly Expression[] => {
    const { modules, index } = this.types;
    if (!variable.isExported) return variable.uses;
    const qualified = index.accesses(variable.name).filter((access) => this.types.variableOf(access) === variable);
    return [...variable.uses, ...modules.aliasesOf(variable).flatMap(({ uses }) => uses), ...qualified];
  });

  /** The expressions that name a function: the inverse of `functionsOf`. A closure that has no name is its own mention. */
  readonly mentionsOf = memoize((fn: Fn): readonly Expression[] => {
    const { index, hierarchy } = this.types;
    const { closure, shape, name } = fn;
    if (fn.kind === "constructor" && shape) {
      const supers = hierarchy.descendantsOf(shape).flatMap(({ initialize }) => initialize?.thisUses ?? []);
      const names = shape.variable ? this.mentionsOfVariable(shape.variable) : [];
      return [...names, ...supers.filter((use) => use.isSuper && this.functionsOf(use).includes(fn))].filter(callOf);
    }
    const holder = closure?.parent;
    if (
      holder?.kind === "assign" &&
      holder.target.kind === "name" &&
      fixedValueOf(holder.target.variable) === closure
    ) {
      return this.mentionsOfVariable(holder.target.variable);
    }
    const accessor = fn.kind === "getter" || fn.kind === "setter" ? fn.kind : undefined;
    const isMember = closure === undefined || holder?.kind === "object" || holder?.kind === "assign";
    const accesses = (isMember && name !== undefined ? index.accesses(name) : []).filter((access) => {
      const isWritten = access.parent?.kind === "assign" && access.parent.target === access;
      if (accessor)
        return (
          isWritten === (accessor === "setter") &&
          this.accessorsOf(this.types.of(access.object), access.name, accessor).includes(fn)
        );
      return !isWritten && this.functionsOf(access).includes(fn);
    });
    const isField =
      holder?.kind === "assign" &&
      fn.parent?.shape?.[fn.parent.isStatic ? "statics" : "fields"].get(name ?? "")?.initializer === closure;
    return closure === undefined || isField || accessor ? accesses : [closure, ...accesses];
  });

  /** The calls that name a function. */
  callsOf(fn: Fn): Call[] {
    return this.mentionsOf(fn).flatMap((mention) => callOf(mention) ?? []);
  }
}
