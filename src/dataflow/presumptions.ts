// Code that runs late and has no check at all is most often harmless. These are the signs that it is not.

import type { Aliasing } from "../aliasing/index.js";
import type { Fate } from "../callgraph/callbacks.js";
import type { Expression } from "../facts/code.js";
import { needOf } from "../facts/need.js";
import { receiverOf, unaliased } from "../facts/syntax.js";
import type { Clear, Doubt, Window } from "../interpreter/clear.js";
import type { Summaries } from "../summaries/index.js";

/** What it takes for a callback to run after its owner's teardown. Undefined if nothing suggests that it can. */
export function presumptionOf(
  aliasing: Aliasing,
  value: Expression,
  { site, exit, through, isGuessed }: Fate,
): Doubt[] | undefined {
  const behaviour = site.kind === "call" ? aliasing.types.behaviourOf(site) : undefined;
  if (isGuessed || behaviour?.isHook || behaviour?.cleansUp || behaviour?.role || exit.kind !== "call")
    return undefined;
  const isListener = behaviour?.event !== undefined || behaviour?.timing === undefined;
  if (!isListener) return through.length <= 1 ? ["unchecked"] : ["unchecked", "source"];
  const source = receiverOf(exit);
  return value.kind === "function" && value.parent === exit && source && isLent(aliasing, source)
    ? ["unchecked"]
    : ["unchecked", "source"];
}

/** Whether an object belongs to somebody else: it is a global, or was given to the constructor. */
function isLent({ storage, types }: Aliasing, source: Expression): boolean {
  const node = unaliased(source);
  if (node.kind === "name")
    return node.variable.kind === "global" || node.variable.kind === "import" || node.variable.kind === "parameter";
  if (node.kind !== "member" || node.object.kind !== "this") return false;
  const values = storage.assignmentsOf(storage.accessesOf(types.of(node.object), node.name)).map(({ value }) => value);
  return values.some(
    (value) => value.kind === "name" && value.variable.kind === "parameter" && value.fn.kind === "constructor",
  );
}

/** What else is assumed when a use with no check is blamed on a clear. Undefined if there is too little to go on. */
export function doubtsOfPresumption(
  _summaries: Summaries,
  use: Expression,
  clear: Clear & { window: Window },
): Doubt[] | undefined {
  if (!clear.window.isCertain || needOf(use) !== "dereference") return undefined;
  return [];
}
