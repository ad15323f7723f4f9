import { ts } from "../project/compiler.js";
import { isFunction } from "./syntax.js";

/** The statement so many places after this one in its block, or before it. */
export function siblingOf(statement: ts.Node, distance: number): ts.Statement | undefined {
  const { parent } = statement;
  return ts.isBlock(parent)
    ? parent.statements[parent.statements.findIndex((one) => one === statement) + distance]
    : undefined;
}

/** The function or the loop whose body is over once this statement is. */
export function endedBy(statement: ts.Node): ts.FunctionLikeDeclaration | ts.IterationStatement | undefined {
  const { parent } = statement;
  if (isFunction(parent) || ts.isIterationStatement(parent, false)) return parent;
  const isLast = ts.isIfStatement(parent) || (ts.isBlock(parent) && parent.statements.at(-1) === statement);
  return isLast ? endedBy(parent) : undefined;
}

export function isJump(node: ts.Node): boolean {
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}

/** Whether a statement plainly ends in a jump on every path. */
export function endsInJump(statement: ts.Node | undefined): boolean {
  if (statement === undefined) return false;
  if (ts.isBlock(statement)) return endsInJump(statement.statements.at(-1));
  if (ts.isIfStatement(statement)) return endsInJump(statement.thenStatement) && endsInJump(statement.elseStatement);
  return isJump(statement);
}

/** A branch's statements, whether or not it has braces. */
export function statementsOf(branch: ts.Node): readonly ts.Node[] {
  return ts.isBlock(branch) ? branch.statements : [branch];
}

/** The one statement that a branch consists of. */
export function soleStatementOf(branch: ts.Node): ts.Node | undefined {
  const [only, ...more] = statementsOf(branch);
  return more.length === 0 ? only : undefined;
}
