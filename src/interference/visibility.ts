import type { CallGraph } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { FileFacts, Fn, Shape, Variable } from "../facts/declarations.js";
import { callOf } from "../facts/syntax.js";
import { partsOf } from "../types/type.js";
import type { Tests } from "./tests.js";

/** A closure that a constructor makes is as good as a method. */
const classOf = ({ shape, parent }: Fn): Shape | undefined =>
  shape ?? (parent?.kind === "constructor" ? parent.shape : undefined);

/** Which functions can be called by code that is not in view. */
export class Visibility {
  constructor(
    private readonly graph: CallGraph,
    private readonly tests: Tests,
  ) {}

  /** Whether the language lets code of other modules or classes call it by name. */
  isPublic(fn: Fn): boolean {
    const holder = fn.closure?.parent;
    const target = holder?.kind === "assign" ? holder.target : undefined;
    if (target?.kind === "name") return target.variable.isExported;
    if (fn.kind === "constructor") return true;
    const field =
      fn.field ??
      (target?.kind === "member"
        ? fn.parent?.shape?.[fn.parent.isStatic ? "statics" : "fields"].get(target.name)
        : undefined);
    if (field === undefined)
      return (
        fn.closure === undefined ||
        (holder?.kind === "object" && fn.kind !== "arrow" && fn.kind !== "function" && fn.kind !== "method")
      );
    if (field.visibility !== "protected") return field.visibility === "public" || field.isDecorated;
    return (
      this.graph.callersOf(fn).length === 0 ||
      this.graph.aliasing.types.hierarchy.foreignAncestorsOf(field.shape).length > 0
    );
  }

  /** Whether code that is not in view can call it: the users of a library, or a framework. */
  isExternal(fn: Fn): boolean {
    const shape = classOf(fn);
    if (!this.isPublic(fn)) return false;
    // An application's exports with no caller are the entry points of its framework.
    if (shape === undefined) return this.isShipped(fn.file) || this.graph.aliasing.dispatch.mentionsOf(fn).length === 0;
    return (
      fn.field?.isDecorated === true ||
      this.isHandedOut(shape) ||
      (fn.name !== undefined && this.hasUntypedUse(fn.name))
    );
  }

  /** Whether a file is part of a library, and not only of its tests. */
  private isShipped(file: FileFacts): boolean {
    return this.graph.aliasing.types.index.files.isPublished(file) && !this.tests.support().has(file);
  }

  private readonly isHandedOut = memoize((shape: Shape): boolean => {
    const { types, dispatch, escape, paths } = this.graph.aliasing;
    return [shape, ...types.hierarchy.descendantsOf(shape)].some((one) => {
      const { variable, isDecorated, initialize, fn } = one;
      if (
        isDecorated ||
        variable === undefined ||
        initialize === undefined ||
        types.hierarchy.foreignAncestorsOf(one).length > 0
      )
        return true;
      const isValue = dispatch
        .mentionsOfVariable(variable)
        .some((use) => !callOf(use) && !["member", "class", "instanceof"].includes(use.parent?.kind ?? ""));
      if (isValue || !this.isShipped(fn.file)) return isValue;
      if (variable.isExported) return true;
      const isKept = ({ parent }: Expression): boolean =>
        parent?.kind === "object" || parent?.kind === "array"
          ? isKept(parent)
          : parent?.kind === "assign" && escape.isKept(paths.place(parent.target));
      return dispatch.callsOf(initialize).some((call) => call.isNew && !isKept(call));
    });
  });

  /** Whether the name is used on an object whose type cannot be told, so that a caller may be out of sight. */
  private readonly hasUntypedUse = memoize((name: string): boolean => {
    const { types } = this.graph.aliasing;
    return types.index
      .accesses(name)
      .some(({ object }) => partsOf(types.of(object)).some(({ kind }) => kind === "unknown"));
  });

  /** Whether an external function is meant to be called from outside, and does not merely happen to be within reach. */
  isOffered(fn: Fn): boolean {
    const { hierarchy, index } = this.graph.aliasing.types;
    const shape = classOf(fn);
    if (fn.field?.isDecorated === true || this.graph.callersOf(fn).length === 0) return true;
    if (!this.isShipped(fn.file)) return false;
    const offered = this.offeredBy(index.files.libraryOf(fn.file));
    if (offered.size === 0) return true;
    const holder = fn.closure?.parent;
    if (shape === undefined)
      return holder?.kind !== "assign" || holder.target.kind !== "name" || offered.has(holder.target.variable);
    return [shape, ...hierarchy.descendantsOf(shape)].some(({ variable }) => variable && offered.has(variable));
  }

  /** Whether code that is not in view both can call it and is meant to. */
  isOpenToUsers(fn: Fn): boolean {
    return this.isExternal(fn) && this.isOffered(fn);
  }

  /** Whether an application only hands a function out, as a member of an object literal that no code asks for. */
  isDead(fn: Fn): boolean {
    const { dispatch, types } = this.graph.aliasing;
    const isUnasked = (mention: Expression): boolean => {
      const { parent } = mention;
      if (parent?.kind !== "object" || parent.parent?.kind !== "return") return false;
      const name = parent.properties.find(({ value }) => value === mention)?.name;
      return name !== undefined && types.index.accesses(name).length === 0;
    };
    const mentions = dispatch.mentionsOf(fn);
    return !this.isShipped(fn.file) && mentions.length > 0 && mentions.every(isUnasked);
  }

  /** What the entry points of a library export. Empty if they cannot be told. */
  private readonly offeredBy = memoize((library: object | undefined): ReadonlySet<Variable> => {
    const { modules, index } = this.graph.aliasing.types;
    const { files } = index;
    const reached = new Set(
      files.all.filter((file) => library && files.libraryOf(file) === library && files.isEntry(file)),
    );
    const variables = new Set<Variable>();
    for (const file of reached) {
      for (const specifier of file.reexports) reached.add(files.imported(specifier, file) ?? file);
      for (const exported of file.exports.values.values()) {
        const resolved = modules.value(exported);
        if (resolved.kind === "module") reached.add(resolved.file);
        else if (resolved.kind !== "external") variables.add(resolved);
      }
    }
    return variables;
  });
}
