// Interference says what can run while a function is suspended, or before its callback runs: which writers can be
// started then, and what keeps them out, such as a queue, the order of their only callers, or nobody calling them.
// It never decides whether a write hits a given reference.

import { homeOf, type Path } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import { memoize } from "../db/memo.js";
import type { Fn } from "../facts/declarations.js";
import type { World } from "../interpreter/world.js";
import type { Summaries } from "../summaries/index.js";
import type { Watch } from "../summaries/slice.js";
import { Cancellation } from "./cancellation.js";
import { Order, type Protection } from "./order.js";
import { preconditionsOf } from "./preconditions.js";
import { Queues } from "./queues.js";
import { Runs } from "./runs.js";
import { Starts } from "./starts.js";
import { Tests } from "./tests.js";
import { cleanUpsWith } from "./unmounting.js";
import { Visibility } from "./visibility.js";
import { Waits } from "./waits.js";

/** One way in which a function that can start at any time leaves a watched place cleared, for others to see. */
export interface Intrusion {
  entry: Fn;
  binding: Binding;
  outcome: World;
}

export class Interference {
  readonly queues: Queues;
  readonly tests: Tests;
  readonly visibility: Visibility;
  readonly starts: Starts;
  readonly runs: Runs;
  readonly cancellation: Cancellation;
  readonly waits: Waits;
  private readonly order: Order;

  constructor(readonly summaries: Summaries) {
    const { aliasing, graph, locks } = summaries;
    this.queues = new Queues(aliasing, locks);
    this.tests = new Tests(aliasing.types);
    this.visibility = new Visibility(graph, this.tests);
    this.starts = new Starts(graph, this.queues, this.visibility, this.tests);
    this.runs = new Runs(graph, this.starts, this.visibility, this.tests);
    this.cancellation = new Cancellation(aliasing, graph.callbacks, this.queues);
    this.waits = new Waits(graph, this.tests);
    this.order = new Order(graph, this);
  }

  readonly preconditionsOf = memoize((fn: Fn): World => preconditionsOf(this, fn));

  readonly protectionOf = memoize((writer: Fn) =>
    memoize((reader: Fn): Protection | undefined => this.order.protectionOf(writer, reader)),
  );

  readonly cleanUpsWith = memoize((writer: Fn) =>
    memoize((reader: Fn): Fn[] => cleanUpsWith(this.summaries.aliasing, writer, reader)),
  );

  /** The function that has a path of its own on each call, so that a second call of it cannot interfere. */
  ownerOf(path: Path): Fn | undefined {
    const isOwn =
      path.parent === undefined ||
      (path.depth === 1 && this.summaries.aliasing.escape.reachOf(path.parent) !== "shared");
    return isOwn && path.root.kind === "variable" ? homeOf(path) : undefined;
  }

  /** What can happen to the place at `path`, which a watch's writes may go to. */
  intrusionsOn(watch: Watch, path: Path): readonly Intrusion[] {
    const { escape } = this.summaries.aliasing;
    const isKept = path.parent !== undefined && escape.reachOf(path.parent) !== "shared";
    return this.intrusions(watch)(isKept ? path : this.ownerOf(path));
  }

  private readonly intrusions = memoize((watch: Watch) =>
    memoize((context: Path | Fn | undefined): Intrusion[] => {
      const kept = context && "root" in context ? context : undefined;
      const owner = kept ? this.ownerOf(kept) : (context as Fn | undefined);
      return this.entriesOf(watch, owner, kept?.parent).flatMap((entry) => {
        const binding = { fn: entry, receiver: undefined, args: undefined, isLexical: false };
        return this.clearsOf(entry, watch).map((outcome) => ({ entry, binding, outcome }));
      });
    }),
  );

  private clearsOf(fn: Fn, watch: Watch): World[] {
    const { returns, throws, pauses } = this.summaries.summaryOf(fn, watch);
    // Nothing else has an object while its constructor runs.
    const isUnseen = ({ path, isLate }: NonNullable<World["clear"]>): boolean =>
      !isLate && path.root.kind === "this" && homeOf(path) === fn && this.starts.isConstructor(fn);
    return [...returns, ...throws, ...pauses].filter(({ clear }) => clear && !clear.isCutShort && !isUnseen(clear));
  }

  /** The writers, and for one that only code in view can call, its callers. */
  private entriesOf(watch: Watch, owner: Fn | undefined, kept: Path | undefined): Fn[] {
    const { starts } = this;
    const { graph, aliasing } = this.summaries;
    const entries: Fn[] = [];
    const reached = new Set([...watch.writes].map(({ site }) => site.fn));
    for (const fn of reached) {
      if (fn.kind === "module" || fn.kind === "static" || this.tests.isStep(fn)) continue;
      const clears = this.clearsOf(fn, watch);
      if (clears.length === 0) continue;
      // A helper that constructors hand their object to is part of making that object.
      const isOfArgument = clears.every(
        ({ clear }) => clear?.path.root.kind === "variable" && homeOf(clear.path) === fn,
      );
      if (fn !== owner && isOfArgument && starts.isConstruction(fn)) continue;
      // An object that the project makes and keeps gets only the calls that the project makes.
      const isOfKept =
        kept &&
        fn.shape &&
        aliasing.types.hierarchy.anyRelated(aliasing.classesOf(kept), [fn.shape]) &&
        (homeOf(kept)?.shape !== fn.shape || fn.field?.visibility !== "public");
      const isEntry = fn === owner || (this.visibility.isPublic(fn) && !isOfKept) || starts.deferralsOf(fn).length > 0;
      // Whoever hands null to a public setter is a likelier writer than the setter.
      const isToldWhat = clears.some(({ clear }) => {
        const source = clear?.value && aliasing.paths.source(clear.value);
        const key = clear?.path.step?.key;
        return [source, typeof key === "object" && clear?.path.step?.kind === "property" ? key : undefined].some(
          (one) => one?.root.kind === "variable" && one.root.variable.kind === "parameter" && homeOf(one) === fn,
        );
      });
      // Where all of its callers are in view, it writes only what they give it.
      const isOnlyTold =
        isToldWhat && fn !== owner && starts.deferralsOf(fn).length === 0 && !this.visibility.isOffered(fn);
      if (isEntry && !isOnlyTold) entries.push(fn);
      if (fn === owner || (isEntry && !isToldWhat && !(kept && starts.deferralsOf(fn).length === 0 && isOfKept)))
        continue;
      for (const { site, kind } of graph.callersOf(fn)) if (kind !== "listener") reached.add(site.fn);
    }
    return entries;
  }
}
