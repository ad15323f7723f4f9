import type { Codebase } from "../project/codebase.js";

/** The project-wide knowledge of who writes what, and who calls whom. */
export class Effects {
  constructor(readonly codebase: Codebase) {}
}
