import { isConst } from "../flow/scope.js";
import { isAccess, unwrap, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import type { Place } from "./frames.js";
import { callOf } from "./functions.js";
import { memoize } from "./memo.js";

/**
 * Who can get hold of an object that a variable was made for.
 *
 * - `private`: only code that names the variable.
 * - `methods`: that code, and the object's own methods.
 * - `shared`: anyone.
 */
export type Reach = "private" | "methods" | "shared";

export class Confinement {
  constructor(private readonly effects: Effects) {}

  of({ reference }: Place): Reach {
    return reference?.depth === 0 && reference.root.kind === "variable"
      ? this.ofVariable(reference.root.declaration)
      : "shared";
  }

  readonly ofVariable = memoize((declaration: ts.Declaration): Reach => {
    const { usages, callees, origins } = this.effects;
    if (!ts.isVariableDeclaration(declaration) || !isConst(declaration) || !declaration.initializer) return "shared";
    const value = unwrap(declaration.initializer);
    const isCopy =
      ts.isCallExpression(value) && ts.isIdentifier(value.expression) && value.expression.text === "structuredClone";
    const made = origins.of(value);
    const isNew =
      isCopy || (made.length > 0 && made.every(({ kind, stored, reader }) => kind === "object" && !stored && !reader));
    if (!isNew || usages.isExported(declaration)) return "shared";
    let reach: Reach = ts.isNewExpression(value) && callees.of(value).length > 0 ? "methods" : "private";
    for (const use of usages.ofVariable(declaration)) {
      const { parent } = wrapped(use);
      if (ts.isReturnStatement(parent) || ts.isSpreadAssignment(parent)) continue;
      if (!isAccess(parent)) return "shared";
      const call = callOf(parent);
      if (call && callees.of(call).length > 0) reach = "methods";
    }
    return reach;
  });
}
