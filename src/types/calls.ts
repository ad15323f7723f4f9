import type { Call, Expression } from "../facts/code.js";
import type { Annotation, Fn, Signature, TypeParameter } from "../facts/declarations.js";
import { parameterAt, receiverOf } from "../facts/syntax.js";
import type { Behaviour } from "../models/behaviour.js";
import { methodModel, modelOf } from "../models/lookup.js";
import { bind, memberOrigin } from "./annotations.js";
import { instanceOf } from "./hierarchy.js";
import type { Members, Values } from "./members.js";
import {
  awaited,
  type Bindings,
  isNullish,
  NO_BINDINGS,
  partsOf,
  standard,
  standardName,
  type Type,
  UNDEFINED,
  unionOf,
  UNKNOWN,
  withoutNullish,
} from "./type.js";

interface Callable {
  signature: Signature | Fn;
  bindings: Bindings;
}

/** The types that go into calls and come out of them. */
export class Calls {
  constructor(
    private readonly values: Values,
    private readonly members: Members,
  ) {}

  /** The signatures that a value of this type can be called with. */
  signaturesOf(callee: Type): Callable[] {
    return partsOf(callee).flatMap((type): Callable[] => {
      if (type.kind === "function") return [type];
      const signature =
        type.kind === "class" ? type.shape.initialize : type.kind === "object" ? type.shape.call : undefined;
      return signature ? [{ signature, bindings: type.kind === "object" ? type.bindings : NO_BINDINGS }] : [];
    });
  }

  /** What is known of a callee that the repository does not declare. */
  behaviourOf(call: Call): Behaviour | undefined {
    const { callee } = call;
    const parts = partsOf(this.values.of(callee));
    const [type = UNKNOWN] = parts;
    const own = type.kind === "external" ? modelOf(type.origin) : undefined;
    if (own !== undefined) return own;
    // `it.each(rows)(name, step)`
    if (callee.kind === "call") return this.behaviourOf(callee)?.isTestStep ? { isTestStep: true } : undefined;
    if (callee.kind !== "member" || parts.some((part) => part.kind === "function" && "body" in part.signature))
      return undefined;
    const [holder] = partsOf(this.values.of(callee.object)).flatMap((part) =>
      part.kind === "object" ? this.values.hierarchy.foreignAncestorsOf(part.shape) : [part],
    );
    // A module of the project is read, whatever its functions are called.
    if (holder?.kind === "namespace") return undefined;
    return (
      (holder?.kind === "library" ? modelOf(memberOrigin(holder.origin, callee.name)) : undefined) ??
      methodModel(callee.name)
    );
  }

  resultOf(call: Call): Type {
    const { values } = this;
    const { callee } = call;
    const type = values.of(callee);
    const given = call.typeArguments.map((argument) => values.annotations.resolve(argument));
    if (call.isNew) return this.constructed(call, type, given);
    if (callee.kind === "member" && /^(bind|call|apply)$/.test(callee.name)) {
      const borrowed = values.of(callee.object);
      if (partsOf(borrowed).some(({ kind }) => kind === "function"))
        return callee.name === "bind" ? borrowed : this.returned(borrowed);
    }
    const signatures = this.signaturesOf(type);
    if (signatures.length === 0) return this.libraryResult(call);
    return unionOf(signatures.map((one) => this.instantiate(one.signature, this.bindingsAt(call, one, given, true))));
  }

  returned(callee: Type): Type {
    const signatures = this.signaturesOf(callee);
    return signatures.length === 0
      ? UNKNOWN
      : unionOf(signatures.map(({ signature, bindings }) => this.instantiate(signature, bindings)));
  }

  private instantiate(signature: Signature | Fn, bindings: Bindings): Type {
    if ("body" in signature) return this.values.resultOf(signature, bindings);
    return signature.returns ? this.values.annotations.resolve(signature.returns, bindings) : UNKNOWN;
  }

  private constructed(call: Call, callee: Type, given: readonly Type[]): Type {
    const [type = UNKNOWN] = partsOf(callee);
    if (type.kind === "function") return type.isConstructor ? this.returned(type) : UNKNOWN;
    if (type.kind !== "class" || given.length > 0 || type.shape.initialize === undefined)
      return instanceOf(type, given);
    const { shape } = type;
    return {
      kind: "object",
      shape,
      bindings: this.inferred(call, shape.typeParameters, type.shape.initialize, NO_BINDINGS, true),
    };
  }

  private bindingsAt(
    call: Call,
    { signature, bindings }: Callable,
    given: readonly Type[],
    withClosures: boolean,
  ): Bindings {
    const { typeParameters } = signature;
    return given.length > 0
      ? bind(typeParameters, given, bindings)
      : this.inferred(call, typeParameters, signature, bindings, withClosures);
  }

