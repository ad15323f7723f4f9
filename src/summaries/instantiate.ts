import type { Aliasing } from "../aliasing/index.js";
import { homeOf, type Path } from "../aliasing/path.js";
import type { Binding } from "../aliasing/paths.js";
import type { Expression } from "../facts/code.js";
import type { Conditions } from "../interpreter/conditions.js";
import { ANY, meet, ofKinds, TRUTHY, UNDEFINED, type Value } from "../interpreter/value.js";
import { assume, type Fact, valueAt, type World, write } from "../interpreter/world.js";
import { MAX_DEPTH } from "./clears.js";

/** Restates a callee's path for its caller. Undefined for one that means nothing there. */
export type Translate = (path: Path) => Path | undefined;

/** Applies the outcomes of summaries at their calls. */
export class Instantiation {
  constructor(
    private readonly aliasing: Aliasing,
    private readonly conditions: Conditions,
  ) {}

  translator(binding: Binding, foreignRoot?: Path): Translate {
    return (path) => {
      const translated = this.aliasing.paths.instantiate(path, binding);
      const { kind } = translated.root;
      const isKept = kind === "variable" || kind === "this" || translated.root === foreignRoot?.root;
      return isKept && translated.depth <= MAX_DEPTH ? translated : undefined;
    };
  }

  /** The worlds in which a call can end in this outcome, before anything that it writes. */
  admit(before: World, outcome: World, binding: Binding, translate: Translate): World[] {
    let worlds = [before];
    for (const { path, entry } of outcome.facts) {
      if (entry === ANY) continue;
      const given = this.givenFor(path, binding);
      const found = { ...entry, check: undefined, differsFrom: undefined };
      const by = entry.check && "site" in binding ? (binding.site as Expression) : undefined;
      if (given !== undefined) {
        worlds = worlds.flatMap((world) => this.supposeArgument(given, found, world, by));
        continue;
      }
      const shared = translate(path);
      if (shared === undefined) continue;
      // A callee's test is the caller's check only if the caller has none of its own.
      const checked = (world: World): Value => (by && !valueAt(world, shared).check ? { ...found, check: by } : found);
      worlds = worlds.flatMap((world) => assume(world, shared, checked(world)) ?? []);
    }
    return worlds;
  }

  /** The expression that a call gives for a path: an argument, or a member of a literal that is one. */
  private givenFor(path: Path, binding: Binding): Expression | null | undefined {
    const { paths } = this.aliasing;
    if (homeOf(path) !== binding.fn || path.root.kind !== "variable") return undefined;
    return path.depth === 0 ? paths.argumentFor(path, binding) : paths.writtenValue(paths.instantiate(path, binding));
  }

  private supposeArgument(given: Expression | null, found: Value, world: World, by: Expression | undefined): World[] {
    if (given === null) return meet(ofKinds(UNDEFINED), found) ? [world] : [];
    const isCompound =
      given.kind === "not" ||
      given.kind === "logical" ||
      given.kind === "equality" ||
      given.kind === "instanceof" ||
      given.kind === "in" ||
      given.kind === "call";
    const isTruthTest = found.among === undefined && (found.kinds === TRUTHY || (found.kinds & TRUTHY) === 0);
    if (isCompound && isTruthTest) return this.conditions.refine(given, found.kinds === TRUTHY, world);
    return [this.conditions.suppose(given, found, world, by) ?? []].flat();
  }

  /** The world after what an outcome writes and finds. `isRemote` marks its writes as those of other code. */
  apply(before: World, outcome: World, binding: Binding, translate: Translate, isRemote: boolean): World | undefined {
    const by = "site" in binding ? (binding.site as Expression) : undefined;
    let world: World | undefined = before;
    for (const fact of outcome.facts.length > 1
      ? outcome.facts.toSorted((a, b) => a.path.depth - b.path.depth)
      : outcome.facts) {
      const isParameter = fact.path.depth === 0 && homeOf(fact.path) === binding.fn;
      const path =
        world && !isParameter && (fact.written ?? (outcome.isLate && fact.isCurrent))
          ? translate(fact.path)
          : undefined;
      if (world && path) world = this.applyFact(world, before, fact, path, { binding, translate, by, isRemote });
    }
    return world;
  }

  private applyFact(world: World, before: World, fact: Fact, path: Path, at: Call): World | undefined {
    const kept = fact.kept && { ...fact.kept, check: fact.kept.check && at.by, stale: undefined, copyOf: undefined };
    if (fact.written === undefined) return kept ? assume(world, path, kept) : world;
    const value = this.valueFor(fact.written, before, at);
    const isChanged = at.isRemote && kept === undefined ? true : undefined;
    return write(world, path, { ...value, check: fact.written.check && at.by, stale: undefined, isChanged }, kept);
  }

  /** A callee's value in its caller's terms: a parameter's is that of the argument. */
  valueFor(value: Value, before: World, { binding, translate }: Pick<Call, "binding" | "translate">): Value {
    const { copyOf } = value;
    if (copyOf === undefined) return value;
    const given = this.givenFor(copyOf, binding);
    const source = given === undefined ? translate(copyOf) : undefined;
    const outer = given
      ? this.conditions.valueOf(given, before)
      : given === null
        ? ofKinds(UNDEFINED)
        : source && !value.isOld
          ? { ...valueAt(before, source), copyOf: source }
          : undefined;
    const own = { ...value, copyOf: undefined, isOld: undefined, check: undefined };
    return (outer && meet(outer, own)) ?? own;
  }
}

interface Call {
  binding: Binding;
  translate: Translate;
  by: Expression | undefined;
  isRemote: boolean;
}
