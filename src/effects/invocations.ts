import { referenceOf, thisAt } from "../flow/reference.js";
import {
  argumentsOf,
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  contains,
  isAccess,
  isFunction,
  isGenerator,
  isStatic,
  lastNameOf,
  receiverOf,
  unwrap,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Callee, Topic } from "./callees.js";
import type { Effects } from "./effects.js";
import { type Argument, type Frame, frameOf, type Place, placeKey } from "./frames.js";
import { boundFunction, isThis, memberOfLiteral, parametersOf, valueOfMember } from "./functions.js";
import { idOf } from "./memo.js";
import { isClosed, overlap } from "./overlap.js";
import type { Places } from "./places.js";

/** A function that some code runs. */
export interface Invocation {
  body: ts.FunctionLikeDeclaration;
  /** Whether it was registered somewhere, as a listener is, so that it need not be there to run. */
  isListener: boolean;
  /** Gives its frame, unless a closer look shows that this call cannot run it. */
  enter(): Frame | undefined;
}

type Given = Frame["given"];

/** Finds the functions that a call runs in one particular frame, and binds their `this` and parameters. */
export class Invocations {
  /** Equal frames are one object, so that what is known of one is known of all. */
  private readonly frames = new Map<string, Frame>();

  constructor(
    private readonly effects: Effects,
    private readonly places: Places,
    /** Whether a write stores a parameter, so that the very expression of an argument matters. */
    private readonly storesArguments: boolean,
  ) {}

  /** The functions of which the call runs one. */
  direct(call: Call, frame: Frame): Invocation[] {
    const { callees } = this.effects;
    const callee = calleeOf(call);
    const given = this.given(argumentsOf(call), frame);
    if (ts.isNewExpression(call) || callee.kind === ts.SyntaxKind.SuperKeyword) {
      const self = (): Place => this.places.of(ts.isNewExpression(call) ? call : callee, frame);
      return callees
        .of(call)
        .map(({ body }) => ({ body, isListener: false, enter: () => this.frame(body, frame, self(), given) }));
    }
    const indirect = callees.indirectCallee(call);
    if (indirect === undefined) return this.functionsOf({ node: callee, frame }, frame, given, () => callees.of(call));
    const [self, ...rest] = given ?? [];
    return this.functionsOf(
      { node: indirect, frame },
      frame,
      lastNameOf(callee) === "call" ? rest : undefined,
      undefined,
      self,
    );
  }

  /** The listeners that a library's `emit` or `next` runs. */
  listeners(call: Call, frame: Frame): Invocation[] {
    const { callees } = this.effects;
    const reader = receiverOf(call);
    const all = this.given(argumentsOf(call), frame);
    const argument = callees.topicArgument(call);
    const first = argument && (ts.isSpreadElement(argument) ? all?.[0] : { node: argument, frame });
    const listeners = callees.listenersOf(call, first && this.places.constantOf(first.node, first.frame));
    return listeners.map((listener) =>
      this.stored({ ...listener, reader, topic: undefined }, frame, listener.topic ? all?.slice(1) : all),
    );
  }

  /** The functions that an argument can be, for a library that calls it back. */
  callbacks(node: ts.Expression, frame: Frame): Invocation[] {
    const bound = this.follow({ node, frame });
    return this.functionsOf(bound, frame, undefined, () => this.effects.callees.callbacksIn(bound.node));
  }

  accessors(
    holder: ts.Expression,
    name: string,
    kind: "get" | "set",
    frame: Frame,
    value?: ts.Expression,
  ): Invocation[] {
    const given = value ? [{ node: value, frame }] : kind === "get" ? [] : undefined;
    return this.effects.callees.accessorsOf(holder, name, kind).map((body) => this.method(body, holder, frame, given));
  }

  /** The generators whose code runs when an expression is iterated. */
  iterators(iterable: ts.Expression, frame: Frame): Invocation[] {
    const { symbols, usages } = this.effects;
    const { node, frame: home } = this.follow({ node: iterable, frame });
    const isGenerating = ({ body }: Invocation): boolean => isGenerator(body);
    if (ts.isCallExpression(node)) return this.direct(node, home).filter(isGenerating);
    if (!this.effects.index().hasGenerators || referenceOf(node) === undefined) return [];
    const fields =
      ts.isPropertyAccessExpression(node) && isThis(node.expression)
        ? symbols.membersOf(node.expression, node.name.text)
        : [];
    const started = fields
      .flatMap(usages.writesOfMember)
      .flatMap(({ value }) =>
        value.kind === "expression" && ts.isCallExpression(value.node) ? this.direct(value.node, home) : [],
      );
    const own = symbols
      .classesOf(node)
      .flatMap(({ members }) =>
        members.filter(
          (member) =>
            member.name &&
            ts.isComputedPropertyName(member.name) &&
            /iterator$/i.test(lastNameOf(member.name.expression) ?? ""),
        ),
      );
    return [...started, ...own.filter(ts.isMethodDeclaration).map((body) => this.method(body, node, home, []))].filter(
      isGenerating,
    );
  }

