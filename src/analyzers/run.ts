import type { Codebase } from "../project/codebase.js";
import type { Diagnosis, Notice } from "../report.js";
import type { RuleId } from "../rules.js";

export interface AnalysisSettings {
  /** Whether a rule is on for a file, given by absolute path. */
  isOn(rule: RuleId, file: string): boolean;
  /** The module that fixes import `safeLet` from: a package name, or an absolute path. */
  helper?: string;
}

export interface Analysis {
  diagnoses: Diagnosis[];
  notices: Notice[];
}

export declare function runAnalyzers(codebase: Codebase, settings: AnalysisSettings): Analysis;
