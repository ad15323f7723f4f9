// The call graph says which functions a piece of code can run, and who can run a function: direct and virtual calls,
// accessors, generators, callbacks that run in place, stored function values and listeners. It is the one resolver.
// It never decides whether a call is reached, and finds nothing behind code without a body but what a model says.

import type { Aliasing } from "../aliasing/index.js";
import { homeOf, type Path } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import { append, lazy, memoize } from "../db/memo.js";
import type { Call, Constant, Expression } from "../facts/code.js";
import type { Fn, Variable } from "../facts/declarations.js";
import { callOf, carrierOf, isAssigned, isOwnMember, isWithin, receiverOf, unaliased } from "../facts/syntax.js";
import { partsOf } from "../types/type.js";
import { Callbacks, isLate } from "./callbacks.js";
import { Events, type Listener } from "./events.js";

/** One way in which a piece of code runs a function. */
export interface Invocation extends Binding {
  /** A call, an access with a getter or a setter, or an expression that is iterated. */
  site: Expression;
  /**
   * A `direct` one is what the site names, and exactly one of those runs. A `callback` is handed to the site and run
   * in place, a `listener` was stored before and need not be there, and a `generator` is resumed.
   */
  kind: "direct" | "callback" | "listener" | "generator";
  repeats?: boolean;
  /** Whether it is what one caller hands to the site's function, and so works on that caller's objects. */
  isHanded?: boolean;
  /** For a listener: the object that it was put on, and the one that it is run through. */
  registration?: { owner: Path; reader: Path };
  /**
   * For a listener of one event, when the site does not name one. Either its function is `told` the event by a
   * parameter, and each call that names the right one is an invocation too, or nothing tells.
   */
  event?: "told" | "untold";
  topic?: { value: Constant; fired: Path };
  /** For such a call: the invocations by which it comes to the listener, outermost first. */
  relays?: readonly Invocation[];
}

const NONE: readonly Invocation[] = [];

const MAX_OWNERS = 2;

/** One listener can be found by many ways through an emitter's own methods, which differ only in what they call the emitter. */
function distinct(invocations: readonly Invocation[]): Invocation[] {
  const kept = new Map<Expression, Invocation[]>();
  for (const one of invocations) {
    const alike = kept.get(one.site)?.filter(({ kind, event }) => kind === one.kind && event === one.event) ?? [];
    const isKnown =
      alike.length >= MAX_OWNERS ||
      alike.some(
        ({ registration, receiver }) => registration?.owner === one.registration?.owner && receiver === one.receiver,
      );
    if (!isKnown || one.kind !== "listener") append(kept, one.site, one);
  }
  return [...kept.values()].flat();
}

const isParameter = ({ root, depth }: Path): boolean =>
  depth === 0 && root.kind === "variable" && root.variable.kind === "parameter";

export class CallGraph {
  readonly callbacks: Callbacks;
  readonly events: Events;

  constructor(readonly aliasing: Aliasing) {
    this.callbacks = new Callbacks(aliasing);
    this.events = new Events(aliasing);
  }

  /** What an expression runs itself, apart from its operands. */
  readonly invocationsAt = memoize((site: Expression): readonly Invocation[] => {
    if (site.kind === "member") return this.accessors(site);
    if (site.kind === "spread" || site.kind === "element") return this.generators(site, site.operand);
    if (site.kind !== "call") return NONE;
    const direct = this.direct(site);
    const iterates = direct.length === 0 ? this.aliasing.types.behaviourOf(site)?.iterates : undefined;
    const iterated = iterates && (iterates === "argument" ? site.args[0] : receiverOf(site));
    return [
      ...direct,
      ...this.inPlace(site),
      ...this.stored(site),
      ...(iterated ? this.generators(site, iterated) : NONE),
    ];
  });

  /** The functions that a call names, also through `call`, `apply` and a constant. */
  readonly direct = memoize((site: Call): readonly Invocation[] => {
    const { callee, args, isNew } = site;
    const { dispatch, paths } = this.aliasing;
    if (isNew || callee.kind === "this") {
      const receiver = paths.place(isNew ? site : callee);
      return dispatch.calleesOf(site).map((fn) => ({ site, kind: "direct", fn, receiver, args, isLexical: false }));
    }
    const named = this.named(site, callee, args);
    if (named.length > 0 || callee.kind !== "member" || (callee.name !== "call" && callee.name !== "apply"))
      return named;
    const [self, ...rest] = args;
    return this.named(site, callee.object, callee.name === "call" ? rest : undefined, self);
  });

