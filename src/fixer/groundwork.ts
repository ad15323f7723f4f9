import type { ts } from "../project/compiler.js";
import type { Fix } from "./choose.js";
import { draftsOf } from "./draft.js";

/**
 * The texts with only the edits that fixes make outside their finding's file, such as a new helper or a type predicate.
 * These build by themselves, and the other edits do not build without them.
 */
export function groundworkOf(fixes: readonly Fix[], files: ReadonlyMap<string, ts.SourceFile>): Map<string, string> {
  const elsewhere = fixes.map((fix) => ({ ...fix, splices: fix.splices.filter(({ file }) => file !== fix.file) }));
  return new Map([...draftsOf(elsewhere, files)].map(([file, { text }]) => [file, text]));
}
