import { homeOf } from "../aliasing/path.js";
import type { CallGraph, Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isOwnMember, isWaitedFor, isWithin } from "../facts/syntax.js";
import type { Doubt } from "../interpreter/clear.js";
import type { Cancellation } from "./cancellation.js";
import type { Queues } from "./queues.js";
import type { Start, Starts } from "./starts.js";
import type { Tests } from "./tests.js";
import type { Visibility } from "./visibility.js";

/** "shown" if the code proves that a writer cannot run while a reader waits, or else the doubt that it raises. */
export type Protection = "shown" | Doubt;

interface Parts {
  starts: Starts;
  visibility: Visibility;
  tests: Tests;
  queues: Queues;
  cancellation: Cancellation;
}

/** Whether the ways in which two functions start let them overlap. */
export class Order {
  constructor(
    private readonly graph: CallGraph,
    private readonly parts: Parts,
  ) {}

  protectionOf(writer: Fn, reader: Fn): Protection | undefined {
    const { shape, kind, file } = writer;
    const { dispatch, types } = this.graph.aliasing;
    const isHidden = shape?.variable?.isExported === false || !types.index.files.isPublished(file);
    const isUnused =
      kind === "method" &&
      shape &&
      isHidden &&
      dispatch.mentionsOf(writer).length === 0 &&
      this.parts.starts.startsOf(reader)?.length !== 0;
    // An application's entry point is called by its host, most often once.
    const isEntryPoint =
      writer === reader &&
      !shape &&
      isHidden &&
      this.parts.visibility.isPublic(writer) &&
      dispatch.mentionsOf(writer).length === 0;
    const known = this.orderOf(writer, reader) ?? (isUnused || isEntryPoint ? "unused" : undefined);
    return known ?? (kind !== "constructor" && this.parts.starts.isConstruction(writer) ? "construction" : undefined);
  }

  private orderOf(writer: Fn, reader: Fn): Protection | undefined {
    if (writer === reader && this.parts.starts.runsOnce(writer)) return "shown";
    const tests = this.parts.tests.support();
    if (tests.has(writer.file) && !tests.has(reader.file)) return "tests";
    if (this.drains(writer, reader)) return "drained";
    const theirs = this.parts.starts.startsOf(writer);
    // Where nothing in view runs the reader either, the callers of both are elsewhere.
    if (
      theirs?.length === 0 &&
      this.parts.starts.startsOf(reader)?.length === 0 &&
      this.parts.visibility.isPublic(writer)
    )
      return undefined;
    if (theirs?.length === 0)
      return this.graph.aliasing.types.index.files.isPublished(writer.file) ? "shown" : "uncalled";
    const ours = theirs && this.parts.starts.startsOf(reader);
    if (theirs === undefined || ours === undefined) return undefined;
    const inView = (starts: readonly Start[]): Start[] => starts.filter(({ kind }) => kind !== "supposed");
    const protection = this.between(inView(theirs), inView(ours));
    if (protection === undefined || [...theirs, ...ours].every(({ kind }) => kind !== "supposed")) return protection;
    return "internal";
  }

  private between(theirs: readonly Start[], ours: readonly Start[]): Protection | undefined {
    if (theirs.length === 0 || ours.length === 0) return undefined;
    const isAwaited = ours.every((start) => start.isAwaited);
    const all = [...theirs, ...ours];
    const queue = ours[0]?.queue;
    if (queue && isAwaited && all.every((one) => one.queue && this.parts.queues.isSame(one.queue.path, queue.path)))
      return all.every((one) => one.queue?.proof === "shown") ? "shown" : "lock";
    const shipped = theirs.filter(({ kind, fn }) => kind === "external" || !this.parts.tests.areIn(fn.file));
    if (shipped.length === 0) return isAwaited && all.every(({ kind }) => kind === "test") ? "shown" : "tests";
    return shipped.every((start) => this.isOrderedWith(start, ours)) ? "ordered" : undefined;
  }

  /** Whether the writer, or a method that it waits for, waits for a field in which the reader's promises are kept. */
  private drains(writer: Fn, reader: Fn): boolean {
    const { graph } = this;
    const { aliasing } = graph;
    const awaitedIn = ({ suspensions, reads }: Fn): Expression[] =>
      reads.filter(
        (read) => isOwnMember(read) && suspensions.some(({ pos, end }) => pos <= read.pos && read.end <= end),
      );
    const awaited = awaitedIn(writer).flatMap((read) => [
      read,
      ...aliasing.dispatch.functionsOf(read).flatMap(awaitedIn),
    ]);
    const calls = awaited.length > 0 && reader.isAsync ? graph.callersOf(reader) : [];
    const isKeptThere = ({ site }: Invocation): boolean =>
      this.parts.cancellation
        .keptIn(taskOf(site))
        .some((store) => awaited.some((read) => aliasing.paths.place(read).step?.key === store.step?.key));
    return calls.length > 0 && calls.every(isKeptThere);
  }

  /** Whether the writer runs only before the program is under way, or in a run that waits for the reader on an object of its own. */
  private isOrderedWith({ kind, fn, call }: Start, readers: readonly Start[]): boolean {
    const own = readers.filter((reader) => isWithin(reader.fn, fn));
    if (readers.some(({ isAwaited }) => !isAwaited)) return false;
    if (kind === "owner") return own.length > 0 && readers.every((reader) => reader.kind !== "callback");
    if (kind === "module") return readers.every((reader) => reader.fn === fn);
    // One runner that waits for each of its stored steps.
    if (call?.kind === "listener")
      return readers.every((reader) => reader.fn === fn && reader.call?.kind === "listener");
    const object = call?.receiver;
    const isOwn =
      object !== undefined && homeOf(object) === fn && this.graph.aliasing.escape.reachOf(object) !== "shared";
    const waits = call !== undefined && isWaitedFor(call.site);
    return isOwn && ((!call?.fn.isAsync && own.length > 0) || (waits && own.some((reader) => reader.fn === fn)));
  }
}

/** `Task.from(() => this.run())`: what a library makes of a closure stands for the promise that the closure gives. */
function taskOf(call: Expression): Expression {
  const maker = isWaitedFor(call) ? call.fn.closure?.parent : undefined;
  return maker?.kind === "call" ? maker : call;
}
