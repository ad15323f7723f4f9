import type { Aliasing } from "../aliasing/index.js";
import { extend, type Path, property } from "../aliasing/path.js";
import type { Equality, Expression, Operation, TypeTest } from "../facts/code.js";
import { alternativesOf, fixedValueOf, receiverOf } from "../facts/syntax.js";
import {
  allBut,
  ANY,
  join,
  meet,
  NULL,
  NULLISH,
  ofConstant,
  ofKinds,
  ofTruth,
  PRESENT,
  TRUTHY,
  UNDEFINED,
  type Value,
} from "./value.js";
import { assume, isAbsent, isPresent, valueAt, type World } from "./world.js";

/** Told of each test that can narrow a path to one of its variants. */
export type Narrow = (world: World, path: Path, test: Expression) => World;

/** What expressions that have been evaluated are in a world, and what testing them tells. It runs no code. */
export class Conditions {
  constructor(
    private readonly aliasing: Aliasing,
    private readonly narrow?: Narrow,
  ) {}

  /** The path that an expression reads, if it names a place. */
  pathOf(node: Expression): Path | undefined {
    const { kind } = node;
    if (kind === "assign") return this.pathOf(node.target);
    if (kind !== "name" && kind !== "member" && kind !== "index" && kind !== "call") return undefined;
    const path = this.aliasing.paths.place(node);
    return path.root.kind === "value" ? undefined : path;
  }

  valueOf(node: Expression, world: World): Value {
    if (world.result?.of === node) return world.result.value;
    const constant = this.aliasing.types.constantOf(node);
    if (constant) return ofConstant(constant.value);
    const path = this.pathOf(node);
    if (optionalHoldersOf(node).some((holder) => isAbsent(this.valueOf(holder, world)))) return ofKinds(UNDEFINED);
    if (path) {
      const value = valueAt(world, path);
      return value.copyOf ? value : { ...value, copyOf: path };
    }
    switch (node.kind) {
      case "call":
        return node.isNew ? ofKinds(TRUTHY) : ANY;
      case "name":
      case "member":
      case "index":
      case "yield":
      case "element":
      case "spread":
        return ANY;
      case "object":
      case "array":
      case "function":
      case "class":
      case "markup":
      case "this":
        return ofKinds(TRUTHY);
      default:
        return this.ofOperator(node, world);
    }
  }

  private ofOperator(node: Expression, world: World): Value {
    const values = (node.kind === "logical" ? node.operands : alternativesOf(node))?.map((one) =>
      this.valueOf(one, world),
    );
    const last = values?.pop();
    if (values === undefined || last === undefined)
      return node.kind === "operation" && node.operator === "unknown" ? ANY : ofKinds(PRESENT);
    const stops =
      node.kind !== "logical" ? ANY : node.operator === "??" ? ofKinds(PRESENT) : ofTruth(node.operator === "||");
    return values.flatMap((value) => meet(value, stops) ?? []).reduce(join, last);
  }

  /** The world in which an expression has such a value. `by` is the test that says so, if it counts as a check. */
  suppose(node: Expression, found: Value, world: World, by?: Expression): World | undefined {
    if (node.kind === "await") return this.suppose(node.operand, found, world, by);
    const value = this.valueOf(node, world);
    const met = meet(value, found);
    if (met === undefined) return undefined;
    const isChecked = by !== undefined && (found.kinds & NULLISH) !== NULLISH && (found.kinds & PRESENT) !== 0;
    let next: World | undefined = world;
    for (const holder of found.kinds & UNDEFINED ? [] : optionalHoldersOf(node))
      next &&= this.suppose(holder, ofKinds(PRESENT), next, by);
    // What a constant took from `a?.b` still tells of an `a` that never changes.
    const copied = node.kind === "name" && !(found.kinds & UNDEFINED) ? fixedValueOf(node.variable) : undefined;
    for (const holder of copied ? optionalHoldersOf(copied) : []) {
      if (holder.kind === "name" && holder.variable.writes.length === 0)
        next &&= this.suppose(holder, ofKinds(PRESENT), next, by);
    }
    if (next?.result?.of === node) next = { ...next, result: { ...next.result, value: met } };
    const path = this.pathOf(node) ?? (value.isOld ? undefined : value.copyOf);
    const isSkipped = optionalHoldersOf(node).length > 0 && value.copyOf === undefined;
    if (next === undefined || path === undefined || isSkipped || this.aliasing.types.constantOf(node)) return next;
    return assume(next, path, isChecked ? { ...found, check: by } : found);
  }

  /** The worlds in which a condition has this outcome. */
  refine(node: Expression, outcome: boolean, world: World): World[] {
    if (node.kind === "not") return this.refine(node.operand, !outcome, world);
    if (node.kind !== "logical" || node.operator === "??") return [this.test(node, outcome, world) ?? []].flat();
    const goesOn = node.operator === "&&";
    const stopped: World[] = [];
    let worlds = [world];
    for (const operand of node.operands) {
      if (outcome !== goesOn) stopped.push(...worlds.flatMap((one) => this.refine(operand, outcome, one)));
      worlds = worlds.flatMap((one) => this.refine(operand, goesOn, one)).slice(0, 8);
    }
    return outcome === goesOn ? worlds : stopped;
  }

