import { unknownName } from "../config/nearest.js";
import { ts } from "../project/compiler.js";
import { locateRange } from "../project/location.js";
import type { Diagnosis, Edit } from "../report.js";
import { RULE_IDS } from "../rules.js";
import type { Directive, Name } from "./directives.js";
import type { Suppression } from "./suppressions.js";
import { descendTo } from "./syntax.js";

/**
 * One finding for each comment with an unused suppression. `all` holds the file's suppressions, used or not. When
 * the result `isDoubtful`, `--fix` must not delete a comment that a machine with the dependencies needs.
 */
export function unusedSuppressions(
  file: ts.SourceFile,
  unused: ReadonlySet<Suppression>,
  all: readonly Suppression[],
  isDoubtful: boolean,
): Diagnosis[] {
  const neededEnders = new Set(all.filter((one) => !unused.has(one)).flatMap((one) => one.enders));
  const byComment = new Map<Directive, Suppression[]>();
  for (const one of unused) byComment.set(one.directive, [...(byComment.get(one.directive) ?? []), one]);

  return [...byComment].map(([directive, idle]) => {
    const names = idle.flatMap((one) => one.name ?? []);
    const isWhole = names.length === directive.names.length;
    const enders = [...new Set(idle.flatMap((one) => one.enders))].filter((ender) => !neededEnders.has(ender));
    const edits = isWhole
      ? [directive, ...enders].map((comment) => removeComment(file, comment))
      : [removeNames(file, directive, names)];
    const listed = names.map((name) => `\`${name.text}\``).join(" or ");
    const unknown = names.find((name) => !RULE_IDS.some((rule) => rule === name.text));
    if (unknown) {
      const message = `This comment names an ${unknownName("rule", unknown.text, RULE_IDS)}`;
      // Removing a misspelt name would throw away what the author meant, so `--fix` leaves it.
      const help = "Correct the rule's name. A reason goes after `--`.";
      return diagnose(file, directive, names, { message, help, edits, safe: false });
    }
    const advice = isWhole
      ? "Remove the comment, or move it to the finding."
      : "Remove the unused rule from the comment.";
    return diagnose(file, directive, names, {
      message: listed ? `This comment silences no ${listed} finding.` : "This comment silences nothing.",
      help: isDoubtful ? `${advice} An import of this file is unresolved, which may hide the finding.` : advice,
      edits,
      safe: !isDoubtful,
    });
  });
}

export function strayEnable(file: ts.SourceFile, directive: Directive): Diagnosis {
  return diagnose(file, directive, directive.names, {
    message: "This comment ends no `safelet-disable`.",
    help: "Remove the comment.",
    edits: [removeComment(file, directive)],
    safe: true,
  });
}

function diagnose(
  file: ts.SourceFile,
  directive: Directive,
  names: readonly Name[],
  { message, help, edits, safe }: { message: string; help: string; edits: Edit[]; safe: boolean },
): Diagnosis {
  const title = names.length === directive.names.length ? "Remove the comment" : "Remove the unused rule";
  return {
    rule: "unused-suppression",
    message,
    help,
    ...locateRange(file, directive.pos, directive.end),
    reference: [`safelet-${directive.kind}`, ...names.map((name) => name.text)].join(" "),
    trace: [],
    suggestions: [{ kind: "remove", title, safe, edits }],
  };
}

function removeNames(file: ts.SourceFile, { names }: Directive, unused: readonly Name[]): Edit {
  const text = names.flatMap((name) => (unused.includes(name) ? [] : name.text)).join(", ");
  return { ...locateRange(file, names[0]?.pos ?? 0, names.at(-1)?.end ?? 0), text };
}

function removeComment(file: ts.SourceFile, comment: ts.TextRange): Edit {
  const remove = (start: number, end: number, text = ""): Edit => ({ ...locateRange(file, start, end), text });
  const container = jsxContainerOf(file, comment);
  if (container && separatesText(container)) return remove(comment.pos, comment.end);
  const { pos, end } = container ? { pos: container.getStart(file), end: container.end } : comment;

  const starts = file.getLineStarts();
  const firstLine = file.getLineAndCharacterOfPosition(pos).line;
  const lastLine = file.getLineAndCharacterOfPosition(end).line;
  const lineStart = starts[firstLine] ?? 0;
  const nextLineStart = starts[lastLine + 1] ?? file.text.length;
  const before = file.text.slice(lineStart, pos);
  const after = file.text.slice(end, nextLineStart);

  if (before.trim() === "" && after.trim() === "") return remove(lineStart, nextLineStart);
  if (container) return remove(pos, end);
  if (after.trim() === "") return remove(lineStart + before.trimEnd().length, end);
  const space = after.length - after.trimStart().length;
  if (before.trim() === "") return remove(pos, end + space);
  // Between two pieces of code, a comment is a space, or a line break that may end a statement.
  const lineBreak = /\r\n?|\n/.exec(file.text.slice(pos, end))?.[0];
  return remove(pos, end + space, lineBreak ?? (/[\s([{]$/.test(before) ? "" : " "));
}

/** The `{…}` among JSX children that holds nothing but this comment. */
function jsxContainerOf(file: ts.SourceFile, { pos, end }: ts.TextRange): ts.JsxExpression | undefined {
  const { node } = descendTo(file, pos);
  if (!ts.isJsxExpression(node) || ts.isJsxAttribute(node.parent)) return undefined;
  const rest = file.text.slice(node.getStart(file), pos) + file.text.slice(end, node.end);
  return /^\{\s*\}$/.test(rest) ? node : undefined;
}

/** Whether the text on the two sides would be rendered with other spacing if it became one piece. */
function separatesText(container: ts.JsxExpression): boolean {
  const { parent } = container;
  const children: readonly ts.JsxChild[] = ts.isJsxElement(parent) || ts.isJsxFragment(parent) ? parent.children : [];
  const index = children.indexOf(container);
  const [before, after] = [children[index - 1], children[index + 1]];
  if (!before || !after || !ts.isJsxText(before) || !ts.isJsxText(after)) return false;
  const isOnOwnLine = /\n\s*$/.test(before.text) && /^\s*\n/.test(after.text);
  return !isOnOwnLine || (before.text.trim() !== "" && after.text.trim() !== "");
}