  /** What callers give for a parameter that a site calls. Summaries leave that to each call, but a check cannot. */
  readonly handedTo = memoize((site: Expression): readonly Invocation[] => {
    const { dispatch, paths } = this.aliasing;
    const variable = site.kind === "call" && site.callee.kind === "name" ? site.callee.variable : undefined;
    if (site.kind !== "call" || variable?.kind !== "parameter") return NONE;
    const { fn } = variable;
    const own = [
      ...fn.thisUses.slice(0, 1).map((use) => paths.object(use)),
      ...fn.parameters.map((one) => paths.ofVariable(one)),
    ];
    return dispatch.callsOf(fn).flatMap((call) => {
      const given = call.args[fn.parameters.indexOf(variable)];
      const [outer] = given ? this.direct(call).filter((one) => one.fn === fn) : NONE;
      if (given === undefined || outer === undefined) return [];
      const shared = own
        .map((reader) => ({ reader, owner: paths.instantiate(reader, outer) }))
        .filter(({ owner }) => owner.root.kind === "variable" || owner.root.kind === "this");
      return this.named(site, given, site.args).flatMap((one) =>
        [undefined, ...shared].map((registration): Invocation => ({
          ...one,
          kind: "listener",
          receiver: undefined,
          isLexical: false,
          isHanded: true,
          registration,
        })),
      );
    });
  });

  /** The functions that a mention hands on, as they are run by whoever gets them. */
  handedOn(value: Expression): Invocation[] {
    return this.named(value, value, undefined).map((one) => ({ ...one, kind: "callback" }));
  }

  private named(site: Expression, value: Expression, args: Invocation["args"], self?: Expression): Invocation[] {
    const { dispatch, paths, types } = this.aliasing;
    const node = dispatch.functionsOf(value).length > 0 ? value : unaliased(value);
    if (node.kind === "call" && node.callee.kind === "member" && node.callee.name === "bind") {
      const [bound, ...preset] = node.args;
      return this.named(site, node.callee.object, args && [...preset, ...args], bound);
    }
    const holder = self ?? (node.kind === "member" && types.variableOf(node) === undefined ? node.object : undefined);
    const receiver = holder && paths.object(holder);
    // The methods of a literal share the variables around it if the literal is in view.
    const home = node.kind === "member" && receiver?.depth === 0 ? homeOf(receiver) : undefined;
    return this.aliasing.functionsOf(node).map((fn) => {
      const isLexical =
        fn.parent !== undefined &&
        fn.shape === undefined &&
        isWithin(site.fn, fn.parent) &&
        (node.kind !== "member" || home === fn.parent);
      return { site, kind: "direct", fn, receiver, args, isLexical };
    });
  }

  private accessors(site: Extract<Expression, { kind: "member" }>): readonly Invocation[] {
    const { dispatch, paths, types } = this.aliasing;
    if (!types.index.hasAccessor(site.name)) return NONE;
    const { parent } = site;
    const value = parent?.kind === "assign" && parent.target === site ? parent.value : undefined;
    const receiver = paths.object(site.object);
    return dispatch
      .accessorsOf(types.of(site.object), site.name, value ? "setter" : "getter")
      .map((fn) => ({ site, kind: "direct", fn, receiver, args: value ? [value] : [], isLexical: false }));
  }

  /** The functions among a call's arguments that it runs before it returns. */
  private inPlace(site: Call): Invocation[] {
    const given = site.args.flatMap((argument) =>
      argument.kind === "object" ? argument.properties.map(({ value }) => value) : [argument],
    );
    return given.flatMap((argument) => {
      const named = argument.kind === "literal" ? NONE : this.named(site, argument, undefined);
      const fates = named.length > 0 ? this.callbacks.fatesOf(argument).filter((fate) => !isLate(fate)) : [];
      const repeats = fates.some(({ timing }) => timing === "for each");
      return fates.length === 0 ? [] : named.map((one): Invocation => ({ ...one, kind: "callback", repeats }));
    });
  }

