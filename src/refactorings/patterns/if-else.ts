import { withoutParentheses } from "../../flow/assertions.js";
import { identifiersIn } from "../../flow/names.js";
import { letLevelOf } from "../../flow/nests.js";
import { referenceOf } from "../../flow/reference.js";
import { isAccess, isAsync } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite, type Splice } from "../rewrite.js";
import { contentOf, indentAt, isList, movedText, strayComments, styleOf } from "../text/index.js";
import { fitsInCallback } from "./lets/index.js";

interface Branch {
  subjects: readonly ts.Expression[];
  /** The statements for present values, without the indentation of their first line. */
  lines: string[];
  kept: ts.Node[];
}

/** Writes the statement `a?.f() ?? other()` or `safeLet(…) ?? other()` as the `if` and `else` that it stands for. */
export function toIfElse(
  { file }: Context,
  fallback: ts.BinaryExpression,
  call: ts.CallExpression,
): Rewrite | undefined {
  const statement = fallback.parent;
  if (!ts.isExpressionStatement(statement) || !isList(statement.parent)) return undefined;
  const { newline, semicolon, step } = styleOf(file);
  const outer = indentAt(file, statement.getStart());
  const indent = outer + step;
  const branch = ts.isOptionalChain(call)
    ? ofChain(withoutParentheses(fallback.left), call, indent)
    : ofSafeLet(fallback.left, indent);
  const other = withoutParentheses(fallback.right);
  // Each is read again in the branch.
  if (!branch?.subjects.every((subject) => referenceOf(subject)?.throughCall === false)) return undefined;
  if (strayComments(fallback, [...branch.kept, other]).length > 0) return undefined;
  const block = (lines: readonly string[]): string =>
    `{${lines.map((line) => newline + indent + line).join("")}${newline}${outer}}`;
  const condition = branch.subjects.map((subject) => `${subject.getText()} != null`).join(" && ");
  const text = `if (${condition}) ${block(branch.lines)} else ${block([movedText(other, indent) + semicolon])}`;
  const end = fallback.end + Number(file.text[fallback.end] === ";");
  const edits = editsOf(file, [{ ...replace(statement, text), end }]);
  return { kind: "flatten", title: "Run the fallback only when a value is missing", safe: false, edits };
}

function ofChain(left: ts.Expression, call: ts.CallExpression, indent: string): Branch | undefined {
  const splices: Splice[] = [];
  const subjects: ts.Expression[] = [];
  for (let link: ts.Expression = call; isAccess(link) || ts.isCallExpression(link); link = link.expression) {
    if (link.questionDotToken === undefined) continue;
    subjects.push(link.expression);
    splices.push(replace(link.questionDotToken, ts.isPropertyAccessExpression(link) ? "." : ""));
  }
  // The last optional link's subject has the others in it.
  const line = movedText(left, indent, splices) + styleOf(call.getSourceFile()).semicolon;
  return { subjects: subjects.slice(0, 1), lines: [line], kept: [left] };
}

function ofSafeLet(left: ts.Expression, indent: string): Branch | undefined {
  const level = letLevelOf(withoutParentheses(left));
  if (!level || !ts.isArrowFunction(level.block) || isAsync(level.block) || !fitsInCallback(level.block.body))
    return undefined;
  const { semicolon } = styleOf(left.getSourceFile());
  const { body, parameters } = level.block;
  const names = new Set(parameters.map(({ name }) => name.getText()));
  const lines: string[] = [];
  for (const [index, { name, dotDotDotToken }] of parameters.entries()) {
    const value = level.values[index];
    if (value?.getText() === name.getText()) continue;
    // `const a = a.b` would read itself.
    if (!value || dotDotDotToken || [...identifiersIn(value).keys()].some((one) => names.has(one))) return undefined;
    lines.push(`const ${name.getText()} = ${value.getText()}${semicolon}`);
  }
  const code = ts.isBlock(body) ? contentOf(body, indent) : { heading: [], text: movedText(body, indent) + semicolon };
  return { subjects: level.values, lines: [...code.heading, ...lines, code.text], kept: [body] };
}
