import { declarationOf } from "../../flow/scope.js";
import { bodyOf } from "../../flow/syntax.js";
import { reassignmentsOf } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import { membersOf, resolve } from "../../types/checker/index.js";
import type { Semantics } from "../semantics/index.js";
import { assignmentRisk, mutationRisk, type Risk } from "./aliasing.js";
import { effectsOf } from "./effects.js";
import { confinedConstOf, isFinalField } from "./escape.js";
import { type Location, locationsOf, type Property } from "./locations.js";
import type { Effect } from "./operations.js";
import { isConstant, isOwnedBy, isShared } from "./variables.js";

export type { Risk };

/** Whether an access path can give another value once these nodes of one function have been evaluated. */
export function interferenceWith(semantics: Semantics, read: ts.Expression, nodes: readonly ts.Node[]): Risk {
  const [first] = nodes;
  if (first === undefined) return "impossible";
  const open: Location[] = [];
  for (const location of locationsOf(read)) {
    // A function's own variables are settled by its syntax, with no look at what it calls.
    if (location.kind !== "variable") open.push(location);
    else if (isConstant(semantics, location.name)) continue;
    else if (!isOwnedBy(semantics, location.name, bodyOf(first))) open.push(location);
    else if (nodes.some((node) => assignsTo(node, location.name))) return "shown";
  }
  if (open.length === 0) return "impossible";
  let risk: Risk = "impossible";
  for (const effect of effectsOf(semantics, nodes)) {
    const risks = open.map((location) => riskTo(semantics, location, effect));
    if (risks.includes("shown")) return "shown";
    if (risks.includes("possible")) risk = "possible";
    if (risk === "possible" && effect.kind === "unknown") break;
  }
  return risk;
}

function assignsTo(node: ts.Node, variable: ts.Identifier): boolean {
  const meaningOf = (name: ts.Identifier): unknown => declarationOf(name.text, name);
  return reassignmentsOf(node).some(
    ({ slot }) => slot.kind === "variable" && meaningOf(slot.name) === meaningOf(variable),
  );
}

function riskTo(semantics: Semantics, location: Location, effect: Effect): Risk {
  // A call can depend on anything.
  if (location.kind === "result") return "possible";
  switch (effect.kind) {
    case "volatile":
      return "impossible";
    case "unknown":
      return isOutOfReach(semantics, location) ? "impossible" : "possible";
    case "mutate":
      return location.kind === "variable" ? "impossible" : mutationRisk(semantics, effect.object, location);
    case "assign": {
      const { target } = effect;
      if (location.kind === "entry") return "impossible";
      if (location.kind === "property") {
        return target.kind === "property"
          ? assignmentRisk(semantics, target, location)
          : asPropertyRisk(semantics, target.name, location);
      }
      if (target.kind === "property") return asPropertyRisk(semantics, location.name, target);
      const [written, own] = [target, location].map(({ name }) => resolve(semantics.codebase, name) ?? name.text);
      return written === own ? "shown" : "impossible";
    }
  }
}

/** A global, and what a module or a namespace exports, is both a variable and a property. */
function asPropertyRisk(semantics: Semantics, variable: ts.Identifier, { holder, name }: Property): Risk {
  const { codebase } = semantics;
  const declaration = resolve(codebase, variable);
  if (declaration !== undefined && !ts.isSourceFile(bodyOf(declaration))) return "impossible";
  if (name !== undefined && membersOf(codebase, holder, name).some((one) => one === declaration)) return "shown";
  return (name ?? variable.text) === variable.text && isShared(semantics, variable) ? "possible" : "impossible";
}

/** Whether code that cannot be seen has no way to change a location. `private` and `readonly` do not stop it. */
function isOutOfReach(semantics: Semantics, location: Exclude<Location, { kind: "result" }>): boolean {
  if (location.kind === "variable") return false;
  const { holder } = location;
  const name = location.kind === "property" ? location.name : undefined;
  const isPrivate = name !== undefined && location.kind === "property" && !location.key && name.startsWith("#");
  return isPrivate ? isFinalField(holder, name) : confinedConstOf(semantics, holder) !== undefined;
}
