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

export interface Edge {
  callee: Activation;
  /** Whether the callee was registered somewhere, and is not called by its name. */
  isListener: boolean;
}

const FEW = 2;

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
    return this.activations(body)(topic && this.passesTopicOn(body) ? topic.value : undefined);
  }

  /** Whether the first parameter picks listeners: the function hands it on, or calls stored functions. */
  private readonly passesTopicOn = memoize((body: Body): boolean =>
    this.sitesOf(body).some((site) => {
      if (ts.isPropertyAccessExpression(site)) return false;
      return (
        isFirstParameter(argumentsOf(site)[0], body) || this.calleesOf(site).some(({ topic }) => topic !== undefined)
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

  readonly successorsOf = memoize(({ body, topic }: Activation): readonly Edge[] => {
    const edges = this.sitesOf(body).flatMap((site) => {
      if (!ts.isPropertyAccessExpression(site)) return this.runBy(site, body, topic);
      const kind =
        isAssignment(site.parent) && site.parent.left === site ? ts.SyntaxKind.SetAccessor : ts.SyntaxKind.GetAccessor;
      const members = this.index().members.get(site.name.text) ?? [];
      return members.flatMap((member) =>
        member.kind === kind && isFunction(member)
          ? [{ callee: this.activation(member, undefined), isListener: false }]
          : [],
      );
    });
    return edges;
  });

  /** What a call in `body` can run: its callees, the listeners that it fires and the callbacks that it is given. */
  runBy(call: Call, body: Body, given: Topic): Edge[] {
    const argument = this.callees.topicArgument(call);
    const topic = isFirstParameter(argument, body) ? given : argument && this.symbols.constantOf(argument);

    const callees = this.calleesOf(call);
    const matching = callees.filter((callee) => !callee.topic || !given || callee.topic.value === given.value);
    const fired = this.callees.listenersOf(call, topic);
    const listeners = fired.length > 0 && this.callees.of(call).length === 0 ? fired : [];
    const callbacks = defers(call) ? [] : argumentsOf(call).flatMap((node) => this.callbacksIn(node));
    return [
      ...matching.map((callee) => ({
        callee: this.activation(callee.body, topic),
        isListener: callee.stored === true,
      })),
      ...listeners.map(({ body }) => ({ callee: this.activation(body, undefined), isListener: true })),
      ...callbacks.map(({ body }) => ({ callee: this.activation(body, undefined), isListener: false })),
    ];
  }

  /** A method is taken by its name alone, if few have that name, which saves asking for the receiver's type. */
  private calleesOf(call: Call): readonly Callee[] {
    const callee = calleeOf(call);
    // The callbacks behind a parameter count at the call that passes them.
    if (isParameter(callee)) return [];
    const byName =
      ts.isCallExpression(call) && ts.isPropertyAccessExpression(callee)
        ? this.methodsNamed(callee.name.text)
        : undefined;
    return byName ?? this.callees.of(call);
  }

  private readonly methodsNamed = memoize((name: string): readonly Callee[] | undefined => {
    const { members, writes, mentions } = this.index();
    const methods = members.get(name) ?? [];
    if (
      methods.length === 0 ||
      methods.length > FEW ||
      !methods.every(ts.isMethodDeclaration) ||
      writes.has(name) ||
      name === "call" ||
      name === "apply"
    )
      return undefined;
    const isElsewhere = (mentions.get(name) ?? []).some(
      ({ parent }) =>
        ts.isFunctionDeclaration(parent) ||
        ts.isExportSpecifier(parent) ||
        (ts.isParameter(parent) && ts.isParameterPropertyDeclaration(parent, parent.parent)),
    );
    return isElsewhere ? undefined : methods.filter(({ body }) => body).map((body) => ({ body }));
  });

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
    return isCallable && !isParameter(node) && this.mayBeFunction(node) ? this.callees.functionsOf(node) : [];
  }

  private mayBeFunction(node: ts.Expression): boolean {
    const declaration = ts.isIdentifier(node) ? this.symbols.resolve(node) : node;
    const members = ts.isPropertyAccessExpression(node)
      ? this.symbols.membersOf(node.expression, node.name.text)
      : declaration
        ? [declaration]
        : [];
    return members.some(
      (member) =>
        (ts.isFunctionLike(member) && !ts.isAccessor(member)) ||
        boundFunction(member) !== undefined ||
        this.symbols.isCallable(member),
    );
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

export function isParameter(node: ts.Expression): boolean {
  const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
  return declaration !== undefined && ts.isParameter(declaration) && !isInlineCallback(declaration.parent as Body);
}

function isFirstParameter(argument: ts.Expression | undefined, body: Body): boolean {
  const node = argument && unwrap(ts.isSpreadElement(argument) ? argument.expression : argument);
  if (node === undefined || !ts.isIdentifier(node) || !isFunction(body)) return false;
  const [first] = parametersOf(body);
  return first !== undefined && declarationOf(node.text, node) === first;
}
