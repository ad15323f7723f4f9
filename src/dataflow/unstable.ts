import type { Path } from "../aliasing/path.js";
import { isClosed } from "../aliasing/index.js";
import { append } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import type { FileFacts } from "../facts/declarations.js";
import { needOf } from "../facts/need.js";
import { byPosition, receiverOf } from "../facts/syntax.js";
import { kindsOf, NULLISH } from "../interpreter/value.js";
import type { Summaries } from "../summaries/index.js";
import { isNullable, partsOf, type Type } from "../types/type.js";
import { Exposure } from "./exposure.js";
import { needsValue } from "./hazards.js";

/** A use that relies on a check across something that may run any code. No writer need be in view. */
export interface UnstableUse {
  check: Expression;
  interruption: Expression;
  use: Expression;
  needsValue: boolean | undefined;
}

export function unstableUsesIn(summaries: Summaries, { functions }: FileFacts): UnstableUse[] {
  const { aliasing } = summaries;
  return functions.flatMap((fn) => {
    const byPath = new Map<Path, Expression[]>();
    for (const read of fn.problem ? [] : fn.reads) append(byPath, aliasing.paths.place(read), read);
    return [...byPath].flatMap(([path, mentions]) =>
      mentions.flatMap((use): UnstableUse | [] => {
        const declared =
          mentions.length > 1 && needOf(use) !== "none" && needOf(use) !== "copy"
            ? aliasing.types.uncast(use)
            : undefined;
        if (declared === undefined || !isNullable(declared) || !canBeReassigned(summaries, use)) return [];
        const exposure = new Exposure(aliasing, { path, mentions, outermost: fn }, [use], kindsOf(declared) & NULLISH);
        const [check] = exposure.checks.toSorted(byPosition);
        if (check === undefined || exposure.open.size > 0) return [];
        const isBetween = (site: Expression): boolean =>
          exposure.includes(site) && !exposure.checks.some(({ pos, end }) => pos <= site.pos && site.end <= end);
        const [interruption] = [
          ...fn.suspensions.filter(isBetween),
          ...fn.calls.filter((call) => isBetween(call) && isOpaque(summaries, call)),
        ].sort(byPosition);
        return interruption ? { check, interruption, use, needsValue: needsValue(summaries, use) } : [];
      }),
    );
  });
}

/** Whether a call can run code that is neither in the project nor part of the language. */
function isOpaque({ graph, aliasing: { types, pointsTo, paths } }: Summaries, call: Call): boolean {
  if (call.isNew || call.callee.kind === "this" || types.behaviourOf(call)) return false;
  const direct = graph.direct(call);
  if (direct.length > 0)
    return (
      direct.some(({ fn }) => !fn.field && !types.variableOf(call.callee)) &&
      !isClosed(pointsTo.of(paths.place(call.callee)))
    );
  const isStandard = (type: Type): boolean =>
    type.kind === "primitive" || ((type.kind === "library" || type.kind === "external") && type.origin.module === "");
  return !partsOf(types.of(receiverOf(call) ?? call.callee)).some(isStandard);
}

/** Whether code outside the function that reads a reference is allowed to assign to it, or to a prefix of it. */
function canBeReassigned(summaries: Summaries, read: Expression): boolean {
  const { types, dispatch, escape, paths } = summaries.aliasing;
  if (read.kind === "name") return types.modules.variable(read.variable).writes.some(({ fn }) => fn !== read.fn);
  if (read.kind !== "member" && read.kind !== "index") return read.kind === "call";
  if (escape.reachOf(paths.object(read.object)) === "private") return false;
  const fields = read.kind === "member" ? dispatch.fieldsOf(types.of(read.object), read.name) : [];
  return fields.length === 0 || fields.some(({ isReadonly }) => !isReadonly) || canBeReassigned(summaries, read.object);
}