  private generators(site: Expression, iterable: Expression): readonly Invocation[] {
    const { dispatch, paths, types, storage } = this.aliasing;
    const node = unaliased(iterable);
    const started = (value: Expression): readonly Invocation[] => (value.kind === "call" ? this.direct(value) : NONE);
    const isField = isOwnMember(node);
    const kept = isField
      ? storage
          .assignmentsOf(storage.accessesOf(types.of(node.object), node.name))
          .flatMap(({ value }) => started(value))
      : NONE;
    const own = ["@@iterator", "@@asyncIterator"]
      .flatMap((name) => dispatch.fieldsOf(types.of(node), name))
      .flatMap(({ method }) => method ?? []);
    return [
      ...started(node),
      ...kept.map((one) => ({
        ...one,
        receiver: isField && one.receiver?.root.kind === "this" ? paths.object(node.object) : undefined,
        args: undefined,
      })),
      ...own.map((fn) => ({ fn, receiver: paths.object(iterable), args: [], isLexical: false })),
    ]
      .filter(({ fn }) => fn.isGenerator)
      .map((one) => ({ ...one, site, kind: "generator" }));
  }

  /** The functions that a call runs because they were stored before. */
  private readonly stored = memoize((site: Call): readonly Invocation[] => {
    const { paths, pointsTo, types } = this.aliasing;
    const emitted = this.events.listenersOf(site);
    const emitter = receiverOf(site);
    if (emitted.length > 0 && emitter) {
      const topic = this.events.topicOf(site);
      const fired = topic && (topic.kind === "spread" ? this.firstParameterAround(site) : this.eventAt(topic));
      return emitted.flatMap(
        (one) =>
          this.listener(
            site,
            { ...one, reader: paths.object(emitter) },
            fired,
            one.topic ? site.args.slice(1) : site.args,
          ) ?? [],
      );
    }
    const callee = this.dynamicCallee(site);
    if (callee === undefined) return NONE;
    const named = new Set(this.direct(site).map(({ fn }) => fn));
    const path = paths.place(callee);
    const key = paths.source(callee).step?.key;
    const fired = typeof key === "object" ? key : this.firstParameterAround(site);
    const seen = new Set<string>();
    return pointsTo.of(path).flatMap((one) => {
      if (one.kind !== "function" || named.has(one.fn)) return [];
      const id = `${one.fn.file.name} ${one.fn.pos} ${one.topic?.value}`;
      if (one.owner === undefined && seen.has(id)) return [];
      seen.add(id);
      const isMethod = callee === site.callee && callee.kind === "member" && types.variableOf(callee) === undefined;
      const invocation = this.listener(site, one, fired, callee === site.callee ? site.args : undefined);
      if (invocation === undefined) return [];
      return {
        ...invocation,
        receiver:
          invocation.receiver ?? (isMethod && one.fn.kind !== "arrow" ? paths.object(callee.object) : undefined),
      };
    });
  });

  /** The callee of a call, if it is a value that some code may have put there. */
  private dynamicCallee(site: Call): Expression | undefined {
    const { types, dispatch, paths } = this.aliasing;
    const isBorrowed = site.callee.kind === "member" && (site.callee.name === "call" || site.callee.name === "apply");
    const callee = isBorrowed ? (receiverOf(site) ?? site.callee) : site.callee;
    if (site.isNew || callee.kind === "this" || callee.kind === "function") return undefined;
    const variable = types.variableOf(callee);
    if (variable !== undefined) {
      if (variable.kind === "global" || variable.kind === "import" || this.direct(site).length > 0) return undefined;
    } else if (callee.kind === "member") {
      if (!this.isValueName(callee.name)) return undefined;
      const type = types.of(callee.object);
      const fields = dispatch.fieldsOf(type, callee.name);
      if (
        fields.length > 0 &&
        fields.every(
          ({ method, shape }) =>
            method ??
            (shape.kind === "class" &&
              shape.fields.get(callee.name)?.annotation?.kind === "signature" &&
              !this.isAssignedName(callee.name)),
        )
      )
        return undefined;
      if (
        partsOf(type).some(({ kind }) => kind === "library" || kind === "external" || kind === "primitive") &&
        !types.members.isContainer(type)
      )
        return undefined;
      if (fields.length === 0 && types.behaviourOf(site)) return undefined;
    }
    // What a function is handed, and runs in place, is resolved at each of its calls.
    const { root, depth } = paths.source(callee);
    const parameter = root.kind === "variable" && root.variable.kind === "parameter" ? root.variable : undefined;
    const isHanded = parameter !== undefined && (depth === 0 || (depth === 1 && this.isAlwaysLiteral(parameter)));
    return isHanded && this.runsWithin(site.fn, parameter.fn) ? undefined : callee;
  }

  private readonly isAlwaysLiteral = memoize((parameter: Variable): boolean => {
    const position = parameter.fn.parameters.indexOf(parameter);
    const calls = this.aliasing.dispatch.callsOf(parameter.fn);
    return calls.length > 0 && calls.every(({ args }) => (args[position]?.kind ?? "object") === "object");
  });

