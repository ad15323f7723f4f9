// Interference says what can run while a function is suspended, or before its callback runs: which writers can be
// started then, and what keeps them out, such as a queue, the order of their only callers, or nobody calling them.
// It never decides whether a write hits a given reference.

import { homeOf, type Path } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import type { Invocation } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isWithin } from "../facts/syntax.js";
import type { Doubt } from "../interpreter/clear.js";
import type { World } from "../interpreter/world.js";
import type { Summaries } from "../summaries/index.js";
import type { Watch } from "../summaries/slice.js";
import { Cancellation } from "./cancellation.js";
import { preconditionsOf } from "./preconditions.js";
import { Queues } from "./queues.js";
import { type Start, Starts } from "./starts.js";
import { cleanUpsWith } from "./unmounting.js";

/** One way in which a function that can start at any time leaves a watched place cleared, for others to see. */
export interface Intrusion {
  entry: Fn;
  binding: Binding;
  outcome: World;
}

export class Interference {
  readonly queues: Queues;
  readonly starts: Starts;
  readonly cancellation: Cancellation;

  constructor(readonly summaries: Summaries) {
    const { aliasing, graph, locks } = summaries;
    this.queues = new Queues(aliasing, locks);
    this.starts = new Starts(graph, this.queues);
    this.cancellation = new Cancellation(aliasing, graph.callbacks, this.queues);
  }

  readonly preconditionsOf = memoize((fn: Fn): World => preconditionsOf(this.summaries, this.starts, fn));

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
      if (fn.kind === "module" || fn.kind === "static" || starts.isTestStep(fn)) continue;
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
      const isEntry = fn === owner || (starts.isPublic(fn) && !isOfKept) || starts.deferralsOf(fn).length > 0;
      if (isEntry) entries.push(fn);
      // Whoever hands null to a public setter is a likelier writer than the setter.
      const isToldWhat = clears.some(({ clear }) => {
        const source = clear?.value && aliasing.paths.source(clear.value);
        const key = clear?.path.step?.key;
        return [source, typeof key === "object" && clear?.path.step?.kind === "property" ? key : undefined].some(
          (one) => one?.root.kind === "variable" && one.root.variable.kind === "parameter" && homeOf(one) === fn,
        );
      });
      if (fn === owner || (isEntry && !isToldWhat && !(kept && starts.deferralsOf(fn).length === 0 && isOfKept)))
        continue;
      for (const { site, kind } of graph.callersOf(fn)) if (kind !== "listener") reached.add(site.fn);
    }
    return entries;
  }

  /** What keeps a writer from running while a reader waits: "shown" if the code proves it, or else the doubt that it raises. */
  protectionOf(writer: Fn, reader: Fn): "shown" | Doubt | undefined {
    const { shape, kind, file } = writer;
    const { dispatch, types } = this.summaries.aliasing;
    const isHidden = shape?.variable?.isExported === false || !types.index.files.isPublished(file);
    const isUnused =
      kind === "method" &&
      shape &&
      isHidden &&
      dispatch.mentionsOf(writer).length === 0 &&
      this.starts.startsOf(reader)?.length !== 0;
    // An application's entry point is called by its host, most often once.
    const isEntryPoint =
      writer === reader &&
      !shape &&
      isHidden &&
      this.starts.isPublic(writer) &&
      dispatch.mentionsOf(writer).length === 0;
    const known = this.orderOf(writer, reader) ?? (isUnused || isEntryPoint ? "unused" : undefined);
    return known ?? (kind !== "constructor" && this.starts.isConstruction(writer) ? "construction" : undefined);
  }

  private orderOf(writer: Fn, reader: Fn): "shown" | Doubt | undefined {
    if (writer === reader && this.starts.runsOnce(writer)) return "shown";
    const tests = this.starts.testSupport();
    if (tests.has(writer.file) && !tests.has(reader.file)) return "tests";
    if (this.drains(writer, reader)) return "drained";
    const theirs = this.starts.startsOf(writer);
    // Where nothing in view runs the reader either, the callers of both are elsewhere.
    if (theirs?.length === 0 && this.starts.startsOf(reader)?.length === 0 && this.starts.isPublic(writer))
      return undefined;
    if (theirs?.length === 0)
      return this.summaries.aliasing.types.index.files.isPublished(writer.file) ? "shown" : "uncalled";
    const ours = theirs && this.starts.startsOf(reader);
    if (theirs === undefined || ours === undefined || ours.length === 0) return undefined;
    const all = [...theirs, ...ours];
    const queue = ours[0]?.queue;
    if (
      queue &&
      ours.every(({ isAwaited }) => isAwaited) &&
      all.every((one) => one.queue && this.queues.isSame(one.queue.path, queue.path))
    ) {
      return all.every((one) => one.queue?.proof === "shown") ? "shown" : "lock";
    }
    if (theirs.every(({ kind }) => kind === "test"))
      return ours.every(({ kind, isAwaited }) => kind === "test" && isAwaited) ? "shown" : "tests";
    return ours.every(({ isAwaited }) => isAwaited) && theirs.every((start) => this.isOrderedWith(start, ours))
      ? "ordered"
      : undefined;
  }

  /** Whether the writer, or a method that it waits for, waits for a field in which the reader's promises are kept. */
  private drains(writer: Fn, reader: Fn): boolean {
    const { graph, aliasing } = this.summaries;
    const awaitedIn = ({ suspensions, reads }: Fn): Expression[] =>
      reads.filter(
        (read) =>
          read.kind === "member" &&
          read.object.kind === "this" &&
          suspensions.some(({ pos, end }) => pos <= read.pos && read.end <= end),
      );
    const awaited = awaitedIn(writer).flatMap((read) => [
      read,
      ...aliasing.dispatch.functionsOf(read).flatMap(awaitedIn),
    ]);
    const calls = awaited.length > 0 && reader.isAsync ? graph.callersOf(reader) : [];
    const isKeptThere = ({ site }: Invocation): boolean =>
      this.cancellation
        .keptIn(site)
        .some((store) => awaited.some((read) => aliasing.paths.place(read).step?.key === store.step?.key));
    return calls.length > 0 && calls.every(isKeptThere);
  }

  /** Whether the writer runs only before the program is under way, or in a run that waits for the reader on an object of its own. */
  private isOrderedWith({ kind, fn, call }: Start, readers: readonly Start[]): boolean {
    if (kind === "module") return readers.every((reader) => reader.fn === fn);
    // One runner that waits for each of its stored steps.
    if (call?.kind === "listener")
      return readers.every((reader) => reader.fn === fn && reader.call?.kind === "listener");
    const object = call?.receiver;
    const isOwn =
      object !== undefined && homeOf(object) === fn && this.summaries.aliasing.escape.reachOf(object) !== "shared";
    return (
      (isOwn && !call?.fn.isAsync && readers.some((reader) => isWithin(reader.fn, fn))) ||
      (isOwn &&
        ["await", "return"].includes(call?.site.parent?.kind ?? "") &&
        readers.some((reader) => reader.fn === fn))
    );
  }
}
