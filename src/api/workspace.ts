import type { Report } from "../report.js";
import type { AnalyzeOptions } from "./options.js";

export type WorkspaceOptions = Omit<AnalyzeOptions, "staged" | "since" | "changed" | "shard" | "cache">;

export interface Question {
  /** The files to report on, in place of the workspace's `paths`. One that does not exist is passed over. */
  files?: readonly string[];
  /** Ends the analysis, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** A project that stays loaded, takes edits in memory, and answers again. Relative paths start at its `cwd`. */
export interface Workspace {
  /** Makes a text stand in for a file, which need not exist. */
  setText(file: string, text: string): void;
  /** Takes a file to be deleted. */
  remove(file: string): void;
  /** Undoes `setText` and `remove`: the disk's content counts again. */
  revert(file: string): void;
  /**
   * Reads again what has changed on the disk: these files and folders, or anything. Edits stay. Gives `false` if no
   * answer can have changed.
   */
  refresh(paths?: readonly string[]): boolean;
  /** Gives what `analyze()` would if the edits were saved. An edit that is made meanwhile is part of the answer. */
  analyze(question?: Question): Promise<Report>;
}

/** Loads the compiler. Nothing is read before the first question, so a bad config rejects that and not this. */
export async function openWorkspace(options: WorkspaceOptions = {}): Promise<Workspace> {
  const { LoadedWorkspace } = await import("./loaded.js");
  return new LoadedWorkspace(options);
}
