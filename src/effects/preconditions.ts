import { constantOf } from "../flow/constant.js";
import { type Reference, referenceOf, thisAt } from "../flow/reference.js";
import { relianceOf } from "../flow/reliance.js";
import { pointsAt } from "../flow/span.js";
import { type Body, bodyOf, type Call, isAssignment, isAsync, receiverOf, wrapped } from "../flow/syntax.js";
import { writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { commonFacts, constantFact, type Fact, type Facts, NO_FACTS, TRUTHY } from "./facts.js";
import { callOf, isThis } from "./functions.js";
import { isModuleLevel } from "./symbols.js";
import { isPrivate } from "./usages.js";

/**
 * The flags that every caller of a private async function keeps set for as long as it runs:
 * `this.busy = true; await this.run()` and `this.pending ??= this.run()`.
 */
export function flagsOfCallers(effects: Effects, body: Body): Facts {
  const { usages } = effects;
  const isClosed = ts.isMethodDeclaration(body)
    ? isPrivate(body)
    : ts.isFunctionDeclaration(body) && !usages.isExported(body);
  if (!isClosed || !isAsync(body)) return NO_FACTS;
  const { calls, escapes } = usages.callersOf(body);
  const [first, ...others] = escapes
    ? []
    : calls.filter((call) => bodyOf(call) !== body).map((call) => flagsAround(effects, call, body));
  return others.reduce(commonFacts, first ?? NO_FACTS);
}

function flagsAround(effects: Effects, call: Call, callee: Body): Facts {
  const flags = new Map<Reference, Fact>();
  const receiver = receiverOf(call);
  const isShared = ({ root }: Reference): boolean =>
    root.kind === "variable"
      ? isModuleLevel(root.declaration)
      : receiver !== undefined && isThis(receiver) && root === thisAt(callee).root;
  const handle = handleOf(call);
  if (handle && isShared(handle)) flags.set(handle, { ...TRUTHY, written: "here" });

  const flow = effects.flowOf(bodyOf(call));
  const [point] = pointsAt(flow, call);
  for (const { event } of flow.points) {
    if (point === undefined || event.kind !== "write" || event.write.value.kind !== "expression") continue;
    const flag = writtenReference(event.write);
    const value = constantOf(event.write.value.node);
    if (!flag || !value?.value || !isShared(flag)) continue;
    const { sources, always } = relianceOf(
      point,
      (other) => other.kind === "write" && writtenReference(other.write) === flag,
    );
    if (always && sources.every((source) => source.event === event))
      flags.set(flag, { ...constantFact(value), written: "here" });
  }
  return flags;
}

/** Where a call's promise is kept, also with `.finally(…)` and its kin on it. */
function handleOf(call: Call): Reference | undefined {
  let promise = wrapped(call);
  for (;;) {
    const next = ts.isPropertyAccessExpression(promise.parent) ? callOf(promise.parent) : undefined;
    if (next === undefined) break;
    promise = wrapped(next);
  }
  return isAssignment(promise.parent) ? referenceOf(promise.parent.left) : undefined;
}