  /** Binds each type parameter that a parameter has as its type, or as its element or result. */
  private inferred(
    call: Call,
    wanted: readonly TypeParameter[],
    { parameters }: Signature,
    outer: Bindings,
    withClosures: boolean,
  ): Bindings {
    if (wanted.length === 0) return outer;
    const bindings = new Map(outer);
    const match = (annotation: Annotation | undefined, actual: () => Type): void => {
      if (annotation?.kind === "union")
        for (const member of annotation.members) match(member, () => unionOf(partsOf(actual())));
      if (annotation?.kind === "signature") {
        const made = (): Type => instanceOf(actual(), []);
        match(annotation.signature.returns, annotation.isConstructor ? made : () => this.returned(actual()));
      }
      if (annotation?.kind !== "reference") return;
      const { root, rest, args } = annotation;
      if (root?.kind === "type-parameter" && wanted.includes(root) && !bindings.has(root)) {
        const type = actual();
        if (type.kind !== "unknown") bindings.set(root, type);
      } else if (root === undefined && args.length === 1) {
        match(args[0], () => (rest[0]?.startsWith("Promise") ? awaited(actual()) : this.members.element(actual())));
      }
    };
    call.args.forEach((argument, position) => {
      if (withClosures || argument.kind !== "function")
        match(parameters[position]?.annotation, () => this.values.of(argument));
    });
    return bindings;
  }

  private libraryResult(call: Call): Type {
    const { values, members } = this;
    const behaviour = this.behaviourOf(call);
    const receiver = receiverOf(call);
    const [first] = call.args;
    const typeOf = (node: Expression | undefined): Type => (node ? values.of(node) : UNKNOWN);
    const givesPairs = call.callee.kind === "member" && call.callee.name === "entries";
    const listOf = (container: Type): Type =>
      standard(
        "Array",
        givesPairs ? standard("Tuple", UNKNOWN, members.element(container)) : members.element(container),
      );
    switch (behaviour?.gives) {
      case "receiver":
        return typeOf(receiver);
      case "maybe":
        return members.isContainer(typeOf(receiver))
          ? unionOf([members.element(typeOf(receiver)), UNDEFINED])
          : UNKNOWN;
      case "elements":
        return partsOf(typeOf(receiver)).some((type) => type.kind === "primitive") ? UNKNOWN : listOf(typeOf(receiver));
      case "mapped":
        return standard("Array", this.returned(typeOf(first)));
      case "argument":
      case "copy":
        return typeOf(first);
      case "heir":
        return isNullish(typeOf(first)) ? UNKNOWN : withoutNullish(typeOf(first));
      case "contents":
        return behaviour.iterates ? standard("Array", members.iterated(typeOf(first))) : listOf(typeOf(first));
      case "promise":
        return standard("Promise", typeOf(first));
      default:
        return UNKNOWN;
    }
  }

  /** The declared type of the parameter that gets an argument. Undefined if the callee's signature is not in view. */
  parameterType(call: Call, position: number): Type | undefined {
    const { annotations } = this.values;
    const [callable] = this.signaturesOf(this.values.of(call.callee));
    if (callable === undefined) return this.libraryParameter(call, position);
    const parameter = parameterAt(callable.signature.parameters, position);
    if (parameter?.annotation === undefined) return UNKNOWN;
    const given = call.typeArguments.map((argument) => annotations.resolve(argument));
    // A generic parameter takes whatever it is given, but tells a callback what that is.
    const bindings =
      call.args[position]?.kind === "function" || given.length > 0
        ? this.bindingsAt(call, callable, given, false)
        : callable.bindings;
    const type = annotations.resolve(parameter.annotation, bindings);
    if (parameter.isRest) return this.members.element(type);
    return parameter.isOptional || ("initializer" in parameter && parameter.initializer)
      ? unionOf([type, UNDEFINED])
      : type;
  }

  private libraryParameter(call: Call, position: number): Type | undefined {
    const { storesFrom = Infinity } = this.behaviourOf(call) ?? {};
    const receiver = receiverOf(call);
    const container = receiver && position >= storesFrom ? this.values.of(receiver) : undefined;
    return container && partsOf(container).some(standardName) ? this.members.element(container) : undefined;
  }

  /** What a library hands to the parameter of a callback. */
  passedBy(call: Call, position: number): Type {
    const passes = this.behaviourOf(call)?.passes;
    const receiver = receiverOf(call);
    if (receiver === undefined || passes === undefined || position !== (passes === "second element" ? 1 : 0))
      return UNKNOWN;
    const type = this.values.of(receiver);
    return passes !== "promised" ? this.members.element(type) : awaited(type) === type ? UNKNOWN : awaited(type);
  }
}