  /** Like `refine`, for a condition that is not made of others. */
  test(node: Expression, outcome: boolean, world: World): World | undefined {
    if (node.kind === "equality") return this.equality(node, outcome !== node.isNegated, world);
    if (node.kind === "instanceof" || node.kind === "in") return this.typeTest(node, outcome, world);
    if (node.kind === "operation" && node.operator === "ordering") return outcome ? this.ordering(node, world) : world;
    const entry =
      node.kind === "call" && this.aliasing.types.behaviourOf(node)?.testsEntry
        ? this.aliasing.paths.entryOf(node)
        : undefined;
    if (entry) return this.membership(entry, node, outcome, world);
    const next = this.suppose(node, ofTruth(outcome), world, node);
    return next && this.discriminated(node, node, next);
  }

  /** `a?.b < 3` is false without an `a`, as every comparison with undefined is. */
  private ordering(node: Operation, world: World): World | undefined {
    return node.operands
      .flatMap(optionalHoldersOf)
      .reduce<World | undefined>((next, holder) => next && this.suppose(holder, ofKinds(PRESENT), next, node), world);
  }

  private membership(path: Path, check: Expression, outcome: boolean, world: World): World | undefined {
    return assume(world, path, outcome ? { ...ANY, kinds: PRESENT, check } : ofKinds(NULLISH));
  }

  private narrowed(node: Expression | undefined, test: Expression, world: World | undefined): World | undefined {
    const path = node && this.narrow && this.pathOf(node);
    return world && path && this.narrow ? this.narrow(world, path, test) : world;
  }

  /** A test of `a.kind`, `a.isOpen()` or `isOpen(a)` can tell which variant `a` is. */
  private discriminated(node: Expression, test: Expression, world: World): World | undefined {
    if (this.narrow === undefined) return world;
    const subjects =
      node.kind === "member" ? [node.object] : node.kind === "call" ? [receiverOf(node), ...node.args] : [];
    return subjects.reduce<World | undefined>((next, subject) => this.narrowed(subject, test, next), world);
  }

  private typeTest(node: TypeTest, outcome: boolean, world: World): World | undefined {
    const { operand, other } = node;
    const { paths } = this.aliasing;
    const next =
      node.kind === "instanceof"
        ? outcome
          ? this.suppose(operand, ofKinds(TRUTHY), world, node)
          : world
        : this.pathOf(operand) || operand.kind === "this"
          ? this.membership(extend(paths.object(operand), property(paths.key(other))), node, outcome, world)
          : world;
    return this.narrowed(operand, node, next);
  }

  private equality(node: Equality, isEqual: boolean, world: World): World | undefined {
    const { types } = this.aliasing;
    const [subject, other] = types.constantOf(node.left) ? [node.right, node.left] : [node.left, node.right];
    const constant = types.constantOf(other);
    if (constant === undefined) return this.comparison(node, isEqual, world);
    const { value } = constant;
    if (subject.kind === "typeof") {
      if (value === "undefined")
        return this.suppose(subject.operand, isEqual ? ofKinds(UNDEFINED) : allBut(undefined), world, node);
      const kinds = value === "object" ? TRUTHY | NULL : PRESENT;
      return this.narrowed(
        subject.operand,
        node,
        isEqual ? this.suppose(subject.operand, ofKinds(kinds), world, node) : world,
      );
    }
    if ((value ?? null) === null && !node.isStrict)
      return this.suppose(subject, ofKinds(isEqual ? NULLISH : PRESENT), world, node);
    const isNullTest = (value ?? null) === null;
    const next = this.suppose(
      subject,
      isEqual ? ofConstant(value) : allBut(value),
      world,
      isNullTest || isEqual ? node : undefined,
    );
    return isNullTest || next === undefined
      ? next
      : this.narrowed(subject, node, this.discriminated(subject, node, next));
  }

  /** `a === b`, where neither is a constant. */
  private comparison(node: Equality, isEqual: boolean, world: World): World | undefined {
    const { left, right } = node;
    const [a, b] = [this.valueOf(left, world), this.valueOf(right, world)];
    const { paths } = this.aliasing;
    if (!isEqual) {
      const isOneConstant =
        a.among?.length === 1 && b.among?.length === 1 && a.among[0] === b.among[0] && isPresent(a) && isPresent(b);
      const isOneObject =
        left.kind === "this" || right.kind === "this" ? paths.object(left) === paths.object(right) : false;
      if (isOneConstant || isOneObject) return undefined;
      const next = this.suppose(left, { ...ANY, differsFrom: paths.object(right) }, world);
      return next && this.suppose(right, { ...ANY, differsFrom: paths.object(left) }, next);
    }
    const sides = [
      [left, a, b],
      [right, b, a],
    ] as const;
    let next: World | undefined = world;
    for (const [side, own, other] of sides) {
      // What a clear has taken away is not what the code remembers.
      if (world.clear && isAbsent(own) && !isAbsent(other)) return undefined;
      const found = { ...ANY, kinds: other.kinds, among: other.among, isSame: other.isChanged ? undefined : true };
      next &&= this.narrowed(side, node, this.suppose(side, found, next, node));
    }
    return next;
  }
}

/** The `a` and `a.b.c` of `a?.b.c?.d`. */
export function optionalHoldersOf(chain: Expression): readonly Expression[] {
  let holders: Expression[] | undefined;
  for (let node = chain; node.kind === "member" || node.kind === "index" || node.kind === "call";) {
    const inner = node.kind === "call" ? node.callee : node.object;
    if (node.isOptional) (holders ??= []).unshift(inner);
    node = inner;
  }
  return holders ?? NONE;
}

const NONE: readonly Expression[] = [];
