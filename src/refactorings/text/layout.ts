import { isJump, soleStatementOf } from "../../flow/exits.js";
import { walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { isSynthetic, writtenText } from "../../project/components/component.js";
import type { Splice } from "../rewrite.js";

/** How a file's author writes. */
export interface Style {
  newline: string;
  /** One level of indentation. */
  step: string;
  semicolon: ";" | "";
  quote: '"' | "'";
  width: number;
  /** Whether `if (x) return;` goes on one line, without braces. */
  hasBareExits: boolean;
}

const WIDTHS = [80, 100, 120];
const styles = new WeakMap<ts.SourceFile, Style>();

export function styleOf(file: ts.SourceFile): Style {
  const style = styles.get(file) ?? measure(file);
  styles.set(file, style);
  return style;
}

function measure(file: ts.SourceFile): Style {
  const text = file.text.slice(0, writtenText(file).length);
  const votes = {
    newline: [] as string[],
    step: [] as string[],
    semicolon: [] as Style["semicolon"][],
    quote: [] as Style["quote"][],
    hasBareExits: [] as boolean[],
  };
  walk(file, (node) => {
    if (node.parent === file && isSynthetic(file, node.getStart(file))) return false;
    if (ts.isStringLiteral(node) && !ts.isJsxAttribute(node.parent))
      votes.quote.push(text[node.end - 1] === "'" ? "'" : '"');
    if (ts.isExpressionStatement(node) || ts.isVariableStatement(node) || ts.isReturnStatement(node)) {
      votes.semicolon.push(text[node.end - 1] === ";" && !startsLine(file, node.end - 1) ? ";" : "");
    }
    if (ts.isIfStatement(node) && !node.elseStatement && isJump(soleStatementOf(node.thenStatement) ?? node))
      votes.hasBareExits.push(!ts.isBlock(node.thenStatement));
    const first = ts.isBlock(node) ? node.statements[0]?.getStart(file) : undefined;
    if (first !== undefined && startsLine(file, first)) {
      const [outer, inner] = [indentAt(file, node.end - 1), indentAt(file, first)];
      if (inner.length > outer.length) votes.step.push(inner.slice(outer.length));
    }
    return true;
  });
  const lines = text.split("\n");
  const fits = (width: number): boolean =>
    lines.filter((line) => line.trimEnd().length > width && !/^\s*(\/\/|\/?\*)/.test(line)).length <= lines.length / 50;
  return {
    newline: mostCommon(text.match(/\r?\n/g) ?? []) ?? "\n",
    step: mostCommon(votes.step) ?? "  ",
    semicolon: mostCommon(votes.semicolon) ?? ";",
    quote: mostCommon(votes.quote) ?? '"',
    width: WIDTHS.find(fits) ?? 140,
    hasBareExits: mostCommon(votes.hasBareExits) ?? false,
  };
}

function mostCommon<Item>(items: readonly Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

export function lineStartAt(file: ts.SourceFile, offset: number): number {
  return offset - file.getLineAndCharacterOfPosition(offset).character;
}

/** The indentation of the line that an offset is on. */
export function indentAt(file: ts.SourceFile, offset: number): string {
  const blanks = /[ \t]*/y;
  blanks.lastIndex = lineStartAt(file, offset);
  return blanks.exec(file.text)?.[0] ?? "";
}

export function startsLine(file: ts.SourceFile, offset: number): boolean {
  return lineStartAt(file, offset) + indentAt(file, offset).length === offset;
}

export function isOnOneLine(node: ts.Node): boolean {
  return !/[\r\n]/.test(node.getText());
}

/** Whether the line stays within the file's width if this text stands for a range of it. */
export function fitsLine(file: ts.SourceFile, { pos, end, text }: Splice): boolean {
  const rest = file.getLineEndOfPosition(end) - end;
  return !text.includes("\n") && pos - lineStartAt(file, pos) + text.length + rest <= styleOf(file).width;
}

/**
 * The splices that move the later lines of a range from one indentation to another. Lines inside a string or a
 * template are data, and stay as they are.
 */
export function reindent(node: ts.Node, { pos, end }: ts.TextRange, from: string, to: string): Splice[] {
  if (from === to) return [];
  const file = node.getSourceFile();
  const data = new Set<number>();
  const lineOf = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line;
  const visit = (inner: ts.Node): undefined => {
    if (!ts.isStringLiteral(inner) && !ts.isTemplateLiteralToken(inner)) return;
    for (let line = lineOf(inner.getStart(file)) + 1; line <= lineOf(inner.end); line++) data.add(line);
  };
  visit(node);
  walk(node, visit);
  const splices: Splice[] = [];
  for (let line = lineOf(pos) + 1; line <= lineOf(end); line++) {
    const start = file.getLineStarts()[line] ?? end;
    const isBlank = start + indentAt(file, start).length >= file.getLineEndOfPosition(start);
    if (data.has(line) || isBlank || !file.text.startsWith(from, start)) continue;
    splices.push({ pos: start, end: start + from.length, text: to });
  }
  return splices;
}
