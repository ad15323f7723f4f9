import { type Path, prefixAt } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import type { Invocation } from "../callgraph/index.js";
import type { Assign, Expression } from "../facts/code.js";
import { type Clear, clearBy, type Window } from "../interpreter/clear.js";
import { ANY, NULLISH, ofConstant, PRESENT, TRUTHY, type Value } from "../interpreter/value.js";
import { isAbsent, isPresent, valueAt, withFact, type World, type Worlds, write } from "../interpreter/world.js";
import type { Summaries } from "../summaries/index.js";
import type { Instantiation, Translate } from "../summaries/instantiate.js";
import { skipsOnlyEqual } from "./accessors.js";
import type { Hit } from "./hits.js";
import type { Inquiry } from "./inquiry.js";

/** What a world holds of an inquiry's subject: whether the code relies on it, and how it looks once that has gone stale. */
export class Stake {
  private readonly program: Summaries;
  private readonly target: Path;

  constructor(
    private readonly inquiry: Inquiry,
    private readonly instantiation: Instantiation,
  ) {
    this.program = inquiry.interference.summaries;
    this.target = inquiry.subject.path;
  }

  /** The world in which the subject is known to have a value, with nothing written to it. */
  holding(world: World, value: Value): World {
    return withFact(world, { path: this.target, entry: ANY, kept: value, written: undefined, isCurrent: true });
  }

  /** Whether the code relies on the subject in a world, and nothing has cleared it yet. */
  isAtStake(world: World, kind: Window["kind"]): boolean {
    const value = valueAt(world, this.target);
    return (
      world.clear === undefined &&
      !isAbsent(value) &&
      (value.check !== undefined || (this.inquiry.isPresumed && kind !== "call"))
    );
  }

  /** Spells a writer's paths as the reader's. */
  identifying(binding: Binding, hit: Hit): Translate {
    return (path) => {
      const translated = hit.identify(this.program.aliasing.paths.instantiate(path, binding));
      return translated.root.kind === "variable" || translated.root.kind === "this" ? translated : undefined;
    };
  }

  /** The world in which a clear has undone the check of the value that was `held`. Undefined if a getter hides the write. */
  staled(
    world: World,
    held: Value,
    clear: Clear,
    { defect, doubts }: Hit,
    at: Pick<Window, "kind" | "interruption" | "entry">,
  ): World | undefined {
    const { cell, expects, getter } = this.inquiry;
    let next = world;
    if (expects === "result") {
      const constant = clear.value && this.program.aliasing.types.constantOf(clear.value);
      if (clear.path.step && (constant ?? clear.value === undefined))
        next = write(next, cell, constant ? ofConstant(constant.value) : { ...ANY, kinds: NULLISH });
      if (getter === undefined || !this.givesNothing(getter, next)) return undefined;
    }
    const depth = expects === "result" ? this.target.depth : cell.depth + (defect?.below ?? 0);
    const kinds = defect?.kinds ?? TRUTHY;
    if (depth < this.target.depth) next = write(next, prefixAt(this.target, depth), { ...ANY, kinds, isChanged: true });
    else if (expects !== "result" && cell !== this.target)
      next = write(next, cell, { ...ANY, kinds: TRUTHY, isChanged: true });
    const window: Window = { ...at, check: held.check, depth, isCertain: defect?.isCertain ?? true, vouchers: [] };
    const value: Value = {
      ...ANY,
      kinds: depth < this.target.depth ? NULLISH : kinds,
      check: held.check,
      stale: defect ? "missing" : "variant",
      isChanged: true,
    };
    return {
      ...write(next, this.target, value),
      clear: { ...clear, doubts: [...new Set([...clear.doubts, ...doubts])], window },
    };
  }

  private givesNothing(getter: Invocation, world: World): boolean {
    const translate = this.instantiation.translator(getter);
    const open = write(world, this.target, ANY);
    const outcomes = this.program
      .summaryOf(getter.fn, undefined)
      .returns.filter((outcome) => this.instantiation.admit(open, outcome, getter, translate).length > 0);
    return (
      outcomes.length > 0 &&
      outcomes.every(
        ({ returned }) =>
          returned && isAbsent(this.instantiation.valueFor(returned, open, { binding: getter, translate })),
      )
    );
  }

  /** The compiler takes `a.b = value` for a check, but the setter may not store the value. */
  throughSetter(node: Assign, setter: Invocation, world: World): Worlds {
    const held = write(world, this.target, { ...ANY, kinds: PRESENT, check: node });
    const translate = this.instantiation.translator(setter);
    const { returns } = this.program.summaryOf(setter.fn, undefined);
    const left = returns
      .filter((outcome) => this.instantiation.admit(world, outcome, setter, translate).length > 0)
      .map(({ facts }) => facts.find(({ path }) => translate(path) === this.target));
    // A setter that never stores in the place that the getter reads keeps the value in some way of its own.
    const drops =
      left.some((fact) => fact?.written) &&
      left.some(
        (fact) =>
          fact === undefined ||
          (fact.kept && !isPresent(fact.kept)) ||
          (fact.written && !fact.written.copyOf && !isPresent(fact.written)),
      );
    const site = setter.fn.assignments.find(
      ({ target }) => translate(this.program.aliasing.paths.place(target)) === this.target,
    );
    return drops && site && !skipsOnlyEqual(this.program, setter.fn, this.target)
      ? [held, this.byAccessor(held, site, node)]
      : [held];
  }

  /** The world in which the subject's own accessor has undone a check, by the code at `site`. */
  byAccessor(world: World, site: Expression, check: Expression): World {
    const window: Window = {
      kind: "accessor",
      interruption: check,
      entry: undefined,
      check,
      depth: this.target.depth,
      isCertain: false,
      vouchers: [],
    };
    const clear: Clear = { ...clearBy({ site, path: this.target, value: undefined, isMerge: false }), window };
    return { ...write(world, this.target, { ...ANY, kinds: NULLISH, stale: "missing" }), clear };
  }
}