  /** The constant that a frame, or one around it, was given first. */
  topicOf(start: Frame): Topic {
    let frame: Frame | undefined = start;
    while (frame !== undefined && frame.given === undefined) frame = frame.outer;
    const first = frame?.given?.[0];
    return first && this.places.constantOf(first.node, first.frame);
  }

  /** Follows parameters and constants to the expression behind them. */
  follow(start: Argument): Argument {
    let current = { ...start, node: unwrap(start.node) };
    for (let hops = 0; hops < 20 && ts.isIdentifier(current.node); hops += 1) {
      const binding = this.places.bindingOf(current.node, current.frame);
      if (binding === undefined) break;
      current = { ...binding, node: unwrap(binding.node) };
    }
    return current;
  }

  private functionsOf(
    start: Argument,
    caller: Frame,
    given: Given,
    known?: () => readonly Callee[],
    self?: Argument,
  ): Invocation[] {
    const { node, frame } = this.follow(start);
    const closure = (body: ts.FunctionLikeDeclaration, home: Frame, holder = self): Invocation[] => {
      const place = (): Place | undefined =>
        holder && !ts.isArrowFunction(body) ? this.places.of(holder.node, holder.frame) : undefined;
      return [{ body, isListener: false, enter: () => this.frame(body, home, place(), given, caller) }];
    };
    if (isFunction(node)) return closure(node, frame);
    const bound = boundFunction(node);
    if (bound && ts.isCallExpression(node)) {
      const [thisArgument, ...preset] = this.given(node.arguments, frame) ?? [];
      return this.functionsOf(
        { node: bound, frame },
        caller,
        preset.length > 0 ? [...preset, ...(given ?? [])] : given,
        undefined,
        thisArgument,
      );
    }
    const member = this.literalMember(node, frame);
    if (member !== undefined) {
      const holder = isAccess(node) ? { node: node.expression, frame } : undefined;
      if (isFunction(member.value)) return closure(member.value, member.frame, holder);
      return ts.isExpression(member.value)
        ? this.functionsOf({ node: member.value, frame: member.frame }, caller, given)
        : [];
    }
    const declaration = ts.isIdentifier(node) ? this.effects.symbols.resolve(node) : undefined;
    if (declaration && ts.isParameter(declaration) && this.places.argumentFor(declaration, frame) === null) return [];
    const callees = known && node === unwrap(start.node) ? known() : this.effects.callees.functionsOf(node);
    return callees.flatMap((callee) => {
      const { body } = callee;
      if (callee.stored || callee.boundThis || ts.isArrowFunction(body)) return [this.stored(callee, frame, given)];
      if (self || !isAccess(node) || this.effects.usages.isNamespace(node.expression)) return closure(body, frame);
      return [this.method(body, node.expression, frame, given)];
    });
  }

  /** The value of `options.name` or of a destructured `name`, when `options` is bound to an object literal. */
  private literalMember(node: ts.Expression, frame: Frame): { value: ts.Node; frame: Frame } | undefined {
    const element = ts.isIdentifier(node) ? this.effects.symbols.resolve(node) : undefined;
    const parameter = element && ts.isBindingElement(element) ? element.parent.parent : undefined;
    const holder = ts.isPropertyAccessExpression(node)
      ? { node: node.expression, frame }
      : parameter && ts.isParameter(parameter) && this.places.argumentFor(parameter, frame);
    const literal = holder ? this.follow(holder) : undefined;
    if (literal === undefined || !ts.isObjectLiteralExpression(literal.node)) return undefined;
    const value = memberOfLiteral(literal.node, lastNameOf(node) ?? "");
    const isCallable = value && (isFunction(value) || boundFunction(value) !== undefined);
    return isCallable ? { value, frame: literal.frame } : undefined;
  }

  private method(body: ts.FunctionLikeDeclaration, receiver: ts.Expression, frame: Frame, given: Given): Invocation {
    const enter = (): Frame | undefined => {
      const self = this.places.of(receiver, frame);
      const isVirtual = unwrap(receiver).kind !== ts.SyntaxKind.SuperKeyword;
      return !isVirtual || this.canDispatchTo(body, self) ? this.frame(body, frame, self, given) : undefined;
    };
    return { body, isListener: false, enter };
  }

  /** Whether the receiver can be of a class in which this method is the one that counts. */
  private canDispatchTo(method: ts.FunctionLikeDeclaration, { node }: Place): boolean {
    const { symbols, origins, dispatch, index } = this.effects;
    const name = method.name && ts.isMemberName(method.name) ? method.name.text : undefined;
    if (name === undefined || !ts.isClassLike(method.parent) || (index().members.get(name) ?? []).length < 2)
      return true;
    const fits = (object: ts.Node, isExact: boolean): boolean => {
      const shapes = symbols.shapesOf(symbols.typeOf(object));
      if (symbols.membersOfType(symbols.typeOf(object), name).includes(method)) return true;
      return !isExact && (!shapes.some(ts.isClassLike) || dispatch.inherits(method.parent, shapes));
    };
    if (!fits(node, false)) return false;
    const made = isThis(node) || isStatic(method) ? [] : origins.of(node);
    return !isClosed(made) || made.some((origin) => fits(origin.node, origin.kind === "object"));
  }

