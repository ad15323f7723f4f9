import type { Flow } from "../flow/events.js";
import type { Body } from "../flow/syntax.js";
import type { ts } from "../project/compiler.js";
import type { Semantics } from "./semantics/index.js";

/** What a refactoring may ask about the project. An analyzer's facts have it all. */
export interface Context {
  file: ts.SourceFile;
  semantics: Semantics;
  flowOf(body: Body): Flow;
  settings: { helper?: string };
}
