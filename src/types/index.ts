// Types answers narrow questions about values: what can this be, and which declaration does this call reach? It does
// so from written annotations, `new` expressions and imports. Only `checker/` starts the compiler's checker, for what
// is left. Nothing here narrows a type by control flow.

import { memoize } from "../db/memo.js";
import type { Call, Constant, Expression } from "../facts/code.js";
import type { Fn, Shape, Variable } from "../facts/declarations.js";
import type { NameIndex } from "../facts/index.js";
import { alternativesOf, carrierOf, fixedValueOf, isOwnMember, propertyOf } from "../facts/syntax.js";
import type { Behaviour } from "../models/behaviour.js";
import { Annotations } from "./annotations.js";
import { Calls } from "./calls.js";
import { Hierarchy } from "./hierarchy.js";
import { evolved, Members, widened } from "./members.js";
import { Modules } from "./modules.js";
import {
  awaited,
  type Bindings,
  BOOLEAN,
  constantType,
  NO_BINDINGS,
  NUMBER,
  partsOf,
  standard,
  STRING,
  type Type,
  UNDEFINED,
  unionOf,
  UNKNOWN,
  variantsOf,
  withoutNullish,
} from "./type.js";

/** A type that rests on a longer chain of inferred types than this is unknown, as one that rests on itself is. */
const MAX_INFERENCE = 150;

export class Types {
  readonly modules: Modules;
  readonly annotations: Annotations;
  readonly hierarchy: Hierarchy;
  readonly members: Members;
  readonly calls: Calls;
  private readonly known = new Map<object, Type>();
  private readonly open = new Set<object>();
  /** How often an inference has been cut short. What rests on one is not remembered, since it depends on the first question. */
  private cuts = 0;
  private readonly provisional = new Map<object, Type>();

  constructor(readonly index: NameIndex) {
    this.modules = new Modules(index.files);
    this.annotations = new Annotations(this.modules, {
      ofVariable: (variable) => this.ofVariable(variable),
      member: (type, name) => this.members.of(type, name),
      element: (type) => this.members.element(type),
      returned: (callee) => this.calls.returned(callee),
    });
    this.hierarchy = new Hierarchy(index, this.annotations, (node) => this.of(node));
    this.members = new Members(this);
    this.calls = new Calls(this, this.members);
  }

  private infer<Key extends object>(key: Key, compute: (this: Types, key: Key) => Type): Type {
    const known = this.known.get(key);
    if (known !== undefined) return known;
    const { open, provisional, cuts } = this;
    if (open.has(key) || open.size > MAX_INFERENCE || provisional.has(key)) {
      this.cuts++;
      return provisional.get(key) ?? UNKNOWN;
    }
    open.add(key);
    const type = compute.call(this, key);
    open.delete(key);
    (cuts === this.cuts || open.size === 0 ? this.known : provisional).set(key, type);
    if (open.size === 0 && provisional.size > 0) provisional.clear();
    return type;
  }

  /** The type of an expression, with its assertion or cast. A cast to `any` hides nothing. */
  of(node: Expression): Type {
    const { cast } = node;
    if (cast === "!") return withoutNullish(this.uncast(node));
    const type = cast && this.annotations.resolve(cast);
    return type && type.kind !== "unknown" ? type : this.uncast(node);
  }

  uncast(node: Expression): Type {
    if (node.kind === "name") return this.ofVariable(node.variable);
    // eslint-disable-next-line @typescript-eslint/unbound-method -- `infer` calls it on `this`.
    return node.kind === "this" ? this.ofThis(node.owner, node.isSuper) : this.infer(node, this.inferExpression);
  }

  private inferExpression(node: Expression): Type {
    switch (node.kind) {
      case "literal":
        return constantType(node.value);
      case "member":
        return this.members.of(this.of(node.object), node.name) ?? UNKNOWN;
      case "index": {
        const key = this.constantOf(node.key);
        return (
          (key && this.members.of(this.of(node.object), String(key.value))) ??
          this.members.element(this.of(node.object))
        );
      }
      case "call":
        return this.calls.resultOf(node);
      case "function":
        return { kind: "function", signature: node.target, bindings: NO_BINDINGS };
      case "class":
        return { kind: "class", shape: node.shape };
      case "object":
        return { kind: "literal", literal: node };
      case "array":
        return standard(
          "Array",
          ...node.elements.slice(0, 1).map(() => unionOf(node.elements.map((element) => widened(this.of(element))))),
        );
      case "spread":
      case "element":
        return this.members.iterated(this.of(node.operand));
      case "await":
        return awaited(this.of(node.operand));
      case "not":
      case "equality":
      case "instanceof":
      case "in":
        return BOOLEAN;
      case "typeof":
        return STRING;
      default:
        return this.ofOperator(node);
    }
  }

