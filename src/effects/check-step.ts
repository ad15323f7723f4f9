import { type Check, provesPresent } from "../flow/events.js";
import type { Reference } from "../flow/reference.js";
import { isAssignment, isWrapper, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { betrays, contradicts, type Fact, testFact, withFact } from "./facts.js";
import type { Frame, Place } from "./frames.js";
import type { Tracker } from "./tracker.js";
import { established, staled, type World } from "./worlds.js";

/** The key under which facts about an expression are kept: a variable is itself, not the path that it copied. */
export function factKey({ places }: Tracker, expression: ts.Expression, frame: Frame): Reference | undefined {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return places.variable(node, frame).reference;
  return ts.isPropertyAccessExpression(node) ? places.of(node, frame).reference : undefined;
}

/** Whether only the function's own statements can change a variable. */
export function isStable({ effects }: Tracker, { root, depth }: Reference): boolean {
  return depth === 0 && root.kind === "variable" && effects.usages.isAssignedOnlyAtHome(root.declaration);
}

/** Whether a place is the target's prefix at some depth, read just now and not from a copy. */
export function livePrefix({ target }: Tracker, { reference, scope, copied }: Place): number | undefined {
  const isLive =
    reference && scope === "own" && target.prefixes[reference.depth] === reference && copied < reference.depth;
  return isLive ? reference.depth : undefined;
}

/** The worlds that come through one outcome of a test. */
export function stepCheck(tracker: Tracker, check: Check, worlds: readonly World[], frame: Frame): World[] {
  const { places, target, predicates } = tracker;
  const { subject, test, passed, call } = check;
  const other = test.kind === "equals" ? places.constantOf(test.other, frame) : undefined;
  const found = testFact(test, passed, other);
  const isName = ts.isIdentifier(subject) || (frame.given !== undefined && ts.isPropertyAccessExpression(subject));
  const constant = isName ? places.constantOf(subject, frame) : undefined;
  if (constant && contradicts(testFact({ kind: "equals", other: subject }, true, constant), found)) return [];

  const place =
    check.reference && (!check.reference.throughCall || test.kind === "has") ? places.tested(check, frame) : undefined;
  if (test.kind === "equals" && !passed && place && isSameObject(tracker, place, places.of(test.other, frame)))
    return [];
  const depth = place && livePrefix(tracker, place);
  const isDiscriminant =
    target.expectation.kind === "variant" &&
    place?.reference?.parent === target.reference &&
    place.copied < target.reference.depth;
  const key =
    check.reference && depth !== target.reference.depth && test.kind !== "has"
      ? factKey(tracker, subject, frame)
      : undefined;
  const proof = call && found.truthy !== undefined ? predicates.proofOf(call, frame) : undefined;
  const isProved = proof === "result" || proof === (found.truthy ? "truthy" : "falsy");
  const isRefuted = proof === (found.truthy ? "falsy" : "truthy");

  return worlds.flatMap((before): World[] => {
    const known = key && before.facts.get(key);
    const result = before.result?.of === (call ?? subject) ? before.result.fact : undefined;
    if ((known && contradicts(known, found)) || (result && contradicts(result, found))) return [];
    if (known && before.status === "stale" && betrays(known, found)) return [];
    const facts =
      key && Object.keys(found).length > 0
        ? withFact(before.facts, key, { ...found, isStable: known?.isStable ?? isStable(tracker, key) })
        : before.facts;
    const world = { ...before, facts, result: undefined };
    if (isProved) return [established(world, check.node)];
    if (isRefuted) return world.status === "held" ? [] : [failed(world, check)];
    if (isDiscriminant)
      return admits(tracker, place, found)
        ? [established(world, check.node)]
        : world.status === "held"
          ? []
          : [failed(world, check)];
    if (depth === target.reference.depth || known?.isCopy) return testTarget(tracker, check, found, world, frame);
    return depth === undefined ? [world] : testPrefix(check, found, depth, world);
  });
}

function isSameObject({ target }: Tracker, a: Place, b: Place): boolean {
  const isHolder = ({ reference, scope }: Place): boolean =>
    scope === "own" && target.holders.some((holder) => holder.reference === reference);
  return (
    a.reference === b.reference &&
    a.copied < 0 === b.copied < 0 &&
    isHolder(a) &&
    isHolder(b) &&
    (a.reference?.depth ?? 0) <= Math.max(target.copied, 0)
  );
}

/** Whether the expected variant's discriminant can be as a test found it. */
function admits(
  { effects: { symbols }, target: { expectation } }: Tracker,
  { reference }: Place,
  found: Fact,
): boolean {
  if (expectation.kind !== "variant" || reference?.step?.kind !== "property") return true;
  const { name } = reference.step;
  const types = symbols.variantsOf(expectation.type).flatMap((variant) => {
    const property = symbols.propertyOf(variant, name);
    return property ? symbols.variantsOf(symbols.checker().getTypeOfSymbol(property)) : [];
  });
  return (
    types.length === 0 ||
    types.some(
      (type) =>
        !(type.isStringLiteral() || type.isNumberLiteral()) || !contradicts({ constant: { value: type.value } }, found),
    )
  );
}

function failed(world: World, check: Check): World {
  return world.status === "unchecked" ? { ...world, status: "missing", check: check.node } : world;
}

function testTarget({ target }: Tracker, check: Check, found: Fact, world: World, frame: Frame): World[] {
  const { test, node, subject } = check;
  if (target.expectation.kind === "variant") {
    return [test.kind === "type" || test.kind === "shape" || test.kind === "equals" ? established(world, node) : world];
  }
  const { cause } = world;
  if (!provesPresent(check)) {
    if (test.kind !== "nullish" && test.kind !== "truthy" && test.kind !== "has") return [world];
    if (world.status === "held") return test.kind === "truthy" && target.mayBeFalsy ? [world] : [];
    const isOtherKind =
      cause &&
      test.kind === "nullish" &&
      !(test.null && cause.defect.null) &&
      !(test.undefined && cause.defect.undefined);
    return isOtherKind ? [] : [failed(world, check)];
  }
  // `!== undefined` lets null through, and the other way round.
  if (
    cause &&
    found.except &&
    (found.except.value === null ? cause.defect.undefined : cause.defect.null) &&
    cause.defect.certain
  )
    return [world];
  const isOptionalRead = test.kind === "nullish" && node === subject && !isInCondition(node);
  const held = established(world, world.status === "held" && isOptionalRead ? world.check : node);
  if (target.instability === undefined || frame.scope !== "own" || !ts.isPropertyAccessExpression(subject))
    return [held];
  const defect = { null: true, undefined: true, depth: target.reference.depth, certain: false };
  return [
    held,
    staled(held, {
      kind: "accessor",
      interruption: subject,
      chain: [],
      write: target.instability,
      defect,
      isLate: false,
    }),
  ];
}

/** Whether the chain that a `?.` starts is tested, as in `if (a?.b)`, and not merely read. */
function isInCondition(start: ts.Node): boolean {
  let node = start;
  while (ts.isOptionalChain(node.parent) || isWrapper(node.parent)) node = node.parent;
  const { parent } = node;
  return (
    ts.isIfStatement(parent) ||
    ts.isWhileStatement(parent) ||
    ts.isPrefixUnaryExpression(parent) ||
    (ts.isConditionalExpression(parent) && parent.condition === node) ||
    (ts.isBinaryExpression(parent) && !isAssignment(parent))
  );
}

/** A test of an object on the way to the target, as the `a?.` of `a?.b`. */
function testPrefix(check: Check, found: Fact, depth: number, world: World): World[] {
  if (found.nullish === true || found.truthy === false) return world.status === "held" ? [] : [failed(world, check)];
  return provesPresent(check) && world.cause?.defect.depth === depth && world.cause.defect.certain ? [] : [world];
}
