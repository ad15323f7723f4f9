export { analyze } from "./api/analyze.js";
export { fix, type FixOptions, type FixResult } from "./api/fix.js";
export type { AnalyzeOptions } from "./api/options.js";
export { openWorkspace, type Question, type Workspace, type WorkspaceOptions } from "./api/workspace.js";
export type { Config } from "./config/config.js";
export { UsageError } from "./errors.js";
export type {
  Confidence,
  Edit,
  Finding,
  Location,
  Notice,
  Position,
  Report,
  Suggestion,
  SuggestionKind,
  Summary,
  TraceKind,
  TraceStep,
} from "./report.js";
export type { Level, RuleId, Severity } from "./rules.js";
