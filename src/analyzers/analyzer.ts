import type { Engine } from "../dataflow/index.js";
import type { Flow } from "../flow/events.js";
import type { Reference } from "../flow/reference.js";
import type { Body } from "../flow/syntax.js";
import type { Codebase } from "../project/codebase.js";
import type { ts } from "../project/compiler.js";
import type { Semantics } from "../refactorings/semantics/index.js";
import type { Diagnosis } from "../report.js";
import type { RuleId } from "../rules.js";
import type { StaleRead } from "./stale/hazards.js";

export interface AnalysisSettings {
  /** Whether a rule is on for a file, given by absolute path. */
  isOn(rule: RuleId, file: string): boolean;
  /** The module that fixes import `safeLet` from: a package name, or an absolute path. */
  helper?: string;
  /** If only findings with a step in a changed file are wanted: those files, and where low confidence is shown. */
  changed?: { has: (file: string) => boolean; showsLow: (file: string) => boolean };
  /** Called between functions. It throws a `Cancellation` to end the analysis. */
  checkpoint?: () => void;
}

/** What an analyzer is given: one body's flow, and the means to ask about the rest of the project. */
export interface Facts {
  file: ts.SourceFile;
  body: Body;
  /** It is built when it is first read. */
  readonly flow: Flow;
  /** The flow of any body, such as a closure of this one or the function around it. */
  flowOf(body: Body): Flow;
  codebase: Codebase;
  engine: Engine;
  /** The stale reads of the whole file, which the stale rules share. */
  staleReads(): readonly StaleRead[];
  semantics: Semantics;
  settings: AnalysisSettings;
  /** Records that a finding stands on this read, so that the rules after this one leave it alone. */
  claim(reference: Reference, read: ts.Node): void;
  /** The reads of a reference in this file on which an earlier rule's finding stands. */
  claims(reference: Reference): readonly ts.Node[];
}

/** The facts of one body, given those that all of a file's bodies share. */
export function factsFor(shared: Omit<Facts, "body" | "flow">, body: Body): Facts {
  return {
    ...shared,
    body,
    get flow() {
      return shared.flowOf(body);
    },
  };
}

/** The part of a finding that takes the refactorings to work out. A rule decides to report without it. */
export type Remedy = Pick<Diagnosis, "help" | "suggestions">;

export interface Analyzer {
  rule: RuleId;
  /** Whether it is called once, for the file's top level, and not for each body. */
  scope?: "file";
  /** Whether a trace can have steps in other files than the finding's. */
  crossesFiles?: boolean;
  /** Called for each body of a file, outer ones first. */
  analyze(facts: Facts): Diagnosis[];
}
