import type { Check } from "../flow/events.js";
import { type Key, referenceOf } from "../flow/reference.js";
import { relianceOf } from "../flow/reliance.js";
import { constantInitializer } from "../flow/scope.js";
import { pointsAt } from "../flow/span.js";
import { bodyOf, isAsync, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { type Frame, rootFrame } from "./frames.js";
import type { Places } from "./places.js";

interface Reader {
  effects: Effects;
  places: Places;
  read: ts.Node;
}

/**
 * Whether a removal under a key of its own is on a path that the reader's key cannot take. It has told the two
 * apart, as in `if (key !== current)`, or asked a question about its key to which the reader got the other answer.
 */
export function spares(
  { effects, places, read }: Reader,
  ours: Key,
  write: ts.Node,
  key: ts.Expression,
  frame: Frame,
): boolean {
  const isKey = (node: ts.Expression): boolean =>
    referenceOf(node) !== undefined && referenceOf(node) === referenceOf(key);
  const isOurs = (node: ts.Expression, at: Frame): boolean => places.keyOf(node, at) === ours;
  const reader = rootFrame(bodyOf(read));
  // After a suspension, the answer may be another.
  const canCompare = frame.scope !== "foreign" && !isAsync(reader.body);
  return guardsOf(effects, write).some((guard) => {
    const { subject, test, passed } = guard;
    if (test.kind === "equals") return !passed && isKey(subject) && isOurs(test.other, frame);
    const asked = canCompare ? questionOf(guard) : undefined;
    const asker = asked && isKey(asked.key) ? places.of(asked.callee, frame).reference : undefined;
    return (
      asker !== undefined &&
      guardsOf(effects, read).some((own) => {
        const question = own.passed === passed ? undefined : questionOf(own);
        return question && isOurs(question.key, reader) && places.of(question.callee, reader).reference === asker;
      })
    );
  });
}

const guards = new WeakMap<ts.Node, readonly Check[]>();

/** The outcomes of tests that every path to a node comes through. */
function guardsOf({ flowOf }: Effects, node: ts.Node): readonly Check[] {
  let found = guards.get(node);
  if (found === undefined) {
    const flow = flowOf(bodyOf(node));
    const ends = [...pointsAt(flow, node)];
    const checks = flow.points.flatMap(({ event }) =>
      event.kind === "check" && event.node.end <= node.pos ? [event] : [],
    );
    guards.set(node, (found = checks.filter((check) => relianceOf(ends, (event) => event === check).always)));
  }
  return found;
}

/** The call with one argument whose result a check tests, also by way of a constant. */
function questionOf({ subject, test }: Check): { callee: ts.Expression; key: ts.Expression } | undefined {
  const call = unwrap((ts.isIdentifier(subject) ? constantInitializer(subject) : undefined) ?? subject);
  if (test.kind !== "truthy" || !ts.isCallExpression(call)) return undefined;
  const [key, ...others] = call.arguments;
  return key && others.length === 0 ? { callee: call.expression, key } : undefined;
}
