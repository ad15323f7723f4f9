import type { RuleId, Severity } from "./rules.js";

/** 1-based; columns count UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

/**
 * A range of a file, whose end is exclusive. `file` has forward slashes. It is absolute inside the analysis and
 * relative to the working directory in a `Report`.
 */
export interface Location {
  file: string;
  start: Position;
  end: Position;
}

export type TraceKind = "check" | "call" | "suspend" | "defer" | "write" | "use" | "assert";

export interface TraceStep extends Location {
  kind: TraceKind;
  /** A short label for the source range, such as "checked here". */
  message: string;
}

export interface Edit extends Location {
  text: string;
}

export type SuggestionKind = "capture" | "recheck" | "flatten" | "safe-let" | "type-predicate" | "remove";

export interface Suggestion {
  kind: SuggestionKind;
  title: string;
  /** Whether it needs no review: the code behaves the same for every input after the edits, and reads no worse. */
  safe: boolean;
  /** Whether it brings `safeLet` into code that did without, which only `--prefer safe-let` asks for. */
  adoptsHelper?: boolean;
  edits: Edit[];
}

/** That of the weakest step in a finding's evidence: shown, assumed, or put in doubt by a likely protection. */
export type Confidence = "high" | "medium" | "low";

/** What a rule reports, before the configuration gives it a severity. */
export interface Diagnosis extends Location {
  rule: RuleId;
  message: string;
  /** What to do about it, in a sentence or two. */
  help: string;
  reference: string;
  /** In the order in which things happen. */
  trace: TraceStep[];
  suggestions: Suggestion[];
  /** Absent means high. */
  confidence?: Confidence;
  /** What the evidence takes for granted, one clause each. Absent means nothing. */
  assumptions?: string[];
}

export interface Finding extends Diagnosis {
  severity: Severity;
  confidence: Confidence;
  assumptions: string[];
  /** Survives moved lines and reformatting, and is unique in a run. */
  fingerprint: string;
}

/** Something that the run could not do or had to assume. The code `internal-error` makes the run exit with 2. */
export interface Notice {
  code: string;
  message: string;
  file?: string;
}

export interface Summary {
  files: number;
  errors: number;
  warnings: number;
  notes: number;
  suppressed: number;
  baselined: number;
  /** The findings that a lower minimum confidence would show. */
  hidden: number;
  fixed: number;
}

export interface Report {
  version: 1;
  findings: Finding[];
  notices: Notice[];
  summary: Summary;
}
