import type { TextEdit } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { ts } from "../project/compiler.js";
import { isComponent } from "../project/paths.js";
import type { Finding } from "../report.js";

const REASON = "TODO: say why this is safe";

/** Adds a comment above a finding's line. There is none if that line starts inside a string or a comment. */
export function suppressionOf({ rule, file, start }: Finding, document: TextDocument): TextEdit | undefined {
  const position = { line: start.line - 1, character: 0 };
  const [text, offset] = [document.getText(), document.offsetAt(position)];
  const indent = /^[ \t]*/.exec(text.slice(offset))?.[0] ?? "";
  const context = isComponent(file) ? contextInComponent(text, offset) : contextAt(file, text, offset);
  if (context === "text") return undefined;
  const directive = `safelet-disable-next-line ${rule} -- ${REASON}`;
  const comment = context === "jsx" ? `{/* ${directive} */}` : `// ${directive}`;
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  return { range: { start: position, end: position }, newText: indent + comment + lineEnd };
}

type Context = "code" | "jsx" | "text";

function contextInComponent(text: string, offset: number): Context {
  const tag = [...text.slice(0, offset).matchAll(/<script\b(?:"[^"]*"|'[^']*'|[^>"'])*>|<\/script/g)].at(-1);
  if (!tag || tag[0] === "</script") return "text";
  const start = tag.index + tag[0].length;
  return contextAt(/\blang=["']?[jt]sx/.test(tag[0]) ? "script.tsx" : "script.ts", text.slice(start), offset - start);
}

/** What the line break before an offset is part of. */
function contextAt(file: string, text: string, offset: number): Context {
  const tree = ts.createSourceFile(file, text, ts.ScriptTarget.ESNext);
  const around = (node: ts.Node): ts.Node => {
    const inner = node.getChildren(tree).find((one) => !ts.isJSDoc(one) && one.pos < offset && offset <= one.end);
    return inner ? around(inner) : node;
  };
  const token = around(tree);
  if (ts.isJsxText(token)) return "jsx";
  const comments = [ts.getLeadingCommentRanges, ts.getTrailingCommentRanges].flatMap((of) => of(text, token.pos) ?? []);
  const isInside = token.getStart(tree) < offset || comments.some(({ pos, end }) => pos < offset && offset < end);
  return isInside ? "text" : "code";
}
