import type { Aliasing } from "../aliasing/index.js";
import { extend, type Path, RELEASED } from "../aliasing/path.js";
import type { Callbacks, Fate } from "../callgraph/callbacks.js";
import type { Expression } from "../facts/code.js";
import type { Fn, Variable } from "../facts/declarations.js";
import { carrierOf, propertyOf, receiverOf } from "../facts/syntax.js";
import { factOf, type World } from "../interpreter/world.js";
import { proofAt } from "../summaries/effects.js";
import type { Proof } from "../summaries/locks.js";
import type { Queues } from "./queues.js";

/** What a callback that is kept for later can be called off by. */
export interface Handles {
  /** Where its timer, subscription or abort controller is kept, and the stores of clean-ups that have those. */
  results: Path[];
  /** The places that hold the callback itself. Overwriting or emptying one drops it. */
  holders: Path[];
  /** The objects that would run it. */
  sources: Path[];
}

export class Cancellation {
  constructor(
    private readonly aliasing: Aliasing,
    private readonly callbacks: Callbacks,
    private readonly queues: Queues,
  ) {}

  /** `value` is the mention of the callback that the fate was found from. */
  handlesOf(value: Expression, { exit, site, through }: Fate): Handles {
    const { paths, types } = this.aliasing;
    const handles: Handles = { results: [], holders: [], sources: [] };
    const outward = (node: Expression): Path => this.queues.outward(paths.source(node), through);
    const named =
      value.parent?.kind === "assign" && value.parent.target.kind === "name"
        ? value.parent.target
        : value.kind === "function"
          ? undefined
          : value;
    if (named)
      handles.results.push(
        paths.place(named),
        ...(named.kind === "name" ? this.cleanUpsWith(named.variable, value.fn) : []),
      );
    if (exit.kind === "call") {
      handles.results.push(...this.keptIn(exit));
      const source = receiverOf(exit);
      if (source && source.kind !== "this") handles.sources.push(paths.source(source), ...this.otherNamesOf(source));
      for (const options of exit.args) {
        const signal = options.kind === "object" ? propertyOf(options, "signal") : undefined;
        const controller = signal && paths.source(signal).parent;
        if (controller) handles.results.push(controller);
      }
    }
    if (site.kind === "assign") {
      handles.holders.push(this.queues.outward(paths.place(site.target), through));
      if (site.target.kind !== "name" && site.target.object.kind !== "this")
        handles.sources.push(outward(site.target.object), ...this.otherNamesOf(site.target.object));
    } else if (site.kind === "call") {
      const container = types.behaviourOf(site)?.storesFrom === undefined ? undefined : receiverOf(site);
      if (container) handles.holders.push(outward(container));
      else if (site !== exit)
        handles.results.push(...this.keptIn(site).map((path) => this.queues.outward(path, through)));
    }
    return handles;
  }

  /** The places that a value is assigned to or added to, also by way of a constant. */
  keptIn(node: Expression): Path[] {
    const { paths } = this.aliasing;
    const { parent } = node;
    if (parent?.kind === "assign" && parent.value === node) {
      const { target } = parent;
      const variable = target.kind === "name" ? target.variable : undefined;
      const further = variable?.uses.flatMap((use) =>
        use.parent?.kind === "call" || (use.parent?.kind === "assign" && use.parent.target.kind === "member")
          ? this.keptIn(use)
          : [],
      );
      return [paths.place(target), ...(further ?? []), ...(variable ? this.cleanUpsWith(variable, node.fn) : [])];
    }
    if (parent?.kind === "call" && parent.callee !== node) {
      const store = receiverOf(parent);
      return store ? [store.kind === "this" ? paths.place(store) : paths.source(store)] : [];
    }
    const outer = parent?.kind === "array" || parent?.kind === "object" ? parent : carrierOf(node);
    return outer ? this.keptIn(outer) : [];
  }

  /** `const socket = open(); this.socket = socket` */
  private otherNamesOf(node: Expression): Path[] {
    const uses = node.kind === "name" ? node.variable.uses : [];
    return uses.flatMap((use) =>
      use.parent?.kind === "assign" && use.parent.value === use ? this.aliasing.paths.place(use.parent.target) : [],
    );
  }

  /** The stores of the closures that hand a variable to some call: `cleanUps.push(() => bus.off(listener))`. */
  private cleanUpsWith({ uses }: Variable, home: Fn): Path[] {
    const closures = uses.flatMap(({ fn }) => (fn !== home && fn.parent === home ? (fn.closure ?? []) : []));
    return [...new Set(closures)].flatMap((closure) =>
      this.callbacks
        .fatesOf(closure)
        .flatMap(({ exit }) =>
          exit.kind === "assign"
            ? this.aliasing.paths.place(exit.target)
            : closure.parent === exit
              ? this.keptIn(closure)
              : [],
        ),
    );
  }

  /** Whether the code that led to a world has called the callback off. */
  proofIn(world: World, { results, holders, sources }: Handles): Proof | undefined {
    const stateOf = (path: Path): ReturnType<typeof proofAt> => proofAt(world, extend(path, RELEASED));
    const isOverwritten = (path: Path): boolean => factOf(world, path)?.written?.isChanged === true;
    if (results.some((path) => stateOf(path) && stateOf(path) !== "emptied")) return "shown";
    if (holders.some((path) => stateOf(path) === "emptied" || isOverwritten(path))) return "shown";
    const states = sources.map(stateOf);
    return states.includes("shown") ? "shown" : states.includes("suspected") ? "suspected" : undefined;
  }
}
