import { referenceOf } from "../flow/reference.js";
import {
  argumentsOf,
  type Body,
  bodyOf,
  type Call,
  calleeOf,
  contains,
  isAssignment,
  isAsync,
  isFunction,
  lastNameOf,
  receiverOf,
  wrapped,
} from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { builtinTiming, RUNTIME_BLOCKS, STOPS_LISTENING, STORES, type Timing } from "./builtins.js";
import type { Effects } from "./effects.js";
import { callOf, parameterAt, parametersOf } from "./functions.js";
import { memoize } from "./memo.js";

/** A way for a closure to run after the code that made it has moved on. */
export interface Deferral {
  /** The call, assignment or return that lets the closure out. */
  site: ts.Node;
  repeats: boolean;
  /** The variables, fields and containers that hold the closure, by which it can be removed again. */
  names: readonly ts.Expression[];
}

/** How many functions deep a callback is followed. */
const MAX_HOPS = 4;

/** When closures run, like Kotlin's `callsInPlace`, but inferred. */
export class Timings {
  constructor(private readonly effects: Effects) {}

  /** Each way in which a closure is seen to be kept for later. With none, it runs in place or not at all. */
  readonly deferralsOf = memoize((closure: ts.FunctionLikeDeclaration): readonly Deferral[] => {
    if (ts.isFunctionDeclaration(closure)) return this.ofVariable(closure, 0);
    if (ts.isExpression(closure)) return this.ofValue(closure, 0);
    return ts.isObjectLiteralExpression(closure.parent) ? this.ofValue(closure.parent, 0) : [];
  });

  /** When a library's function runs the callback at a position, if that can be told. */
  ofLibraryCall(call: Call, position: number): Timing | undefined {
    const name = lastNameOf(calleeOf(call));
    const known = name === undefined ? undefined : builtinTiming(name, receiverOf(call) !== undefined);
    if (known !== undefined) return known;
    const signature = this.effects.symbols.checker().getResolvedSignature(call)?.declaration;
    // Nothing is known of a function that has no type, as when its package is not installed.
    if (signature === undefined) return { runs: "later", repeats: true };
    if (ts.isJSDocSignature(signature) || isFunction(signature)) return undefined;
    // A function that returns what its callback returns must have called it.
    const callback = parametersOf(signature)[position]?.type;
    const result = callback && ts.isFunctionTypeNode(callback) ? callback.type : undefined;
    const relays =
      result && signature.type && ts.isTypeReferenceNode(result) && result.getText() === signature.type.getText();
    return relays ? { runs: "in place", repeats: false } : { runs: "later", repeats: true };
  }

