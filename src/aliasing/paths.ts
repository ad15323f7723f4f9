import { memoize } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import type { Fn, Variable } from "../facts/declarations.js";
import { alternativesOf, fixedValueOf, isNullish, isWithin, propertyOf, receiverOf } from "../facts/syntax.js";
import type { Dispatch } from "../types/dispatch.js";
import type { Types } from "../types/index.js";
import { partsOf, standardName, type Type, UNKNOWN } from "../types/type.js";
import {
  ANY_ELEMENT,
  dependsOn,
  extend,
  homeOf,
  inOwnTerms,
  outside,
  type Path,
  property,
  rootPath,
  type Step,
} from "./path.js";

/** How a call gives meaning to its callee's `this`, parameters and captured variables. */
export interface Binding {
  fn: Fn;
  receiver: Path | undefined;
  /** Undefined when they cannot be told. */
  args: readonly Expression[] | undefined;
  /** Whether the callee was made by the call in view, and so shares its variables. */
  isLexical: boolean;
}

/** Gives expressions their access paths, through constant aliases, imports, and getters and calls that only hand a place on. */
export class Paths {
  private readonly places = new Map<Expression, Path>();
  private readonly open = new Set<Fn | Variable>();

  constructor(
    private readonly types: Types,
    private readonly dispatch: Dispatch,
  ) {}

  readonly ofVariable = memoize((variable: Variable): Path => rootPath({ kind: "variable", variable }));
  readonly ofValue = memoize((node: Expression): Path => rootPath({ kind: "value", node }));

  /** A class stands for the `this` of its static members. */
  readonly ofThis = memoize((fn: Fn): Path =>
    fn.isStatic && fn.shape?.variable ? this.ofVariable(fn.shape.variable) : rootPath({ kind: "this", fn }),
  );

  /** The place that an expression reads or is assigned to. For a variable, that is the variable itself. */
  place(node: Expression): Path {
    let path = this.places.get(node);
    if (path === undefined) this.places.set(node, (path = this.find(node)));
    return path;
  }

  private find(node: Expression): Path {
    const variable = this.types.variableOf(node);
    if (variable !== undefined) return this.ofVariable(variable);
    switch (node.kind) {
      case "this":
        return this.ofThis(node.owner);
      case "member": {
        const [getter] = this.dispatch.accessorsOf(this.types.of(node.object), node.name, "getter");
        const receiver = this.object(node.object);
        return (
          (getter && this.returnedBy({ fn: getter, receiver, args: [], isLexical: true })) ??
          extend(receiver, property(node.name))
        );
      }
      case "index":
        return extend(this.object(node.object), property(this.key(node.key)));
      case "element":
        return extend(this.object(node.operand), ANY_ELEMENT);
      case "call":
        return this.entryOf(node, "maybe") ?? this.ofValue(node);
      default:
        return this.ofValue(node);
    }
  }

  /** `map.get(key)`, given a call of the map that takes, tests, sets or removes that entry. */
  entryOf(call: Call, wanted?: "maybe"): Path | undefined {
    const [key] = call.args;
    const map = receiverOf(call);
    const behaviour = map && key && this.types.behaviourOf(call);
    if (!map || !key || !behaviour?.isKeyed || behaviour.event || (wanted && behaviour.gives !== wanted))
      return undefined;
    return this.isMap(map) ? extend(this.object(map), { kind: "entry", key: this.key(key) }) : undefined;
  }

  /** Whether an object keeps entries as a `Map` does. One whose type cannot be told may. */
  isMap(node: Expression): boolean {
    const parts = partsOf(this.types.of(node)).flatMap((type) =>
      type.kind === "object" ? this.types.hierarchy.foreignAncestorsOf(type.shape) : [type],
    );
    return parts.some(
      (type) => type.kind === "unknown" || (type.kind === "library" && (standardName(type)?.endsWith("Map") ?? true)),
    );
  }

  member(object: Expression, name: string): Path {
    return extend(this.object(object), property(name));
  }

