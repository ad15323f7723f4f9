import { nodeAt } from "../../flow/positions.js";
import type { ts } from "../../project/compiler.js";
import { type Splice, spliced } from "../rewrite.js";
import { DIRECTIVE } from "../text/index.js";

/** `altered`: the code that a directive speaks of is changed or moved. `detached`: other code comes under it. */
export type DirectiveEffect = "none" | "altered" | "detached";

/** A comment that speaks to a tool, and the code that it speaks of. */
interface Directive extends ts.TextRange {
  reach: "own line" | "next lines" | "next node" | "next operand" | "region";
  /** The comment with the lines that it governs, without their indentation. */
  subject: string;
  /** Where the code after it starts. */
  next: number;
}

const DIRECTIVES = new RegExp(DIRECTIVE.source.replace(/^\^/, ""), "g");
const TRIVIA = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;

const directivesByFile = new WeakMap<ts.SourceFile, Directive[]>();

/** What a rewrite does to a file's directives. `movesCode` tells that an expression goes from one edit to another. */
export function effectOnDirectives(
  file: ts.SourceFile,
  splices: readonly Splice[],
  movesCode: boolean,
): DirectiveEffect {
  const before = directivesByFile.get(file) ?? directivesIn(file.text);
  directivesByFile.set(file, before);
  if (before.length === 0) return "none";
  const isCopied = ({ pos, end }: Directive): boolean => splices.some((one) => one.pos <= pos && end <= one.end);
  const inPlace = before.filter((directive) => !isCopied(directive));
  const comesBetween = ({ end, next, reach }: Directive): boolean =>
    reach.startsWith("next") && splices.some(({ pos }) => end <= pos && pos <= next);
  if (movesCode && inPlace.some(comesBetween)) return "detached";

  const subjectsOf = (all: readonly Directive[]): string =>
    JSON.stringify(all.filter(({ reach }) => reach !== "next operand").map(({ subject }) => subject));
  if (subjectsOf(before) !== subjectsOf(directivesIn(spliced(file.text, splices)))) return "altered";
  const isCrossed = (directive: Directive): boolean => {
    if (directive.reach !== "region" && directive.reach !== "next node") return false;
    const end = directive.reach === "region" ? Infinity : outermostAt(file, directive.next).end;
    const inside = splices.filter(({ pos }) => directive.end <= pos && pos < end);
    return inside.length > 0 && inside.length < splices.length;
  };
  return movesCode && inPlace.some(isCrossed) ? "altered" : "none";
}

function outermostAt(file: ts.SourceFile, offset: number): ts.Node {
  let node = nodeAt(file, offset);
  while (node !== file && node.parent !== file && node.parent.pos === node.pos) node = node.parent;
  return node;
}

function directivesIn(text: string): Directive[] {
  return [...text.matchAll(DIRECTIVES)].map(({ index: pos }) => {
    const lineEnd = endOfLine(text, pos);
    const end = text[pos + 1] === "/" ? lineEnd : Math.max(text.indexOf("*/", pos) + 2, pos + 2);
    const comment = text.slice(pos, end);
    TRIVIA.lastIndex = end;
    const next = end + (TRIVIA.exec(text)?.[0].length ?? 0);
    // A cast is code, which a fix may move or remove, and which the type check then sees to.
    const reach = /^\/\*\*\s*@type\b/.test(comment) && text[next] === "(" ? "next operand" : reachOf(comment);
    let governed = "";
    if (reach === "own line") governed = text.slice(text.lastIndexOf("\n", pos) + 1, lineEnd);
    else if (reach !== "region") {
      let last = endOfLine(text, next);
      const count = Number(/ignore next (\d+)/.exec(comment)?.[1] ?? 1);
      for (let line = 1; line < count && last < text.length; line++) last = endOfLine(text, last + 1);
      governed = text.slice(next, last);
    }
    return { pos, end, next, reach, subject: `${comment} ${governed}`.replace(/\s+/g, " ") };
  });
}

function reachOf(comment: string): Directive["reach"] {
  if (/next[- ]line|@ts-(ignore|expect-error)/.test(comment)) return "next lines";
  if (/disable-line|NOSONAR/.test(comment)) return "own line";
  const isRegion = /(dis|en)able|restore|@ts-(no)?check|ignore[- ](start|stop|end|file|all)\b/.test(comment);
  return isRegion ? "region" : "next node";
}

function endOfLine(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}
