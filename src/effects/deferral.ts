import type { Reference } from "../flow/reference.js";
import { argumentsOf, calleeOf, isAssignment, lastNameOf, receiverOf, walk, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { LISTENS, STORES } from "./builtins.js";
import type { Effects } from "./effects.js";
import { type Facts, TRUTHY } from "./facts.js";
import type { Frame } from "./frames.js";
import { isThis } from "./functions.js";
import type { Deferral } from "./timing.js";
import type { Tracker } from "./tracker.js";

/** How a closure that is kept for later can be called off. */
export interface Cancellation {
  /** What holds for as long as the closure is waiting: its handles are set. */
  pending: Facts;
  /** Whether code that leaves these facts behind has called the closure off. */
  isDoneBy: (facts: Facts) => boolean;
  /** Whether a function is a clean-up that is kept with the closure's handle, so that both are disposed at once. */
  isDisposedWith: (entry: ts.Node | undefined) => boolean;
}

export function cancellationOf(
  { places, target, effects }: Tracker,
  { site, names }: Deferral,
  frame: Frame,
): Cancellation {
  const referencesOf = (nodes: readonly ts.Expression[]): Reference[] =>
    nodes.flatMap((node) => places.of(node, frame).reference ?? []);
  const handles = referencesOf(
    ts.isCallExpression(site) || ts.isNewExpression(site) ? handlesOf(effects, site) : sourcesOf(site),
  );
  const holders = referencesOf(names);
  const pending = [...handles, ...holders].filter((reference) => !target.prefixes.includes(reference));
  return {
    pending: new Map(pending.map((reference) => [reference, { ...TRUTHY, written: "here" }])),
    isDisposedWith: (entry) => referencesOf(storesOf(entry)).some((store) => handles.includes(store)),
    isDoneBy: (facts) =>
      handles.some((handle) => facts.get(handle)?.released) ||
      holders.some((holder) => {
        const fact = facts.get(holder);
        return (
          fact?.written === "elsewhere" ||
          (fact?.released === true && !ts.isCallExpression(site)) ||
          (fact?.released === true && ts.isCallExpression(site) && !STORES.has(lastNameOf(site.expression) ?? ""))
        );
      }),
  };
}

/**
 * Whether a function can run before a deferred closure does. Of the callbacks of one call, the later ones end it:
 * `subscribe(next, error, complete)`, `then(fulfilled, rejected)`.
 */
export function canPrecede(entry: ts.Node | undefined, closure: ts.Node, { site, repeats }: Deferral): boolean {
  if (entry === closure) return repeats;
  return !(entry?.parent === site && closure.parent === site && entry.pos > closure.pos);
}

/** The emitter, the abort controller, and wherever the call's result is kept. */
function handlesOf({ usages }: Effects, call: ts.CallExpression | ts.NewExpression): ts.Expression[] {
  const handles: ts.Expression[] = [];
  const emitter = receiverOf(call);
  if (emitter && LISTENS.has(lastNameOf(calleeOf(call)) ?? "")) handles.push(emitter);
  for (const options of argumentsOf(call).filter(ts.isObjectLiteralExpression)) {
    walk(options, (node) => {
      if (ts.isPropertyAccessExpression(node) && node.name.text === "signal") handles.push(node.expression);
      return true;
    });
  }
  const { parent } = wrapped(call);
  if (isAssignment(parent)) handles.push(parent.left);
  else if (ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name))
    handles.push(parent.name, ...usages.ofVariable(parent).flatMap(storesOf));
  else handles.push(...storesOf(wrapped(call)));
  return handles;
}

/** The `store` of `store.add(value)`. */
function storesOf(value: ts.Node | undefined): ts.Expression[] {
  const call = value?.parent;
  const store =
    call && ts.isCallExpression(call) && STORES.has(lastNameOf(call.expression) ?? "") ? receiverOf(call) : undefined;
  return store ? [store] : [];
}

/** The `worker` of `worker.onmessage = closure`. */
function sourcesOf(site: ts.Node): ts.Expression[] {
  const handler = isAssignment(site) ? site.left : undefined;
  return handler && ts.isPropertyAccessExpression(handler) && !isThis(handler.expression) ? [handler.expression] : [];
}
