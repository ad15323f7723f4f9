import type { ts } from "../project/compiler.js";
import { lineStartsOf, offsetOf, positionAt } from "../project/location.js";
import type { Diagnosis } from "../report.js";
import { RULE_IDS } from "../rules.js";
import type { Directive, Name } from "./directives.js";

/** One rule name of one comment, or a whole comment that names no rule. */
export interface Suppression {
  directive: Directive;
  name?: Name;
  /** The `safelet-enable` comments that end it for some rule. */
  enders: Directive[];
}

interface Span {
  start: number;
  end: number;
  suppression: Suppression;
}

export interface Suppressions {
  all: Suppression[];
  /** The `safelet-enable` comments that end nothing. */
  strayEnables: Directive[];
  /** The suppression that silences a finding: a line's comment before a region's. */
  silencerOf(diagnosis: Diagnosis): Suppression | undefined;
}

const COMMENT_LINE = /^\s*(?:\/\/.*|\{?\s*\/\*(?:(?!\*\/).)*\*\/\s*\}?)\s*$/;

export function suppressionsOf(file: ts.SourceFile, directives: readonly Directive[]): Suppressions {
  const all: Suppression[] = [];
  const strayEnables: Directive[] = [];
  const byLine = new Map<string, Suppression>();
  const regions = new Map<string, Span[]>();

  for (const directive of directives) {
    if (directive.kind === "enable") {
      const rules = directive.names.length > 0 ? rulesOf(directive.names) : [...regions.keys()];
      const open = rules.flatMap((rule) => openSpan(regions, rule) ?? []);
      for (const span of open) {
        span.end = directive.pos;
        span.suppression.enders.push(directive);
      }
      if (open.length === 0) strayEnables.push(directive);
      continue;
    }
    for (const name of directive.names.length > 0 ? directive.names : [undefined]) {
      const suppression: Suppression = { directive, name, enders: [] };
      all.push(suppression);
      for (const rule of rulesOf(name ? [name] : [])) {
        if (directive.kind !== "disable") {
          const key = `${targetLine(file, directive)} ${rule}`;
          if (!byLine.has(key)) byLine.set(key, suppression);
        } else if (!openSpan(regions, rule)) {
          const spans = regions.get(rule) ?? [];
          spans.push({ start: directive.end, end: Infinity, suppression });
          regions.set(rule, spans);
        }
      }
    }
  }

  const silencerOf = ({ rule, start }: Diagnosis): Suppression | undefined => {
    const offset = offsetOf(file, start);
    const inRegion = (span: Span): boolean => span.start <= offset && offset < span.end;
    return byLine.get(`${start.line} ${rule}`) ?? regions.get(rule)?.find(inRegion)?.suppression;
  };
  return { all, strayEnables, silencerOf };
}

/** A comment with no names does not cover `unused-suppression`, or it would hide those inside it for good. */
function rulesOf(names: readonly Name[]): string[] {
  if (names.length > 0) return names.map((name) => name.text);
  return RULE_IDS.filter((rule) => rule !== "unused-suppression");
}

function openSpan(regions: ReadonlyMap<string, Span[]>, rule: string): Span | undefined {
  const last = regions.get(rule)?.at(-1);
  return last?.end === Infinity ? last : undefined;
}

/** The line, 1-based, that a line comment covers. Comments of other tools may stand in between. */
function targetLine(file: ts.SourceFile, directive: Directive): number {
  if (directive.kind === "disable-line") return positionAt(file, directive.pos).line;
  const starts = lineStartsOf(file);
  let line = positionAt(file, directive.end).line;
  while (line < starts.length && COMMENT_LINE.test(file.text.slice(starts[line], starts[line + 1]))) line++;
  return line + 1;
}
