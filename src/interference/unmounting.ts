import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { alternativesOf } from "../facts/syntax.js";
import { frameworkRoleOf, UNMOUNT_METHODS } from "../models/frameworks.js";
import type { Aliasing } from "../aliasing/index.js";

/** The other clean-ups that a framework runs along with a writer, if that is part of a component's going. */
export function cleanUpsWith(aliasing: Aliasing, writer: Fn): Fn[] {
  const functionsOf = (node: Expression): readonly Fn[] =>
    alternativesOf(node)?.flatMap(functionsOf) ?? aliasing.functionsOf(node);
  const all: Fn[] = [];
  for (let owner = writer.closure && writer.parent; owner; owner = owner.parent) {
    const { calls, shape } = owner;
    all.push(...UNMOUNT_METHODS.flatMap((name) => shape?.fields.get(name)?.method ?? []));
    for (const call of calls) {
      const [first] = call.args;
      const cleansUp = first && aliasing.types.behaviourOf(call)?.cleansUp;
      const given = first && cleansUp ? functionsOf(first) : [];
      all.push(...(cleansUp === "result" ? given.flatMap(({ results }) => results.flatMap(functionsOf)) : given));
    }
  }
  return frameworkRoleOf(writer) === "unmount" || all.includes(writer) ? all.filter((fn) => fn !== writer) : [];
}
