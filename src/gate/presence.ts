import fs from "node:fs";
import { UsageError } from "../errors.js";
import type { Overlay } from "../project/disk.js";
import { ancestors } from "../project/paths.js";
import { optionalPaths } from "./git-index.js";

/**
 * Tells whether a file was deleted or renamed. One that a sparse checkout leaves out, or that lies in a submodule that
 * is not checked out, is only out of sight.
 */
export function absenceTest(repository: string | undefined, overlay: Overlay | undefined): (file: string) => boolean {
  let hidden: Set<string> | undefined;
  return (file) => {
    const staged = overlay?.get(file);
    if (staged !== undefined) return staged === null;
    if (fs.existsSync(file)) return false;
    const paths = (hidden ??= new Set(repository === undefined ? [] : outOfSight(repository)));
    return !ancestors(file).some((above) => paths.has(above));
  };
}

function outOfSight(repository: string): string[] {
  try {
    return optionalPaths(repository).filter((path) => !fs.existsSync(path) || isEmptyFolder(path));
  } catch (error) {
    // The run has a notice about that, and goes by the disk.
    if (error instanceof UsageError) return [];
    throw error;
  }
}

const isEmptyFolder = (path: string): boolean => fs.statSync(path).isDirectory() && fs.readdirSync(path).length === 0;
