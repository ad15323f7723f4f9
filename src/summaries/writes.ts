import type { Aliasing } from "../aliasing/index.js";
import { ANY_ELEMENT, extend, type Path, property } from "../aliasing/path.js";
import { memoize } from "../db/memo.js";
import type { Assign, Call, Expression } from "../facts/code.js";
import { alternativesOf, isNullish, propertyOf, receiverOf, unaliased } from "../facts/syntax.js";
import type { Write } from "../interpreter/clear.js";
import { kindsOf, NULL, NULLISH, UNDEFINED } from "../interpreter/value.js";
import { variantsOf } from "../types/type.js";

/** How a value can be missing, and whether that is spelled out or only allowed by a type. */
export interface Absence {
  kinds: number;
  isCertain: boolean;
}

const NO_WRITES: readonly Write[] = [];

/** What assignments and the calls of libraries write. */
export class Writes {
  constructor(private readonly aliasing: Aliasing) {}

  readonly at = memoize((site: Assign | Call): readonly Write[] =>
    site.kind === "assign" ? this.ofAssignment(site) : this.ofCall(site),
  );

  private ofAssignment(site: Assign): readonly Write[] {
    const { paths, types, dispatch } = this.aliasing;
    const { target, value, operator } = site;
    // A setter's own body says what it stores.
    if (target.kind === "member" && dispatch.accessorsOf(types.of(target.object), target.name, "setter").length > 0)
      return NO_WRITES;
    const write = {
      site,
      path: paths.place(target),
      key: target.kind === "index" ? target.key : undefined,
      value: operator === "delete" ? undefined : partOf(value),
      isMerge: false,
    };
    const isTruncation = target.kind === "member" && target.name === "length" && types.constantOf(value)?.value === 0;
    return isTruncation ? [write, removal(site, extend(paths.object(target.object), ANY_ELEMENT))] : [write];
  }

  private ofCall(site: Call): readonly Write[] {
    const { paths, types } = this.aliasing;
    const { removes, writes, isKeyed, storesFrom } = types.behaviourOf(site) ?? {};
    const receiver = receiverOf(site);
    const [first, second, third] = site.args;
    if (writes && first) {
      if (writes === "merge")
        return site.args.slice(1).flatMap((source) => this.merged(site, paths.object(first), source));
      return second
        ? [{ site, path: extend(paths.object(first), property(paths.key(second))), value: third, isMerge: false }]
        : NO_WRITES;
    }
    if (receiver === undefined) return NO_WRITES;
    if (removes === "elements")
      return this.putsBackAsMany(site, storesFrom)
        ? NO_WRITES
        : [removal(site, extend(paths.object(receiver), ANY_ELEMENT))];
    if (removes === "entries")
      return paths.isMap(receiver) && !first
        ? [removal(site, extend(paths.object(receiver), { kind: "entry", key: undefined }))]
        : NO_WRITES;
    const path = (removes ?? (isKeyed && storesFrom && second)) ? paths.entryOf(site) : undefined;
    return path ? [{ site, path, key: first, value: removes ? undefined : second, isMerge: false }] : NO_WRITES;
  }

  /** `list.splice(at, 1, item)` leaves the list no shorter. The count stands before the items. */
  private putsBackAsMany({ args }: Call, storesFrom: number | undefined): boolean {
    const given = storesFrom === undefined ? undefined : args[storesFrom - 1];
    const count = given && this.aliasing.types.constantOf(given)?.value;
    return typeof count === "number" && count <= args.slice(storesFrom).filter(({ kind }) => kind !== "spread").length;
  }

  private merged(site: Call, holder: Path, source: Expression): Write[] {
    const literal = unaliased(source);
    if (literal.kind !== "object" || literal.properties.some(({ name }) => name === undefined)) {
      return [{ site, path: extend(holder, ANY_ELEMENT), value: source, isMerge: true }];
    }
    return literal.properties.map(({ name, value }) => ({
      site,
      path: extend(holder, property(name)),
      value,
      isMerge: false,
    }));
  }

  /** Whether a value is a parameter whose type says nothing, so that only its callers can tell whether it is missing. */
  isUpToCallers(node: Expression | undefined): boolean {
    const { paths, types } = this.aliasing;
    const path = node && paths.source(node);
    if (
      node === undefined ||
      path?.depth !== 0 ||
      path.root.kind !== "variable" ||
      path.root.variable.kind !== "parameter"
    )
      return false;
    return !types.index.files.isNullChecked(node.fn.file) || types.of(node).kind === "unknown";
  }

  /** Whether a stored value can be missing, by its form and its declared type. An assertion is taken at its word. */
  absenceOf(node: Expression | undefined, seen = new Set<Expression>()): Absence | undefined {
    if (node === undefined) return { kinds: UNDEFINED, isCertain: true };
    const constant = node.kind === "assign" && isNullish(node) ? undefined : this.aliasing.types.constantOf(node);
    if (constant)
      return (constant.value ?? null) === null
        ? { kinds: constant.value === null ? NULL : UNDEFINED, isCertain: true }
        : undefined;
    if ((node.cast === "!" && !isNullish(node)) || seen.has(node) || seen.size > 50) return undefined;
    seen.add(node);
    const alternatives =
      node.kind === "logical" || (node.kind === "assign" && node.operator !== "=")
        ? alternativesOf(node)?.slice(-1)
        : node.kind === "await"
          ? undefined
          : alternativesOf(node);
    if (alternatives) {
      const absence = worst(alternatives.map((one) => this.absenceOf(one, seen)));
      // `given ?? null` is missing only if `given` is.
      const isFallback = node.kind === "logical" && node.operator !== "&&" && alternatives.every(isNullish);
      return absence && isFallback ? { ...absence, isCertain: false } : absence;
    }
    const { types, dispatch } = this.aliasing;
    const type = types.of(node);
    const kinds = variantsOf(type).reduce(
      (all, variant) => (variant.kind === "null" || variant.kind === "undefined" ? all | kindsOf(variant) : all),
      0,
    );
    if ((kinds & NULLISH) === 0) return undefined;
    // A function whose type allows null may yet never return it.
    const [callee, ...others] = node.kind === "call" ? dispatch.calleesOf(node) : [];
    const returnsAlways =
      callee?.body.at(-1)?.kind === "return" && others.length === 0 && !callee.isAsync && (kinds & UNDEFINED) === 0;
    return returnsAlways && callee.results.every((result) => !this.absenceOf(result, seen))
      ? undefined
      : { kinds, isCertain: false };
  }
}

/** What a pattern takes from a literal: the `null` of `[a, b] = [1, null]`. */
function partOf(value: Expression): Expression {
  const isDestructured = value.kind === "member" && value.object.kind === "name" && value.object.variable.name === "";
  const whole = isDestructured ? unaliased(value.object) : undefined;
  if (whole === undefined || value.kind !== "member") return value;
  if (whole.kind === "array" && whole.elements.every(({ kind }) => kind !== "spread"))
    return whole.elements[Number(value.name)] ?? value;
  return (whole.kind === "object" && propertyOf(whole, value.name)) || value;
}

function removal(site: Expression, path: Path): Write {
  return { site, path, value: undefined, isMerge: false };
}

/** The absence of a value that may be any of several. */
export function worst<Found extends Absence>(absences: readonly (Found | undefined)[]): Found | undefined {
  const found = absences.filter((one) => one !== undefined);
  const first = found.find(({ isCertain }) => isCertain) ?? found[0];
  return first && { ...first, kinds: found.reduce((all, { kinds }) => all | kinds, 0) };
}