  key(node: Expression): string | Path {
    const constant = this.types.constantOf(node);
    return constant ? String(constant.value) : this.object(node);
  }

  /** The path of the object that an expression gives: for a constant, that of the place that it was copied from. */
  object(node: Expression): Path {
    const path = this.source(node);
    const variable = node.kind === "name" ? node.variable : undefined;
    const copy = variable && path !== this.place(node) ? fixedValueOf(variable) : undefined;
    // `const old = this.a; this.a = next; old.close()`: by then the constant has the object that was let go.
    const isLetGo = copy?.fn.assignments.some(
      ({ pos, end, operator, target }) =>
        operator !== "declare" && pos >= copy.end && end <= node.pos && dependsOn(path, this.place(target)),
    );
    return isLetGo ? this.place(node) : path;
  }

  /** Like `object`, also where the place has been given another object since. */
  source(node: Expression): Path {
    if (node.kind === "assign" && node.operator !== "update") return this.place(node.target);
    const path = this.place(node);
    const { root } = path;
    if (path.depth > 0) return path;
    if (root.kind === "variable") return this.copiedFrom(root.variable) ?? path;
    if (node.kind !== "call" || node.isNew) return path;
    const [fn, ...others] = this.dispatch.calleesOf(node);
    const receiver = receiverOf(node);
    if (fn === undefined || others.length > 0 || fn.isAsync || fn.isGenerator) return path;
    return (
      this.returnedBy({
        fn,
        receiver: receiver && this.object(receiver),
        args: node.args,
        isLexical: node.callee.kind === "name",
      }) ?? path
    );
  }

  private readonly copiedFrom = memoize((variable: Variable): Path | undefined => {
    const visited = this.visitedBy(variable);
    if (visited) return extend(this.object(visited), ANY_ELEMENT);
    const value = fixedValueOf(variable);
    const path = value && this.guarded(variable, () => this.object(value));
    return path && (path.depth > 0 || path.root.kind !== "value") ? path : undefined;
  });

  /** The `list` of `list.forEach((variable) => …)`. */
  visitedBy(variable: Variable): Expression | undefined {
    const { closure, parameters } = variable.fn;
    const host =
      variable.kind === "parameter" && variable.writes.length === 0 && closure?.parent?.kind === "call"
        ? closure.parent
        : undefined;
    const passes = host && this.types.behaviourOf(host)?.passes;
    return host &&
      passes !== undefined &&
      passes !== "promised" &&
      parameters[passes === "element" ? 0 : 1] === variable
      ? receiverOf(host)
      : undefined;
  }

  /** The place that a function gives whenever it gives anything: the `this.item` of `this.sealed ? null : this.item`. */
  readonly mirroredBy = memoize((fn: Fn): Path | undefined => {
    const outcomes = (node: Expression): readonly Expression[] =>
      isNullish(node) ? [] : node.kind === "assign" ? [node] : (alternativesOf(node)?.flatMap(outcomes) ?? [node]);
    const results = fn.results.flatMap(outcomes);
    if (
      !results.every(
        ({ kind }) =>
          kind === "member" ||
          kind === "name" ||
          kind === "this" ||
          kind === "index" ||
          kind === "call" ||
          kind === "assign",
      )
    )
      return undefined;
    const [first, ...others] = this.guarded(fn, () => results.map((result) => this.object(result))) ?? [];
    const isOwn =
      first &&
      homeOf(first) === fn &&
      first.root.kind !== "this" &&
      !(first.root.kind === "variable" && first.root.variable.kind === "parameter");
    return isOwn || first?.root.kind === "local" || others.some((other) => other !== first) ? undefined : first;
  });

  private returnedBy(binding: Binding): Path | undefined {
    const mirrored = this.open.has(binding.fn) ? undefined : this.mirroredBy(binding.fn);
    const path = mirrored && this.instantiate(mirrored, binding);
    return path?.root.kind === "foreign" || path?.root.kind === "local" ? undefined : path;
  }

