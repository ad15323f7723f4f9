import { memberNameOf } from "../flow/constant.js";
import { calleeOf, contains, isAccess, isFunction, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { KEEPS_ELEMENTS, RETURNS_RECEIVER, TAKES_ELEMENT } from "./builtins.js";
import type { Dispatch } from "./dispatch.js";
import { boundFunction, isThis, memberOfLiteral, returnedBy, valueOfMember } from "./functions.js";
import { idOf, memoize } from "./memo.js";
import { declarationSources, storedIn } from "./origin-sources.js";
import { isLibrary, type Symbols } from "./symbols.js";
import type { Usages } from "./usages.js";

/** How a value got from where it was made to where it is read. */
export interface Route {
  /** The object that the value is read from: the `this` of `this.listeners[0]`. */
  reader?: ts.Expression;
  /** The object that it was put on, as the outermost code that did so calls it: the `bus` of `bus.on(…)`. */
  owner?: ts.Expression;
  /** Whether it was put somewhere, and is not simply declared there. */
  stored?: boolean;
  /** The constant that it was stored under, such as an event's name. */
  topic?: { value: unknown };
  /** The `this` that `bind` gave it. */
  boundThis?: ts.Expression;
  /** The call that returned it. Objects from two calls of one factory are two objects. */
  maker?: ts.Node;
  /** Whether it passed through a container or a slot that is assigned again, and so may be one of many. */
  varies?: boolean;
}

/**
 * A place where a value comes into being. An `instance` is some `this`; an `unknown` is where the trail ends, as at
 * a library's result or the parameter of a function that nothing calls.
 */
export interface Origin extends Route {
  kind: "function" | "object" | "instance" | "unknown";
  node: ts.Node;
}

/** An expression or declaration that may give the value, or hold it `depth` containers down. */
export interface Lead extends Route {
  node: ts.Node;
  depth: number;
  /** The trail ends here, with an unknown origin. */
  ends?: boolean;
}

export interface OriginContext {
  symbols: Symbols;
  usages: Usages;
  dispatch: Dispatch;
}

/** A search gives up, with an unknown origin, after this many leads. Registrations for an event count a tenth each. */
const MAX_LEADS = 100;
/** How many searches may be nested: the origins of `a.b()` need those of `a.b`, which need those of `a`. */
const NESTED_SEARCHES = 2;

/**
 * Follows values backwards through variables, properties, parameters, results and containers. All objects of a
 * type share their properties here; a `Route` keeps what is needed to tell them apart afterwards.
 */
export class Origins {
  /** Each level may start searches of the level below only, so that no result depends on the order of asking. */
  private readonly nested: Origins | undefined;

  constructor(
    readonly context: OriginContext,
    level = NESTED_SEARCHES,
  ) {
    this.nested = level > 0 ? new Origins(context, level - 1) : undefined;
  }

  readonly of = memoize((node: ts.Node): readonly Origin[] => this.search({ node, depth: 0 }));

  search(start: Lead): Origin[] {
    const origins: Origin[] = [];
    const seen = new Set<string>();
    const leads = [start];
    let effort = 0;
    for (const lead of leads) {
      if (lead.ends) {
        origins.push({ ...lead, kind: "unknown" });
        continue;
      }
      const key = `${idOf(lead.node)} ${lead.depth} ${lead.owner ? idOf(lead.owner) : ""} ${lead.maker ? idOf(lead.maker) : ""}`;
      if (seen.has(key)) continue;
      seen.add(key);
      effort += lead.topic === undefined ? 1 : 0.1;
      if (effort > MAX_LEADS) return [...origins, { kind: "unknown", node: start.node }];
      const found = lead.depth > 3 ? "unknown" : this.follow(lead);
      if (typeof found !== "string") for (const next of found) leads.push(next);
      else if (lead.depth === 0 || found === "unknown") origins.push({ ...lead, kind: found });
    }
    return origins;
  }

  private follow(lead: Lead): Lead[] | Origin["kind"] {
    if (isFunction(lead.node) && !ts.isAccessor(lead.node)) return "function";
    if (!ts.isExpression(lead.node)) return declarationSources(lead, this.context, this);
    const node = unwrap(lead.node);
    const to = (next: ts.Node, depth = lead.depth): Lead => ({ ...lead, node: next, depth });
    if (node !== lead.node) return [to(node)];
    if (isThis(node)) return "instance";
    if (ts.isIdentifier(node)) {
      const declaration = node.text === "undefined" ? undefined : this.context.symbols.resolve(node);
      return declaration ? [to(declaration)] : node.text === "undefined" ? [] : "unknown";
    }
    if (isAccess(node)) {
      const name = memberNameOf(node);
      return name === undefined ? [this.elementOf(lead, node.expression)] : this.member(lead, node.expression, name);
    }
    if (ts.isCallExpression(node)) return this.result(lead, node);
    if (ts.isConditionalExpression(node)) return [to(node.whenTrue), to(node.whenFalse)];
    if (ts.isAwaitExpression(node)) return [to(node.expression)];
    if (ts.isSpreadElement(node)) return [to(node.expression, lead.depth + 1)];
    if (ts.isBinaryExpression(node)) return operandsOf(node).map((operand) => to(operand));
    if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node) || ts.isNewExpression(node)) {
      return lead.depth === 0 ? "object" : this.contents(lead, node);
    }
    if (ts.isClassExpression(node)) return "object";
    return node.kind === ts.SyntaxKind.NullKeyword || ts.isLiteralExpression(node) || ts.isVoidExpression(node)
      ? []
      : "unknown";
  }

  private elementOf(lead: Lead, container: ts.Expression): Lead {
    return { ...lead, node: container, depth: lead.depth + 1, varies: true };
  }

  private contents(
    lead: Lead,
    node: ts.ArrayLiteralExpression | ts.ObjectLiteralExpression | ts.NewExpression,
  ): Lead[] {
    if (ts.isNewExpression(node)) return (node.arguments ?? []).map((source) => ({ ...lead, node: source }));
    if (ts.isArrayLiteralExpression(node))
      return node.elements.map((element) => ({ ...lead, node: element, depth: lead.depth - 1 }));
    return node.properties.map((member) =>
      ts.isSpreadAssignment(member)
        ? { ...lead, node: member.expression }
        : { ...lead, node: valueOfMember(member), depth: lead.depth - 1 },
    );
  }

  /** What `holder.name` can be. The holder of a destructured parameter or loop variable is its pattern. */
  member(lead: Lead, holder: ts.Expression | ts.BindingPattern, name: string): Lead[] | "unknown" {
    const { dispatch, usages, symbols } = this.context;
    const isValue = ts.isExpression(holder);
    const members = isValue ? dispatch.membersOf(holder, name) : symbols.membersOfType(symbols.typeOf(holder), name);
    if (members.length === 0) return isValue && symbols.isIndexed(holder) ? [this.elementOf(lead, holder)] : "unknown";
    const route = { ...lead, reader: lead.reader ?? (isValue && !usages.isNamespace(holder) ? holder : undefined) };
    const isStructural = members.some(
      (member) => !ts.isClassLike(member.parent) && !ts.isParameter(member) && !isLibrary(member),
    );
    const asksHolder = isStructural && !(isValue && (isThis(holder) || usages.isNamespace(holder)));
    const objects = (asksHolder && this.nested?.of(isValue ? holder : holder.parent)) || [];
    if (objects.length === 0 || objects.some(({ kind }) => kind === "unknown" || kind === "function")) {
      // A method that calls its namesake on another object wraps that one, and is not what it calls.
      const implementations = members.flatMap(dispatch.literalMembers).filter((member) => !contains(member, holder));
      return [...members, ...implementations].map((node) => ({ ...route, node }));
    }
    const written = members.flatMap((member) => storedIn(route, member, this.context));
    return [...written, ...objects.flatMap((object) => this.memberOfObject(route, object, name))];
  }

  private memberOfObject(lead: Lead, object: Origin, name: string): Lead[] {
    const { node, reader, owner, stored, topic, varies = lead.varies } = object;
    const route = stored && !lead.stored ? { ...lead, reader, owner, stored, topic, varies } : lead;
    if (!ts.isObjectLiteralExpression(node)) {
      if (!ts.isExpression(node)) return [];
      const { symbols, dispatch } = this.context;
      const members = object.kind === "instance" ? dispatch.membersOf(node, name) : symbols.membersOf(node, name);
      return members.map((member) => ({ ...lead, node: member }));
    }
    const value = memberOfLiteral(node, name);
    if (value !== undefined) return [{ ...route, node: value }];
    const spread = node.properties.filter(ts.isSpreadAssignment);
    return spread
      .flatMap(({ expression }) => this.context.symbols.membersOf(expression, name))
      .map((member) => ({ ...route, node: member }));
  }

  private result(lead: Lead, call: ts.CallExpression): Lead[] | "unknown" {
    const bound = boundFunction(call);
    if (bound !== undefined) return [{ ...lead, node: bound, boundThis: call.arguments[0] }];
    const bodies = (this.nested?.of(calleeOf(call)) ?? []).flatMap(({ node }) => (isFunction(node) ? [node] : []));
    if (bodies.length === 0) return this.builtinResult(lead, call);
    return bodies.flatMap((body) =>
      returnedBy(body).map((value) => {
        const returned = unwrap(value);
        const position = ts.isIdentifier(returned)
          ? body.parameters.findIndex(({ name }) => ts.isIdentifier(name) && name.text === returned.text)
          : -1;
        const passed = call.arguments[position] ?? (isThis(returned) ? receiverOf(call) : undefined);
        return passed ? { ...lead, node: passed } : { ...lead, node: value, maker: lead.maker ?? call };
      }),
    );
  }

  private builtinResult(lead: Lead, call: ts.CallExpression): Lead[] | "unknown" {
    const callee = calleeOf(call);
    if (!ts.isPropertyAccessExpression(callee)) return "unknown";
    const name = callee.name.text;
    const sources = call.arguments.map((node) => ({ ...lead, node }));
    const global = lastNameOf(callee.expression);
    const mapper =
      name === "map" ? call.arguments[0] : global === "Array" && name === "from" ? call.arguments[1] : undefined;
    if (mapper && isFunction(mapper) && lead.depth > 0)
      return returnedBy(mapper).map((node) => ({ ...lead, node, depth: lead.depth - 1 }));
    if (global === "Array" || global === "Object") return name === "keys" ? [] : sources.slice(0, 1);
    if (RETURNS_RECEIVER.has(name)) return [{ ...lead, node: callee.expression }];
    if (TAKES_ELEMENT.has(name)) return [this.elementOf(lead, callee.expression)];
    if (!KEEPS_ELEMENTS.has(name) || lead.depth === 0) return "unknown";
    const added = name === "concat" ? sources.flatMap((source) => [source, { ...source, depth: lead.depth - 1 }]) : [];
    return [{ ...lead, node: callee.expression }, ...added];
  }
}

/** The operands that can become the value of a binary expression. */
function operandsOf(node: ts.BinaryExpression): ts.Expression[] {
  switch (node.operatorToken.kind) {
    case ts.SyntaxKind.QuestionQuestionToken:
    case ts.SyntaxKind.BarBarToken:
    case ts.SyntaxKind.QuestionQuestionEqualsToken:
    case ts.SyntaxKind.BarBarEqualsToken:
      return [node.left, node.right];
    case ts.SyntaxKind.AmpersandAmpersandToken:
    case ts.SyntaxKind.EqualsToken:
    case ts.SyntaxKind.CommaToken:
      return [node.right];
    default:
      return [];
  }
}
