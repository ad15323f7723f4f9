import { ts } from "../project/compiler.js";
import { type Event, type Flow, type Point, provesPresent, type Read } from "./events.js";
import { extend, type Reference, referenceOf } from "./reference.js";
import { isConst } from "./scope.js";
import { argumentsOf, type Body, isAccess, receiverOf, unwrap, wrapped } from "./syntax.js";
import { writtenReference } from "./writes.js";

/** A read that may rely on a check, in the body that has the check or in a closure of it. */
export interface Use {
  flow: Flow;
  point: Point;
  read: Read;
}

/** A reference that a body checks and then uses. */
export interface Subject {
  reference: Reference;
  uses: Use[];
  /** Whether the body tests or assigns it, and does not merely call something that may vouch for it. */
  isChecked: boolean;
  isAssigned: boolean;
  /** Whether something in the body may narrow it to one of its variants. */
  isNarrowed: boolean;
  /** Whether that is `typeof`, `instanceof`, `in` or a call, which can narrow a type that is no union. */
  isTypeTested: boolean;
}

/**
 * The references that a body may be relying on, from syntax alone. Most turn out to be safe. `mayAssert` tells the
 * calls that can check their arguments although their result is not tested.
 */
export function subjectsOf(
  flow: Flow,
  flowOf: (body: Body) => Flow,
  mayAssert: (call: ts.CallExpression) => boolean,
): Subject[] {
  const checked = new Set<Reference>();
  const assigned = new Set<Reference>();
  const narrowed = new Set<Reference>();
  const typeTested = new Set<Reference>();
  const vouched = new Set<Reference | undefined>();
  for (const { event } of flow.points) {
    if (event.kind === "write") {
      const reference = writtenReference(event.write);
      if (reference && event.write.value.kind === "expression")
        for (const set of [checked, assigned]) set.add(reference);
    } else if (event.kind === "check" && event.passed) {
      const { reference, test, call } = event;
      if (reference && test.kind !== "equals") checked.add(reference);
      if (reference && test.kind !== "truthy" && test.kind !== "nullish") narrowed.add(reference);
      if (reference && (test.kind === "type" || test.kind === "shape")) typeTested.add(reference);
      if (reference?.parent && test.kind !== "nullish" && !reference.throughCall) narrowed.add(reference.parent);
      if (call)
        for (const subject of [...valuesGivenTo(call), receiverOf(call)]) vouched.add(subject && referenceOf(subject));
    } else if (event.kind === "call" && ts.isCallExpression(event.node)) {
      const values = [...valuesGivenTo(event.node), receiverOf(event.node)].flatMap(
        (value) => (value && referenceOf(value)) ?? [],
      );
      if (values.length > 0 && mayAssert(event.node)) for (const value of values) vouched.add(value);
    }
  }
  vouched.delete(undefined);
  const hasCalls = flow.points.some(({ event }) => event.kind === "call");
  if (checked.size === 0 && !hasCalls) return [];

  const subjects = new Map<Reference, Subject>();
  const flows = [flow];
  for (const current of flows) {
    for (const point of current.points) {
      const { event } = point;
      // A module's functions are called by others, long after its top level has run.
      if (event.kind === "closure" && !(ts.isSourceFile(flow.body) && isDeclared(event.node)))
        flows.push(flowOf(event.node));
      const read = readAt(event);
      if (read === undefined || !isMutable(read.reference)) continue;
      const { reference } = read;
      const isVouched =
        vouched.has(reference) || (current === flow && (vouched.has(reference.parent) || isAsserted(read.node)));
      if (!checked.has(reference) && !narrowed.has(reference) && !isVouched) continue;
      const subject = subjects.get(reference) ?? {
        reference,
        uses: [],
        isChecked: checked.has(reference),
        isAssigned: assigned.has(reference),
        isNarrowed: narrowed.has(reference) || vouched.has(reference),
        isTypeTested: typeTested.has(reference) || vouched.has(reference),
      };
      subjects.set(reference, subject);
      subject.uses.push({ flow: current, point, read });
    }
  }
  return [...subjects.values()];
}

/** The arguments, with tuples and records taken apart and optional chains cut at their first `?.`. */
function valuesGivenTo(call: ts.CallExpression): ts.Expression[] {
  return argumentsOf(call).flatMap((argument): ts.Expression[] => {
    let node = unwrap(argument);
    if (ts.isArrayLiteralExpression(node)) return [...node.elements];
    if (ts.isObjectLiteralExpression(node))
      return node.properties.filter(ts.isPropertyAssignment).map(({ initializer }) => initializer);
    const values = [node];
    while (ts.isOptionalChain(node) && isAccess(node)) values.push((node = node.expression));
    return values;
  });
}

function isDeclared(closure: ts.FunctionLikeDeclaration): boolean {
  return !ts.isExpression(closure) || !ts.isCallExpression(wrapped(closure).parent);
}

/** The read that needs a value, or copies it into a variable that may. */
function readAt(event: Event): Read | undefined {
  if (event.kind === "read") return event.need === "none" ? undefined : event;
  if (event.kind !== "write" || !ts.isBindingElement(event.node)) return undefined;
  const { value } = event.write;
  const [name, ...deeper] = value.kind === "expression" ? value.path : [];
  const holder = value.kind === "expression" && deeper.length === 0 ? referenceOf(value.node) : undefined;
  const reference = holder && name !== undefined ? extend(holder, { kind: "property", name }) : undefined;
  return reference && ts.isIdentifier(event.node.name)
    ? { kind: "read", node: event.node.name, reference, need: "copy" }
    : undefined;
}

function isMutable({ root, depth, throughCall }: Reference): boolean {
  if (depth > 0) return !throughCall;
  if (root.kind !== "variable") return false;
  const { declaration } = root;
  return (
    ts.isImportSpecifier(declaration) ||
    ts.isParameter(declaration) ||
    ((ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration)) && !isConst(declaration))
  );
}

/** Whether a read has `!` or a cast on it. */
export function isAsserted(read: ts.Expression): boolean {
  for (let node: ts.Node = wrapped(read); node !== read; node = (node as ts.ParenthesizedExpression).expression) {
    if (ts.isNonNullExpression(node) || ts.isAssertionExpression(node)) return true;
  }
  return false;
}

/** Whether an event is a check that a reference passes, or an assignment to it. */
export function narrows(event: Event, reference: Reference): boolean {
  if (event.kind === "write") return writtenReference(event.write) === reference;
  return event.kind === "check" && event.reference === reference && provesPresent(event);
}

/** Like `narrows`, but `!== undefined` does not count, since it lets null through, nor the other way round. */
export function settles(event: Event, reference: Reference): boolean {
  const isPartial = event.kind === "check" && event.test.kind === "nullish" && event.test.null !== event.test.undefined;
  return !isPartial && narrows(event, reference);
}
