import {
  argumentsOf,
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  declaredName,
  isAccess,
  isAssignment,
  isFunction,
  isGenerator,
  lastNameOf,
  receiverOf,
  unwrap,
  wrapped,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { builtinTiming, KEEPS_ELEMENTS, LISTENS, STORES, TAKES_ELEMENT, VISITS_ELEMENTS } from "./builtins.js";
import type { Topic } from "./callees.js";
import type { Effects } from "./effects.js";
import { callOf, parameterAt } from "./functions.js";
import { areNeighbours, nearest } from "./nearness.js";
import { isModuleLevel } from "./symbols.js";

/** A call, an access or an iterated expression that may run a function. */
export interface Trigger {
  site: ts.Node;
  /** Whether the function was stored on its way here, and is not called by its name. */
  isListener: boolean;
  /** The event that it was registered for. */
  topic: Topic;
}

export interface Handoffs {
  triggers: Trigger[];
  /** The functions that get it as an argument, and may run it before they return. */
  takers: Body[];
  /** How many mentions it took to find them. */
  effort: number;
}

/** An expression or a declaration that may have the function, or a container of it, as its value. */
interface Holder extends Omit<Trigger, "site"> {
  node: ts.Node;
  /** Whether it is a parameter's value. The call that passed it is the trigger then, and not the one that runs it. */
  isPassed: boolean;
}

/** A function that changes hands more often than this is all over the program; its further ways are left out. */
const MAX_HANDOFFS = 200;
/** How many are followed, nearest first: of the mentions of a function, the reads of a field, and a call's callees. */
const MAX_NAMESAKES = 500;
const MAX_READS = 100;
const MAX_TAKERS = 12;

/** Follows a function forwards through variables, fields, containers and arguments, by names alone. */
export function handoffsOf(effects: Effects, body: ts.FunctionLikeDeclaration): Handoffs {
  return new Search(effects, body).run();
}

class Search {
  private readonly found: Omit<Handoffs, "effort"> = { triggers: [], takers: [] };
  private readonly holders: Holder[] = [];
  /** A generator runs when the result of its call is iterated, so that is followed too. */
  private readonly followsResult: boolean;
  private readonly seen = new Set<ts.Node | string>();
  /** Namesakes far away must not use up what the function's own folder needs. */
  private readonly handoffs = { near: 0, far: 0 };

  constructor(
    private readonly effects: Effects,
    private readonly body: ts.FunctionLikeDeclaration,
  ) {
    this.followsResult = isGenerator(body);
  }

  run(): Handoffs {
    const { body } = this;
    const start: Holder = { node: body, isListener: false, isPassed: false, topic: undefined };
    for (const node of nearest(this.effects.namesakes.mentionsOf(body), body, MAX_NAMESAKES)) {
      if (ts.isAccessor(body)) this.trigger(start, node);
      else if (ts.isObjectLiteralExpression(node)) this.inRecord(start, node);
      else this.add(start, node);
    }
    for (const holder of this.holders) {
      if (ts.isExpression(holder.node)) this.ofExpression(holder, wrapped(holder.node));
      else this.ofDeclaration(holder, holder.node as ts.NamedDeclaration);
    }
    return { ...this.found, effort: Math.max(this.seen.size, this.found.triggers.length) };
  }

  private add(from: Holder, node: ts.Node): void {
    if (this.seen.has(node)) return;
    this.seen.add(node);
    // A call hands nothing on, however many there are.
    const isCalled = ts.isExpression(node) && callOf(node) !== undefined;
    if (!isCalled && ++this.handoffs[areNeighbours(node, this.body) ? "near" : "far"] > MAX_HANDOFFS) return;
    this.holders.push({ ...from, node });
  }

  private trigger({ isListener, isPassed, topic }: Holder, site: ts.Node): void {
    if (!isPassed) this.found.triggers.push({ site, isListener, topic });
  }

  private ofDeclaration(holder: Holder, declaration: ts.NamedDeclaration): void {
    const { name } = declaration;
    if (name && (ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name))) {
      for (const element of name.elements) if (ts.isBindingElement(element)) this.add(holder, element);
      return;
    }
    if (ts.isParameterPropertyDeclaration(declaration, declaration.parent))
      this.inField(stored(holder), declaration.name.text);
    for (const use of this.effects.usages.ofVariable(declaration)) if (!isAssigned(use)) this.add(holder, use);
  }

  private ofExpression(holder: Holder, node: ts.Expression): void {
    const { parent } = node;
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent) || ts.isTaggedTemplateExpression(parent)) {
      const position = argumentsOf(parent).indexOf(node);
      if (position >= 0) this.asArgument(holder, parent, position);
      else this.called(holder, parent);
    } else if (isAccess(parent) && parent.expression === node) {
      this.ofMember(holder, parent);
    } else if (isAssignment(parent) && parent.right === node) {
      this.putIn(holder, parent.left);
      this.add(holder, parent);
    } else if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent)) {
      this.inField(holder, declaredName(parent) ?? "");
      this.inRecord(holder, parent.parent);
    } else if (ts.isPropertyDeclaration(parent)) {
      this.inField(holder, declaredName(parent) ?? "", parent);
    } else if (ts.isVariableDeclaration(parent) || ts.isParameter(parent) || ts.isBindingElement(parent)) {
      this.add(holder, parent);
    } else if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) {
      this.returned(holder, bodyOf(node));
    } else if (ts.isForOfStatement(parent)) {
      if (ts.isVariableDeclarationList(parent.initializer))
        for (const declaration of parent.initializer.declarations) this.add(holder, declaration);
    } else if (passesOn(parent, node)) {
      this.add(holder, parent);
    }
    if (this.followsResult) this.trigger(holder, node);
  }

  private called(holder: Holder, call: Call): void {
    this.trigger(holder, call);
    if (this.followsResult) this.add(holder, call);
  }

  /** `f.call(…)`, `f.bind(…)`, `list[0]`, `list.forEach(…)`, `record.listener` */
  private ofMember(holder: Holder, access: ts.PropertyAccessExpression | ts.ElementAccessExpression): void {
    const call = callOf(access);
    const name = lastNameOf(access);
    if (name === undefined) return this.add(holder, access);
    if (call === undefined) return;
    if (name === "bind" || TAKES_ELEMENT.has(name) || KEEPS_ELEMENTS.has(name)) this.add(holder, call);
    if (name === "call" || name === "apply" || name === "next") this.called(holder, call);
    const [visitor] = VISITS_ELEMENTS.has(name) ? argumentsOf(call) : [];
    if (visitor && isFunction(visitor)) for (const parameter of visitor.parameters) this.add(holder, parameter);
    else if (visitor) this.trigger(holder, call);
  }

  private asArgument(from: Holder, call: Call, position: number): void {
    const { symbols, callees } = this.effects;
    const name = lastNameOf(calleeOf(call)) ?? "";
    const receiver = receiverOf(call);
    const [first] = argumentsOf(call);
    const holder = { ...from, topic: from.topic ?? (first && position > 0 ? symbols.constantOf(first) : undefined) };
    if (builtinTiming(name, receiver !== undefined)?.runs !== "later" || name === "subscribe") this.trigger(from, call);
    if (receiver && STORES.has(name)) this.putIn(holder, receiver);
    if (LISTENS.has(name)) for (const site of callees.firingsOf(name, holder.topic)) this.trigger(stored(holder), site);
    if (isCopying(call)) this.add(from, call);
    for (const taker of nearest(this.effects.namesakes.calledBy(call), call, MAX_TAKERS)) {
      const parameter = parameterAt(taker, position);
      this.found.takers.push(taker);
      if (parameter) this.add({ ...holder, isPassed: true }, parameter);
    }
  }

  /** A member of an object literal is found by its name, and with a key that is not spelled out. */
  private inRecord(holder: Holder, literal: ts.ObjectLiteralExpression): void {
    const { parent } = wrapped(literal);
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
      const name = lastNameOf(calleeOf(parent)) ?? "";
      if (!STORES.has(name)) return this.asArgument(holder, parent, argumentsOf(parent).indexOf(wrapped(literal)));
    }
    const tables = ts.isVariableDeclaration(parent)
      ? this.effects.usages.ofVariable(parent)
      : ts.isPropertyDeclaration(parent)
        ? this.effects.namesakes.accessesOf(parent)
        : [];
    for (const table of tables)
      if (ts.isElementAccessExpression(table.parent) || (ts.isCallExpression(table.parent) && isCopying(table.parent)))
        this.add(holder, table);
  }

  private inField(holder: Holder, name: string, member?: ts.Declaration): void {
    const key = `${name} ${member?.pos}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const { namesakes, usages } = this.effects;
    const accesses = member ? namesakes.accessesOf(member) : usages.accessesNamed(name);
    for (const access of nearest(accesses, holder.node, MAX_READS))
      if (!ts.isExpression(access) || !isAssigned(access)) this.add({ ...holder, isPassed: false }, access);
    const setters = this.effects.index().accessors.has(name) ? this.effects.index().members.get(name) : [];
    for (const setter of setters ?? [])
      if (ts.isSetAccessor(setter)) for (const value of setter.parameters) this.add(holder, value);
  }

  /** Notes that the function is assigned to an expression, or added to the container that it gives. */
  private putIn(holder: Holder, place: ts.Expression): void {
    const node = unwrap(place);
    if (ts.isPropertyAccessExpression(node)) return this.inField(stored(holder), node.name.text);
    if (ts.isElementAccessExpression(node)) return this.putIn(holder, node.expression);
    if (ts.isBinaryExpression(node)) return this.putIn(holder, node.left);
    const container = ts.isCallExpression(node) ? receiverOf(node) : undefined;
    if (container) return this.putIn(holder, container);
    const declaration = ts.isIdentifier(node) ? this.effects.symbols.resolve(node) : undefined;
    if (declaration === undefined || this.seen.has(declaration)) return;
    const isKept = isModuleLevel(declaration) || bodyOf(declaration) !== bodyOf(node);
    this.add(isKept ? stored(holder) : holder, declaration);
    // `const list = this.lists.get(key)` is another name for what is kept elsewhere.
    if (ts.isVariableDeclaration(declaration) && declaration.initializer) this.putIn(holder, declaration.initializer);
  }

  private returned(holder: Holder, body: Body): void {
    const { namesakes } = this.effects;
    if (!isFunction(body)) return;
    const results = ts.isGetAccessor(body) ? namesakes.namesOf(body) : namesakes.callsOf(body);
    for (const result of nearest<ts.Node>(results, body, MAX_READS)) this.add({ ...holder, isPassed: false }, result);
  }
}

/** Whether a mention is the place that a plain assignment goes to. */
function isAssigned(node: ts.Expression): boolean {
  const { parent } = wrapped(node);
  return (
    isAssignment(parent) && unwrap(parent.left) === node && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
}

function stored(holder: Holder): Holder {
  return { ...holder, isListener: true, isPassed: false };
}

/** `Array.from(list)`, `Object.values(record)`, `new Set(list)`, `list.concat(more)` */
function isCopying(call: Call): boolean {
  const receiver = receiverOf(call);
  const name = lastNameOf(receiver ?? calleeOf(call)) ?? "";
  return ["Array", "Object", "Set", "Map"].includes(name) || lastNameOf(calleeOf(call)) === "concat";
}

/** Whether an expression can have its operand, or a container of it, as its value. */
function passesOn(parent: ts.Node, operand: ts.Expression): boolean {
  if (ts.isConditionalExpression(parent)) return parent.condition !== operand;
  if (!ts.isBinaryExpression(parent))
    return ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent) || ts.isAwaitExpression(parent);
  const { kind } = parent.operatorToken;
  const { SyntaxKind } = ts;
  return (
    kind === SyntaxKind.QuestionQuestionToken ||
    kind === SyntaxKind.BarBarToken ||
    (kind === SyntaxKind.AmpersandAmpersandToken && parent.right === operand)
  );
}
