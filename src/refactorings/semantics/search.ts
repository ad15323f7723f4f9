import { nodeAt } from "../../flow/positions.js";
import type { Codebase } from "../../project/codebase.js";
import { ts } from "../../project/compiler.js";

export type Mention = ts.MemberName | ts.StringLiteralLike;

/** One project, and the searches that have been made in it. */
export interface Semantics {
  readonly codebase: Codebase;
  /** Every identifier and string in the sources that is this name. */
  mentionsOf(name: string): readonly Mention[];
  /** The innermost node at each match of a global pattern in the sources' text. A comment can match too. */
  nodesMatching(pattern: RegExp): readonly ts.Node[];
}

export function semanticsOf(codebase: Codebase): Semantics {
  const mentions = new Map<string, Mention[]>();
  const matches = new Map<RegExp, ts.Node[]>();
  return {
    codebase,
    mentionsOf(name) {
      const found = mentions.get(name) ?? codebase.sources().flatMap((file) => mentionsIn(file, name));
      mentions.set(name, found);
      return found;
    },
    nodesMatching(pattern) {
      const found = matches.get(pattern) ?? codebase.sources().flatMap((file) => matchesIn(file, pattern));
      matches.set(pattern, found);
      return found;
    },
  };
}

function mentionsIn(file: ts.SourceFile, name: string): Mention[] {
  const { text } = file;
  const found = new Set<Mention>();
  for (let at = name === "" ? -1 : text.indexOf(name); at >= 0; at = text.indexOf(name, at + name.length)) {
    if (isWordPart(text.charCodeAt(at - 1)) || isWordPart(text.charCodeAt(at + name.length))) continue;
    const node = nodeAt(file, at);
    if ((ts.isMemberName(node) || ts.isStringLiteralLike(node)) && node.text === name) found.add(node);
  }
  return [...found];
}

function isWordPart(character: number): boolean {
  return ts.isIdentifierPart(character, ts.ScriptTarget.Latest) && !Number.isNaN(character);
}

function matchesIn(file: ts.SourceFile, pattern: RegExp): ts.Node[] {
  return [...new Set([...file.text.matchAll(pattern)].map(({ index }) => nodeAt(file, index)))];
}
