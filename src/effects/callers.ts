import { isNullishLiteral } from "../flow/constant.js";
import { argumentsOf, type Body, bodyOf, declaredName, hasModifier, isFunction, wrapped } from "../flow/syntax.js";
import { writesNullishLiteral } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { TEST_STEPS } from "./builtins.js";
import { isThis } from "./functions.js";
import { isClosed } from "./overlap.js";
import { isLibrary, isModuleLevel } from "./symbols.js";
import type { Tracker } from "./tracker.js";
import { isPrivate } from "./usages.js";

/** Who can start a function that writes a target. */
export class Callers {
  constructor(private readonly tracker: Tracker) {}

  /** The functions that call one with a null or undefined literal, or assign one through it. */
  passersTo(body: Body): Body[] {
    const { usages } = this.tracker.effects;
    if (!isFunction(body) || body.parameters.length === 0) return [];
    const sites = ts.isSetAccessor(body)
      ? usages
          .writesOfMember(body)
          .filter(writesNullishLiteral)
          .map(({ node }) => node)
      : usages.callersOf(body).calls.filter((call) => argumentsOf(call).some(isNullishLiteral));
    return sites.map(bodyOf);
  }

  /** The functions that call one, if nothing else can. */
  onlyCallersOf(body: Body): Body[] | undefined {
    const { usages, timings } = this.tracker.effects;
    if (!isFunction(body) || ts.isConstructorDeclaration(body) || ts.isAccessor(body)) return undefined;
    const holder = ts.isExpression(body) ? wrapped(body).parent : body;
    if (ts.isCallExpression(holder) || ts.isNewExpression(holder)) {
      return timings.deferralsOf(body).length > 0 ? undefined : [bodyOf(body)];
    }
    const isMember = ts.isClassElement(holder) || ts.isObjectLiteralElement(holder);
    if (
      isMember
        ? this.isOpen(holder)
        : !(ts.isVariableDeclaration(holder) || ts.isFunctionDeclaration(holder)) || usages.isExported(holder)
    )
      return undefined;
    const { calls, escapes } = usages.callersOf(body);
    if (escapes)
      return isMember || isModuleLevel(holder) || timings.deferralsOf(body).length > 0 ? undefined : [bodyOf(body)];
    // Nothing in the project calls a framework's hook.
    if (calls.length === 0) return isMember && !this.isConfined() ? undefined : [];
    return calls.map(bodyOf);
  }

  private isConfined(): boolean {
    const [holder] = this.tracker.target.holders;
    return holder !== undefined && this.tracker.effects.confinement.of(holder) !== "shared";
  }

  /** Whether code that is not in view can call a method on the target's object. */
  private isOpen(member: ts.ClassElement | ts.ObjectLiteralElement): boolean {
    const { symbols, origins, dispatch } = this.tracker.effects;
    if (hasModifier(member, ts.SyntaxKind.Decorator)) return true;
    if (isPrivate(member)) return false;
    const name = declaredName(member) ?? "";
    const isHook = [...symbols.ancestorsOf(member.parent)].some(
      (base) => isLibrary(base) && symbols.membersOfType(symbols.typeOf(base), name).length > 0,
    );
    if (isHook || hasModifier(member, ts.SyntaxKind.ProtectedKeyword)) return isHook;
    // An object that the project makes and keeps gets only the calls that the project makes.
    const kept = this.tracker.target.holders.filter(({ node, reference }) => {
      if (
        reference === undefined ||
        isThis(node) ||
        !symbols
          .classesOf(node)
          .some((shape) => dispatch.inherits(shape, [member.parent]) || dispatch.inherits(member.parent, [shape]))
      )
        return false;
      if (reference.depth === 0) return this.isConfined();
      const isHidden =
        reference.step?.kind === "property" &&
        ts.isPropertyAccessExpression(node) &&
        symbols.membersOf(node.expression, node.name.text).some(isPrivate);
      return (
        isHidden &&
        isClosed(origins.of(node)) &&
        origins.of(node).every(({ kind, owner }) => kind === "object" && (owner === undefined || isThis(owner)))
      );
    });
    return kept.length === 0;
  }
}

/** Whether a function is a test or a hook: the callback of `it(…)`, `it.each(…)(…)`, `afterEach(…)` or `t.afterEach(…)`. */
export function isTestStep({ parent }: Body): boolean {
  if (!ts.isCallExpression(parent)) return false;
  let callee: ts.Expression = parent.expression;
  if (ts.isPropertyAccessExpression(callee) && /^(before|after)(Each|All)$/.test(callee.name.text)) return true;
  while (ts.isCallExpression(callee) || ts.isPropertyAccessExpression(callee)) callee = callee.expression;
  return ts.isIdentifier(callee) && TEST_STEPS.has(callee.text);
}
