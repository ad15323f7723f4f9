import type { Aliasing } from "../aliasing/index.js";
import { type Path } from "../aliasing/path.js";
import type { Pointee } from "../aliasing/points-to.js";
import { lazy, memoize } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import { lastNameOf, propertyOf, receiverOf } from "../facts/syntax.js";
import type { Behaviour } from "../models/behaviour.js";
import { methodNames } from "../models/lookup.js";

/** A function that is kept somewhere to be run later. */
export type Listener = Extract<Pointee, { fn: unknown }>;

const FIRING: ReadonlySet<unknown> = new Set(
  methodNames(({ event }) => event === "emits" || event === "notifies" || event === "aborts"),
);

/** Whether a site is a call of a library's emitter, subject or signal, so that a function given to it is a listener. */
export function isOfEmitter({ types }: Aliasing, site: Expression["parent"]): boolean {
  return site?.kind === "call" && types.behaviourOf(site)?.event !== undefined;
}

/** The listeners of the emitters, subjects and abort signals that libraries implement. */
export class Events {
  constructor(private readonly aliasing: Aliasing) {}

  /** The calls that play one part. */
  readonly callsThat = memoize((event: Behaviour["event"]): readonly Call[] => {
    const { types } = this.aliasing;
    const named = methodNames((behaviour) => behaviour.event === event).flatMap((name) =>
      types.index.methodCalls(name),
    );
    return named.filter((call) => types.behaviourOf(call)?.event === event);
  });

  /** The expression that names the event: the first argument, or the type of an event object that is made in place. */
  topicOf({ args: [first] }: Call): Expression | undefined {
    return first?.kind === "call" && first.isNew ? first.args[0] : first;
  }

  /** The listeners that a call can run. Which emitter they are on, and for which event, is for the caller to see. */
  listenersOf(call: Call): readonly Listener[] {
    const { types } = this.aliasing;
    const event = FIRING.has(lastNameOf(call.callee)) ? types.behaviourOf(call)?.event : undefined;
    if (event === "notifies" && call.callee.kind === "member") return this.subscribers(call.callee.name);
    if (event === "aborts") return this.aborted();
    const topic = event === "emits" ? this.topicOf(call) : undefined;
    const constant = topic && types.constantOf(topic);
    if (constant) return this.ofTopic(constant.value);
    // An emitter of the project's own passes its callers' events on.
    const given = topic?.kind === "spread" ? topic.operand : topic;
    return given?.kind === "name" && given.variable.kind === "parameter" ? this.all() : [];
  }

  private readonly ofTopic = memoize((value: unknown) => this.all().filter(({ topic }) => topic?.value === value));

  private readonly aborted = lazy(() =>
    this.ofTopic("abort").map((listener) => ({ ...listener, topic: undefined, owner: controllerOf(listener.owner) })),
  );

  private readonly all = lazy(() =>
    this.callsThat("listens")
      .flatMap((call) => {
        const [first, listener] = call.args;
        return first && listener ? this.registered(call, listener, this.aliasing.types.constantOf(first)) : [];
      })
      .filter(({ topic }) => topic),
  );

  private readonly subscribers = memoize((method: string) =>
    this.callsThat("subscribes").flatMap((call) => {
      const [observer] = call.args;
      const listener =
        observer?.kind === "object" ? propertyOf(observer, method) : method === "next" ? observer : undefined;
      return listener ? this.registered(call, listener, undefined) : [];
    }),
  );

  private registered(call: Call, node: Expression, topic: Listener["topic"]): Listener[] {
    const { paths, pointsTo } = this.aliasing;
    const emitter = receiverOf(call);
    const found = pointsTo.search({
      path: paths.place(node),
      depth: 0,
      isStored: true,
      varies: true,
      owner: emitter && paths.object(emitter),
      topic,
    });
    return found.flatMap((one) => (one.kind === "function" ? one : []));
  }
}

/** The `controller` of `controller.signal`. */
function controllerOf(signal: Path | undefined): Path | undefined {
  return signal?.step?.key === "signal" ? signal.parent : signal;
}
