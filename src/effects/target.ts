import { memberNameOf } from "../flow/constant.js";
import { prefixesOf, type Reference, type Step } from "../flow/reference.js";
import { isAccess } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { gatesOf, inputsOf, instabilityOf, mirroredBy } from "./accessors.js";
import type { Effects } from "./effects.js";
import { type Frame, type Place, placeKey } from "./frames.js";
import { idOf } from "./memo.js";
import { Places } from "./places.js";
import { declaredTypeOf } from "./uses.js";

/** What a use needs of the value: that there is one, or that it is of the type that a check narrowed it to. */
export type Expectation = { kind: "presence" } | { kind: "variant"; type: ts.Type; member?: string };

/** A field behind a getter, and which of its values make the getter give nothing. */
export interface Input {
  reference: Reference;
  closes: (value: unknown) => boolean;
}

/** The storage that a checked reference stands for. */
export interface Target {
  /** Its first use. */
  read: ts.Expression;
  reference: Reference;
  /** The reference's prefixes, from its root to itself. */
  prefixes: readonly Reference[];
  /** An expression for each object on the path. There is none for the reference itself. */
  holders: readonly Place[];
  /** Assigning to a prefix of this depth or less changes nothing, since the reference starts from a copy of it. */
  copied: number;
  expectation: Expectation;
  /** Whether a present value can be falsy, as 0 and "" are. */
  mayBeFalsy: boolean;
  /** Whether its type lets it be missing, as that of an optional member or of an element does. */
  mayBeMissing: boolean;
  inputs: readonly Input[];
  /** When the reference is a getter that does not give the same twice: the code that makes it so. */
  instability?: ts.Node;
}

/** The target of a read, unless nothing can ever assign to it. */
export function targetOf(
  effects: Effects,
  read: ts.Expression,
  frame: Frame,
  expectation: Expectation,
): Target | undefined {
  const objects = new Map<Reference, Place>();
  const places = new Places(effects, (place) => {
    if (place.reference && !objects.has(place.reference)) objects.set(place.reference, place);
    return place;
  });
  const { reference, copied } = places.of(read, frame);
  if (reference === undefined || reference.throughCall || copied >= reference.depth) return undefined;
  const prefixes = prefixesOf(reference);
  const holders = prefixes.slice(0, -1).flatMap((prefix) => objects.get(prefix) ?? []);
  if (holders.length < reference.depth) return undefined;

  const { symbols, callees } = effects;
  const falsy = ts.TypeFlags.NumberLike | ts.TypeFlags.StringLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.BigIntLike;
  const declared = declaredTypeOf(symbols, read) ?? symbols.typeOf(read);
  const mayBeFalsy = symbols.variantsOf(declared).some(({ flags }) => flags & falsy);
  const mayBeMissing = symbols.isNullable(declared) || isKeyed(reference.step) || !isDeclaredMember(effects, read);
  const target: Target = {
    read,
    reference,
    prefixes,
    holders,
    copied,
    expectation,
    mayBeFalsy,
    mayBeMissing,
    inputs: [],
  };
  const name = isAccess(read) ? memberNameOf(read) : undefined;
  const [getter] = isAccess(read) && name !== undefined ? callees.accessorsOf(read.expression, name, "get") : [];
  if (getter === undefined || !isAccess(read) || !symbols.isNullable(symbols.typeOf(getter))) return target;

  const self = places.of(read.expression, frame);
  const inner: Frame = { body: getter, scope: "local", self, given: [], key: `${idOf(getter)} ${placeKey(self)}` };
  const derived = mirroredBy(getter)
    ? []
    : inputsOf(getter).map((node) => ({ node, closes: (value: unknown) => value === null || value === undefined }));
  const inputs = [...gatesOf(getter, symbols.constantOf), ...derived].flatMap(({ node, closes }): Input[] => {
    const input = places.of(node, inner).reference;
    return input && input !== reference ? [{ reference: input, closes }] : [];
  });
  return { ...target, inputs, instability: instabilityOf(getter, callees) };
}

function isDeclaredMember({ symbols }: Effects, read: ts.Expression): boolean {
  return ts.isPropertyAccessExpression(read) && symbols.membersOf(read.expression, read.name.text).length > 0;
}

/** The step from the holder at a depth to the next object on the path. */
export function stepAfter(target: Target, depth: number): Step | undefined {
  return target.prefixes[depth + 1]?.step;
}

/** Whether a step picks one of many like slots, so that a write with another key may still hit it. */
export function isKeyed(step: Step | undefined): boolean {
  return step !== undefined && (step.kind !== "property" || /^\d+$/.test(step.name));
}
