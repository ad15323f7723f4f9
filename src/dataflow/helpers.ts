import type { Path } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isTested, needOf } from "../facts/need.js";
import { callOf, isAssigned, lastNameOf } from "../facts/syntax.js";
import type { Summaries } from "../summaries/index.js";

/** A function that uses a path without a check of its own, and is called or handed on by the code in view. */
export interface Helper {
  invocation: Invocation;
  path: Path;
  use: Expression;
}

/** A finding stands on its use, so only helpers in the caller's file are followed: a run on one file then sees all of its findings. */
export class Helpers {
  constructor(private readonly summaries: Summaries) {}

  /** The helpers of a function that use something of a name that `isWanted`. */
  of(fn: Fn, isWanted: (name: string, site: Expression) => boolean): Helper[] {
    const { paths } = this.summaries.aliasing;
    return this.invocationsIn(fn).flatMap((invocation) => {
      const isNamed = ({ use }: { use: Expression }): boolean =>
        use.fn.file === fn.file && isWanted(lastNameOf(use) ?? "", invocation.site);
      if (!this.uncheckedBelow(invocation.fn).some((use) => isNamed({ use }))) return [];
      const requirements = this.summaries.summaryOf(invocation.fn, undefined).requires.filter(isNamed);
      return requirements.map(({ path, use }) => ({ invocation, use, path: paths.instantiate(path, invocation) }));
    });
  }

  /** The functions of its own object and file that a function calls, and the methods that it hands on. */
  private readonly invocationsIn = memoize((fn: Fn): Invocation[] => {
    const { graph } = this.summaries;
    const found = fn.reads.flatMap((read) => {
      const call = callOf(read);
      if (read.kind === "name")
        return call && !call.isNew && read.variable.initializer?.kind === "function" ? graph.direct(call) : [];
      if (read.kind !== "member" || read.object.kind !== "this" || isAssigned(read) || isTested(read)) return [];
      return call
        ? graph.direct(call)
        : read.parent?.kind === "member" && read.parent.name !== "bind"
          ? []
          : graph.handedOn(read);
    });
    return found.filter(({ fn: callee }) => callee.file === fn.file && !callee.isGenerator && !callee.problem);
  });

  /** The reads in a function and its helpers that may be requirements. It takes no summary to tell. */
  private readonly uncheckedBelow = memoize((start: Fn): Expression[] => {
    const reached = new Set([start]);
    for (const fn of reached)
      for (const { kind, fn: callee } of this.invocationsIn(fn)) if (kind === "direct") reached.add(callee);
    return [...reached].flatMap(this.unchecked);
  });

  private readonly unchecked = memoize(({ reads }: Fn): Expression[] => {
    const tested = new Set(reads.filter(isTested).map(lastNameOf));
    return reads.filter((read) => {
      const name = needOf(read) === "dereference" ? lastNameOf(read) : undefined;
      return name !== undefined && !tested.has(name) && this.summaries.isEverCleared(name);
    });
  });
}
