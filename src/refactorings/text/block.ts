import { ts } from "../../project/compiler.js";
import { insert, type Splice, spliced } from "../rewrite.js";
import { type Comment, commentsAt, isDirective } from "./comments.js";
import { indentAt, isOnOneLine, reindent, startsLine, styleOf } from "./layout.js";
import { isList, topOf } from "./placement.js";

/** A node's text for a line that is indented by `indent`, with the splices made. */
export function movedText(
  node: ts.Node,
  indent: string,
  splices: readonly Splice[] = [],
  range: ts.TextRange = { pos: node.getStart(), end: node.end },
): string {
  const file = node.getSourceFile();
  const moves = reindent(node, range, indentAt(file, range.pos), indent);
  const apart = moves.filter(({ pos }) => !splices.some((splice) => splice.pos < pos && pos < splice.end));
  return spliced(file.text, [...splices, ...apart], range.pos, range.end);
}

export interface BlockParts {
  /** The whole nest, whose line the block's braces align with. */
  nest: ts.Node;
  /** The indentation of the line that the block opens on, if that is not the nest's. */
  indent?: string;
  body: ts.Statement;
  /** Statements that go before the body's own. */
  prologue: readonly string[];
  /** The comments of the levels that go away. */
  comments: readonly Comment[];
  splices?: readonly Splice[];
}

/** The block that takes the place of a nest's levels. */
export function blockOf({ nest, indent: given, body, prologue, comments, splices }: BlockParts): string {
  const file = nest.getSourceFile();
  const { newline, step } = styleOf(file);
  const lineOf = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line;
  const outer = given ?? indentAt(file, nest.getStart());
  const indent = outer + step;
  const content = contentOf(body, indent, splices);

  const texts = (list: readonly Comment[]): string[] => list.map(({ text }) => text);

  const [before, after] = [comments.filter(({ pos }) => pos < body.end), comments.filter(({ pos }) => pos >= body.end)];
  if (isOnOneLine(nest)) return `{ ${[...texts(before), ...prologue, content.text, ...texts(after)].join(" ")} }`;
  const opening = before.filter(({ pos }) => lineOf(pos) === lineOf(nest.getStart()));
  const closing = ts.isBlock(body) ? [] : after.filter(({ pos }) => lineOf(pos) === lineOf(body.end));
  const lines = [
    ...texts(before.slice(opening.length)),
    ...(opening.length > 0 || prologue.length > 0 ? content.heading : []),
    ...prologue,
    [content.text, ...texts(closing)].join(" "),
    ...texts(after.slice(closing.length)),
  ].filter((line) => line !== "");
  const heading = opening.length > 0 || prologue.length > 0 ? texts(opening) : content.heading;
  return `${["{", ...heading].join(" ")}${lines.map((line) => newline + indent + line).join("")}${newline}${outer}}`;
}

/** What is between a body's braces, with the comments on the line of the opening one apart. */
export function contentOf(
  body: ts.Statement,
  indent: string,
  splices: readonly Splice[] = [],
): { heading: string[]; text: string } {
  const file = body.getSourceFile();
  if (!ts.isBlock(body)) {
    // A semicolon at the start of the next line belongs to that line.
    const end =
      body
        .getText()
        .replace(/\n\s*;$/, "")
        .trimEnd().length + body.getStart();
    return { heading: [], text: movedText(body, indent, splices, { pos: body.getStart(), end }) };
  }
  const heading = isOnOneLine(body) ? [] : (ts.getTrailingCommentRanges(file.text, body.statements.pos) ?? []);
  const from = heading.at(-1)?.end ?? body.statements.pos;
  const inside = file.text.slice(from, body.end - 1);
  const pos = from + inside.length - inside.trimStart().length;
  return {
    heading: heading.map((comment) => file.text.slice(comment.pos, comment.end)),
    text: movedText(body, indent, splices, { pos, end: pos + inside.trim().length }),
  };
}

/** Puts comments on lines of their own above the statement that holds a node, if there is room. */
export function commentsAbove(node: ts.Node, comments: readonly Comment[]): Splice[] | undefined {
  if (comments.length === 0) return [];
  const file = node.getSourceFile();
  const isEntry = ({ parent }: ts.Node): boolean =>
    isList(parent) || ts.isObjectLiteralExpression(parent) || ts.isClassLike(parent);
  const holder = ts.findAncestor(node, (ancestor) => !ts.isSourceFile(ancestor) && isEntry(ancestor));
  if (!holder || (ts.isStatement(node) && holder !== node) || !startsLine(file, holder.getStart())) return undefined;
  if (comments.some(isDirective)) return undefined;
  const indent = indentAt(file, holder.getStart());
  const lines = comments.map(({ text }) => indent + text + styleOf(file).newline).join("");
  // They follow the statement's own comments, unless one of those speaks of the next line.
  const isBound = commentsAt(file, holder.pos).some(isDirective);
  return [insert(isBound ? topOf(holder) : holder.getStart() - indent.length, lines)];
}

/** Sorts a nest's stray comments: those that stood above a guard stay above, and the rest go into the block. */
export function placeComments(
  nest: ts.Statement,
  body: ts.Node,
  comments: readonly Comment[],
): { above: Splice[]; inside: Comment[] } {
  const file = nest.getSourceFile();
  const leading = comments.filter(({ pos }) => pos < body.pos && startsLine(file, pos));
  const above = commentsAbove(nest, leading);
  return { above: above ?? [], inside: comments.filter((comment) => !above || !leading.includes(comment)) };
}
