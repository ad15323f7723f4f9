import type { Aliasing } from "../aliasing/index.js";
import type { Path } from "../aliasing/path.js";
import { memoize } from "../db/memo.js";
import type { Call } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isAwaited, isOwnMember, lastNameOf, receiverOf, unaliased, withClosures } from "../facts/syntax.js";
import { lockHint } from "../models/lookup.js";

/** Whether a protection is proved by a model or a body, or only suggested. */
export type Proof = "shown" | "suspected";

/** Tells the calls that take a lock and give it back. */
export class Locks {
  constructor(private readonly aliasing: Aliasing) {}

  /** The `mutex` of `await mutex.lock()`. */
  takenBy(call: Call): { lock: Path; proof: Proof } | undefined {
    const { dispatch, types, paths } = this.aliasing;
    const receiver = isAwaited(call) ? receiverOf(call) : undefined;
    if (receiver === undefined || call.args.some(({ kind }) => kind === "function")) return undefined;
    const [callee] = dispatch.calleesOf(call);
    const modelled = types.behaviourOf(call)?.lock === "acquires" ? "shown" : undefined;
    const proof = callee
      ? this.makesWait(callee)
      : (modelled ?? (lockHint(lastNameOf(call.callee) ?? "") === "acquires" ? "suspected" : undefined));
    return proof && { lock: paths.source(receiver), proof };
  }

  /** The lock that a call may give back: `mutex.unlock()`, or a call of what taking it gave. */
  releasedBy(call: Call): Path | undefined {
    const { paths } = this.aliasing;
    const receiver = receiverOf(call);
    const handle = unaliased(receiver ?? call.callee);
    const taken = handle.kind === "await" && handle.operand.kind === "call" ? this.takenBy(handle.operand) : undefined;
    return (
      taken?.lock ??
      (receiver && call.parent?.kind === "effect" && call.args.length === 0 && receiver.kind !== "this"
        ? paths.source(receiver)
        : undefined)
    );
  }

  /** The promise that a function puts each caller behind: the `this.tail` of `this.tail = this.tail.then(…)`. */
  readonly tailOf = memoize((fn: Fn): Path | undefined => {
    const { paths, types } = this.aliasing;
    const executors = fn.closures.filter(({ closure }) => closure?.parent?.kind === "call" && closure.parent.isNew);
    const parts = [fn, ...executors, ...executors.flatMap(({ closures }) => closures)];
    const waited = [
      ...parts
        .flatMap(({ calls }) => calls)
        .flatMap((call) => (types.behaviourOf(call)?.timing === "once later" ? (receiverOf(call) ?? []) : [])),
      ...fn.suspensions.flatMap((pause) => (pause.kind === "await" ? pause.operand : [])),
    ];
    const promises = waited.map((promise) => {
      let start = unaliased(promise);
      // `(this.tail ?? Promise.resolve()).catch(ignore)` is the tail too.
      for (
        let inner;
        (inner =
          start.kind === "logical"
            ? start.operands[0]
            : start.kind === "call" && types.behaviourOf(start)?.timing
              ? receiverOf(start)
              : undefined);
      )
        start = unaliased(inner);
      return paths.place(start);
    });
    const isRenewed = ({ target, value, operator }: Fn["assignments"][number]): boolean =>
      operator === "=" && value.kind !== "literal" && promises.includes(paths.place(target));
    const renewal = parts.flatMap(({ assignments }) => assignments).find(isRenewed);
    // A promise that is made only while there is none is shared, not queued behind.
    return renewal &&
      !fn.reads.some((read) => read.parent?.kind === "not" && paths.place(read) === paths.place(renewal.target))
      ? paths.place(renewal.target)
      : undefined;
  });

  /** Whether a method lets one caller through at a time: it chains them, or parks them while a flag is set. */
  private readonly makesWait = memoize((fn: Fn): Proof | undefined => {
    const { types } = this.aliasing;
    const parts = withClosures(fn);
    const resolvers = parts.flatMap(({ closure, parameters }) =>
      closure?.parent?.kind === "call" && closure.parent.isNew ? parameters.slice(0, 1) : [],
    );
    if (resolvers.length === 0 || fn.shape === undefined) return undefined;
    if (this.tailOf(fn)) return "shown";
    const parks = parts.some(({ calls }) =>
      calls.some((call) => types.behaviourOf(call)?.storesFrom === 0 && receiverOf(call)?.kind === "member"),
    );
    const assignments = parts.flatMap((part) => part.assignments).filter(({ target }) => isOwnMember(target));
    const setsFlag = assignments.some(({ value }) => value.kind === "literal" && value.value === true);
    const counts = assignments.some(({ operator }) => operator === "update");
    return parks && setsFlag ? "shown" : parks && counts ? "suspected" : undefined;
  });
}
