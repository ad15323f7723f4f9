import { startOf } from "../../flow/assertions.js";
import { contains } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { insert, replace, type Splice, spliced } from "../rewrite.js";
import { commentsAt, isDirective } from "./comments.js";
import { indentAt, isOnOneLine, lineStartAt, reindent, startsLine, styleOf } from "./layout.js";

/** Where a new statement can go: before a statement of a list, or into braces put around a lone body. */
export interface Place {
  anchor: ts.Statement | ts.Expression;
  /** What a name that is declared here is visible in. */
  scope: ts.Node;
}

type List = ts.Block | ts.SourceFile | ts.ModuleBlock | ts.CaseOrDefaultClause;

export function isList(node: ts.Node): node is List {
  return (
    ts.isBlock(node) ||
    ts.isSourceFile(node) ||
    ts.isModuleBlock(node) ||
    ts.isCaseClause(node) ||
    ts.isDefaultClause(node)
  );
}

/** The last place before `first` whose scope holds all the nodes. */
export function placeBefore(first: ts.Node, all: readonly ts.Node[]): Place | undefined {
  const holdsAll = (scope: ts.Node): boolean => all.every((node) => contains(scope, node));
  for (let node = first; !ts.isSourceFile(node); node = node.parent) {
    const { parent } = node;
    // These run at another time than the statement around them, and have no room for one of their own.
    if (ts.isParameter(node) || ts.isClassElement(node) || ts.isClassLike(node)) return undefined;
    if (isList(parent) && ts.isStatement(node) && holdsAll(parent)) {
      // The top level of a script is global.
      if (ts.isSourceFile(parent) && !ts.isExternalModule(parent)) return undefined;
      return { anchor: node, scope: ts.isCaseBlock(parent.parent ?? parent) ? parent.parent : parent };
    }
    if (isLoneBody(node) && holdsAll(node)) return { anchor: node, scope: node };
  }
  return undefined;
}

/** The anchor, and the statements after it that start before an offset. */
export function codeFrom({ anchor, scope }: Place, end: number): ts.Node[] {
  const list: readonly ts.Node[] = anchor !== scope && isList(anchor.parent) ? anchor.parent.statements : [anchor];
  const code: ts.Node[] = [anchor];
  for (let index = list.indexOf(anchor) + 1; (list[index]?.pos ?? end) < end; index++) code.push(list[index] ?? anchor);
  return code;
}

/** Whether a loop that starts after the place comes to the node again and again, as it does to its condition. */
export function isInLoopAt(node: ts.Node, { anchor }: Place): boolean {
  return (
    ts.findAncestor(node, (one) => (one === anchor.parent ? "quit" : ts.isIterationStatement(one, false))) !== undefined
  );
}

/** Whether a statement at the place would turn an arrow function of one line into a block. */
export function opensShortArrow({ anchor }: Place): boolean {
  return ts.isExpression(anchor) && isOnOneLine(anchor);
}

function isLoneBody(node: ts.Node): node is ts.Statement | ts.Expression {
  const { parent } = node;
  if (ts.isBlock(node)) return false;
  if (ts.isArrowFunction(parent)) return parent.body === node;
  if (ts.isIterationStatement(parent, false)) return parent.statement === node;
  if (!ts.isIfStatement(parent)) return false;
  return parent.thenStatement === node || (parent.elseStatement === node && !ts.isIfStatement(node));
}

