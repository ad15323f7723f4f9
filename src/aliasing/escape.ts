import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Variable } from "../facts/declarations.js";
import { callOf, fixedValueOf, isAssigned } from "../facts/syntax.js";
import type { Path } from "./path.js";
import type { PointsTo } from "./points-to.js";

/**
 * Who can get hold of an object.
 *
 * - `private`: only code that names the place that it was made for.
 * - `methods`: that code, and the object's own methods.
 * - `shared`: anyone.
 */
export type Reach = "private" | "methods" | "shared";

export class Escape {
  constructor(private readonly pointsTo: PointsTo) {}

  readonly reachOf = memoize((path: Path): Reach => {
    const { root, parent, step } = path;
    if (parent === undefined) return root.kind === "variable" ? this.ofVariable(root.variable, path) : "shared";
    if (step?.kind !== "property" || typeof step.key !== "string") return "shared";
    const { paths, dispatch, storage } = this.pointsTo.context;
    const type = paths.typeOf(parent);
    const isHidden = dispatch.fieldsOf(type, step.key).some(({ visibility }) => visibility === "private");
    if (!isHidden) return "shared";
    const accesses = storage.accessesOf(type, step.key);
    const isMadeHere = storage
      .assignmentsOf(accesses)
      .every(({ value }) => value.kind === "literal" || this.isNew(paths.place(value)));
    return isMadeHere && this.reachThrough(accesses) !== "shared" ? "methods" : "shared";
  });

  /** Whether the object at a path never gets to other code, not even as a result. */
  isKept(path: Path): boolean {
    const { root, depth } = path;
    const uses = depth === 0 && root.kind === "variable" ? root.variable.uses : [];
    return this.reachOf(path) !== "shared" && uses.every(({ parent }) => parent?.kind !== "return");
  }

  /** Whether a path holds an object that was made for it, and that nothing else had before. */
  isNew(path: Path): boolean {
    const made = this.pointsTo.of(path);
    return made.length > 0 && made.every(({ kind, isStored, reader }) => kind === "object" && !isStored && !reader);
  }

  private ofVariable(variable: Variable, path: Path): Reach {
    const value = fixedValueOf(variable);
    if (value === undefined || value.kind === "class" || variable.isExported || !this.isNew(path)) return "shared";
    const reach = this.reachThrough(variable.uses, true);
    const isConstructed =
      value.kind === "call" && value.isNew && this.pointsTo.context.dispatch.calleesOf(value).length > 0;
    return reach === "private" && isConstructed ? "methods" : reach;
  }

  private reachThrough(mentions: readonly Expression[], mayReturn = false): Reach {
    let reach: Reach = "private";
    for (const mention of mentions) {
      const { parent } = mention;
      if (
        isAssigned(mention) ||
        parent === undefined ||
        isOnlyTested(mention) ||
        (mayReturn && parent.kind === "return")
      )
        continue;
      if (parent.kind === "object" && parent.properties.some(({ value, omits }) => value === mention && omits))
        continue;
      if ((parent.kind !== "member" && parent.kind !== "index") || parent.object !== mention) return "shared";
      const call = callOf(parent);
      if (call && this.pointsTo.context.dispatch.calleesOf(call).length > 0) reach = "methods";
    }
    return reach;
  }
}

function isOnlyTested({ parent }: Expression): boolean {
  return parent?.kind === "not" || parent?.kind === "equality" || parent?.kind === "if" || parent?.kind === "typeof";
}
