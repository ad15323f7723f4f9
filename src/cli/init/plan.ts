export const HOOK_RUNNERS = ["git", "husky", "lefthook", "pre-commit"] as const;
export type HookRunner = (typeof HOOK_RUNNERS)[number];

/** Where `init` runs. Paths are absolute. */
export interface Site {
  cwd: string;
  /** The top of the git work tree, if there is one. */
  repository: string | undefined;
}

/** A file that `init` writes unless it is there. */
export interface PlannedFile {
  file: string;
  /** `undefined` for a file that is not ours to write. */
  content: string | undefined;
  executable?: boolean;
  /** What to add by hand when the file has not been written. */
  addition?: Addition;
  /** What else it takes before the file has its effect. */
  notes?: string[];
}

export interface Addition {
  text: string;
  /** Such as "after line 4". */
  where?: string;
}