/** The splices that put a statement, given without its semicolon, at a place and make the `inner` changes behind it. */
export function putStatement({ anchor, scope }: Place, statement: string, inner: readonly Splice[]): Splice[] {
  const file = anchor.getSourceFile();
  if (anchor === scope) return [wrapInBlock(anchor, statement, inner)];
  const { newline, semicolon } = styleOf(file);
  const isWhole = endsInBlock(statement);
  const start = startOf(anchor);
  // Code without semicolons has one before a line that starts with a bracket.
  const guard = file.text[start - 1] === ";" && startsLine(file, start - 1) ? start - 1 : undefined;
  if (guard === undefined && !startsLine(file, start))
    return [insert(start, `${statement}${isWhole ? "" : ";"} `), ...inner];
  const opening = inner.find(({ pos }) => pos === start)?.text ?? file.text.charAt(start);
  const ending = isWhole ? "" : guard === undefined && continuesLine(opening) ? ";" : semicolon;
  const line = `${indentAt(file, start)}${statement}${ending}${newline}`;
  // A comment above an `if` tells of the whole step, of which the new statement is now the start.
  const joinsStep = ts.isIfStatement(anchor) && !commentsAt(file, anchor.pos).some(isDirective);
  const top = joinsStep ? lineStartAt(file, start) : topOf(anchor, guard ?? start);
  return [insert(top, line), ...inner, ...(/^(const|let) /.test(statement) ? bracesFor(anchor.parent, inner) : [])];
}

/** A declaration in a bare `case` is visible in the others, which linters reject. */
function bracesFor(clause: ts.Node, inner: readonly Splice[]): Splice[] {
  if (!ts.isCaseOrDefaultClause(clause) || inner.some(({ end }) => end > clause.end)) return [];
  const file = clause.getSourceFile();
  const declares = (node: ts.Node): boolean =>
    ts.isVariableStatement(node) || ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node);
  const end = ts.getTrailingCommentRanges(file.text, clause.end)?.at(-1)?.end ?? clause.end;
  const start = clause.getStart(file);
  if (clause.statements.some(declares) || !startsLine(file, start) || !/[\r\n]/.test(file.text.charAt(end))) return [];
  return [insert(clause.statements.pos, " {"), insert(end, `${styleOf(file).newline}${indentAt(file, start)}}`)];
}

const endsInBlock = (statement: string): boolean => /^if\b[^]*\}$/.test(statement);