  private readonly isAssignedName = memoize((name: string): boolean =>
    this.aliasing.types.index.accesses(name).some(isAssigned),
  );

  private readonly isValueName = memoize((name: string): boolean => {
    const { index } = this.aliasing.types;
    return (
      index.properties(name).length > 0 ||
      index.hasAccessor(name) ||
      index.fields(name).length > 0 ||
      this.isAssignedName(name)
    );
  });

  /** Whether a closure runs only while a function around it does. */
  runsWithin(inner: Fn, outer: Fn): boolean {
    for (let fn: Fn | undefined = inner; fn !== outer; fn = fn.parent) {
      if (fn?.closure === undefined || this.callbacks.fatesOf(fn.closure).some(isLate)) return false;
    }
    return true;
  }

  /** The function whose run a site is part of: its own, or the one around a closure that only runs in place. */
  hostOf({ fn }: Expression): Fn {
    let host = fn;
    while (host.closure && host.parent && host.parent.kind !== "module" && this.runsWithin(host, host.parent))
      host = host.parent;
    return host;
  }

  /** An emitter of the project's own is told the event by its first argument. */
  private firstParameterAround({ fn }: Expression): Path | undefined {
    let outer = fn;
    while (outer.closure && (outer.closure.parent?.kind === "call" || outer.parameters.length === 0) && outer.parent)
      outer = outer.parent;
    const [first] = outer.parameters;
    return first && this.aliasing.paths.ofVariable(first);
  }

  private listener(
    site: Call,
    { fn, owner, reader, topic, boundThis, isStored }: Listener,
    fired: Path | undefined,
    args: Invocation["args"],
  ): Invocation | undefined {
    const { paths } = this.aliasing;
    const named = topic && fired && this.constantAt(fired);
    if (named && named.value !== topic.value) return undefined;
    const self = fn.kind === "arrow" ? undefined : boundThis;
    // `this.close = this.close.bind(this)`: the function's `this` is the object that holds it.
    const holdsItself = self !== undefined && (self === owner || (!isStored && self.root.kind === "this"));
    const isOwnArrow = fn.kind === "arrow" && !isStored && fn.parent?.kind === "constructor";
    const foreign = { fn, receiver: undefined, args: undefined, isLexical: false };
    return {
      site,
      kind: isStored ? "listener" : "direct",
      fn,
      receiver: holdsItself || isOwnArrow ? reader : self && paths.instantiate(self, foreign),
      args,
      isLexical: !isStored && fn.parent !== undefined && reader === undefined && isWithin(site.fn, fn.parent),
      registration: owner && reader && { owner, reader },
      topic: topic && fired && { value: topic.value, fired },
      event: topic && fired && !named ? (isParameter(fired) ? "told" : "untold") : undefined,
    };
  }

  private constantAt({ root, depth }: Path): { value: Constant } | undefined {
    return root.kind === "value" && depth === 0 ? this.aliasing.types.constantOf(root.node) : undefined;
  }

  /** The path that stands for an event. One that the code names is that very expression. */
  private eventAt(node: Expression): Path {
    const { types, paths } = this.aliasing;
    return types.constantOf(node) ? paths.ofValue(node) : paths.source(node);
  }

  /** The calls that end up firing the event which a parameter is told, by that event. Undefined is any. */
  private readonly firingsOf = memoize((parameter: Path): ReadonlyMap<unknown, (readonly Invocation[])[]> => {
    const { paths, dispatch } = this.aliasing;
    const firings = new Map<unknown, (readonly Invocation[])[]>();
    const open = new Map<Path, readonly Invocation[]>([[parameter, []]]);
    for (const [told, inner] of open) {
      const fn = homeOf(told);
      for (const relay of fn
        ? dispatch.callsOf(fn).flatMap((call) => this.direct(call).filter((one) => one.fn === fn))
        : []) {
        const spread = relay.args?.[0]?.kind === "spread" ? this.firstParameterAround(relay.site) : undefined;
        const given =
          paths.argumentFor(told, relay) ??
          (told.root.kind === "variable" && told.root.variable.isRest && !spread ? relay.args?.[0] : undefined);
        const fired = given ? this.eventAt(given) : spread;
        const relays = [relay, ...inner];
        if (fired && isParameter(fired)) open.set(fired, open.get(fired) ?? relays);
        else append(firings, fired && this.constantAt(fired)?.value, relays);
      }
    }
    return firings;
  });