  /** Code can define a thing in terms of itself, and a chain of definitions can be longer than the stack is deep. */
  private guarded<Result>(key: Fn | Variable, compute: () => Result): Result | undefined {
    if (this.open.has(key) || this.open.size > 200) return undefined;
    this.open.add(key);
    const result = compute();
    this.open.delete(key);
    return result;
  }

  /** Restates a callee's path in the terms of its caller. */
  instantiate(path: Path, binding: Binding): Path {
    const { parent, step } = path;
    if (parent === undefined || step === undefined) return this.instantiateRoot(path, binding);
    const holder = this.contentOf(this.instantiate(parent, binding));
    return extend(
      holder,
      typeof step.key === "object" ? { kind: step.kind, key: this.instantiateKey(step.key, binding) } : step,
    );
  }

  private instantiateKey(key: Path, binding: Binding): Step["key"] {
    const path = this.contentOf(this.instantiate(key, binding));
    const given = key.depth === 0 ? this.argumentFor(key, binding) : undefined;
    const constant = given && this.types.constantOf(given);
    return constant ? String(constant.value) : path;
  }

  /** The member of an object literal that was given as an argument is the value that it was written with. */
  private contentOf(path: Path): Path {
    const value = this.writtenValue(path);
    return value && path.depth > 0 ? this.object(value) : path;
  }

  /** The expression that a path is, if it is no place but a value, or a member of a literal. */
  writtenValue({ root, depth, step }: Path): Expression | undefined {
    if (root.kind !== "value" || depth > 1) return undefined;
    if (depth === 0) return root.node;
    const isPlain = root.node.kind === "object" && root.node.properties.every(({ name }) => name !== undefined);
    return isPlain && root.node.kind === "object" && step?.kind === "property" && typeof step.key === "string"
      ? propertyOf(root.node, step.key)
      : undefined;
  }

  /** What a call gives to a parameter that its callee never assigns: null for nothing, undefined if it cannot be told. */
  argumentFor({ root }: Path, { fn, args }: Binding): Expression | null | undefined {
    if (root.kind !== "variable" || args === undefined) return undefined;
    const { variable } = root;
    const position =
      variable.fn === fn && !variable.isRest && variable.writes.length === 0 ? fn.parameters.indexOf(variable) : -1;
    if (position < 0 || args.some(({ kind }, at) => kind === "spread" && at <= position)) return undefined;
    return args[position] ?? variable.initializer ?? null;
  }

  private instantiateRoot(path: Path, binding: Binding): Path {
    const { fn, receiver, isLexical } = binding;
    const home = homeOf(path);
    if (home === undefined || home.kind === "module") return path;
    if (path.root.kind === "this") {
      // An arrow function in a field belongs to the object that has the field.
      const isReceiver =
        home === fn || (fn.kind === "arrow" && home === fn.parent && home.kind === "constructor" && !isLexical);
      if (isReceiver) return receiver ?? outside(path, "foreign");
    }
    const argument = this.argumentFor(path, binding);
    if (argument) return this.object(argument);
    if (!isWithin(home, fn)) return isLexical ? path : outside(path, "foreign");
    const isUntold =
      binding.args === undefined && path.root.kind === "variable" && path.root.variable.kind === "parameter";
    return outside(path, isUntold ? "foreign" : "local");
  }

  /** The declared type of what a path holds. */
  readonly typeOf = memoize((path: Path): Type => {
    const { types } = this;
    const { root, parent, step } = inOwnTerms(path);
    if (parent && step) {
      const holder = this.typeOf(parent);
      return (
        (step.kind === "property" && typeof step.key === "string"
          ? types.members.of(holder, step.key)
          : types.members.element(holder)) ?? UNKNOWN
      );
    }
    if (root.kind === "variable") return types.ofVariable(root.variable);
    return root.kind === "this" ? types.ofThis(root.fn) : root.kind === "value" ? types.of(root.node) : UNKNOWN;
  });
}
