import { isAlwaysEvaluated } from "../../flow/span.js";
import { contains, isBody, walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { codeFrom, isList, type Place } from "../text/index.js";

/** Whether every way on from a place comes to one of the reads, so that asserting there claims nothing new. */
export function isAnticipated(reads: readonly ts.Node[], place: Place): boolean {
  const holders = new Set<ts.Node>();
  for (const read of reads) {
    for (let node = read; node !== place.anchor.parent && !holders.has(node); node = node.parent) holders.add(node);
  }
  const ends = new Set(reads);

  function reaches(node: ts.Node | undefined): boolean {
    if (node === undefined || !holders.has(node)) return false;
    if (ends.has(node)) return true;
    if (isList(node)) return reachesInTurn(node.statements);
    if (ts.isTryStatement(node)) return reaches(node.tryBlock);
    if (ts.isDoStatement(node)) return reaches(node.statement);
    if (ts.isIfStatement(node) && reaches(node.thenStatement) && reaches(node.elseStatement)) return true;
    if (ts.isConditionalExpression(node) && reaches(node.whenTrue) && reaches(node.whenFalse)) return true;
    if (ts.isForStatement(node) && reaches(node.condition)) return true;
    if (ts.isSwitchStatement(node)) {
      const { clauses } = node.caseBlock;
      if (clauses.some(ts.isDefaultClause) && clauses.every((one) => !one.statements[0] || reaches(one))) return true;
    }
    return ts.forEachChild(node, (child) => isAlwaysEvaluated(child, node) && reaches(child)) ?? false;
  }

  function reachesInTurn(statements: readonly ts.Node[]): boolean {
    for (const statement of statements) {
      if (reaches(statement)) return true;
      if (canLeave(statement)) return false;
    }
    return false;
  }

  return reachesInTurn(
    codeFrom(
      place,
      reads.reduce((last, { end }) => Math.max(last, end), 0),
    ),
  );
}

function canLeave(statement: ts.Node): boolean {
  const isExit = (node: ts.Node): boolean =>
    ts.isReturnStatement(node) ||
    ts.isThrowStatement(node) ||
    (ts.isBreakOrContinueStatement(node) && !contains(statement, targetOf(node)));
  let leaves = isExit(statement);
  if (!isBody(statement)) walk(statement, (node) => !(leaves ||= isExit(node)) && !isBody(node));
  return leaves;
}

export function targetOf(jump: ts.BreakOrContinueStatement): ts.Node {
  const isTarget = (node: ts.Node): boolean =>
    jump.label
      ? ts.isLabeledStatement(node) && node.label.text === jump.label.text
      : ts.isIterationStatement(node, false) || (ts.isBreakStatement(jump) && ts.isSwitchStatement(node));
  return ts.findAncestor(jump, isTarget) ?? jump.getSourceFile();
}