  /** The invocations of a listener by the calls that name its event, through however many functions pass that on. */
  private relayed(inner: Invocation): Invocation[] {
    const { paths } = this.aliasing;
    const { topic, event, registration, receiver } = inner;
    if (event !== "told" || topic === undefined) return [];
    const firings = this.firingsOf(topic.fired);
    return [topic.value, undefined].flatMap((value) =>
      (firings.get(value) ?? []).flatMap((relays): Invocation | [] => {
        const outward = (path: Path): Path => relays.reduceRight((own, relay) => paths.instantiate(own, relay), path);
        const [first] = relays;
        if (first === undefined) return [];
        return {
          ...inner,
          site: first.site,
          args: undefined,
          receiver: receiver && outward(receiver),
          event: value === undefined ? "untold" : undefined,
          registration: registration && { ...registration, reader: outward(registration.reader) },
          relays: [...relays, inner],
        };
      }),
    );
  }

  /** The ways in which code in view runs a function before it goes on. */
  readonly callersOf = memoize((fn: Fn): readonly Invocation[] => {
    const { dispatch } = this.aliasing;
    const sites = new Set<Expression>();
    const isAccessor = fn.kind === "getter" || fn.kind === "setter";
    let isValue = false;
    const mentions = new Set(dispatch.mentionsOf(fn));
    for (const mention of mentions) {
      const { parent } = mention;
      const carrier = carrierOf(mention);
      isValue ||= !isAccessor && callOf(mention) === undefined;
      if (carrier) mentions.add(carrier);
      if (isAccessor) sites.add(mention);
      else if (parent?.kind === "call") sites.add(parent);
      else if (parent?.kind === "object" && parent.parent?.kind === "call") sites.add(parent.parent);
      else if (parent?.kind === "assign" && parent.target.kind === "name")
        for (const use of parent.target.variable.uses) mentions.add(use);
      else if (parent?.kind === "member") {
        const call = callOf(parent);
        if (call && parent.name === "bind") mentions.add(call);
        else if (call) sites.add(call);
      }
    }
    // Where a function is only ever called, what else those calls run is of no interest.
    const invocationsAt = (site: Expression): readonly Invocation[] =>
      site.kind === "call" && !isValue && !fn.isGenerator ? this.direct(site) : this.invocationsAt(site);
    const named = [...sites].flatMap((site) => invocationsAt(site).filter((one) => one.fn === fn));
    // An object literal can stand for an interface, and a class for one that it does not name.
    const found = [...named, ...(((isValue || fn.isGenerator || fn.field) && this.indirect().get(fn)) || NONE)];
    const own = [...new Set(found)].filter(({ kind }) => (kind === "generator") === fn.isGenerator);
    const all = distinct(
      [...own, ...own.flatMap((one) => this.relayed(one))].filter(
        (one) => !one.registration || this.aliasing.mayBeRegistered(one.registration),
      ),
    );
    for (const invocation of all) {
      append(this.bySite, invocation.site, invocation);
      append(this.byCaller, invocation.site.fn, invocation);
    }
    return all;
  });

  private readonly bySite = new Map<Expression, Invocation[]>();
  private readonly byCaller = new Map<Fn, Invocation[]>();

  /** The invocations at a site, of the functions whose callers have been asked for. */
  knownAt(site: Expression): readonly Invocation[] | undefined {
    return this.bySite.get(site);
  }

  /** The same, for all the sites of a function. */
  knownFrom(caller: Fn): readonly Invocation[] {
    return this.byCaller.get(caller) ?? NONE;
  }

  /** All the invocations that do not name their function, by that function. */
  private readonly indirect = lazy(() => {
    const table = new Map<Fn, Invocation[]>();
    const { all } = this.aliasing.types.index.files;
    const hasGenerators = all.some(({ functions }) => functions.some(({ isGenerator }) => isGenerator));
    for (const { functions, iterations } of all) {
      for (const { calls } of functions) {
        for (const call of calls) for (const invocation of this.stored(call)) append(table, invocation.fn, invocation);
      }
      if (!hasGenerators) continue;
      const resuming = functions.flatMap(({ calls }) =>
        calls.filter((call) => this.aliasing.types.behaviourOf(call)?.iterates),
      );
      for (const site of [...iterations, ...resuming]) {
        for (const invocation of this.invocationsAt(site))
          if (invocation.kind === "generator") append(table, invocation.fn, invocation);
      }
    }
    return table;
  });
}
