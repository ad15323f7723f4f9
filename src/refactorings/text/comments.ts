import { ts } from "../../project/compiler.js";

export interface Comment extends ts.TextRange {
  text: string;
}

/** The comments in a stretch of trivia that starts at an offset. */
export function commentsAt(file: ts.SourceFile, pos: number): Comment[] {
  const ranges = [
    ...(ts.getTrailingCommentRanges(file.text, pos) ?? []),
    ...(ts.getLeadingCommentRanges(file.text, pos) ?? []),
  ];
  const unique = new Map(ranges.map((range) => [range.pos, range]));
  return [...unique.values()].map(({ pos, end }) => ({ pos, end, text: file.text.slice(pos, end) }));
}

/** The comments that would be lost if only the kept parts of a node were copied. */
export function strayComments(root: ts.Node, kept: readonly ts.Node[] = []): Comment[] {
  const file = root.getSourceFile();
  const start = root.getStart(file);
  if (!/\/[/*]/.test(file.text.slice(start, root.end))) return [];
  const comments: Comment[] = [];
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (ts.isJSDoc(node) || ts.isJsxText(node)) continue;
    if (!kept.includes(node) && !ts.isToken(node)) pending.push(...node.getChildren(file).toReversed());
    else if (node.pos > start) comments.push(...commentsAt(file, node.pos));
  }
  return comments;
}

/** The start of a comment that speaks to a compiler, a linter, a formatter or a coverage tool. */
export const DIRECTIVE =
  /^\/[/*]+\s*(@ts-|@type\b|[\w-]+[-:](dis|en)able|[\w-]+-ignore\b|(istanbul|c8|v8|node:coverage) (ignore|disable|enable)|Stryker (disable|restore)|NOSONAR)/;

/** Whether a comment speaks to a tool about the code around it, and so cannot be moved. */
export function isDirective({ text }: Comment): boolean {
  return DIRECTIVE.test(text);
}
