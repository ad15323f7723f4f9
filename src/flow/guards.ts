import { ts } from "../project/compiler.js";
import { withoutParentheses } from "./assertions.js";
import { constantOf, isNullishLiteral } from "./constant.js";
import { type Reference, referenceOf } from "./reference.js";
import { lastNameOf, SHORT_CIRCUITS, unwrap, wrapped } from "./syntax.js";

const { SyntaxKind } = ts;

/** One test of whether a value is present. */
export interface NullTest {
  /** The comparison, or the expression whose truth is tested. */
  node: ts.Expression;
  subject: ts.Expression;
  reference: Reference | undefined;
  rejects: "null" | "undefined" | "nullish" | "falsy";
  /** The truth of `node` for a present value: false for `x == null`. */
  whenPresent: boolean;
}

/** A condition that consists of null tests only, and has the value `whenPresent` exactly if they all pass. */
export interface Guard {
  condition: ts.Expression;
  tests: NullTest[];
  whenPresent: boolean;
}

export function guardOf(condition: ts.Expression): Guard | undefined {
  for (const whenPresent of [true, false]) {
    const tests = testsOf(condition, whenPresent);
    if (tests !== undefined) return { condition, tests, whenPresent };
  }
  return undefined;
}

function testsOf(condition: ts.Expression, outcome: boolean): NullTest[] | undefined {
  const tests: NullTest[] = [];
  const pending = [{ node: condition, wanted: outcome }];
  for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
    const { wanted } = item;
    const node = withoutParentheses(item.node);
    const joiner = wanted ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken;
    if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
      pending.push({ node: node.operand, wanted: !wanted });
    } else if (ts.isBinaryExpression(node) && node.operatorToken.kind === joiner) {
      pending.push({ node: node.right, wanted }, { node: node.left, wanted });
    } else {
      const test = nullTestOf(node);
      if (test?.whenPresent !== wanted) return undefined;
      tests.push(test);
    }
  }
  return tests;
}

const COMPARISONS: ReadonlyMap<ts.SyntaxKind, { strict: boolean; whenPresent: boolean; opposite: string }> = new Map([
  [SyntaxKind.EqualsEqualsToken, { strict: false, whenPresent: false, opposite: "!=" }],
  [SyntaxKind.EqualsEqualsEqualsToken, { strict: true, whenPresent: false, opposite: "!==" }],
  [SyntaxKind.ExclamationEqualsToken, { strict: false, whenPresent: true, opposite: "==" }],
  [SyntaxKind.ExclamationEqualsEqualsToken, { strict: true, whenPresent: true, opposite: "===" }],
]);

/** The operator that makes an equality say the opposite. */
export function oppositeOperator({ operatorToken }: ts.BinaryExpression): string | undefined {
  return COMPARISONS.get(operatorToken.kind)?.opposite;
}

function nullTestOf(node: ts.Expression): NullTest | undefined {
  const test = (subject: ts.Expression, rejects: NullTest["rejects"], whenPresent = true): NullTest => {
    return { node, subject: unwrap(subject), reference: referenceOf(subject), rejects, whenPresent };
  };
  if (ts.isBinaryExpression(node)) {
    const comparison = COMPARISONS.get(node.operatorToken.kind);
    if (comparison === undefined) return undefined;
    const [subject, other] = constantOf(node.left) ? [node.right, node.left] : [node.left, node.right];
    const value = constantOf(other)?.value;
    const inner = unwrap(subject);
    if (ts.isTypeOfExpression(inner)) {
      return value === "undefined" ? test(inner.expression, "undefined", comparison.whenPresent) : undefined;
    }
    if (!isNullishLiteral(other)) return undefined;
    return test(
      subject,
      !comparison.strict ? "nullish" : value === null ? "null" : "undefined",
      comparison.whenPresent,
    );
  }
  const [argument, ...more] = ts.isCallExpression(node) ? node.arguments : [];
  if (ts.isCallExpression(node) && argument !== undefined && more.length === 0) {
    const name = lastNameOf(node.expression);
    if (name === "Boolean" || name === "isNotNull") return test(argument, name === "Boolean" ? "falsy" : "nullish");
  }
  return referenceOf(node) && test(node, "falsy");
}

/** Whether the code around a read asks if it is there: a condition, a comparison with null, a `?.`, a fallback. */
export function isTestedForPresence(read: ts.Expression): boolean {
  const node = wrapped(read);
  const { parent } = node;
  if (ts.isOptionalChain(parent) && !ts.isNonNullExpression(parent))
    return parent.expression === node && parent.questionDotToken !== undefined;
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === SyntaxKind.ExclamationToken;
  if (ts.isTypeOfExpression(parent))
    return ts.isBinaryExpression(parent.parent) && nullTestOf(parent.parent) !== undefined;
  if (!ts.isBinaryExpression(parent)) return ts.isIfStatement(parent) || ts.isWhileStatement(parent);
  if (!SHORT_CIRCUITS.has(parent.operatorToken.kind)) return nullTestOf(parent) !== undefined;
  return parent.left === node || isTestedForPresence(parent);
}
