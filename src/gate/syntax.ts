import { ts } from "../project/compiler.js";

export interface Descent {
  /** The innermost node whose text, with its leading trivia, holds the offset. */
  node: ts.Node;
  /** The end of the last child of `node` before the offset. From here to the offset is only punctuation and trivia. */
  gapStart: number;
}

export function descendTo(file: ts.SourceFile, offset: number): Descent {
  let node: ts.Node = file;
  for (;;) {
    let gapStart: number = node.pos;
    const holds = (child: ts.Node | undefined): ts.Node | undefined => {
      if (!child || child.pos > offset) return undefined;
      if (offset < child.end) return child;
      gapStart = Math.max(gapStart, child.end);
      return undefined;
    };
    const inner: ts.Node | undefined = ts.forEachChild(node, holds, (list) =>
      holds(list[lastAtOrBefore(list, offset)]),
    );
    if (!inner) return { node, gapStart };
    node = inner;
  }
}

/** The index of the last node that starts at or before the offset, or -1. */
export function lastAtOrBefore(list: readonly ts.Node[], offset: number): number {
  let low = -1;
  let high = list.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((list[middle]?.pos ?? Infinity) <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The comment that holds an offset. Text that only looks like one, in a string, a template or JSX, is none. */
export function commentAt(file: ts.SourceFile, offset: number): ts.TextRange | undefined {
  const { node, gapStart } = descendTo(file, offset);
  if (ts.isJsxText(node) || (ts.isToken(node) && offset >= node.getStart(file))) return undefined;
  const scanner = ts.createScanner(ts.ScriptTarget.Latest, false, undefined, file.text, undefined, gapStart);
  let kind = scanner.scan();
  while (scanner.getTokenEnd() <= offset) kind = scanner.scan();
  const isComment = kind === ts.SyntaxKind.SingleLineCommentTrivia || kind === ts.SyntaxKind.MultiLineCommentTrivia;
  return isComment ? { pos: scanner.getTokenStart(), end: scanner.getTokenEnd() } : undefined;
}
