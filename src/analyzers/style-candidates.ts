import { assertionOn, castTypeOf, withoutParentheses } from "../flow/assertions.js";
import { letLevelOf } from "../flow/nests.js";
import { type Reference, referenceOf } from "../flow/reference.js";
import { type Body, bodyOf, isTypeOnly, unwrap, walk } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { apparentHostOf } from "../refactorings/semantics/index.js";
import { mayAssertPresence } from "../types/checker/index.js";

/** The syntax in one body on which a style finding can stand. Most bodies have none, and need no graph and no type. */
export interface Candidates {
  /** What it asserts, with the callbacks that may run in place counted as a part of it. */
  asserted: Reference[];
  /** The `if`s, ternaries and calls that have another of their kind directly inside. Outer ones come first. */
  nests: (ts.IfStatement | ts.ConditionalExpression | ts.CallExpression)[];
  /** The `??` and `||`. */
  fallbacks: ts.BinaryExpression[];
}

const FALLBACKS: ReadonlySet<ts.SyntaxKind> = new Set([ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken]);
const NONE: Readonly<Candidates> = { asserted: [], nests: [], fallbacks: [] };
const candidatesByFile = new WeakMap<ts.SourceFile, ReadonlyMap<Body, Candidates>>();

export function candidatesIn(file: ts.SourceFile, body: Body): Readonly<Candidates> {
  const known = candidatesByFile.get(file) ?? scan(file);
  candidatesByFile.set(file, known);
  return known.get(body) ?? NONE;
}

function scan(file: ts.SourceFile): Map<Body, Candidates> {
  const found = new Map<Body, Candidates>();
  const of = (body: Body): Candidates => {
    const candidates = found.get(body) ?? { asserted: [], nests: [], fallbacks: [] };
    found.set(body, candidates);
    return candidates;
  };
  walk(file, (node) => {
    if (ts.isNonNullExpression(node) || ts.isAssertionExpression(node) || isJSDocCast(node)) {
      const read = unwrap(node);
      const reference = assertionOn(read) === node && mayAssertPresence(node) ? referenceOf(read) : undefined;
      for (let body = reference && bodyOf(node); reference && body; body = apparentHostOf(body) && bodyOf(body))
        of(body).asserted.push(reference);
    } else if (ts.isIfStatement(node) || ts.isConditionalExpression(node)) {
      if (armsOf(node).some(endsInBranching)) of(bodyOf(node)).nests.push(node);
    } else if (ts.isCallExpression(node)) {
      if (letLevelOf(node)) of(bodyOf(node)).nests.push(node);
    } else if (ts.isBinaryExpression(node) && FALLBACKS.has(node.operatorToken.kind)) {
      of(bodyOf(node)).fallbacks.push(node);
    }
    return !isTypeOnly(node);
  });
  return found;
}

function isJSDocCast(node: ts.Node): node is ts.ParenthesizedExpression {
  return ts.isParenthesizedExpression(node) && castTypeOf(node) !== undefined;
}

function armsOf(node: ts.IfStatement | ts.ConditionalExpression): (ts.Node | undefined)[] {
  return ts.isIfStatement(node) ? [node.thenStatement, node.elseStatement] : [node.whenTrue, node.whenFalse];
}

function endsInBranching(arm: ts.Node | undefined): boolean {
  const last = arm && ts.isBlock(arm) ? arm.statements.at(-1) : arm;
  if (last === undefined) return false;
  return ts.isIfStatement(last) || (ts.isExpression(last) && ts.isConditionalExpression(withoutParentheses(last)));
}
