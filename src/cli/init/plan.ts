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
  /** What is left to do when the file has been written. */
  afterWriting?: string;
  /** What to add by hand when it has not. */
  addition?: string;
}
