import { declarationOf } from "../../flow/scope.js";
import { bodyOf, contains, isFunction, isStatic, unwrap } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Semantics } from "../semantics/index.js";
import { stepsOfCall, stepsOfImplicitConstructor } from "./calls.js";
import { allocatedConstOf, isAllocation } from "./escape.js";
import { type Effect, type Step, stepsOfOperation, UNKNOWN } from "./operations.js";
import { nodesIn } from "./window.js";

/** Code that reaches more functions than this counts as unknown, which only makes a fix unsafe. */
const MAX_FUNCTIONS = 40;

/**
 * Everything that evaluating these nodes of one function can do, through all calls: what is not listed cannot happen.
 * It is lazy, so that a proof asks for no more types once it has failed.
 */
export function* effectsOf(semantics: Semantics, nodes: readonly ts.Node[]): Generator<Effect> {
  const reached = new Set<Extract<Step, { kind: "run" }>["code"]>();
  function* follow(steps: readonly Step[]): Generator<Effect> {
    for (const step of steps) {
      if (step.kind !== "run") yield step;
      else if (reached.size < MAX_FUNCTIONS || reached.has(step.code)) reached.add(step.code);
      else yield UNKNOWN;
    }
  }
  if (nodes.some((node) => ts.isAwaitExpression(node) || ts.isYieldExpression(node))) yield UNKNOWN;
  for (const node of nodes) yield* follow(stepsOf(semantics, node));
  for (const code of reached) {
    if (ts.isClassLike(code)) yield* follow(stepsOfImplicitConstructor(semantics, code));
    // A callee's `await` gives control back to its caller, and to nobody else.
    for (const node of partsOf(code).flatMap(nodesIn))
      yield* follow(stepsOf(semantics, node).filter((step) => !isInternal(semantics, step, code)));
  }
}

function stepsOf(semantics: Semantics, node: ts.Node): Step[] {
  const isCall = ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node);
  return isCall ? stepsOfCall(semantics, node) : stepsOfOperation(semantics, node);
}

/** What a call of a function or a `new` of a class evaluates. */
function partsOf(code: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration): ts.Node[] {
  if (!ts.isClassLike(code)) return [...code.parameters, ...(code.body ? [code.body] : [])];
  return code.members.flatMap((member) => {
    if (ts.isConstructorDeclaration(member) && isFunction(member)) return partsOf(member);
    return ts.isPropertyDeclaration(member) && member.initializer && !isStatic(member) ? member.initializer : [];
  });
}

/** Whether a step changes only what this very call has made: its own variables, and its new objects. */
function isInternal(semantics: Semantics, step: Step, code: ts.Node): boolean {
  const isOwn = (declaration: ts.Node | undefined): boolean => declaration !== undefined && contains(code, declaration);
  const isNew = (object: ts.Expression): boolean => {
    if (unwrap(object).kind === ts.SyntaxKind.ThisKeyword) return ts.isClassLike(code);
    return isAllocation(semantics, object) || isOwn(allocatedConstOf(semantics, object));
  };
  if (step.kind === "mutate") return isNew(step.object);
  if (step.kind !== "assign") return false;
  const { target } = step;
  if (target.kind === "property") return isNew(target.holder);
  const declaration = declarationOf(target.name.text, target.name);
  return declaration !== undefined && bodyOf(declaration) === bodyOf(target.name);
}
