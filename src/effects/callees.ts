import { constantInitializer } from "../flow/scope.js";
import { argumentsOf, type Call, calleeOf, isFunction, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { ABORT, EMITS, LISTENS, NOTIFIES } from "./builtins.js";
import { boundFunction, callOf, memberOfLiteral, valueOfMember } from "./functions.js";
import { append, lazy, memoize } from "./memo.js";
import type { Origin, Origins, Route } from "./origins.js";
import type { SourceIndex } from "./source-index.js";
import { isLibrary, type Symbols } from "./symbols.js";
import { constructorRunBy } from "./usages.js";

/** A function with a body that a call can run, and how the call came by it. */
export interface Callee extends Route {
  body: ts.FunctionLikeDeclaration;
}

export type Topic = { value: unknown } | undefined;

/** The project's call graph, resolved on demand. It does not know who called the function that makes a call. */
export class Callees {
  constructor(
    private readonly index: () => SourceIndex,
    private readonly symbols: Symbols,
    private readonly origins: Origins,
  ) {}

  /** The functions that an expression can be. */
  readonly functionsOf = memoize((node: ts.Expression): readonly Callee[] => this.origins.of(node).flatMap(calleeFrom));

  /** The functions that a call runs itself. There is none for a library's function. */
  readonly of = memoize((call: Call): readonly Callee[] => {
    const callee = calleeOf(call);
    if (ts.isNewExpression(call) || callee.kind === ts.SyntaxKind.SuperKeyword)
      return this.constructorsOf(call, callee);
    return this.mayBeOurs(callee) ? this.functionsOf(this.indirectCallee(call) ?? callee) : [];
  });

  /** Whether a call goes through a signature or a field, so that it may run a function that is not in view. */
  isOpen(call: Call): boolean {
    const callee = calleeOf(call);
    return (
      ts.isPropertyAccessExpression(callee) &&
      !this.symbols.membersOf(callee.expression, callee.name.text).some(isFunction)
    );
  }

  /** The `f` of `f.call(…)` and `f.apply(…)`. */
  indirectCallee(call: Call): ts.Expression | undefined {
    const callee = calleeOf(call);
    if (!ts.isPropertyAccessExpression(callee) || (callee.name.text !== "call" && callee.name.text !== "apply"))
      return undefined;
    return this.symbols.membersOf(callee.expression, callee.name.text).every(isLibrary) ? callee.expression : undefined;
  }

  /** Saves the checker from calls such as `list.push(…)`, whose name nothing in the project defines. */
  private mayBeOurs(callee: ts.Expression): boolean {
    if (!ts.isPropertyAccessExpression(callee)) return true;
    const { text } = callee.name;
    return text === "call" || text === "apply" || this.index().defined.has(text);
  }

  private constructorsOf(call: Call, callee: ts.Expression): Callee[] {
    const declaration = ts.isIdentifier(callee) ? this.symbols.resolve(callee) : undefined;
    if (declaration && isFunction(declaration)) return [{ body: declaration }];
    const [first] =
      declaration && ts.isClassLike(declaration)
        ? [declaration]
        : this.symbols.classesOf(ts.isNewExpression(call) ? call : callee);
    const body = first && constructorRunBy(this.symbols, first);
    return body ? [{ body }] : [];
  }

  /** The getters or setters that an access can run. */
  accessorsOf(holder: ts.Expression, name: string, kind: "get" | "set"): ts.AccessorDeclaration[] {
    if (!this.index().accessors.has(name)) return [];
    const members = this.origins.context.dispatch.membersOf(holder, name);
    return members
      .filter(ts.isAccessor)
      .filter((member) => ts.isGetAccessor(member) === (kind === "get") && member.body);
  }

  /** The functions that an argument is or has as members. */
  callbacksIn(argument: ts.Expression): readonly Callee[] {
    const node = unwrap(argument);
    if (isFunction(node)) return [{ body: node }];
    if (ts.isObjectLiteralExpression(node))
      return node.properties
        .map(valueOfMember)
        .filter(isFunction)
        .map((body) => ({ body }));
    const name = lastNameOf(node);
    const isCallable = name === undefined ? boundFunction(node) !== undefined : this.index().functions.has(name);
    return isCallable && this.mayBeFunction(node) ? this.functionsOf(node) : [];
  }

  private mayBeFunction(node: ts.Expression): boolean {
    const declaration = ts.isIdentifier(node) ? this.symbols.resolve(node) : node;
    if (declaration === undefined || ts.isParameter(declaration)) return false;
    const members = ts.isPropertyAccessExpression(node)
      ? this.symbols.membersOf(node.expression, node.name.text)
      : [declaration];
    return members.some(
      (member) =>
        (ts.isFunctionLike(member) && !ts.isAccessor(member)) ||
        boundFunction(member) !== undefined ||
        this.symbols.isCallable(member),
    );
  }

  /** The calls by which a library may run the listeners that a method of this name has registered for a topic. */
  firingsOf(registration: string, topic: Topic): readonly Call[] {
    if (topic !== undefined)
      return [...(this.emissions().get(topic.value) ?? []), ...(this.emissions().get(undefined) ?? [])];
    return registration === "subscribe" ? this.callsNamed(NOTIFIES) : (this.emissions().get(undefined) ?? []);
  }

  /** The calls that emit an event, by its name, or under undefined when that is no constant. */
  private readonly emissions = lazy(() => {
    const byTopic = new Map<unknown, Call[]>();
    for (const call of this.callsNamed(new Set([ABORT]))) append(byTopic, ABORT, call);
    for (const call of this.callsNamed(EMITS)) {
      const argument = this.topicArgument(call);
      append(byTopic, argument && this.symbols.constantOf(argument)?.value, call);
    }
    return byTopic;
  });

  private readonly callsNamed = memoize((methods: ReadonlySet<string>): Call[] =>
    [...methods]
      .flatMap((name) => this.index().mentions.get(name) ?? [])
      .flatMap(({ parent }) => (ts.isPropertyAccessExpression(parent) ? (callOf(parent) ?? []) : [])),
  );

  /** The listeners that a library's `emit` or `next` can run. Which emitter they are on is for the caller to see. */
  listenersOf(call: Call, topic: Topic): readonly Callee[] {
    const method = receiverOf(call) && lastNameOf(calleeOf(call));
    if (method === ABORT)
      return this.listeners(ABORT).map((listener) => ({ ...listener, owner: controllerOf(listener.owner) }));
    if (method !== undefined && NOTIFIES.has(method)) return this.subscribers(method);
    return method !== undefined && EMITS.has(method) && topic ? this.listeners(topic.value) : [];
  }

  private readonly listeners = memoize((event: unknown): Callee[] =>
    this.callsNamed(LISTENS)
      .flatMap((call) => {
        const [first, listener] = argumentsOf(call);
        const topic = first && listener && this.symbols.constantOf(first);
        return listener === undefined || (topic && topic.value !== event) ? [] : this.registered(call, listener, topic);
      })
      .filter(({ topic }) => topic?.value === event),
  );

  private readonly subscribers = memoize((method: string): Callee[] =>
    this.callsNamed(LISTENS).flatMap((call) => {
      const observer = lastNameOf(calleeOf(call)) === "subscribe" ? argumentsOf(call)[0] : undefined;
      const literal = observer && unwrap(observer);
      if (literal === undefined) return [];
      const listener = ts.isObjectLiteralExpression(literal)
        ? memberOfLiteral(literal, method)
        : method === "next"
          ? literal
          : undefined;
      return listener ? this.registered(call, listener, undefined) : [];
    }),
  );

  /** The functions that `emitter.on(…)` or `subject.subscribe(…)` is given, if that method is a library's. */
  private registered(call: Call, node: ts.Node, topic: Topic): Callee[] {
    if (this.of(call).length > 0) return [];
    return this.origins
      .search({ node, depth: 0, stored: true, varies: true, owner: receiverOf(call), topic })
      .flatMap(calleeFrom);
  }

  /** The argument that names the event: the first one, or the type of an event object that is made in place. */
  topicArgument(call: Call): ts.Expression | undefined {
    const [first] = argumentsOf(call);
    const inner = first && unwrap(first);
    return inner && ts.isNewExpression(inner) && lastNameOf(calleeOf(call)) === "dispatchEvent"
      ? inner.arguments?.[0]
      : first;
  }
}

/** The `controller` of `controller.signal`, also by way of a constant. */
function controllerOf(signal: ts.Expression | undefined): ts.Expression | undefined {
  const node = signal && unwrap((ts.isIdentifier(signal) ? constantInitializer(signal) : undefined) ?? signal);
  return node && ts.isPropertyAccessExpression(node) && node.name.text === "signal" ? node.expression : signal;
}

function calleeFrom(origin: Origin): Callee[] {
  return origin.kind === "function" && isFunction(origin.node) ? [{ ...origin, body: origin.node }] : [];
}
