import type { Path } from "../aliasing/path.js";
import type { Call, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { alternativesOf, isAssigned, isNullish, isOwnMember, receiverOf } from "../facts/syntax.js";
import type { Summaries } from "../summaries/index.js";
import { outlives } from "../summaries/summary.js";

const covers = (outer: Expression, inner: Expression): boolean => outer.pos <= inner.pos && inner.end <= outer.end;

/** The code that makes one read of a getter change what the next gives, if there is any. */
export function instabilityOf(summaries: Summaries, getter: Fn, seen = new Set<Fn>()): Expression | undefined {
  const { paths, types, dispatch } = summaries.aliasing;
  const { assignments, results, calls } = getter;
  const readsOf = (path: Path): Expression[] =>
    getter.reads.filter((read) => !isAssigned(read) && paths.place(read) === path);
  const outcomesOf = (node: Expression): readonly Expression[] =>
    isNullish(node) ? [] : (alternativesOf(node)?.flatMap(outcomesOf) ?? [node]);
  seen.add(getter);

  const changing = assignments.find((write) => {
    const { target, value, operator, parent } = write;
    const field = paths.place(target);
    const isGiven = field.root.kind === "variable" && field.root.variable.fn === getter;
    if (operator === "declare" || isGiven || !outlives(field, getter)) return false;
    const reads = readsOf(field);
    if (parent?.kind === "effect" && reads.every((read) => covers(write, read))) return false;
    if (operator === "update") return true;
    if (!isNullish(value))
      return !types.constantOf(value) && operator === "=" && reads.some((read) => covers(value, read));
    // A getter that clears its field and then returns it, or nothing, has nothing to lose.
    const next = results.find(({ pos }) => pos > write.pos);
    return next === undefined || outcomesOf(next).some((outcome) => paths.place(outcome) !== field);
  });
  if (changing) return changing;

  const clearsWhatWasRead = (call: Call): Expression | undefined => {
    const names = getter.reads.flatMap((read) => (read.end <= call.pos && isOwnMember(read) ? read.name : []));
    const clears = dispatch.calleesOf(call).flatMap((callee) => callee.assignments);
    return clears.find(({ target, value }) => isNullish(value) && isOwnMember(target) && names.includes(target.name));
  };
  // What goes into a field is remembered there, and the next read gives it again.
  const isKept = (call: Call): boolean =>
    assignments.some(
      (write) => covers(write, call) && write.operator !== "declare" && outlives(paths.place(write.target), getter),
    );
  const consumes = (call: Call): Expression | undefined => {
    const receiver = receiverOf(call);
    const [callee] = dispatch.calleesOf(call);
    if (receiver === undefined || isKept(call)) return undefined;
    if (callee) return seen.has(callee) || seen.size > 50 ? undefined : instabilityOf(summaries, callee, seen);
    return types.behaviourOf(call)?.consumes && outlives(paths.source(receiver), getter) ? call : undefined;
  };
  const givesCopy = results.some(({ kind }) => kind === "name");
  for (const call of calls) {
    const found = call.parent?.kind === "effect" ? (givesCopy ? clearsWhatWasRead(call) : undefined) : consumes(call);
    if (found) return found;
  }
  return undefined;
}

/** Whether each branch of a setter compares the new value with the stored one, so that what it skips is there already. */
export function skipsOnlyEqual(summaries: Summaries, setter: Fn, stored: Path): boolean {
  const { paths } = summaries.aliasing;
  const [parameter] = setter.parameters;
  const name = stored.step?.key;
  const tests = setter.body.flatMap((statement) =>
    statement.kind === "if" ? statement.arms.flatMap(({ test }) => test ?? []) : [],
  );
  const isComparison = (test: Expression): boolean => {
    if (test.kind === "logical") return test.operands.every(isComparison);
    const reads = setter.reads.filter((read) => covers(test, read));
    return (
      reads.some((read) => read.kind === "name" && read.variable === parameter) &&
      reads.some((read) => paths.place(read).step?.key === name)
    );
  };
  return tests.length > 0 && tests.every(isComparison);
}
