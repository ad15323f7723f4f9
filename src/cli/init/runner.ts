import type { PlannedFile } from "./plan.js";

/** A checkout, and the hook that git has there today. Paths are absolute. */
export interface HookSite {
  cwd: string;
  root: string;
  /** Where git looks for the pre-commit hook. */
  hook: string;
  /** Its text, if it is there and git would run it. */
  script: string | undefined;
}

/** A program that runs commit hooks. */
export interface Runner {
  /** Whether git hands each commit to it. */
  isOn(site: HookSite): boolean;
  /** Whether the project has its files. */
  isSetUp(site: HookSite): boolean;
  /** The command that makes git hand commits to it, at the top of the work tree. */
  switchOn(site: HookSite): string;
  /** `launcher` starts safelet in the site's `cwd`. */
  plan(site: HookSite, launcher: string): PlannedFile;
}
