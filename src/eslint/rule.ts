import path from "node:path";
import { pathToFileURL } from "node:url";
import { rulePagePath } from "../api/installation.js";
import { labelOf, safeFixOf } from "../api/remedies.js";
import { LINE_END } from "../project/location.js";
import type { Finding, Position, Suggestion } from "../report.js";
import { qualifiedMessage } from "../reporters/doubt.js";
import { oneLine } from "../reporters/printable.js";
import type { RuleId } from "../rules.js";
import { verdictOn, type Verdict } from "./verdicts.js";

type Point = { line: number; column: number };
type Fix = () => { range: [number, number]; text: string }[];

interface Problem {
  message: string;
  loc: { start: Point; end: Point };
  fix?: Fix;
  suggest?: { desc: string; fix: Fix }[];
}

/** The part of a rule's context that ESLint 9 and 10 share and that we use. */
interface Context {
  cwd: string;
  filename: string;
  physicalFilename: string;
  sourceCode: { text: string; getLocFromIndex(index: number): Point };
  report(problem: Problem): void;
}

export interface Rule {
  meta: { type: "problem"; docs: { url: string }; fixable: "code"; hasSuggestions: true; schema: [] };
  /** ESLint's own type for a context differs between its versions. */
  create(context: object): { Program(): void };
}

/** Each pass over a file has its own source code object, which all rules get. */
const verdicts = new WeakMap<object, Verdict>();

export function ruleOf(rule: RuleId): Rule {
  const docs = { url: pathToFileURL(rulePagePath(rule)).href };
  return {
    meta: { type: "problem", docs, fixable: "code", hasSuggestions: true, schema: [] },
    create: (context) => ({ Program: () => check(rule, context as Context) }),
  };
}

function check(rule: RuleId, context: Context): void {
  const { cwd, filename, sourceCode } = context;
  // A block that a processor cut out, such as an example in Markdown, is no file of the project.
  if (filename !== context.physicalFilename) return;
  let verdict = verdicts.get(sourceCode);
  if (!verdict) {
    verdict = verdictOn(cwd, path.resolve(cwd, filename), sourceCode.text);
    verdicts.set(sourceCode, verdict);
    const start = { line: 1, column: 0 };
    for (const problem of verdict.problems) {
      context.report({ message: `safelet: ${oneLine(problem)}`, loc: { start, end: start } });
    }
  }
  const findings = verdict.findings.filter((finding) => finding.rule === rule);
  if (findings.length === 0) return;
  const offsetOf = offsetsIn(sourceCode.text);
  const pointOf = (position: Position): Point => sourceCode.getLocFromIndex(offsetOf(position));
  const fixOf = ({ edits }: Suggestion): Fix => {
    return () => edits.map(({ start, end, text }) => ({ range: [offsetOf(start), offsetOf(end)], text }));
  };

  for (const finding of findings) {
    // ESLint edits one file at a time.
    const suggestions = finding.suggestions.filter(({ edits }) => edits.every(({ file }) => file === finding.file));
    const safe = safeFixOf({ ...finding, suggestions }, verdict.config);
    context.report({
      message: messageOf(finding),
      loc: { start: pointOf(finding.start), end: pointOf(finding.end) },
      fix: safe && fixOf(safe),
      suggest: suggestions.filter((one) => one !== safe).map((one) => ({ desc: labelOf(one), fix: fixOf(one) })),
    });
  }
}

/** ESLint has no place for a trace, so the message says where the write is. */
function messageOf(finding: Finding): string {
  const write = finding.trace.find(({ kind }) => kind === "write");
  const place = write ? ` The write is at ${write.file}:${write.start.line}.` : "";
  return oneLine(qualifiedMessage(finding) + place);
}

/** ESLint's lines also end at U+2028, so positions go through offsets. */
function offsetsIn(text: string): (position: Position) => number {
  const starts = [0, ...Array.from(text.matchAll(LINE_END), (end) => end.index + end[0].length)];
  return ({ line, column }) => Math.min((starts[line - 1] ?? text.length) + column - 1, text.length);
}