  private ofOperator(node: Expression): Type {
    const alternatives = alternativesOf(node);
    if (alternatives !== undefined) {
      const dropsNullish = node.kind !== "conditional";
      return unionOf(
        alternatives.map((one, at) =>
          dropsNullish && at < alternatives.length - 1 ? withoutNullish(this.of(one)) : this.of(one),
        ),
      );
    }
    if (node.kind === "assign") return this.of(node.value);
    if (node.kind === "markup") return standard("Element");
    if (node.kind !== "operation" || node.operator === "unknown") return UNKNOWN;
    const isText =
      node.operator === "text" || (node.operator === "plus" && node.operands.some((one) => this.isText(one)));
    return isText ? STRING : node.operator === "ordering" ? BOOLEAN : NUMBER;
  }

  isText(node: Expression): boolean {
    return variantsOf(this.of(node)).some((type) => type.kind === "primitive" && type.name === "string");
  }

  ofThis(owner: Fn, isSuper = false): Type {
    const { shape, closure, thisAnnotation } = owner;
    if (thisAnnotation) return this.annotations.resolve(thisAnnotation);
    if (shape === undefined)
      return closure?.parent?.kind === "object" ? (this.expected(closure.parent) ?? this.of(closure.parent)) : UNKNOWN;
    if (isSuper && shape.base)
      return owner.isStatic
        ? this.of(shape.base.value)
        : (this.hierarchy.supertypesOf(shape, NO_BINDINGS)[0] ?? UNKNOWN);
    return owner.isStatic ? { kind: "class", shape } : this.instance(shape);
  }

  readonly instance = memoize((shape: Shape): Type => ({ kind: "object", shape, bindings: NO_BINDINGS }));

  ofVariable(variable: Variable): Type {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- `infer` calls it on `this`.
    return this.infer(variable, this.inferVariable);
  }

  private inferVariable(variable: Variable): Type {
    const { kind, annotation, initializer, namespace, writes } = variable;
    if (kind === "import" || kind === "global") return this.members.ofResolved(this.modules.value(variable));
    if (annotation) return unionOf([this.annotations.resolve(annotation), ...(variable.isOptional ? [UNDEFINED] : [])]);
    if (kind === "namespace" && namespace) return { kind: "namespace", namespace };
    if (kind === "parameter") return initializer ? widened(this.of(initializer)) : this.ofParameter(variable);
    if (initializer && (writes.length === 0 || initializer.kind !== "literal")) return this.of(initializer);
    const values = [...(initializer ? [initializer] : []), ...writes.map(({ value }) => value)];
    return values.length > 0
      ? evolved(
          initializer,
          values.map((value) => this.of(value)),
        )
      : UNKNOWN;
  }

  /** A closure's parameter has the type that what receives the closure gives it. */
  private ofParameter(variable: Variable): Type {
    const { closure, parameters } = variable.fn;
    const position = parameters.indexOf(variable);
    if (closure === undefined || variable.isRest) return UNKNOWN;
    const [callable] = this.calls.signaturesOf(this.expected(closure) ?? UNKNOWN);
    const parameter = callable?.signature.parameters[position];
    if (parameter?.annotation && !parameter.isRest) {
      return unionOf([
        this.annotations.resolve(parameter.annotation, callable?.bindings),
        ...(parameter.isOptional ? [UNDEFINED] : []),
      ]);
    }
    return closure.parent?.kind === "call" ? this.calls.passedBy(closure.parent, position) : UNKNOWN;
  }

  /** What calling a function gives. */
  resultOf(fn: Fn, bindings: Bindings): Type {
    if (fn.returns) return this.annotations.resolve(fn.returns, bindings);
    // eslint-disable-next-line @typescript-eslint/unbound-method -- `infer` calls it on `this`.
    return this.infer(fn, this.inferResult);
  }

  private inferResult({ results, isAsync, isGenerator }: Fn): Type {
    if (isGenerator) return standard("Generator");
    const type = results.length > 0 ? unionOf(results.map((result) => this.of(result))) : UNDEFINED;
    return isAsync ? standard("Promise", awaited(type)) : type;
  }