/** What a line can start with and be read as a part of the line before. */
const CONTINUES = /^[([`+\-/<*]/;

export const continuesLine = (code: string): boolean => CONTINUES.test(code);

/** The start of a statement's line, or of the comments right above it, which stay with it. */
export function topOf(statement: ts.Node, start = statement.getStart()): number {
  const file = statement.getSourceFile();
  const lineOf = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line;
  let top = start;
  // What opens a file, such as a licence, stays on top.
  for (const comment of statement.pos === 0 ? [] : commentsAt(file, statement.pos).reverse()) {
    if (comment.pos >= start) continue;
    if (!startsLine(file, comment.pos) || lineOf(comment.end) < lineOf(top) - 1) break;
    top = comment.pos;
  }
  return lineStartAt(file, top);
}

function wrapInBlock(body: ts.Statement | ts.Expression, statement: string, inner: readonly Splice[]): Splice {
  const file = body.getSourceFile();
  const { newline, semicolon, step } = styleOf(file);
  const isValue = ts.isExpression(body);
  const isBare = (node: ts.Node): boolean => commentsAt(file, node.pos).length === 0;
  const hasOwnParentheses = ts.isParenthesizedExpression(body) && ts.isObjectLiteralExpression(body.expression);
  const content =
    hasOwnParentheses && isBare(body.expression) && body.expression.end === body.end - 1 ? body.expression : body;
  const start = startOf(content);
  const outer = indentAt(file, ts.isIfStatement(body.parent) || isValue ? body.pos : body.parent.getStart(file));
  const indent = newline + outer + step;
  // The operands that stood below each other now hang under a `return`.
  const hangs = isValue && ts.isBinaryExpression(content) && startsLine(file, start);
  const to = outer + step + (hangs ? step : "");
  const moved = reindent(content, { pos: start, end: content.end }, indentAt(file, start), to);
  const apart = moved.filter(({ pos }) => !inner.some((splice) => splice.pos < pos && pos < splice.end));
  const code = spliced(file.text, [...inner, ...apart], start, content.end);
  const last = isValue ? `return ${code}${semicolon}` : code;
  const ending = endsInBlock(statement) ? "" : continuesLine(last) ? ";" : semicolon;
  const lines = [
    statement.replaceAll(newline + indentAt(file, start), indent) + ending,
    ...commentsAt(file, body.pos)
      .filter(({ pos }) => pos < start)
      .map(({ text }) => text),
    last,
  ];
  return {
    pos: body.pos,
    end: isValue ? endOfLastArgument(body.parent) : body.end,
    text: ` {${indent}${lines.join(indent)}${newline}${outer}}`,
  };
}

/** A call that opens on its callback's line closes right after the callback's brace. */
function endOfLastArgument(callback: ts.Node): number {
  const file = callback.getSourceFile();
  const call = callback.parent;
  const isHugged = ts.isCallOrNewExpression(call) && !startsLine(file, callback.getStart(file));
  return isHugged && /^[\s,]*\)$/.test(file.text.slice(callback.end, call.end)) ? call.end - 1 : callback.end;
}

/** Puts a name in the place of an expression, which may have touched a keyword or followed a guarding semicolon. */
export function rename(node: ts.Expression, name: string): Splice {
  const file = node.getSourceFile();
  const pos = startOf(node);
  const { end, parent } = node;
  if (ts.isShorthandPropertyAssignment(parent)) return { pos, end, text: `${node.getText()}: ${name}` };
  const shorthand = shorthandFor(node, name);
  if (shorthand) return shorthand;
  if (file.text[pos - 1] === ";" && startsLine(file, pos - 1)) return { pos: pos - 1, end, text: name };
  const space = (character: string): string => (/[$\p{ID_Continue}]/u.test(character) ? " " : "");
  return { pos, end, text: space(file.text.charAt(pos - 1)) + name + space(file.text.charAt(end)) };
}

/** `{ id }` for what would be `{ id: id }` with the name in the place of the value. */
export function shorthandFor(value: ts.Expression, name: string): Splice | undefined {
  const { parent } = value;
  // `__proto__: x` sets the prototype, and the shorthand a property.
  if (!ts.isPropertyAssignment(parent) || !ts.isIdentifier(parent.name) || name === "__proto__") return undefined;
  const between = value.getSourceFile().text.slice(parent.name.end, startOf(value));
  return parent.name.text === name && between.trim() === ":" ? replace(parent, name) : undefined;
}

/** Puts a `?.` before a member or a call, unless it has one. */
export function optionalLink(link: ts.AccessExpression | ts.CallExpression): Splice[] {
  if (link.questionDotToken) return [];
  return [ts.isPropertyAccessExpression(link) ? replace(link.getChildAt(1), "?.") : insert(link.expression.end, "?.")];
}

/** Removes a statement, and its line if nothing else is on it. */
export function removeStatement(statement: ts.Node): Splice {
  const file = statement.getSourceFile();
  const start = statement.getStart(file);
  // A semicolon that starts the next line is that line's guard.
  const isGuard = startsLine(file, statement.end - 1) && file.text[statement.end - 1] === ";";
  if (isGuard) return { pos: start, end: statement.end - 1, text: "" };
  const rest = /[ \t]*(\r?\n)?/y;
  rest.lastIndex = statement.end;
  const [blanks = "", lineEnd] = rest.exec(file.text) ?? [];
  if (lineEnd === undefined) return { pos: start, end: statement.end + blanks.length, text: "" };
  if (!startsLine(file, start)) return { pos: start, end: statement.end, text: "" };
  const pos = lineStartAt(file, start);
  const end = statement.end + blanks.length;
  // A blank line that set it off would now open the block, or follow another.
  const isFirst = ts.isBlock(statement.parent) && statement.parent.statements[0] === statement;
  const isSetOff = isFirst || /\n[ \t]*\r?\n$/.test(file.text.slice(statement.pos - 1, pos));
  rest.lastIndex = end;
  const [gap = "", isBlank] = rest.exec(file.text) ?? [];
  return { pos, end: isSetOff && isBlank ? end + gap.length : end, text: "" };
}