  /** A function that is read from a field or a container, and brings its own `this`. */
  private stored(callee: Callee, frame: Frame, given: Given): Invocation {
    const { body, reader, owner, boundThis, topic, stored = false } = callee;
    const enter = (): Frame | undefined => {
      const fired = topic && this.topicOf(frame);
      if (fired && fired.value !== topic.value) return undefined;
      const isInView =
        reader &&
        (frameOf(bodyOf(reader), frame) ??
          (isThis(reader) && thisAt(reader) === thisAt(frame.body) ? frame : undefined));
      const firing = reader && isInView ? this.places.of(reader, frame) : undefined;
      if (firing && owner && !this.mayBeOwner(firing, owner)) return undefined;
      // `this.handler = () => this.close()`: the function's `this` is the object that holds it.
      const bound = boundThis ?? (ts.isArrowFunction(body) ? body : undefined);
      const holder =
        owner && isThis(owner)
          ? thisAt(owner)
          : !stored && ts.isPropertyDeclaration(bodyOf(bound ?? body))
            ? thisAt(bound ?? body)
            : undefined;
      const holdsItself = bound
        ? holder === (boundThis ? referenceOf(boundThis) : thisAt(bound))
        : !callee.varies || (owner !== undefined && isThis(owner));
      const self =
        holdsItself && firing
          ? firing
          : boundThis &&
            this.places.of(
              boundThis,
              this.outerOf(boundThis, frame) ?? { body: bodyOf(boundThis), scope: "foreign", key: "" },
            );
      const entered = this.frame(body, frame, self, given);
      if (!stored || entered.outer) return entered;
      const registration = firing && owner && { owner, firing };
      return this.intern({
        ...entered,
        scope: "foreign",
        registration,
        key: `${entered.key} on ${placeKey(firing)} ${owner ? idOf(owner) : ""}`,
      });
    };
    return { body, isListener: stored, enter };
  }

  private mayBeOwner(firing: Place, owner: ts.Expression): boolean {
    const { origins } = this.effects;
    const reference = referenceOf(owner);
    return (
      (reference !== undefined && reference === referenceOf(firing.node)) ||
      overlap(this.effects, origins.of(firing.node), origins.of(owner))
    );
  }

  /** The innermost of a frame and those around it in which a node was created. */
  private outerOf(node: ts.Node, start: Frame): Frame | undefined {
    let frame: Frame | undefined = start;
    while (frame !== undefined && (frame.body === node || ts.isSourceFile(frame.body) || !contains(frame.body, node)))
      frame = frame.outer;
    return frame;
  }

  private frame(body: Body, home: Frame, self: Place | undefined, given: Given, caller = home): Frame {
    const outer = this.outerOf(body, home);
    const key = [
      idOf(body),
      placeKey(self),
      outer ? idOf(outer) : "",
      caller.scope === "foreign",
      given?.map((argument) => this.keyOf(argument)).join() ?? "?",
    ].join(" ");
    return this.intern({ body, scope: caller.scope === "foreign" ? "foreign" : "local", self, given, outer, key });
  }

  private intern(frame: Frame): Frame {
    const known = this.frames.get(frame.key) ?? frame;
    this.frames.set(frame.key, known);
    return known;
  }

  private keyOf(argument: Argument | undefined): string {
    if (argument === undefined) return "?";
    const { node, frame } = this.follow(argument);
    const capturesFrame =
      isFunction(node) ||
      boundFunction(node) !== undefined ||
      (ts.isObjectLiteralExpression(node) && node.properties.map(valueOfMember).some(isFunction));
    if (capturesFrame) return `${idOf(node)}/${idOf(frame)}`;
    if (ts.isObjectLiteralExpression(node)) return `${idOf(node)}`;
    const constant = this.places.constantOf(node, frame);
    if (constant !== undefined && typeof constant.value !== "object")
      return `${typeof constant.value} ${JSON.stringify(constant.value)}`;
    const place = referenceOf(argument.node) && this.places.of(argument.node, argument.frame);
    const isNamed = place !== undefined && place.scope !== "local";
    return `${isNamed ? placeKey(place) : ""}/${this.storesArguments || constant ? `${idOf(argument.node)} ${idOf(node)}` : ""}`;
  }

  /** The arguments of a call. A spread of a rest parameter is followed; after any other, nothing is known. */
  private given(nodes: readonly ts.Expression[], frame: Frame): Given {
    const given: (Argument | undefined)[] = [];
    for (const node of nodes) {
      if (!ts.isSpreadElement(node)) {
        given.push({ node, frame });
        continue;
      }
      const spread = unwrap(node.expression);
      const rest = ts.isIdentifier(spread) ? this.effects.symbols.resolve(spread) : undefined;
      const outer =
        rest && ts.isParameter(rest) && rest.dotDotDotToken ? frameOf(bodyOf(rest), frame)?.given : undefined;
      if (!outer || !rest || !ts.isParameter(rest)) return [...given, ...Array<undefined>(8).fill(undefined)];
      given.push(...outer.slice(parametersOf(rest.parent).indexOf(rest)));
    }
    return given;
  }
}
