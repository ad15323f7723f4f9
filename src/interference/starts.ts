import type { Path } from "../aliasing/path.js";
import { type Fate, isLate } from "../callgraph/callbacks.js";
import type { CallGraph, Invocation } from "../callgraph/index.js";
import { lazy, memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { FileFacts, Fn, Shape } from "../facts/declarations.js";
import { callOf, isAwaited, lastNameOf, receiverOf } from "../facts/syntax.js";
import type { Proof } from "../summaries/locks.js";
import { partsOf } from "../types/type.js";
import type { Queues } from "./queues.js";

/** Where a run that comes to some function can begin. */
export interface Start {
  /** Code that is not in view calls it, it is a `callback` that was kept for later, or it is a module's top level. */
  kind: "external" | "callback" | "test" | "module";
  fn: Fn;
  /** The queue that a callback waits in. */
  queue?: { path: Path; proof: Proof } | undefined;
  /** The first call on the way down, and whether every call on that way is waited for. */
  call: Invocation | undefined;
  isAwaited: boolean;
}

/** A function with more ways to start than this is taken to be free to run at any time. */
const MAX_STARTS = 400;

/** Who can set a function running. */
export class Starts {
  constructor(
    private readonly graph: CallGraph,
    private readonly queues: Queues,
  ) {}

  /** The ways in which a function is kept, to be run later. */
  readonly deferralsOf = memoize((fn: Fn): readonly Fate[] => {
    if (fn.kind === "getter" || fn.kind === "setter") return [];
    const values = this.graph.aliasing.dispatch.mentionsOf(fn).filter((mention) => !callOf(mention));
    return values.flatMap((value) => this.graph.callbacks.fatesOf(value).filter(isLate));
  });

  isTestStep({ closure }: Fn): boolean {
    return (
      closure?.parent?.kind === "call" && this.graph.aliasing.types.behaviourOf(closure.parent)?.isTestStep === true
    );
  }

  /** A class's constructor, or a plain function that is neither a method nor called but by `new`. */
  isConstructor(fn: Fn): boolean {
    if (fn.kind !== "function") return fn.kind === "constructor";
    const holder = fn.closure?.parent;
    const target = holder?.kind === "assign" ? holder.target : undefined;
    const owner = target?.kind === "member" ? target.object : undefined;
    if (target === undefined || fn.isAsync || fn.thisAnnotation) return false;
    if (owner && (owner.kind === "this" || lastNameOf(owner) === "prototype")) return false;
    const { dispatch, types } = this.graph.aliasing;
    const mentions = owner && target.kind === "member" ? types.index.accesses(target.name) : dispatch.mentionsOf(fn);
    const calls = mentions.flatMap((mention) => callOf(mention) ?? []);
    return calls.length > 0 && calls.every(({ isNew }) => isNew);
  }

  /** Whether a closure is made once, at a module's or a component's top level, for a callback that runs once. */
  runsOnce(fn: Fn): boolean {
    const { closure, parent } = fn;
    if (closure?.parent?.kind !== "call" || parent?.kind !== "module") return false;
    const [fate, ...others] = this.graph.callbacks.fatesOf(closure);
    const isInLoop = parent.loops.some(({ pos, end }) => pos <= fn.pos && fn.end <= end);
    return fate?.timing === "once later" && others.length === 0 && !isInLoop;
  }

  /** Whether a function runs only while another waits for it. */
  isAwaitedBy(fn: Fn, caller: Fn): boolean {
    const calls = this.graph.aliasing.dispatch.mentionsOf(fn).map(callOf);
    return calls.length > 0 && calls.every((call) => call?.fn === caller && isAwaited(call));
  }

  /** Whether all the calls of a function that are in view come from constructors, and there are some. */
  isConstruction(start: Fn): boolean {
    const reached = new Set([start]);
    for (const fn of reached) {
      const callers = this.graph.callersOf(fn);
      if (callers.length === 0 || this.deferralsOf(fn).length > 0 || reached.size > MAX_STARTS) return false;
      for (const { site } of callers) if (site.fn.kind !== "constructor") reached.add(site.fn);
    }
    return true;
  }

  /** Whether the language lets code of other modules or classes call it by name. */
  isPublic(fn: Fn): boolean {
    const holder = fn.closure?.parent;
    const target = holder?.kind === "assign" ? holder.target : undefined;
    if (target?.kind === "name") return target.variable.isExported;
    if (fn.kind === "constructor") return true;
    const field =
      fn.field ??
      (target?.kind === "member"
        ? fn.parent?.shape?.[fn.parent.isStatic ? "statics" : "fields"].get(target.name)
        : undefined);
    if (field === undefined)
      return (
        fn.closure === undefined ||
        (holder?.kind === "object" && fn.kind !== "arrow" && fn.kind !== "function" && fn.kind !== "method")
      );
    if (field.visibility !== "protected") return field.visibility === "public" || field.isDecorated;
    return (
      this.graph.callersOf(fn).length === 0 ||
      this.graph.aliasing.types.hierarchy.foreignAncestorsOf(field.shape).length > 0
    );
  }

  /** Whether code that is not in view can call it: the users of a library, or a framework. */
  private isExternal(fn: Fn): boolean {
    const shape = fn.shape ?? (fn.parent?.kind === "constructor" ? fn.parent.shape : undefined);
    if (!this.isPublic(fn)) return false;
    // An application's exports with no caller are the entry points of its framework.
    if (shape === undefined) return this.isShipped(fn.file) || this.graph.aliasing.dispatch.mentionsOf(fn).length === 0;
    return (
      fn.field?.isDecorated === true ||
      this.isHandedOut(shape) ||
      (fn.name !== undefined && this.hasUntypedUse(fn.name))
    );
  }

  /** Whether a file is part of a library, and not only of its tests. */
  private isShipped(file: FileFacts): boolean {
    return this.graph.aliasing.types.index.files.isPublished(file) && !this.testSupport().has(file);
  }

  private readonly isHandedOut = memoize((shape: Shape): boolean => {
    const { types, dispatch, escape, paths } = this.graph.aliasing;
    return [shape, ...types.hierarchy.descendantsOf(shape)].some((one) => {
      const { variable, isDecorated, initialize, fn } = one;
      if (
        isDecorated ||
        variable === undefined ||
        initialize === undefined ||
        types.hierarchy.foreignAncestorsOf(one).length > 0
      )
        return true;
      const isValue = dispatch
        .mentionsOfVariable(variable)
        .some((use) => !callOf(use) && !["member", "class", "instanceof"].includes(use.parent?.kind ?? ""));
      if (isValue || !this.isShipped(fn.file)) return isValue;
      if (variable.isExported) return true;
      const isKept = ({ parent }: Expression): boolean =>
        parent?.kind === "object" || parent?.kind === "array"
          ? isKept(parent)
          : parent?.kind === "assign" && escape.isKept(paths.place(parent.target));
      return dispatch.callsOf(initialize).some((call) => call.isNew && !isKept(call));
    });
  });

  /** Whether the name is used on an object whose type cannot be told, so that a caller may be out of sight. */
  private readonly hasUntypedUse = memoize((name: string): boolean => {
    const { types } = this.graph.aliasing;
    return types.index
      .accesses(name)
      .some(({ object }) => partsOf(types.of(object)).some(({ kind }) => kind === "unknown"));
  });

  readonly hasTests = memoize(({ functions }: FileFacts): boolean => functions.some((fn) => this.isTestStep(fn)));

  /** The files with tests, and those that only such files import. */
  readonly testSupport = lazy((): ReadonlySet<FileFacts> => {
    const { files } = this.graph.aliasing.types.index;
    const tests = new Set(files.all.filter(this.hasTests));
    if (tests.size === 0) return tests;
    const importsOf = (file: FileFacts): FileFacts[] =>
      file.specifiers.flatMap((specifier) => files.imported(specifier, file) ?? []);
    const imported = new Set(files.all.flatMap(importsOf));
    // A library's entry point is imported by tests alone too, but it passes on what other files declare.
    const isEntry = (file: FileFacts): boolean =>
      !imported.has(file) || files.isEntry(file) || file.reexports.length > 0;
    const shipped = new Set(files.all.filter((file) => !tests.has(file) && isEntry(file)));
    for (const file of shipped) for (const other of importsOf(file)) shipped.add(other);
    return new Set(files.all.filter((file) => !shipped.has(file) || tests.has(file)));
  });

  /** Whether a callback is put into a module's own list, so that all the code that can run it is in view. */
  private isInPrivateList({ site }: Fate): boolean {
    const { types, paths } = this.graph.aliasing;
    const list = site.kind === "call" && types.behaviourOf(site)?.storesFrom === 0 ? receiverOf(site) : undefined;
    const { root, depth } = list ? paths.source(list) : { root: undefined, depth: 0 };
    const isUnshared = (use: Expression): boolean =>
      use.parent?.kind === "member" ||
      use.parent?.kind === "spread" ||
      (use.parent?.kind === "assign" && use.parent.operator === "declare");
    return (
      depth === 0 &&
      root?.kind === "variable" &&
      root.variable.fn.kind === "module" &&
      !root.variable.isExported &&
      root.variable.uses.every(isUnshared)
    );
  }

  /** Every way for a function to come to run. Undefined if there are too many to tell anything from. */
  readonly startsOf = memoize((goal: Fn): readonly Start[] | undefined => {
    const starts: Start[] = [];
    const ways = [{ fn: goal, call: undefined as Invocation | undefined, isAwaited: true }];
    const seen = new Map<Fn, boolean>([[goal, true]]);
    for (const way of ways) {
      const { fn } = way;
      if (ways.length > MAX_STARTS) return undefined;
      if (fn.kind === "module" || fn.kind === "static") starts.push({ ...way, kind: "module" });
      else if (this.isTestStep(fn)) starts.push({ ...way, kind: "test" });
      else if (this.isExternal(fn)) starts.push({ ...way, kind: "external" });
      else {
        const fates = this.deferralsOf(fn).map((fate) => ({ fate, queue: this.queues.queueOf(fate) }));
        const isListed = fates.length > 0 && fates.every(({ fate, queue }) => !queue && this.isInPrivateList(fate));
        if (!isListed) for (const { queue } of fates) starts.push({ ...way, kind: "callback", queue });
        for (const call of this.graph.callersOf(fn)) {
          const { site, kind } = call;
          const isWaitedFor = way.isAwaited && (isAwaited(site) || site.parent?.kind === "return");
          // A function that is reached in two ways counts for the looser one too.
          if (
            (kind === "listener" && !isListed) ||
            seen.get(site.fn) === false ||
            (seen.get(site.fn) === true && isWaitedFor)
          )
            continue;
          seen.set(site.fn, isWaitedFor);
          // A closure that runs in place is part of the function around it.
          const isStep =
            way.call !== undefined && fn.parent === site.fn && kind === "direct" && site.fn.kind !== "module";
          ways.push({ fn: site.fn, call: isStep ? way.call : call, isAwaited: isWaitedFor });
        }
      }
    }
    return starts;
  });
}