  /** The type that the code around a value declares for it. Undefined if that is not written in the repository. */
  expected(node: Expression): Type | undefined {
    const { parent, cast, fn } = node;
    if (cast && cast !== "!" && (node.kind === "object" || node.kind === "function"))
      return this.annotations.resolve(cast);
    if (parent?.kind === "call")
      return parent.callee === node ? undefined : this.calls.parameterType(parent, parent.args.indexOf(node));
    if (parent?.kind === "return") {
      const [context] = fn.closure && !fn.returns ? this.calls.signaturesOf(this.expected(fn.closure) ?? UNKNOWN) : [];
      const returns = fn.returns ?? context?.signature.returns;
      return returns && awaited(this.annotations.resolve(returns, context?.bindings));
    }
    if (parent?.kind === "assign" && parent.value === node) {
      const { target } = parent;
      if (target.kind === "name") return target.variable.annotation ? this.ofVariable(target.variable) : UNKNOWN;
      // A field without a type has that of this very value.
      const field = isOwnMember(target) ? target.object.owner.shape?.fields.get(target.name) : undefined;
      return field?.initializer === node && !field.annotation ? UNKNOWN : this.uncast(target);
    }
    if (parent?.kind === "object" || parent?.kind === "array") {
      const holder = this.expected(parent);
      const name = parent.kind === "object" ? parent.properties.find(({ value }) => value === node)?.name : undefined;
      return holder && (name === undefined ? this.members.element(holder) : (this.members.of(holder, name) ?? UNKNOWN));
    }
    const carrier = carrierOf(node);
    return carrier && this.expected(carrier);
  }

  readonly behaviourOf = memoize((call: Call): Behaviour | undefined => this.calls.behaviourOf(call));

  /** The classes and interfaces that the repository declares for a type. */
  shapesOf(type: Type): Shape[] {
    return partsOf(type).flatMap((part) => (part.kind === "object" ? part.shape : []));
  }

  classesOf(type: Type): Shape[] {
    return this.shapesOf(type).filter(({ kind }) => kind === "class");
  }

  /** The variable that an expression names, also through an import or as a namespace's member. */
  variableOf(node: Expression): Variable | undefined {
    if (node.kind === "name") return this.modules.variable(node.variable);
    if (node.kind !== "member" || !isQualifiedName(node.object)) return undefined;
    const holder = this.of(node.object);
    const found = holder.kind === "namespace" ? this.members.exportOf(holder, node.name) : undefined;
    return found && "uses" in found ? found : undefined;
  }

  /** The value of a literal, a constant, an enum's member or a member of a constant table. */
  constantOf(node: Expression): { value: Constant } | undefined {
    return node.kind === "literal"
      ? node
      : node.kind === "name" || node.kind === "member"
        ? this.namedConstant(node)
        : undefined;
  }

  private readonly namedConstant = memoize((start: Expression): { value: Constant } | undefined => {
    let node: Expression | undefined = start;
    for (let hops = 0; node !== undefined && hops < MAX_INFERENCE; hops++) {
      if (node.kind === "literal") return node;
      if (!isQualifiedName(node)) return undefined;
      const variable = this.variableOf(node);
      const type = this.of(node);
      // A library's constant is known by its name.
      if (type.kind === "external")
        return type.origin.module !== "" && node.kind === "member"
          ? { value: `${type.origin.module} ${type.origin.name}` }
          : undefined;
      node = variable ? (variable.kind === "constant" ? fixedValueOf(variable) : undefined) : this.fixedMember(node);
    }
    return undefined;
  });

  private fixedMember(node: Expression): Expression | undefined {
    if (node.kind !== "member") return undefined;
    const holder = this.of(node.object);
    if (holder.kind === "class") {
      const field = this.hierarchy.fieldOf(holder.shape, node.name, true);
      return field?.isReadonly ? field.initializer : undefined;
    }
    const isWritten = (): boolean =>
      this.index
        .accesses(node.name)
        .some(({ parent }, at, all) => parent?.kind === "assign" && parent.target === all[at]);
    const value =
      holder.kind === "literal" && holder.literal.fn.kind === "module" && !isWritten()
        ? propertyOf(holder.literal, node.name)
        : undefined;
    // A table's null is the first value of some state, which code that is not in view may set.
    return value?.kind === "literal" && (value.value ?? null) === null ? undefined : value;
  }
}

function isQualifiedName(node: Expression): boolean {
  return node.kind === "name" || (node.kind === "member" && isQualifiedName(node.object));
}
