import { type Path, prefixAt, startsWith } from "../aliasing/path.js";
import type { CallGraph } from "../callgraph/index.js";
import { memoize } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { alternativesOf, isCommand, promiseAt, receiverOf, unaliased } from "../facts/syntax.js";
import { type Clear, sitesOnWayTo } from "../interpreter/clear.js";
import { isNullish, standardName, type Type, variantsOf } from "../types/type.js";
import type { Tests } from "./tests.js";

/** How much of the code below a call is read. Past that, it is taken to wait. */
const MAX_PARTS = 60;

/** What a wait hangs on: how long it can last, and whether a writer can put an end to it. */
export class Waits {
  constructor(
    private readonly graph: CallGraph,
    private readonly tests: Tests,
  ) {}

  /** Whether a call is over within microtasks: its functions are in view, and so is all that they wait for. */
  readonly isBrief = memoize((call: Call): boolean => this.graph.direct(call).length > 0 && this.areReady([call]));

  /** Whether the async function of a call leaves nothing more to wait for once it has come to its end. */
  readonly givesValue = memoize((call: Call): boolean => {
    const callees = this.graph.direct(call).map(({ fn }) => fn);
    return (
      callees.length > 0 && callees.every((fn) => fn.isAsync && this.canBeRead(fn, call) && this.areReady(fn.results))
    );
  });

  /** Whether a callee's body tells how long a call takes. A test's double says nothing of the real thing. */
  private canBeRead({ body, isGenerator, file }: Fn, call: Expression): boolean {
    return !isGenerator && body.length > 0 && (file === call.fn.file || !this.tests.areIn(file));
  }

  private areReady(values: readonly Expression[]): boolean {
    const pending = new Set(values);
    for (const value of pending) {
      const parts = pending.size > MAX_PARTS ? undefined : this.partsOf(value);
      if (parts === undefined) return false;
      for (const part of parts) pending.add(part);
    }
    return true;
  }

  /** What must be ready for a value to be. Undefined if it may hang on anything. */
  private partsOf(value: Expression): readonly Expression[] | undefined {
    const node = unaliased(value);
    if (node.kind === "yield" || node.kind === "element") return undefined;
    const callees = node.kind === "call" && !node.isNew ? this.graph.direct(node).map(({ fn }) => fn) : [];
    if (!callees.every((fn) => this.canBeRead(fn, node))) return undefined;
    if (node.kind !== "await" && this.isPlain(this.graph.aliasing.types.of(node))) return [];
    if (callees.length > 0) return callees.flatMap(({ suspensions, results }) => [...suspensions, ...results]);
    return alternativesOf(node);
  }

  /** Whether a type rules out a promise. */
  private isPlain(type: Type): boolean {
    const { members } = this.graph.aliasing.types;
    return variantsOf(type).every((one) =>
      one.kind === "object" || one.kind === "literal"
        ? members.of(one, "then") === undefined
        : one.kind === "primitive" || isNullish(one) || (standardName(one) !== undefined && members.isContainer(one)),
    );
  }

  /** The object whose operation or promise is waited for: the `this.port` of `this.port.write()` and `this.port.ready`. */
  sourceOf(promise: Expression): Path | undefined {
    const { paths, types } = this.graph.aliasing;
    if (promise.kind === "member") return paths.source(promise.object);
    const receiver = promise.kind === "call" ? receiverOf(promise) : undefined;
    if (promise.kind !== "call" || receiver === undefined) return undefined;
    const isContinuation = receiver.kind === "call" && types.behaviourOf(promise)?.timing === "once later";
    return isContinuation ? this.sourceOf(receiver) : paths.source(receiver);
  }

  /** Whether a writer, before its write, waits for the end of an object that a promise hangs on. */
  isOutwaited(promise: Expression, clear: Clear): boolean {
    const closed = this.fieldsClosedBefore(clear);
    return closed.length > 0 && this.fieldsBehind(promise).some((field) => closed.includes(field));
  }

  private readonly fieldsClosedBefore = memoize((clear: Clear): string[] =>
    sitesOnWayTo(clear).flatMap((site) =>
      site.fn.suspensions.flatMap((wait) => {
        const call = promiseAt(wait);
        const isClosing = call.kind === "call" && call.args.length === 0 && wait.parent?.kind === "effect";
        return (isClosing && wait.end <= site.pos && this.fieldOf(receiverOf(call))) || [];
      }),
    ),
  );

  /** The fields of its own object that a promise's operations are made on or given, through that object's methods. */
  private readonly fieldsBehind = memoize((promise: Expression): string[] => {
    const fields: string[] = [];
    const pending = new Set([promise]);
    for (const value of pending) {
      const node = unaliased(value);
      if (node.kind !== "call") continue;
      const receiver = receiverOf(node);
      fields.push(...[receiver, ...node.args].flatMap((part) => this.fieldOf(part) ?? []));
      for (const { fn } of receiver?.kind === "this" && pending.size < MAX_PARTS ? this.graph.direct(node) : [])
        for (const part of [...fn.suspensions.map(promiseAt), ...fn.results]) pending.add(part);
    }
    return fields;
  });

  /** The `port` of `this.port` and `this.port.reader`. */
  private fieldOf(node: Expression | undefined): string | undefined {
    const path = node && this.graph.aliasing.paths.source(node);
    const key = path?.root.kind === "this" && path.depth > 0 ? prefixAt(path, 1).step?.key : undefined;
    return typeof key === "string" ? key : undefined;
  }

  /** The commands that a writer gives the object that it lets go of, or a part of that. Any may end what that was doing. */
  readonly lastCommandsOf = memoize((clear: Clear): readonly Call[] => {
    const { site, path } = clear.write;
    const { paths } = this.graph.aliasing;
    const isOnValue = (call: Call): boolean => {
      const receiver = isCommand(call) ? receiverOf(call) : undefined;
      const source = receiver && paths.source(receiver);
      return (
        (source !== undefined && startsWith(source, path)) ||
        (call.fn !== site.fn && path.step !== undefined && source?.step?.key === path.step.key)
      );
    };
    return sitesOnWayTo(clear).flatMap(({ fn }) => fn.calls.filter(isOnValue));
  });
}
