import { isKeyed, type Path, type Step } from "../aliasing/path.js";
import type { Call, Expression, ObjectLiteral } from "../facts/code.js";
import { alternativesOf, fixedValueOf, isNullish, isOwnMember } from "../facts/syntax.js";
import { kindsOf, NULLISH, UNDEFINED } from "../interpreter/value.js";
import type { Summaries } from "../summaries/index.js";
import { type Absence, worst } from "../summaries/writes.js";
import { isNullable, partsOf, type Type, variantsOf } from "../types/type.js";

/** How a write leaves a reference without a value. */
export interface Defect extends Absence {
  /** How many steps below the written place the value is missing. */
  below: number;
  /** Whether the new object comes from code that was given the old one, and so probably keeps its parts. */
  isDerived?: boolean;
}

/** Judges what a value has at the end of some steps: `this.state = next` for a check of `this.state.user`. */
export class Verdicts {
  constructor(private readonly summaries: Summaries) {}

  /** `old` is the place that is written, in the terms of the code that writes it. Undefined means that nothing is lost. */
  judge(
    node: Expression | undefined,
    steps: readonly Step[],
    old: Path,
    below = 0,
    seen = new Set<Expression>(),
  ): Defect | undefined {
    const { writes, aliasing } = this.summaries;
    const { paths, types } = aliasing;
    if (node && (seen.has(node) || this.isOld(node, old))) return undefined;
    const absence = writes.absenceOf(node);
    const [step, ...rest] = steps;
    if (node === undefined || step === undefined || absence?.isCertain) return absence && { ...absence, below };
    seen.add(node);
    const again = (inner: Expression): Defect | undefined => this.judge(inner, steps, old, below, seen);
    const alternatives = alternativesOf(node);
    if (alternatives)
      return worst(
        alternatives
          .map(again)
          .map((one, at) =>
            node.kind === "logical" && at < alternatives.length - 1 && one?.below === below ? undefined : one,
          ),
      );
    if (absence) return { ...absence, below };

    const made = node.kind === "name" ? fixedValueOf(node.variable) : undefined;
    if (made && node.kind === "name") {
      const completes = node.variable.uses.some(
        ({ parent }) =>
          parent?.kind === "member" &&
          parent.name === step.key &&
          parent.parent?.kind === "assign" &&
          parent.parent.target === parent,
      );
      return completes ? undefined : again(made);
    }
    if (node.kind === "object") return this.ofLiteral(node, step, rest, old, below, seen);
    if (node.kind === "array")
      return node.elements.length === 0 && step.key !== "length"
        ? { kinds: UNDEFINED, isCertain: true, below: below + 1 }
        : undefined;
    if (node.kind === "call") {
      const behaviour = types.behaviourOf(node);
      const [first, ...others] = node.args;
      if (first && behaviour?.writes === "merge")
        return [first, ...others].some((part) => !again(part)) ? undefined : this.ofType(types.of(node), steps, below);
      if (first && behaviour?.gives === "heir") return isNullish(first) ? undefined : again(first);
      if (first && (behaviour?.gives === "copy" || behaviour?.gives === "argument" || behaviour?.gives === "contents"))
        return again(first);
      if (node.isNew) return this.ofConstruction(node, step, rest, old, below, seen);
      const defect =
        this.ofType(types.of(node), steps, below) ??
        (types.of(node).kind === "unknown" ? this.ofType(paths.typeOf(old), steps, below) : undefined);
      return defect && { ...defect, isDerived: this.mentions(node, old, new Set()) };
    }
    return this.ofType(types.of(node), steps, below);
  }

  private isOld(node: Expression, old: Path): boolean {
    return this.summaries.aliasing.paths.source(node) === old && node.kind !== "assign";
  }

  /** Whether a value is worked out from the old one. */
  private mentions(node: Expression, old: Path, seen: Set<Expression>): boolean {
    if (seen.has(node) || this.isOld(node, old)) return !seen.has(node);
    seen.add(node);
    const made = node.kind === "name" ? fixedValueOf(node.variable) : undefined;
    const parts =
      node.kind === "call"
        ? [node.callee, ...node.args]
        : node.kind === "object"
          ? node.properties.map(({ value }) => value)
          : node.kind === "member"
            ? [node.object]
            : [made ?? []].flat();
    return parts.some((part) => this.mentions(part, old, seen));
  }

