import type { Aliasing } from "../aliasing/index.js";
import { inOwnTerms, type Path, withoutCommonSteps } from "../aliasing/path.js";
import type { Fate } from "../callgraph/callbacks.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isAwaited, isWithin, lastNameOf, receiverOf } from "../facts/syntax.js";
import { lockHint } from "../models/lookup.js";
import type { Locks, Proof } from "../summaries/locks.js";

export interface Queue {
  path: Path;
  proof: Proof;
}

/** Tells the callbacks that run one at a time. */
export class Queues {
  constructor(
    private readonly aliasing: Aliasing,
    private readonly locks: Locks,
  ) {}

  /** The queue that a callback waits in, in the terms of the code that handed it over. */
  queueOf(fate: Fate): Queue | undefined {
    const { site, through } = fate;
    const queue = this.chained(site) ?? this.locked(site) ?? this.ofLibrary(fate) ?? this.worked(fate);
    return queue && { ...queue, path: this.outward(queue.path, through) };
  }

  /** A path of the innermost call of a fate, as the outermost one has it. */
  outward(path: Path, through: Fate["through"]): Path {
    return through.reduceRight((inner, binding) => this.aliasing.paths.instantiate(inner, binding), path);
  }

  /** `this.tail = this.tail.then(task)` */
  private chained(site: Expression): Queue | undefined {
    for (let fn: Fn | undefined = site.fn; fn && fn.kind !== "module"; fn = fn.parent) {
      const path = this.locks.tailOf(fn);
      if (path) return { path, proof: "shown" };
    }
    return undefined;
  }

  /** `await this.lock(); await task()` */
  private locked(site: Expression): Queue | undefined {
    const taken = site.fn.calls
      .flatMap((call) => (call.end <= site.pos ? (this.locks.takenBy(call) ?? []) : []))
      .at(-1);
    return taken && { path: taken.lock, proof: taken.proof };
  }

  private ofLibrary({ site }: Fate): Queue | undefined {
    const { types, paths } = this.aliasing;
    if (site.kind !== "call") return undefined;
    const path = paths.source(receiverOf(site) ?? site.callee);
    if (types.behaviourOf(site)?.lock === "serializes") return { path, proof: "shown" };
    const isWaitedFor = isAwaited(site) || site.parent?.kind === "return";
    const type = types.of(receiverOf(site) ?? site.callee);
    const isCollection = types.members.isContainer(type);
    return isWaitedFor && !isCollection && lockHint(lastNameOf(site.callee) ?? "") === "serializes"
      ? { path, proof: "suspected" }
      : undefined;
  }

  /** A task that is put into a list, and whose caller gets a promise of its result, is probably run by one worker. */
  private worked({ site, through }: Fate): Queue | undefined {
    const { types, paths } = this.aliasing;
    const list = site.kind === "call" && types.behaviourOf(site)?.storesFrom === 0 ? receiverOf(site) : undefined;
    const host = through.at(-1)?.fn;
    const promises = host?.calls.some((call) => call.isNew && types.behaviourOf(call)?.timing === "in place");
    return list && host && promises && isWithin(site.fn, host)
      ? { path: paths.source(list), proof: "suspected" }
      : undefined;
  }

  /** Whether two functions mean one queue or lock by their paths, given that they work on one object. */
  isSame(first: Path, second: Path): boolean {
    const { aliasing } = this;
    const [a, b] = withoutCommonSteps(inOwnTerms(first), inOwnTerms(second));
    const isReceiver = ({ root, depth }: Path): boolean => depth === 0 && root.kind === "this";
    return (
      a === b ||
      ((a !== inOwnTerms(first) || (isReceiver(a) && isReceiver(b))) &&
        aliasing.types.hierarchy.anyRelated(aliasing.classesOf(a), aliasing.classesOf(b)))
    );
  }
}
