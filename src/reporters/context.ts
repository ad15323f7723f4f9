import type { ChalkInstance } from "chalk";
import type { RuleId } from "../rules.js";
import type { RulePage } from "./rule-page.js";

/** What a reporter may know besides the report. Files are named as in the report. */
export interface ReportContext {
  version: string;
  paint: ChalkInstance;
  /** The text that was analyzed, or `undefined` if it can no longer be read. */
  sourceOf: (file: string) => string | undefined;
  /** The path from the repository's root, which is how code hosts name a file. */
  pathInRepository: (file: string) => string;
  pageOf: (rule: RuleId) => RulePage;
}
