import type { Path } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isTested, needOf } from "../facts/need.js";
import { callOf, isOwnMember, lastNameOf } from "../facts/syntax.js";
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

  /** The helpers of a function. `namesAt` says which names matter at a call or a mention, if any do. */
  of(fn: Fn, namesAt: (site: Expression) => ReadonlySet<string> | "any" | undefined): Helper[] {
    const { paths } = this.summaries.aliasing;
    return sitesIn(fn).flatMap((site) => {
      const names = namesAt(site);
      const isNamed = (use: Expression): boolean =>
        use.fn.file === fn.file && (names === "any" || names?.has(lastNameOf(use) ?? "") === true);
      return (names ? this.invocationsAt(site) : []).flatMap((invocation) => {
        const { requires = [] } = this.uncheckedBelow(invocation.fn).some(isNamed)
          ? this.summaries.summaryOf(invocation.fn, undefined)
          : {};
        return requires.flatMap(({ path, use }) =>
          isNamed(use) ? { invocation, use, path: paths.instantiate(path, invocation) } : [],
        );
      });
    });
  }

  private readonly invocationsAt = memoize((site: Expression): Invocation[] => {
    const { graph } = this.summaries;
    const found = site.kind === "call" ? graph.direct(site) : graph.handedOn(site);
    return found.filter(({ fn }) => fn.file === site.fn.file && !fn.isGenerator && !fn.problem);
  });

  /** The reads in a function and its nearest helpers that may be requirements. It takes no summary to tell. */
  private readonly uncheckedBelow = memoize((start: Fn): Expression[] => {
    const reached = new Set([start]);
    for (const fn of reached) {
      const calls = reached.size < NEAREST ? sitesIn(fn).filter(({ kind }) => kind === "call") : [];
      for (const { fn: callee } of calls.flatMap(this.invocationsAt)) reached.add(callee);
    }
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

const NEAREST = 30;

/** A function's calls of its own object's methods and its own file's functions, and those that it hands on. */
function sitesIn({ reads }: Fn): Expression[] {
  return reads.flatMap((read): Expression | [] => {
    const call = callOf(read);
    if (read.kind === "name") {
      const isFunction = read.variable.initializer?.kind === "function";
      return isFunction && read.parent?.kind === "call" && !call?.isNew ? (call ?? read) : [];
    }
    if (!isOwnMember(read)) return [];
    const { parent } = read;
    const isHandedOn =
      parent?.kind === "call" || parent?.kind === "object" || (parent?.kind === "member" && parent.name === "bind");
    return call ?? (isHandedOn ? read : []);
  });
}
