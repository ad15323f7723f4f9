import type { Block, Call, Expression, Member, ObjectLiteral, Statement, This } from "./code.js";
import type { Fn, Variable } from "./declarations.js";

// Questions that the facts of one file answer.

/** The call that has the expression as its callee. */
export function callOf(callee: Expression): Call | undefined {
  const { parent } = callee;
  return parent?.kind === "call" && parent.callee === callee ? parent : undefined;
}

/** The `a.b` of `a.b.c()`. */
export function receiverOf({ callee }: Call): Expression | undefined {
  return callee.kind === "member" || callee.kind === "index" ? callee.object : undefined;
}

/** The last name of `a` or `a.b.c`. */
export function lastNameOf(node: Expression): string | undefined {
  return node.kind === "member" ? node.name : node.kind === "name" ? node.variable.name : undefined;
}

/** Whether the expression is the place that a plain assignment goes to, and so is not read. */
export function isAssigned(node: Expression): boolean {
  const { parent } = node;
  return (
    parent?.kind === "assign" && parent.target === node && (parent.operator === "=" || parent.operator === "delete")
  );
}

/** `this.name` */
export const isOwnMember = (node: Expression): node is Member & { object: This } =>
  node.kind === "member" && node.object.kind === "this";

export function isNullish(node: Expression): boolean {
  if (node.kind === "assign" && node.operator === "=") return isNullish(node.value);
  return node.kind === "literal" && (node.value ?? null) === null;
}

/** The value that a variable keeps for good. */
export function fixedValueOf(variable: Variable): Expression | undefined {
  return variable.kind !== "parameter" && variable.writes.length === 0 ? variable.initializer : undefined;
}

/** The expression behind a name that is bound once, and behind that one's. */
export function unaliased(node: Expression): Expression {
  let current = node;
  // A constant can be declared in terms of itself, though not run.
  for (let hops = 0; current.kind === "name" && hops < 50; hops++) {
    const value = fixedValueOf(current.variable);
    if (value === undefined) break;
    current = value;
  }
  return current;
}

export function propertyOf(literal: ObjectLiteral, name: string): Expression | undefined {
  return literal.properties.findLast((property) => property.name === name)?.value;
}

/** Whether a function is another, or lies within it. */
export function isWithin(inner: Fn, outer: Fn): boolean {
  let fn: Fn | undefined = inner;
  while (fn !== undefined && fn !== outer) fn = fn.parent;
  return fn !== undefined;
}

/** A function, and all that lie within it. */
export function withClosures(fn: Fn): Fn[] {
  const parts = [fn];
  for (const { closures } of parts) parts.push(...closures);
  return parts;
}

/** Whether a variable exists once, and not once for each call of some function. */
export function isModuleLevel({ fn }: Variable): boolean {
  return fn.kind === "module";
}

/** The parameter that gets the argument at a position. */
export function parameterAt<Parameter extends { isRest: boolean }>(
  parameters: readonly Parameter[],
  position: number,
): Parameter | undefined {
  const last = parameters.at(-1);
  return parameters[position] ?? (last?.isRest ? last : undefined);
}

/** Whether the call's promise is waited for: by `await`, or by being an async function's result. */
export function isAwaited({ parent, fn }: Expression): boolean {
  return parent?.kind === "await" || (parent?.kind === "return" && fn.isAsync && !fn.isGenerator);
}

/** Whether a call's promise holds up its function's own: it is waited for or handed back. */
export const isWaitedFor = ({ parent }: Expression): boolean => parent?.kind === "await" || parent?.kind === "return";

/** What a suspension waits for. A call that stands for one is its own promise. */
export const promiseAt = (node: Expression): Expression => (node.kind === "await" ? node.operand : node);

/** Whether a call is made for what it does: nothing takes its result. */
export function isCommand(call: Call): boolean {
  return !call.isNew && (call.parent?.kind === "effect" || isWaitedFor(call));
}

/** The operands that can become an expression's value. This is the one list of the operators that pass a value on. */
export function alternativesOf(node: Expression): readonly Expression[] | undefined {
  switch (node.kind) {
    case "conditional":
      return [node.whenTrue, node.whenFalse];
    case "logical":
      return node.operator === "&&" ? node.operands.slice(-1) : node.operands;
    case "assign":
      return node.operator === "=" || node.operator === "&&="
        ? [node.value]
        : node.operator.endsWith("=")
          ? [node.target, node.value]
          : undefined;
    case "await":
      return [node.operand];
    case "operation":
      return node.operator === "sequence" ? node.operands.slice(-1) : undefined;
    default:
      return undefined;
  }
}

/** The expression around this one that can have it as its value. */
export function carrierOf(node: Expression): Expression | undefined {
  const { parent } = node;
  return parent !== undefined && "fn" in parent && alternativesOf(parent)?.includes(node) ? parent : undefined;
}

/** The blocks directly inside a statement. */
export function blocksOf(statement: Statement): Block[] {
  if (statement.kind === "try") return [statement.body, statement.handler ?? [], statement.finalizer ?? []];
  if (statement.kind === "loop") return [statement.advance, statement.body, statement.update];
  if (statement.kind === "labelled") return [statement.body];
  return "arms" in statement ? statement.arms.map(({ body }) => body) : [];
}

/** Whether one part of a function can run after another has: it stands later, or a loop has both. */
export function canFollow(later: { pos: number; end: number }, earlier: Expression): boolean {
  const hasBoth = ({ pos, end }: { pos: number; end: number }): boolean =>
    pos <= Math.min(later.pos, earlier.pos) && Math.max(later.end, earlier.end) <= end;
  return later.end >= earlier.end || earlier.fn.loops.some(hasBoth);
}

/** An order that does not depend on when things were looked at. */
export function byPosition(a: Expression, b: Expression): number {
  const [first, second] = [a.fn.file.name, b.fn.file.name];
  return first === second ? a.pos - b.pos || a.end - b.end : first < second ? -1 : 1;
}
