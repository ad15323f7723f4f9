import { ts } from "../project/compiler.js";
import { offsetOf } from "../project/location.js";
import type { Diagnosis, Location } from "../report.js";
import { digest, type Identity } from "./fingerprint.js";
import { descendTo, lastAtOrBefore } from "./syntax.js";

/** Enough to tell neighbours apart, and a bound on the work for each finding. */
const MAX_CONTEXT_NODES = 60;

export function identify(diagnosis: Diagnosis, file: ts.SourceFile): Identity {
  const node = nodeAt(diagnosis, file);
  // A comment belongs to no node, and what it stands before may change without it becoming another comment.
  const isComment = diagnosis.rule === "unused-suppression";
  const steps = diagnosis.trace.filter((step) => step.file === diagnosis.file && step.kind !== "write");
  const around = isComment ? [] : [...steps.map((step) => nodeAt(step, file)), ...statementsAround(node)];
  return {
    scope: scopeOf(node, offsetOf(file, diagnosis.start)),
    reference: isComment ? diagnosis.reference : withoutFormatting(diagnosis.reference),
    context: digest(around.map(shapeOf)).slice(0, 8),
  };
}

/** The innermost node that covers a range. */
function nodeAt({ start, end }: Location, file: ts.SourceFile): ts.Node {
  const endOffset = offsetOf(file, end);
  return ts.findAncestor(descendTo(file, offsetOf(file, start)).node, (node) => node.end >= endOffset) ?? file;
}

function scopeOf(node: ts.Node, offset: number): string {
  const names: string[] = [];
  for (let inner = node; !ts.isSourceFile(inner); inner = inner.parent) {
    const name = scopeName(inner);
    if (name !== undefined && inner.getStart() <= offset) names.push(name);
  }
  return names.reverse().join(" > ");
}

function scopeName(node: ts.Node): string | undefined {
  if (ts.isConstructorDeclaration(node)) return "constructor";
  if (ts.isClassStaticBlockDeclaration(node)) return "static";
  const isScope =
    ts.isFunctionLike(node) ||
    ts.isClassLike(node) ||
    ts.isModuleDeclaration(node) ||
    ts.isObjectLiteralExpression(node);
  if (!isScope) return undefined;
  if (ts.isObjectLiteralExpression(node) || !node.name) return nameFromUse(node);
  const isStatic = ts.isClassElement(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static;
  return `${isStatic ? "static " : ""}${ts.isSetAccessor(node) ? "set " : ""}${nameText(node.name)}`;
}

/** Names what has no name after what holds it: `const close = …`, or `it("closes", …)`. */
function nameFromUse(node: ts.Node): string | undefined {
  const calls: string[] = [];
  let holder = node.parent;
  for (; ts.isCallOrNewExpression(holder) || isWrapper(holder); holder = holder.parent) {
    if (!ts.isCallOrNewExpression(holder) || calls.length > 0) continue;
    const label = holder.arguments?.find(ts.isStringLiteralLike)?.text;
    calls.push(`${lastName(holder.expression)}(${label === undefined ? "" : JSON.stringify(label)})`);
  }
  return [holderName(holder) ?? [], calls].flat().join(" = ") || undefined;
}

function isWrapper(node: ts.Node): boolean {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isJsxExpression(node)
  );
}

function holderName(node: ts.Node): string | undefined {
  const isNamed =
    ts.isVariableDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isJsxAttribute(node);
  if (isNamed) return nameText(node.name);
  const isAssignment = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return isAssignment ? withoutFormatting(node.left.getText()) : undefined;
}

function lastName(callee: ts.Expression): string {
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  return ts.isMemberName(name) ? name.text : "";
}

function nameText(name: ts.Node): string {
  return ts.isMemberName(name) || ts.isLiteralExpression(name) ? name.text : withoutFormatting(name.getText());
}

/** Takes out what formatters change: comments, spaces, the kind of quotes, trailing commas and grouping parentheses. */
function withoutFormatting(code: string): string {
  const scanner = ts.createScanner(ts.ScriptTarget.Latest, true, undefined, code);
  let text = "";
  const isGrouping: boolean[] = [];
  for (let kind = scanner.scan(); kind !== ts.SyntaxKind.EndOfFileToken; kind = scanner.scan()) {
    if (kind === ts.SyntaxKind.OpenParenToken) {
      isGrouping.push(!/[\p{ID_Continue}$)\]!>]$/u.test(text));
      if (isGrouping.at(-1)) continue;
    }
    if (kind === ts.SyntaxKind.CloseParenToken && isGrouping.pop()) continue;
    const isString = kind === ts.SyntaxKind.StringLiteral || kind === ts.SyntaxKind.NoSubstitutionTemplateLiteral;
    text += isString ? JSON.stringify(scanner.getTokenValue()) : scanner.getTokenText();
  }
  return text.replace(/,(?=[)\]}])/g, "");
}

/** The statement that holds a node, and the one before it. */
function statementsAround(node: ts.Node): ts.Node[] {
  const statement = ts.findAncestor(node, ts.isStatement);
  if (!statement) return [];
  const { parent } = statement;
  const siblings = ts.isBlock(parent) || ts.isSourceFile(parent) || ts.isCaseClause(parent) ? parent.statements : [];
  const previous = siblings[lastAtOrBefore(siblings, statement.pos) - 1];
  return previous ? [statement, previous] : [statement];
}

/** The first names and literals of a node. Syntax kinds are left out: their numbers change with the compiler. */
function shapeOf(root: ts.Node): string {
  const words: string[] = [];
  let budget = MAX_CONTEXT_NODES;
  const visit = (node: ts.Node): boolean => {
    if (ts.isMemberName(node) || ts.isLiteralExpression(node)) words.push(node.text);
    const isFormatting = ts.isParenthesizedExpression(node) || ts.isBlock(node) || ts.isJsxText(node);
    return (!isFormatting && --budget <= 0) || ts.forEachChild(node, visit) === true;
  };
  visit(root);
  return words.join(" ");
}
