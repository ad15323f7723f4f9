import { constantOf, isNullishLiteral } from "../flow/constant.js";
import { type Reference, referenceOf } from "../flow/reference.js";
import { calleeOf, contains, isBody, lastNameOf, receiverOf, unwrap, walk } from "../flow/syntax.js";
import { type Write, writesNullishLiteral, writesOf, writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { CONSUMES } from "./builtins.js";
import type { Callees } from "./callees.js";
import { isThis, returnedBy } from "./functions.js";

/** The values that an expression can give, without the null and undefined literals among them. */
function outcomesOf(expression: ts.Expression): ts.Expression[] {
  const node = unwrap(expression);
  if (isNullishLiteral(node)) return [];
  if (ts.isConditionalExpression(node)) return [...outcomesOf(node.whenTrue), ...outcomesOf(node.whenFalse)];
  const isDefaulted =
    ts.isBinaryExpression(node) &&
    isNullishLiteral(node.right) &&
    node.operatorToken.kind !== ts.SyntaxKind.EqualsToken;
  return isDefaulted ? outcomesOf(node.left) : [node];
}

/** The stored value that a getter gives whenever it gives one: the `this.item` of `return this.sealed ? null : this.item`. */
export function mirroredBy(getter: ts.AccessorDeclaration): ts.Expression | undefined {
  const [first, ...others] = returnedBy(getter).flatMap(outcomesOf);
  const reference = first && referenceOf(first);
  if (reference === undefined || reference.throughCall) return undefined;
  if (reference.depth === 0 && reference.root.kind === "variable" && contains(getter, reference.root.declaration))
    return undefined;
  return others.every((other) => referenceOf(other) === reference) ? first : undefined;
}

/** A field that a getter looks at to decide whether it has a value. */
export interface Gate {
  node: ts.Expression;
  /** Whether the getter gives nothing once the field holds this constant. */
  closes: (value: unknown) => boolean;
}

/** The gates of `if (test) return null` and `test ? null : value`, for tests of one field. */
export function gatesOf(
  getter: ts.AccessorDeclaration,
  valueOf: (node: ts.Expression) => { value: unknown } | undefined,
): Gate[] {
  const gates: Gate[] = [];
  const add = (expression: ts.Expression, closesWhen: boolean): void => {
    const node = unwrap(expression);
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken)
      return add(node.operand, !closesWhen);
    if (!ts.isBinaryExpression(node))
      return void gates.push({ node, closes: (value) => Boolean(value) === closesWhen });
    const operator = ts.tokenToString(node.operatorToken.kind) ?? "";
    if (operator === (closesWhen ? "||" : "&&"))
      return [node.left, node.right].forEach((operand) => add(operand, closesWhen));
    const constant = /^[=!]==?$/.test(operator) ? valueOf(node.right) : undefined;
    if (constant === undefined) return;
    const whenEqual = operator.startsWith("=") === closesWhen;
    gates.push({ node: node.left, closes: (value) => ((value ?? null) === (constant.value ?? null)) === whenEqual });
  };
  walk(getter, (node) => {
    if (ts.isConditionalExpression(node) && isNullishLiteral(node.whenTrue) !== isNullishLiteral(node.whenFalse)) {
      add(node.condition, isNullishLiteral(node.whenTrue));
    } else if (ts.isIfStatement(node)) {
      const exit = ts.isBlock(node.thenStatement) ? node.thenStatement.statements.at(-1) : node.thenStatement;
      if (exit && ts.isReturnStatement(exit) && (!exit.expression || isNullishLiteral(exit.expression)))
        add(node.expression, true);
    }
    return !isBody(node);
  });
  return gates.filter(({ node }) => referenceOf(node)?.root.kind === "this");
}

/** The fields that a getter computes its result from. */
export function inputsOf(getter: ts.AccessorDeclaration): ts.Expression[] {
  const inputs: ts.Expression[] = [];
  walk(getter, (node) => {
    if (ts.isPropertyAccessExpression(node) && isThis(node.expression)) inputs.push(node);
    return true;
  });
  return inputs;
}

/** The code that makes one read of a getter change what the next gives, if there is any. */
export function instabilityOf(getter: ts.FunctionLikeDeclaration, callees: Callees, depth = 0): ts.Node | undefined {
  const writes: Write[] = [];
  const reads: ts.Expression[] = [];
  const calls: ts.CallExpression[] = [];
  const commands: ts.CallExpression[] = [];
  walk(getter, (node) => {
    writes.push(...writesOf(node));
    if (ts.isCallExpression(node)) (ts.isExpressionStatement(node.parent) ? commands : calls).push(node);
    if (ts.isPropertyAccessExpression(node) || ts.isIdentifier(node)) reads.push(node);
    return !isBody(node);
  });
  const outlives = (reference: Reference | undefined): reference is Reference =>
    reference !== undefined && !(reference.root.kind === "variable" && contains(getter, reference.root.declaration));
  const returned = returnedBy(getter);

  const changesResult = (write: Write): boolean => {
    const field = writtenReference(write);
    if (!outlives(field)) return false;
    const isOwnStatement = ts.isExpressionStatement(write.node.parent);
    const readsOfField = reads.filter((read) => referenceOf(read) === field);
    if (isOwnStatement && readsOfField.every((read) => contains(write.node, read))) return false;
    const { value } = write;
    if (value.kind !== "expression") return true;
    if (!isNullishLiteral(value.node))
      return constantOf(value.node) === undefined && readsOfField.some((read) => contains(value.node, read));
    // A getter that clears its field and then returns it, or nothing, has nothing to lose.
    const next = returned.find((result) => result.pos > write.node.pos);
    return next === undefined || outcomesOf(next).some((outcome) => referenceOf(outcome) !== field);
  };
  // What goes into a field is remembered there, and the next read gives it again.
  const isKept = (call: ts.CallExpression): boolean =>
    writes.some((write) => write.node !== call && contains(write.node, call) && outlives(writtenReference(write)));
  const consumes = (call: ts.CallExpression): ts.Node | undefined => {
    const receiver = receiverOf(call);
    if (receiver === undefined || isKept(call)) return undefined;
    const [callee] = callees.of(call);
    if (callee !== undefined) return depth < 2 ? instabilityOf(callee.body, callees, depth + 1) : undefined;
    return CONSUMES.has(lastNameOf(calleeOf(call)) ?? "") &&
      outlives(referenceOf(receiver)) &&
      !referenceOf(receiver)?.throughCall
      ? call
      : undefined;
  };
  const clearsWhatWasRead = (call: ts.CallExpression): ts.Node | undefined => {
    const read = new Set(reads.filter(({ end }) => end <= call.pos).map((node) => referenceOf(node)));
    const clears = callees.of(call).flatMap(({ body }) => clearsIn(body));
    return clears.find((write) => read.has(writtenReference(write)) && outlives(writtenReference(write)))?.node;
  };
  const isGiven = returned.some((result) => ts.isIdentifier(unwrap(result)));
  const delegated = isGiven ? commands.map(clearsWhatWasRead).find((node) => node !== undefined) : undefined;
  return writes.find(changesResult)?.node ?? delegated ?? calls.map(consumes).find((node) => node !== undefined);
}

function clearsIn(body: ts.Node): Write[] {
  const clears: Write[] = [];
  walk(body, (node) => {
    clears.push(...writesOf(node).filter(writesNullishLiteral));
    return !isBody(node);
  });
  return clears;
}
