import type { ts } from "../project/compiler.js";
import { isSynthetic } from "../project/components/component.js";
import { commentAt } from "./syntax.js";

/** A suppression comment. Its range is the whole comment. */
export interface Directive extends ts.TextRange {
  kind: "disable-next-line" | "disable-line" | "disable" | "enable";
  /** As written, so they need not be rules. None means every rule. */
  names: Name[];
}

export interface Name extends ts.TextRange {
  text: string;
}

const MENTION = /safelet-(?:disable|enable)/g;
const HEAD = /^\/[/*][\s*/]*safelet-(disable-next-line|disable-line|disable|enable)(?=\s|$|--)/;
const KINDS = ["disable-next-line", "disable-line", "disable", "enable"] as const;
/** Editors turn `--` into a dash. */
const REASON = /--|[–—]/;

export function directivesOf(file: ts.SourceFile): Directive[] {
  const directives: Directive[] = [];
  let scanned = 0;
  for (const { index } of file.text.matchAll(MENTION)) {
    const comment = index >= scanned && !isSynthetic(file, index) ? commentAt(file, index) : undefined;
    if (!comment) continue;
    scanned = comment.end;
    const directive = parseDirective(file.text, comment);
    if (directive) directives.push(directive);
  }
  return directives;
}

function parseDirective(text: string, { pos, end }: ts.TextRange): Directive | undefined {
  const comment = text.slice(pos, text[pos + 1] === "*" ? end - 2 : end);
  const head = HEAD.exec(comment);
  const kind = KINDS.find((candidate) => candidate === head?.[1]);
  if (!head || !kind) return undefined;
  const [list = ""] = comment.slice(head[0].length).split(REASON, 1);
  const names = [...list.matchAll(/[^\s,*]+/g)].map(({ 0: name, index }) => {
    const start = pos + head[0].length + index;
    return { text: name, pos: start, end: start + name.length };
  });
  return { kind, names, pos, end };
}
