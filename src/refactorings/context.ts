import type { Effects } from "../effects/effects.js";
import type { Flow } from "../flow/events.js";
import type { Body } from "../flow/syntax.js";
import type { ts } from "../project/compiler.js";

/** What a refactoring may ask about the project. An analyzer's facts have it all. */
export interface Context {
  file: ts.SourceFile;
  effects: Effects;
  flowOf(body: Body): Flow;
  settings: { helper?: string };
}
