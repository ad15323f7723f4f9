import { declarationOf } from "../flow/scope.js";
import {
  argumentsOf,
  type Body,
  type Call,
  calleeOf,
  isAssignment,
  isBody,
  isFunction,
  isTypeOnly,
  lastNameOf,
  receiverOf,
  unwrap,
  walk,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { builtinTiming } from "./builtins.js";
import type { Callee, Callees, Topic } from "./callees.js";
import { boundFunction, parametersOf, valueOfMember } from "./functions.js";
import { memoize } from "./memo.js";
import type { SourceIndex } from "./source-index.js";
import type { Symbols } from "./symbols.js";

/** A function, and the constant that its first argument is, since that decides which listeners an `emit` runs. */
export interface Activation {
  body: Body;
  topic: Topic;
}

/** Who may run whom before a call returns. It errs towards yes: its use is to rule calls out cheaply. */
export class CallGraph {
  constructor(
    private readonly index: () => SourceIndex,
    private readonly symbols: Symbols,
    private readonly callees: Callees,
  ) {}

  private readonly activations = memoize((body: Body) =>
    memoize((value: unknown): Activation => ({ body, topic: value === undefined ? undefined : { value } })),
  );

  activation(body: Body, topic: Topic): Activation {
    return this.activations(body)(this.passesTopicOn(body) ? topic?.value : undefined);
  }

  /** Whether the first parameter picks listeners: the function hands it on, or calls stored functions. */
  private readonly passesTopicOn = memoize((body: Body): boolean =>
    this.sitesOf(body).some((site) => {
      if (ts.isPropertyAccessExpression(site)) return false;
      return (
        isFirstParameter(argumentsOf(site)[0], body) || this.callees.of(site).some(({ topic }) => topic !== undefined)
      );
    }),
  );

  /** The calls and possible accessors in a body, and in the callbacks that it hands out. */
  private readonly sitesOf = memoize((body: Body): (Call | ts.PropertyAccessExpression)[] => {
    const sites: (Call | ts.PropertyAccessExpression)[] = [];
    const { accessors } = this.index();
    walk(body, (node) => {
      if (ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isTaggedTemplateExpression(node))
        sites.push(node);
      else if (ts.isPropertyAccessExpression(node) && accessors.has(node.name.text)) sites.push(node);
      return isBody(node) ? isInlineCallback(node) : !isTypeOnly(node);
    });
    return sites;
  });

  readonly successorsOf = memoize(({ body, topic }: Activation): readonly Activation[] => {
    const successors = this.sitesOf(body).flatMap((site) => {
      if (!ts.isPropertyAccessExpression(site)) return this.runBy(site, body, topic);
      const kind = isAssignment(site.parent) && site.parent.left === site ? "set" : "get";
      return this.callees
        .accessorsOf(site.expression, site.name.text, kind)
        .map((accessor) => this.activation(accessor, undefined));
    });
    return [...new Set(successors)];
  });

  /** What a call in `body` can run: its callees, the listeners that it fires and the callbacks that it is given. */
  runBy(call: Call, body: Body, given: Topic): Activation[] {
    const argument = this.callees.topicArgument(call);
    const topic = isFirstParameter(argument, body) ? given : argument && this.symbols.constantOf(argument);
    // The callbacks behind a parameter count at the call that passes them.
    const callees = isParameter(calleeOf(call)) ? [] : this.callees.of(call);
    const matching = callees.filter((callee) => !callee.topic || !given || callee.topic.value === given.value);
    const listeners = callees.length === 0 ? this.callees.listenersOf(call, topic) : [];
    const callbacks = defers(call) ? [] : argumentsOf(call).flatMap((node) => this.callbacksIn(node));
    return [
      ...matching.map((callee) => this.activation(callee.body, topic)),
      ...[...listeners, ...callbacks].map((callee) => this.activation(callee.body, undefined)),
    ];
  }

  /** The functions that an argument is or has as members. */
  callbacksIn(argument: ts.Node): readonly Callee[] {
    if (isFunction(argument)) return [{ body: argument }];
    if (!ts.isExpression(argument)) return [];
    const node = unwrap(argument);
    if (node !== argument) return this.callbacksIn(node);
    if (ts.isObjectLiteralExpression(node))
      return node.properties
        .map(valueOfMember)
        .filter(isFunction)
        .map((body) => ({ body }));
    const name = lastNameOf(node);
    const isCallable = name === undefined ? boundFunction(node) !== undefined : this.index().functions.has(name);
    return isCallable && !isParameter(node) ? this.callees.functionsOf(node) : [];
  }
}

function defers(call: Call): boolean {
  const name = lastNameOf(calleeOf(call));
  return (
    name !== undefined && builtinTiming(name, receiverOf(call) !== undefined)?.runs === "later" && name !== "subscribe"
  );
}

function isInlineCallback(body: Body): boolean {
  const call = body.parent;
  return ts.isCallExpression(call) && builtinTiming(lastNameOf(call.expression) ?? "", true)?.runs === "in place";
}

function isParameter(node: ts.Expression): boolean {
  const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
  return declaration !== undefined && ts.isParameter(declaration) && !isInlineCallback(declaration.parent as Body);
}

function isFirstParameter(argument: ts.Expression | undefined, body: Body): boolean {
  const node = argument && unwrap(ts.isSpreadElement(argument) ? argument.expression : argument);
  if (node === undefined || !ts.isIdentifier(node) || !isFunction(body)) return false;
  const [first] = parametersOf(body);
  return first !== undefined && declarationOf(node.text, node) === first;
}

/** Answers whether a function can come to run one of the goals, and remembers what it has learnt. */
export function reachability(graph: CallGraph, goals: ReadonlySet<Body>): (start: Activation) => boolean {
  const known = new Map<Activation, boolean>();
  return (start) => {
    const callers = new Map<Activation, Activation | undefined>([[start, undefined]]);
    for (const current of callers.keys()) {
      if (known.get(current) === false) continue;
      if (known.get(current) === true || goals.has(current.body)) {
        for (let step: Activation | undefined = current; step; step = callers.get(step)) known.set(step, true);
        return true;
      }
      for (const next of graph.successorsOf(current)) if (!callers.has(next)) callers.set(next, current);
    }
    for (const visited of callers.keys()) known.set(visited, false);
    return false;
  };
}
