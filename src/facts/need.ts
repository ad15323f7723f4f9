import type { Expression } from "./code.js";
import { carrierOf } from "./syntax.js";

/**
 * What the code around an expression does with its value. `dereference` throws on null, and `arithmetic` gives
 * nonsense. The others depend on types: `plus` may join texts, and `pass` and `spread` go wrong only if what receives
 * the value says so. A `copy` hands the question on to a variable.
 */
export type Need = "dereference" | "arithmetic" | "ordering" | "plus" | "pass" | "spread" | "copy" | "none";

export function needOf(node: Expression): Need {
  const { parent } = node;
  switch (parent?.kind) {
    case "member":
    case "index":
      return parent.object === node && !parent.isOptional ? "dereference" : "none";
    case "call":
      return parent.callee !== node ? "pass" : parent.isOptional ? "none" : "dereference";
    case "spread":
    case "element":
      return "dereference";
    case "in":
      return parent.operand === node ? "dereference" : "none";
    case "instanceof":
      return parent.other === node ? "dereference" : "none";
    case "assign":
      if (parent.target === node) return parent.operator === "update" ? needOfUpdate(parent.value) : "none";
      return parent.operator === "declare"
        ? parent.target.kind === "name" && parent.target.variable.name === ""
          ? "dereference"
          : "copy"
        : "pass";
    case "object":
      return parent.properties.find(({ value }) => value === node)?.omits ? "spread" : "pass";
    case "array":
    case "return":
    case "yield":
      return "pass";
    case "operation":
      if (parent.operator === "arithmetic" || parent.operator === "plus" || parent.operator === "ordering")
        return parent.operator;
      return "none";
    case "conditional":
    case "logical":
    case "await": {
      const isPassedOn =
        carrierOf(node) !== undefined &&
        (parent.kind !== "logical" || (parent.operator !== "&&" && parent.operands.at(-1) === node));
      const need = isPassedOn ? needOf(parent) : "none";
      return need === "copy" ? "none" : need;
    }
    default:
      return "none";
  }
}

const needOfUpdate = (value: Expression): Need =>
  value.kind === "operation" && value.operator === "plus" ? "plus" : "arithmetic";

/** Whether the code takes an expression for its truth, or compares it. */
export function isTested(node: Expression): boolean {
  const { parent } = node;
  if (parent === undefined) return false;
  if (parent.kind === "conditional") return parent.test === node;
  if (parent.kind === "await" || (parent.kind === "assign" && parent.value === node)) return isTested(parent);
  if (parent.kind === "member" || parent.kind === "index") return parent.isOptional && parent.object === node;
  if (parent.kind === "assign") return parent.operator.length === 3;
  return TESTS.has(parent.kind);
}

const TESTS: ReadonlySet<string> = new Set([
  "if",
  "loop",
  "switch",
  "not",
  "logical",
  "equality",
  "typeof",
  "instanceof",
  "in",
]);