  private ofLiteral(
    { properties }: ObjectLiteral,
    step: Step,
    rest: readonly Step[],
    old: Path,
    below: number,
    seen: Set<Expression>,
  ): Defect | undefined {
    const { types } = this.summaries.aliasing;
    const defects: (Defect | undefined)[] = [];
    for (const { name, value, omits } of properties.toReversed()) {
      if (name === step.key)
        return worst([...defects, this.judge(value, rest, this.child(old, step), below + 1, seen)]);
      if (name !== undefined || (typeof step.key === "string" && omits?.includes(step.key))) continue;
      if (omits === undefined || typeof step.key !== "string") return worst(defects);
      const type = types.members.of(types.of(value), step.key);
      const isOwn = this.judge(value, [step, ...rest], old, below, new Set(seen)) === undefined;
      if (this.isOld(value, old) || (type && isOwn) || type?.kind === "unknown") return worst(defects);
      // A member that the source may lack leaves the one before it in place.
      if (type && !this.mayLack(types.of(value), step.key))
        return worst([...defects, this.judge(value, [step, ...rest], old, below, seen)]);
      if (type) defects.push(this.merged(value, step.key, rest, old, below));
    }
    return { kinds: UNDEFINED, isCertain: !properties.some(({ omits }) => omits?.length === 0), below: below + 1 };
  }

  private child(old: Path, step: Step): Path {
    return old.children?.get(step.key) ?? old;
  }

  private mayLack(type: Type, name: string): boolean {
    const { dispatch } = this.summaries.aliasing;
    return (
      isNullable(type) ||
      partsOf(type).some((part) => part.kind === "object" && part.isPartial) ||
      dispatch.fieldsOf(type, name).some(({ isOptional }) => isOptional)
    );
  }

  /** Judges the member that a spread or `Object.assign` takes from a source, which may not have it. */
  merged(
    source: Expression | undefined,
    name: string,
    rest: readonly Step[],
    old: Path,
    below = 0,
  ): Defect | undefined {
    const { types } = this.summaries.aliasing;
    const value = source?.kind === "name" ? (fixedValueOf(source.variable) ?? source) : source;
    if (value === undefined) return undefined;
    const own = value.kind === "object" ? value.properties.findLast((property) => property.name === name) : undefined;
    if (own) return this.judge(own.value, rest, old, below + 1);
    const type = types.members.of(types.of(source ?? value), name);
    const defect = type && this.ofMember(type, rest, below + 1);
    if (defect === undefined || defect.below > below + 1 || !this.mayLack(types.of(source ?? value), name))
      return defect;
    return defect.kinds === UNDEFINED ? undefined : { ...defect, kinds: defect.kinds & ~UNDEFINED };
  }

  /** A new object's field is there if its constructor sees to it. */
  private ofConstruction(
    node: Call,
    step: Step,
    rest: readonly Step[],
    old: Path,
    below: number,
    seen: Set<Expression>,
  ): Defect | undefined {
    const { types, dispatch, paths } = this.summaries.aliasing;
    if (isKeyed(step) || typeof step.key !== "string")
      return node.args.length === 0 ? { kinds: UNDEFINED, isCertain: true, below: below + 1 } : undefined;
    const [field] = dispatch.fieldsOf(types.of(node), step.key, true);
    const fn = field?.shape.initialize;
    const values = (fn?.assignments ?? []).flatMap(({ target, value }) =>
      isOwnMember(target) && target.name === step.key ? value : [],
    );
    const last = values.at(-1);
    if (fn === undefined || last === undefined) return this.ofType(types.of(node), [step, ...rest], below);
    const given = dispatch.calleesOf(node).includes(fn)
      ? paths.argumentFor(paths.source(last), { fn, receiver: undefined, args: node.args, isLexical: false })
      : undefined;
    const defect = this.judge(given === null ? undefined : (given ?? last), rest, old, below + 1, seen);
    // The code that makes it may go on to fill it in.
    return defect && { ...defect, isCertain: false };
  }

  private ofMember(type: Type, steps: readonly Step[], below: number): Defect | undefined {
    const kinds = variantsOf(type).some(({ kind }) => kind === "unknown" || kind === "external" || kind === "never")
      ? 0
      : kindsOf(type) & NULLISH;
    return kinds ? { kinds, isCertain: false, below } : this.ofType(type, steps, below);
  }

  private ofType(type: Type, [step, ...rest]: readonly Step[], below: number): Defect | undefined {
    const { members } = this.summaries.aliasing.types;
    if (step === undefined) return undefined;
    // Another container need not have the key.
    const isLibrary = members.isContainer(type) && partsOf(type).some(({ kind }) => kind === "library");
    if (isKeyed(step) || typeof step.key !== "string" || (isLibrary && step.key !== "length"))
      return members.isContainer(type) ? { kinds: UNDEFINED, isCertain: false, below: below + 1 } : undefined;
    const member = members.of(type, step.key);
    return member && this.ofMember(member, rest, below + 1);
  }
}
