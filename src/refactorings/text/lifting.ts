import { siblingOf, statementsOf } from "../../flow/exits.js";
import { identifiersIn } from "../../flow/names.js";
import { declarationOf } from "../../flow/scope.js";
import { contains, walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Splice } from "../rewrite.js";
import { contentOf } from "./block.js";
import { commentsAt } from "./comments.js";
import { indentAt, startsLine, styleOf } from "./layout.js";
import { continuesLine } from "./placement.js";

/** Whether a statement has lines of a block to itself, so that several can take its place. */
export function standsAlone(statement: ts.Node): boolean {
  const file = statement.getSourceFile();
  const { parent } = statement;
  if (!ts.isBlock(parent) || !startsLine(file, statement.getStart())) return false;
  const next = siblingOf(statement, 1);
  return next ? startsLine(file, next.getStart()) && !continuesLine(next.getText()) : startsLine(file, parent.end - 1);
}

/** Whether the statements of a branch in `nest` mean the same in the block around it, and hide no other name. */
export function canLift(branch: ts.Node, nest: ts.Node): boolean {
  const scope = nest.parent;
  const isOnlyOne = ({ text, parent }: ts.Identifier): boolean =>
    declarationOf(text, scope) === undefined &&
    (identifiersIn(scope).get(text) ?? []).every((use) => contains(branch, use) && declarationOf(text, use) === parent);
  const statements = statementsOf(branch);
  return (
    !continuesLine(statements[0]?.getText() ?? "") &&
    statements.every((statement) => {
      // A function is hoisted, and a class or a type is rare enough to leave where it is.
      if (!ts.isVariableStatement(statement)) return (statement as ts.DeclarationStatement).name === undefined;
      const { flags } = statement.declarationList;
      // `using` disposes of its value at the end of its block.
      if (flags & ts.NodeFlags.Using) return false;
      return !(flags & ts.NodeFlags.BlockScoped) || namesDeclaredBy(statement).every(isOnlyOne);
    })
  );
}

function namesDeclaredBy(statement: ts.VariableStatement): ts.Identifier[] {
  const names: ts.Identifier[] = [];
  walk(statement, (node) => {
    const isBinding = ts.isVariableDeclaration(node) || ts.isBindingElement(node);
    if (isBinding && ts.isIdentifier(node.name)) names.push(node.name);
    return !ts.isExpression(node) && !ts.isTypeNode(node);
  });
  return names;
}

/** What is in a branch, with the splices made, laid out to stand where `nest` does. */
export function liftedText(branch: ts.Statement, nest: ts.Node, splices: readonly Splice[] = []): string {
  const { heading, text } = contentOf(branch, indentAt(nest.getSourceFile(), nest.getStart()), splices);
  return linesAt(nest, [...heading, text]);
}

/** Lines that take the place of a statement. The first has its indentation already. */
export function linesAt(statement: ts.Node, lines: readonly string[]): string {
  const file = statement.getSourceFile();
  return lines.filter((line) => line !== "").join(styleOf(file).newline + indentAt(file, statement.getStart()));
}

/** Whether a comment stands between a statement and the one before it. */
export function hasCommentAbove(statement: ts.Node): boolean {
  return commentsAt(statement.getSourceFile(), statement.pos).length > 0;
}
