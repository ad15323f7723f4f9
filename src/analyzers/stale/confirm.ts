import { type Cause, type Hazard, likeliestFirst } from "../../dataflow/hazards.js";
import type { Expression } from "../../facts/code.js";
import { needOf } from "../../facts/need.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";
import { hasTypePredicate, isRequiredByReceiver, misfitOf } from "../../types/checker/index.js";
import { expressionOf, syntaxOf } from "./nodes.js";

/** The causes of a hazard that stand once the checker has answered what the engine left open, likeliest first. */
export function confirmedCauses(codebase: Codebase, { use, needsValue, causes }: Hazard): Cause[] {
  const node = expressionOf(use);
  const isPredicate = (call: Expression): boolean => {
    const syntax = syntaxOf(call);
    return ts.isCallExpression(syntax) && hasTypePredicate(codebase, syntax);
  };
  const confirm = (cause: Cause): Cause | [] => {
    const { expects, window, guarantor, value, doubts } = cause;
    if (expects === "presence" && !(needsValue ?? (node && isRequiredByReceiver(codebase, node)))) return [];
    if ((guarantor && !isPredicate(guarantor)) || window.vouchers.some(isPredicate)) return [];
    if (expects === "presence") return cause;
    const written = value && expressionOf(value);
    const misfit = written && node && misfitOf(codebase, written, node, needOf(use) === "pass");
    if (misfit === undefined) return [];
    return misfit === "all"
      ? cause
      : { ...cause, window: { ...window, isCertain: false }, doubts: [...doubts, "variant"] };
  };
  return likeliestFirst(causes.flatMap(confirm), use);
}