  private ofValue(value: ts.Expression, hops: number): Deferral[] {
    const node = wrapped(value);
    const { parent } = node;
    const kept = (...names: ts.Expression[]): Deferral[] => [{ site: parent, repeats: true, names }];
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
      return parent.expression === node ? [] : this.ofArgument(parent, argumentsOf(parent).indexOf(node), hops);
    }
    if (ts.isVariableDeclaration(parent)) return this.ofVariable(parent, hops);
    if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return this.ofValue(parent.parent, hops);
    if (ts.isArrayLiteralExpression(parent) || (ts.isConditionalExpression(parent) && parent.condition !== node))
      return this.ofValue(parent, hops);
    if (ts.isPropertyAccessExpression(parent)) {
      const call = parent.name.text === "bind" ? callOf(parent) : undefined;
      return call ? this.ofValue(call, hops) : [];
    }
    if (isAssignment(parent) && parent.right === node) {
      const local = ts.isIdentifier(parent.left) ? this.effects.symbols.resolve(parent.left) : undefined;
      return local && bodyOf(local) === bodyOf(parent) && hops < MAX_HOPS
        ? this.ofVariable(local, hops + 1)
        : kept(parent.left);
    }
    const isHandedOut =
      ts.isReturnStatement(parent) ||
      ts.isArrowFunction(parent) ||
      ts.isJsxExpression(parent) ||
      ts.isYieldExpression(parent);
    return isHandedOut ? kept() : [];
  }

  private ofArgument(call: Call, position: number, hops: number): Deferral[] {
    const { callees } = this.effects;
    const bodies = RUNTIME_BLOCKS.has(lastNameOf(calleeOf(call)) ?? "") ? [] : callees.of(call);
    if (bodies.length === 0) {
      const timing = this.ofLibraryCall(call, position);
      return timing?.runs === "later" ? [{ site: call, repeats: timing.repeats, names: containerOf(call) }] : [];
    }
    if (hops >= MAX_HOPS) return [];
    const inner = bodies.flatMap(({ body }) => {
      const parameter = parameterAt(body, position);
      if (parameter === undefined) return [];
      if (ts.isParameterPropertyDeclaration(parameter, body)) return [{ site: call, repeats: true, names: [] }];
      return this.ofVariable(parameter, hops + 1);
    });
    // A project's own `once` keeps its listener like any other, and drops it in a way that is not followed.
    const isOnce = builtinTiming(lastNameOf(calleeOf(call)) ?? "", true)?.repeats === false;
    return inner.length === 0
      ? []
      : [{ site: call, repeats: !isOnce && inner.some(({ repeats }) => repeats), names: [] }];
  }

  private readonly variables = memoize((declaration: ts.Declaration) =>
    memoize((hops: number) => [...new Set(this.ofUses(declaration, hops))]),
  );

  private ofVariable(declaration: ts.Declaration, hops: number): Deferral[] {
    return this.variables(declaration)(hops);
  }

  private ofUses(declaration: ts.Declaration, hops: number): Deferral[] {
    const home = bodyOf(declaration);
    return this.effects.usages.ofVariable(declaration).flatMap((use): Deferral[] => {
      if (contains(declaration, use) || isRemoved(use)) return [];
      const named = (deferral: Deferral): Deferral => ({
        ...deferral,
        names: referenceOf(use) ? [...deferral.names, use] : deferral.names,
      });
      const direct =
        hops > 2 * MAX_HOPS ? [] : this.ofValue(use, ts.isVariableDeclaration(use.parent) ? hops + 1 : hops);
      if (direct.length > 0 || !isRun(use)) return direct.map(named);
      if (ts.isParameter(declaration) && this.followsSuspension(use, home))
        return [{ site: use, repeats: false, names: [] }];
      return this.ofClosuresAround(use, home, hops);
    });
  }

  /** A closure that another one calls is as late as that one. */
  private ofClosuresAround(use: ts.Node, home: Body, hops: number): Deferral[] {
    for (let body = bodyOf(use); body !== home && isFunction(body) && hops < MAX_HOPS; body = bodyOf(body)) {
      const deferrals = ts.isFunctionDeclaration(body)
        ? this.ofVariable(body, hops + 1)
        : this.ofValue(ts.isExpression(body) ? body : (body.parent as ts.Expression), hops + 1);
      if (deferrals.length > 0) return deferrals;
    }
    return [];
  }

  private followsSuspension(use: ts.Node, body: Body): boolean {
    return (
      isAsync(body) &&
      this.effects.flowOf(body).points.some(({ event }) => event.kind === "suspend" && event.node.end <= use.pos)
    );
  }
}

/** Whether a mention of a function, or of an object with methods, calls it or hands it to a call. */
function isRun(use: ts.Expression): boolean {
  const { parent } = wrapped(use);
  return ts.isCallExpression(parent) || (ts.isPropertyAccessExpression(parent) && callOf(parent) !== undefined);
}

function isRemoved(listener: ts.Expression): boolean {
  const { parent } = wrapped(listener);
  return (
    ts.isCallExpression(parent) &&
    parent.expression !== listener &&
    STOPS_LISTENING.has(lastNameOf(parent.expression) ?? "")
  );
}

function containerOf(call: Call): ts.Expression[] {
  const receiver = receiverOf(call);
  return receiver && STORES.has(lastNameOf(calleeOf(call)) ?? "") ? [receiver] : [];
}
