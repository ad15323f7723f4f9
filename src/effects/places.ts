import type { Check } from "../flow/events.js";
import {
  extend,
  type Key,
  type Reference,
  referenceOf,
  startsWith,
  type Step,
  thisAt,
  thisReference,
  variableReference,
} from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { bodyOf, declaredName, isFunction, isGenerator, receiverOf, unwrap } from "../flow/syntax.js";
import { bindingKey, writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { mirroredBy } from "./accessors.js";
import type { Effects } from "./effects.js";
import { type Argument, type Frame, frameOf, type Place, placeKey, type Scope, thisFrame } from "./frames.js";
import { isThis, memberOfLiteral, parametersOf, returnedBy } from "./functions.js";
import { idOf, memoize } from "./memo.js";
import { isClosed, overlap } from "./overlap.js";
import { isModuleLevel } from "./symbols.js";

/** How many aliases, getters and calls are followed from one expression. */
const MAX_HOPS = 12;

/** Works out what expressions stand for. `identify` gets each object found, and may give a known one in its stead. */
export class Places {
  private hops = 0;

  constructor(
    private readonly effects: Effects,
    private readonly identify: (place: Place, frame: Frame) => Place = (place) => place,
  ) {}

  private readonly known = memoize((frame: Frame) =>
    memoize((node: ts.Expression) => {
      const resolved = this.resolve(node, frame);
      const place = this.registered(resolved, frame);
      // What comes from another expression was identified there, where its frame was in view.
      return place === resolved && place.node !== node ? place : this.identify(place, frame);
    }),
  );

  of(expression: ts.Expression, frame: Frame): Place {
    const node = unwrap(expression);
    if (this.hops > MAX_HOPS) return { scope: "local", copied: -1, node };
    this.hops += 1;
    const place = this.known(frame)(node);
    this.hops -= 1;
    return place;
  }

  private resolve(node: ts.Expression, frame: Frame): Place {
    if (isThis(node)) {
      const { self, scope } = thisFrame(frame);
      return self ?? { scope: scope === "own" ? "own" : "foreign", reference: thisAt(node), copied: -1, node };
    }
    if (ts.isIdentifier(node)) return this.aliased(node, frame) ?? this.variable(node, frame);
    if (ts.isPropertyAccessExpression(node)) return this.member(node.expression, node.name.text, node, frame);
    if (ts.isElementAccessExpression(node)) return this.element(node.expression, node.argumentExpression, node, frame);
    if (ts.isCallExpression(node)) return this.result(node, frame);
    if (ts.isNewExpression(node) || ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node)) {
      return { scope: "fresh", copied: -1, node };
    }
    return { scope: unboundScope(frame), copied: -1, node };
  }

  /** A listener runs for the object that it was put on, and not for another of that kind. */
  private registered(place: Place, { registration }: Frame): Place {
    if (registration === undefined || place.scope !== "foreign") return place;
    const { owner, firing } = registration;
    if (referenceOf(place.node) === referenceOf(owner) && place.reference) return { ...firing, copied: -1 };
    const { origins, symbols } = this.effects;
    if (!symbols.anyRelated(symbols.classesOf(place.node), symbols.classesOf(owner)) || isThis(place.node))
      return place;
    const [ours, theirs] = [origins.of(place.node), origins.of(owner)];
    return isClosed(ours) && isClosed(theirs) && !overlap(this.effects, ours, theirs)
      ? { ...place, scope: "fresh" }
      : place;
  }

  /** What a check is about. */
  tested({ subject, test }: Check, frame: Frame): Place {
    if (test.kind !== "has") return this.of(subject, frame);
    if (ts.isBinaryExpression(subject)) return this.element(subject.right, subject.left, subject, frame);
    const [map, key] = ts.isCallExpression(subject) ? [receiverOf(subject), subject.arguments[0]] : [];
    return map && key ? this.entry(map, key, subject, frame) : this.of(subject, frame);
  }

  private element(holder: ts.Expression, keyNode: ts.Expression, node: ts.Expression, frame: Frame): Place {
    const key = this.keyOf(keyNode, frame);
    const step: Step | undefined =
      key && ("id" in key ? { kind: "element", key } : { kind: "property", name: String(key.value) });
    return this.along(this.of(holder, frame), step, node);
  }

  /** The variable itself, and not what it holds. */
  variable(node: ts.Identifier, frame: Frame): Place {
    const declaration = this.effects.symbols.resolve(node);
    const place = { copied: -1, node };
    if (declaration === undefined) return { ...place, scope: "own", reference: referenceOf(node) };
    if (isModuleLevel(declaration))
      return { ...place, scope: "own", reference: moduleReference(declaration, node.text) };
    const scope = frameOf(bodyOf(declaration), frame)?.scope ?? "foreign";
    return { ...place, scope, reference: variableReference(node.text, declaration) };
  }

  /** The argument or initialiser that a name is bound to for good. */
  bindingOf(node: ts.Identifier, frame: Frame): Argument | undefined {
    const declaration = this.effects.symbols.resolve(node);
    if (declaration === undefined || this.effects.usages.assignmentsOf(declaration).length > 0) return undefined;
    if (ts.isParameter(declaration)) return this.argumentFor(declaration, frame) ?? undefined;
    if (!ts.isVariableDeclaration(declaration) || declaration.initializer === undefined) return undefined;
    return { node: declaration.initializer, frame: this.frameAt(declaration, frame) };
  }

  /** What a parameter was given: null for nothing, undefined if that is not known. */
  argumentFor(parameter: ts.ParameterDeclaration, frame: Frame): Argument | null | undefined {
    const home = frameOf(bodyOf(parameter), frame);
    if (home?.given === undefined || parameter.dotDotDotToken) return undefined;
    const position = parametersOf(parameter.parent).indexOf(parameter);
    if (position < home.given.length) return home.given[position];
    return parameter.initializer ? { node: parameter.initializer, frame: home } : null;
  }

  private frameAt(declaration: ts.Declaration, frame: Frame): Frame {
    const body = bodyOf(declaration);
    const scope = ts.isSourceFile(body) ? "own" : "foreign";
    return frameOf(body, frame) ?? { body, scope, key: `${scope} ${idOf(body)}` };
  }

  private aliased(node: ts.Identifier, frame: Frame): Place | undefined {
    const declaration = this.effects.symbols.resolve(node);
    if (declaration === undefined) return undefined;
    const place = ts.isBindingElement(declaration)
      ? this.destructured(declaration, node, frame)
      : this.bound(node, frame);
    if (place?.scope === "fresh") {
      // In the function under analysis, and in one that made a listener, a new object is known by its variable.
      const home = frameOf(bodyOf(declaration), frame);
      return home && home.scope !== "own" ? place : undefined;
    }
    if (place?.reference === undefined) return ts.isParameter(declaration) ? place : undefined;
    if (this.isReassigned(declaration, node)) return { scope: "fresh", copied: -1, node };
    return { ...place, copied: place.reference.depth };
  }

  private bound(node: ts.Identifier, frame: Frame): Place | undefined {
    const binding = this.bindingOf(node, frame);
    return binding && this.of(binding.node, binding.frame);
  }

  private destructured(element: ts.BindingElement, node: ts.Identifier, frame: Frame): Place | undefined {
    const declaration = element.parent.parent;
    const key = ts.isObjectBindingPattern(element.parent) && !element.dotDotDotToken ? bindingKey(element) : undefined;
    if (key === undefined || this.effects.usages.assignmentsOf(element).length > 0) return undefined;
    const source = ts.isParameter(declaration)
      ? this.argumentFor(declaration, frame)
      : ts.isVariableDeclaration(declaration) &&
        declaration.initializer && { node: declaration.initializer, frame: this.frameAt(declaration, frame) };
    return source ? this.identify(this.member(source.node, key, node, source.frame), source.frame) : undefined;
  }

  /** `const old = this.a; this.a = next; old.close()`: by then the alias is the object that was let go. */
  private isReassigned(declaration: ts.Declaration, use: ts.Identifier): boolean {
    const source =
      ts.isVariableDeclaration(declaration) && declaration.initializer && referenceOf(declaration.initializer);
    if (!source || ts.isSourceFile(bodyOf(declaration))) return false;
    return this.effects.flowOf(bodyOf(declaration)).points.some(({ event }) => {
      if (event.kind !== "write" || event.node.pos < declaration.end || event.node.end > use.pos) return false;
      const written = writtenReference(event.write);
      return written !== undefined && startsWith(source, written);
    });
  }

  member(holder: ts.Expression, name: string, node: ts.Expression, frame: Frame): Place {
    const { symbols, usages, callees } = this.effects;
    const exported = usages.isNamespace(holder) ? symbols.membersOf(holder, name)[0] : undefined;
    if (exported !== undefined) return { scope: "own", reference: moduleReference(exported, name), copied: -1, node };
    const self = this.of(holder, frame);
    const [getter] = callees.accessorsOf(holder, name, "get");
    const mirrored = getter && mirroredBy(getter);
    if (getter === undefined || mirrored === undefined) return this.along(self, { kind: "property", name }, node);
    const inner: Frame = { body: getter, scope: "local", self, given: [], key: `${idOf(getter)} ${placeKey(self)}` };
    return { ...this.of(mirrored, inner), node };
  }

  private along(holder: Place, step: Step | undefined, node: ts.Expression): Place {
    // A fresh object's members may be old ones.
    const scope = holder.scope === "fresh" ? "local" : holder.scope;
    return {
      scope,
      reference: holder.reference && step && extend(holder.reference, step),
      copied: holder.copied,
      node,
    };
  }

  /** `map.get(key)`, given the map. */
  entry(map: ts.Expression, keyNode: ts.Expression, node: ts.Expression, frame: Frame): Place {
    const key = this.keyOf(keyNode, frame);
    return this.along(this.of(map, frame), key && { kind: "entry", key }, node);
  }

  private result(call: ts.CallExpression, frame: Frame): Place {
    const receiver = receiverOf(call);
    const [key] = call.arguments;
    if (receiver && key && referenceOf(call)?.step?.kind === "entry") return this.entry(receiver, key, call, frame);
    const [callee, ...others] = this.effects.namesakes.calledBy(call).some(givesObject)
      ? this.effects.callees.of(call)
      : [];
    const returned = callee && others.length === 0 && !isGenerator(callee.body) ? returnedBy(callee.body) : [];
    const [value] = returned;
    if (callee === undefined || value === undefined || returned.length > 1 || frame.key.length > 400) {
      return { scope: unboundScope(frame), copied: -1, node: call };
    }
    const self = receiver && !ts.isArrowFunction(callee.body) ? this.of(receiver, frame) : undefined;
    const given = call.arguments.map((node) => ({ node, frame }));
    const outer = frameOf(bodyOf(callee.body), frame);
    const place = this.of(value, {
      body: callee.body,
      scope: "local",
      self,
      given,
      outer,
      key: `${idOf(call)} ${frame.key}`,
    });
    return { ...place, copied: place.reference?.depth ?? -1, node: place.scope === "fresh" ? place.node : call };
  }

  /** The constant that an expression is in this frame. */
  constantOf(expression: ts.Expression, frame: Frame): { value: unknown } | undefined {
    const node = unwrap(expression);
    const constant = this.effects.symbols.constantOf(node);
    if (constant === undefined && ts.isPropertyAccessExpression(node)) return this.tagOf(node, frame);
    const declaration = constant === undefined && ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (declaration === undefined || !ts.isParameter(declaration) || !isFunction(declaration.parent)) return constant;
    if (this.effects.usages.assignmentsOf(declaration).length > 0) return undefined;
    const argument = this.argumentFor(declaration, frame);
    if (argument === null) return { value: undefined };
    return argument && argument.node !== node ? this.constantOf(argument.node, argument.frame) : undefined;
  }

  /** The `action.type` of a parameter that was given `{ type: "fetch" }`. */
  private tagOf({ expression, name }: ts.PropertyAccessExpression, frame: Frame): { value: unknown } | undefined {
    const declaration = ts.isIdentifier(expression) ? declarationOf(expression.text, expression) : undefined;
    const argument =
      declaration && ts.isParameter(declaration) ? this.bindingOf(expression as ts.Identifier, frame) : undefined;
    const literal = argument && unwrap(argument.node);
    if (!literal || !ts.isObjectLiteralExpression(literal) || literal.properties.some(ts.isSpreadAssignment))
      return undefined;
    const value = memberOfLiteral(literal, name.text);
    return value && ts.isExpression(value) ? this.effects.symbols.constantOf(value) : undefined;
  }

  keyOf(node: ts.Expression, frame: Frame): Key | undefined {
    const value = this.constantOf(node, frame)?.value;
    return typeof value === "string" || typeof value === "number" ? { value } : this.of(node, frame).reference;
  }
}

/** Whether a function's one result may be an object that has a name, or a new one. */
function givesObject(body: ts.FunctionLikeDeclaration): boolean {
  const [value, ...others] = returnedBy(body);
  const node = value && others.length === 0 ? unwrap(value) : undefined;
  return (
    node !== undefined &&
    !ts.isBinaryExpression(node) &&
    !ts.isLiteralExpression(node) &&
    !ts.isConditionalExpression(node) &&
    !isFunction(node)
  );
}

function unboundScope(frame: Frame): Scope {
  return frame.scope === "foreign" ? "foreign" : "local";
}

/** A class stands for the `this` of its static members. */
function moduleReference(declaration: ts.Declaration, name: string): Reference {
  return ts.isClassLike(declaration)
    ? thisReference(declaration, true)
    : variableReference(declaredName(declaration) ?? name, declaration);
}
