import { prefixesOf } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { argumentsOf, calleeOf, isFunction, lastNameOf, receiverOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { EXITS, RUNTIME_GUARDS, RUNTIME_REQUIRES, RUNTIME_TESTS } from "./builtins.js";
import type { Effects } from "./effects.js";
import type { Frame } from "./frames.js";
import { valueOfMember } from "./functions.js";
import type { Places } from "./places.js";
import { isImport, isNullishType } from "./symbols.js";
import { stepAfter, type Target } from "./target.js";

/** When a call establishes the target: on returning at all, with a truthy or a falsy result, or for its callback. */
export type Proof = "return" | "truthy" | "falsy" | "result" | "callback";

/** Reads type predicates, assertion signatures and the functions of safelet's runtime as checks. */
export class Predicates {
  constructor(
    private readonly effects: Effects,
    private readonly target: Target,
    private readonly places: Places,
  ) {}

  proofOf(call: ts.CallExpression, frame: Frame): Proof | undefined {
    const name = lastNameOf(calleeOf(call)) ?? "";
    const builtin = RUNTIME_REQUIRES.has(name)
      ? "return"
      : RUNTIME_TESTS.has(name)
        ? "truthy"
        : RUNTIME_GUARDS.has(name)
          ? "callback"
          : undefined;
    if (builtin !== undefined) {
      const isGiven = call.arguments
        .flatMap(valuesIn)
        .some((value) => this.depthOf(value, frame) === this.target.reference.depth);
      return isGiven && this.target.expectation.kind === "presence" ? builtin : undefined;
    }
    const receiver = receiverOf(call);
    if (![...argumentsOf(call), receiver].some((node) => node && this.depthOf(node, frame) !== undefined))
      return undefined;
    const predicate = this.predicateOf(call);
    const subject =
      predicate && (predicate.parameterIndex === undefined ? receiver : call.arguments[predicate.parameterIndex]);
    const depth = subject && this.depthOf(subject, frame);
    if (predicate === undefined || depth === undefined) return undefined;
    const asserts =
      predicate.kind === ts.TypePredicateKind.AssertsIdentifier || predicate.kind === ts.TypePredicateKind.AssertsThis;
    const isLeaf = depth === this.target.reference.depth;
    if (predicate.type === undefined)
      return isLeaf && this.target.expectation.kind === "presence" ? "return" : undefined;
    const type = this.typeAlong(predicate.type, depth);
    if (type === undefined) return undefined;
    const { symbols } = this.effects;
    if (this.target.expectation.kind === "variant") return asserts ? "return" : "result";
    if (!symbols.isNullable(type)) return asserts ? "return" : "truthy";
    return isLeaf && !asserts && symbols.variantsOf(type).every(isNullishType) ? "falsy" : undefined;
  }

  /** Whether the call does not return when its first argument is falsy. */
  assertsCondition(call: ts.CallExpression): boolean {
    const predicate = this.predicateOf(call);
    if (predicate !== undefined)
      return predicate.kind === ts.TypePredicateKind.AssertsIdentifier && predicate.type === undefined;
    // `function check(ok: boolean) { if (!ok) throw … }` says so with its body.
    return this.effects.callees.of(call).some(({ body }) => {
      const first = isFunction(body) && body.body && ts.isBlock(body.body) ? body.body.statements[0] : undefined;
      if (first === undefined || !ts.isIfStatement(first) || !ts.isPrefixUnaryExpression(first.expression))
        return false;
      const exit = ts.isBlock(first.thenStatement) ? first.thenStatement.statements.at(-1) : first.thenStatement;
      return (
        exit !== undefined &&
        ts.isThrowStatement(exit) &&
        lastNameOf(first.expression.operand) === body.parameters[0]?.name.getText()
      );
    });
  }

  neverReturns(call: ts.CallExpression): boolean {
    const { index, symbols } = this.effects;
    const name = lastNameOf(call.expression) ?? "";
    const mayExit = ts.isExpressionStatement(call.parent) && (EXITS.has(name) || index().exits.has(name));
    return mayExit && (symbols.typeOf(call).flags & ts.TypeFlags.Never) !== 0;
  }

  private predicateOf(call: ts.CallExpression): ts.TypePredicate | undefined {
    const checker = this.effects.symbols.checker();
    const signatures = checker.getNonNullableType(this.effects.symbols.typeOf(call.expression)).getCallSignatures();
    if (!signatures.some((signature) => checker.getTypePredicateOfSignature(signature))) return undefined;
    const signature = checker.getResolvedSignature(call);
    return signature && checker.getTypePredicateOfSignature(signature);
  }

  /** The depth of the target's prefix that an expression is. `target?.member` stands for the target. */
  private depthOf(node: ts.Expression, frame: Frame): number | undefined {
    const inner = unwrap(node);
    if (
      !ts.isIdentifier(inner) &&
      !ts.isPropertyAccessExpression(inner) &&
      !ts.isElementAccessExpression(inner) &&
      !ts.isCallExpression(inner) &&
      inner.kind !== ts.SyntaxKind.ThisKeyword
    )
      return undefined;
    const { reference, scope, copied } = this.places.of(inner, frame);
    const { depth } = this.target.reference;
    if (reference === undefined || scope !== "own" || copied >= depth) return undefined;
    if (reference.depth > depth)
      return ts.isOptionalChain(inner) && prefixesOf(reference)[depth] === this.target.reference ? depth : undefined;
    return this.target.prefixes[reference.depth] === reference ? reference.depth : undefined;
  }

  /** The type that the target has when its prefix at `depth` has this one. */
  private typeAlong(type: ts.Type, depth: number): ts.Type | undefined {
    const { symbols } = this.effects;
    const step = stepAfter(this.target, depth);
    if (step === undefined) return type;
    const property = step.kind === "property" ? symbols.propertyOf(type, step.name) : undefined;
    return property && this.typeAlong(symbols.checker().getTypeOfSymbol(property), depth + 1);
  }
}

/** An argument, or the values in it when it is a tuple or a record. */
export function valuesIn(argument: ts.Expression): ts.Expression[] {
  const node = unwrap(argument);
  if (ts.isArrayLiteralExpression(node)) return [...node.elements];
  return ts.isObjectLiteralExpression(node) ? node.properties.map(valueOfMember).filter(ts.isExpression) : [node];
}

/** Whether a call can be a check by its name or by where its callee comes from. Asks no types. */
export function mayAssert({ index }: Effects, call: ts.CallExpression): boolean {
  const callee = calleeOf(call);
  const name = lastNameOf(callee) ?? "";
  if (RUNTIME_REQUIRES.has(name) || RUNTIME_GUARDS.has(name)) return true;
  if (!ts.isExpressionStatement(call.parent)) return false;
  const root = ts.isPropertyAccessExpression(callee) ? callee.expression : callee;
  const declaration = ts.isIdentifier(root) ? declarationOf(root.text, root) : undefined;
  // An import can be a library's assertion, or one under another name.
  const isImported =
    declaration !== undefined && isImport(declaration) && (root === callee || !index().defined.has(name));
  return isImported || index().assertions.has(name);
}
