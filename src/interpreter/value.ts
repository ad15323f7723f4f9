import type { Path } from "../aliasing/path.js";
import type { Constant, Expression } from "../facts/code.js";
import { type Type, variantsOf } from "../types/type.js";

export const NULL = 1;
export const UNDEFINED = 2;
/** Present, yet falsy: 0, "" or false. */
const FALSY = 4;
export const TRUTHY = 8;
export const NULLISH = NULL | UNDEFINED;
export const PRESENT = FALSY | TRUTHY;
const ALL = NULLISH | PRESENT;

/** The abstract value: what is known of a value on one path. */
export interface Value {
  /** Which of `NULL`, `UNDEFINED`, `FALSY` and `TRUTHY` it can be. */
  kinds: number;
  /** If it is present, it is one of these. */
  among: readonly Constant[] | undefined;
  except: readonly Constant[] | undefined;
  /** The test or assignment by which the code knows it to be there. */
  check: Expression | undefined;
  /** The place that it was read from. With `isOld`, that place may have changed since. */
  copyOf: Path | undefined;
  isOld: boolean | undefined;
  /** A path that it was found to differ from. */
  differsFrom: Path | undefined;
  /** Other code has assigned it, so it fails a comparison with what it was: `isSame` is what passing one says. */
  isChanged: boolean | undefined;
  isSame: boolean | undefined;
  /** It is what the world's clear has left: nothing, or another variant. */
  stale: "missing" | "variant" | undefined;
}

export const ANY: Value = {
  kinds: ALL,
  among: undefined,
  except: undefined,
  check: undefined,
  copyOf: undefined,
  isOld: undefined,
  differsFrom: undefined,
  isChanged: undefined,
  isSame: undefined,
  stale: undefined,
};
const BY_KINDS = Array.from({ length: ALL }, (_, kinds): Value => ({ ...ANY, kinds }));
export const ofKinds = (kinds: number): Value => BY_KINDS[kinds] ?? ANY;
export const ofTruth = (isTruthy: boolean): Value => ofKinds(isTruthy ? TRUTHY : ALL & ~TRUTHY);

const kindOf = (value: Constant): number =>
  value === null ? NULL : value === undefined ? UNDEFINED : value ? TRUTHY : FALSY;

export function ofConstant(value: Constant): Value {
  const kinds = kindOf(value);
  return kinds & NULLISH ? ofKinds(kinds) : { ...ANY, kinds, among: [value] };
}

export function allBut(value: Constant): Value {
  const kinds = kindOf(value);
  // Only a flag is compared with `true` or `false`.
  if (kinds & NULLISH || typeof value === "boolean") return ofKinds(ALL & ~kinds);
  return { ...ANY, except: [value] };
}

/** The kinds that a type allows. */
export function kindsOf(type: Type): number {
  return variantsOf(type).reduce((kinds, { kind }) => {
    if (kind === "null" || kind === "undefined") return kinds | (kind === "null" ? NULL : UNDEFINED);
    return (
      kinds |
      (kind === "unknown" || kind === "external" || kind === "never"
        ? ALL
        : kind === "primitive" || kind === "intersection"
          ? PRESENT
          : TRUTHY)
    );
  }, 0);
}

/** Of a long `switch`, only the first cases are remembered as ruled out. */
const MAX_CONSTANTS = 8;

function union(some: Value["except"], others: Value["except"]): Value["except"] {
  if (some === undefined || others === undefined || some.length >= MAX_CONSTANTS) return some ?? others;
  const added = others.filter((one) => !some.includes(one));
  return added.length === 0 ? some : [...some, ...added];
}

/** What is known if both hold. Undefined if they cannot. It gives `known` itself if `found` adds nothing. */
export function meet(known: Value, found: Value): Value | undefined {
  if (found === ANY) return known;
  if (known.isChanged && found.isSame) return undefined;
  let kinds = known.kinds & found.kinds;
  let among = known.among ?? found.among;
  const except = union(known.except, found.except);
  if (among) {
    const left = among.filter(
      (one) => kindOf(one) & kinds && (found.among?.includes(one) ?? true) && !except?.includes(one),
    );
    kinds = left.reduce((all: number, one) => all | kindOf(one), kinds & NULLISH);
    if (left.length < among.length) among = left;
  }
  if (kinds === 0) return undefined;
  const { check = known.check, isSame = known.isSame, differsFrom = known.differsFrom } = found;
  const isNothingNew =
    kinds === known.kinds &&
    among === known.among &&
    except?.length === known.except?.length &&
    check === known.check &&
    isSame === known.isSame &&
    differsFrom === known.differsFrom;
  if (isNothingNew) return known;
  const stale = known.stale === "missing" && (kinds & NULLISH) === 0 ? undefined : known.stale;
  return {
    ...known,
    kinds,
    among,
    except,
    check: kinds & PRESENT || stale ? check : undefined,
    isSame,
    differsFrom,
    stale,
  };
}

/** What is known if either holds. It gives `a` itself if that loses nothing. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  const among =
    (b.kinds & PRESENT) === 0
      ? a.among
      : (a.kinds & PRESENT) === 0
        ? b.among
        : a.among && b.among && union(a.among, b.among);
  const isListed = among === undefined || among.length < MAX_CONSTANTS;
  const except = a.except ? ruledOut(a.except, b) : b.except && ruledOut(b.except, a);
  const check = a.check && b.check ? (b.check.pos < a.check.pos ? b.check : a.check) : undefined;
  const copyOf = a.copyOf === b.copyOf ? a.copyOf : undefined;
  const joined: Value = {
    kinds: a.kinds | b.kinds,
    among: isListed ? among : undefined,
    except,
    check,
    copyOf,
    isOld: copyOf && (a.isOld ?? b.isOld),
    differsFrom: a.differsFrom === b.differsFrom ? a.differsFrom : undefined,
    isChanged: a.isChanged && b.isChanged,
    isSame: a.isSame && b.isSame,
    stale: a.stale ?? b.stale,
  };
  return isEqual(joined, a) ? a : joined;
}

/** Those of some constants that a value is not. */
function ruledOut(constants: readonly Constant[], { kinds, among, except }: Value): readonly Constant[] | undefined {
  const left = constants.filter(
    (one) => (kindOf(one) & kinds) === 0 || among?.includes(one) === false || except?.includes(one),
  );
  return left.length === constants.length ? constants : left.length > 0 ? left : undefined;
}

function isEqual(a: Value, b: Value): boolean {
  return (
    a.kinds === b.kinds &&
    a.among === b.among &&
    a.except === b.except &&
    a.check === b.check &&
    a.copyOf === b.copyOf &&
    a.isOld === b.isOld &&
    a.differsFrom === b.differsFrom &&
    a.isChanged === b.isChanged &&
    a.isSame === b.isSame &&
    a.stale === b.stale
  );
}

/** Whether a value says nothing at all. */
export const isAny = (value: Value): boolean => isEqual(value, ANY);
