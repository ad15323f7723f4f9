import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { alternativesOf } from "../facts/syntax.js";
import { isRemoval, isSupposedRemoval, UNMOUNT_METHODS } from "../models/frameworks.js";
import type { Aliasing } from "../aliasing/index.js";

/** The other clean-ups that a framework runs along with a writer, if that is part of a component's going. */
export function cleanUpsWith(aliasing: Aliasing, writer: Fn, reader: Fn): Fn[] {
  const theirs = cleanUpsAround(aliasing, writer);
  if (!isRemoval(writer) && !theirs.includes(writer)) return [];
  // A hook's clean-ups are those of the component that calls it.
  return [...new Set([...theirs, ...cleanUpsAround(aliasing, reader)])].filter((fn) => fn !== writer);
}

function cleanUpsAround(aliasing: Aliasing, inner: Fn): Fn[] {
  const functionsOf = (node: Expression): readonly Fn[] =>
    alternativesOf(node)?.flatMap(functionsOf) ?? aliasing.functionsOf(node);
  const all: Fn[] = [];
  for (let owner = inner.closure && inner.parent; owner; owner = owner.parent) {
    const { calls, shape } = owner;
    all.push(...owner.closures.filter((fn) => isRemoval(fn) && !isSupposedRemoval(fn)));
    all.push(...UNMOUNT_METHODS.flatMap((name) => shape?.fields.get(name)?.method ?? []));
    for (const call of calls) {
      const [first] = call.args;
      const cleansUp = first && aliasing.types.behaviourOf(call)?.cleansUp;
      const given = first && cleansUp ? functionsOf(first) : [];
      all.push(...(cleansUp === "result" ? given.flatMap(({ results }) => results.flatMap(functionsOf)) : given));
    }
  }
  return all;
}
