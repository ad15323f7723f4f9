import path from "node:path";
import { formatPatch, structuredPatch, type StructuredPatchHunk } from "diff";
import { isUtf16, type Revision } from "./workbench.js";

/** The search for the smallest diff is quadratic in the number of changed lines. */
const MAX_CHANGED_LINES = 2000;

/** The revisions as one patch in git's format, with paths from `root`. It leaves out what text cannot hold. */
export function patchOf(revisions: readonly Revision[], root: string): string {
  return revisions
    .filter(({ after }) => !isUtf16(after))
    .map(({ file, before, after }) => {
      const name = path.relative(root, file).replaceAll(path.sep, "/");
      return formatPatch({
        isGit: true,
        isCreate: before === undefined,
        oldFileName: before === undefined ? "/dev/null" : `a/${name}`,
        newFileName: `b/${name}`,
        oldHeader: undefined,
        newHeader: undefined,
        hunks: hunksOf(before?.toString() ?? "", after.toString()),
      });
    })
    .join("");
}

function hunksOf(before: string, after: string): StructuredPatchHunk[] {
  const options = { context: 3, maxEditLength: MAX_CHANGED_LINES };
  const patch = structuredPatch("", "", before, after, undefined, undefined, options);
  if (patch !== undefined) return patch.hunks;
  const [oldLines, newLines] = [before.split(/(?<=\n)/), after.split(/(?<=\n)/)];
  const marked = (sign: string) => (line: string) =>
    line.endsWith("\n") ? [sign + line.slice(0, -1)] : [sign + line, "\\ No newline at end of file"];
  const lines = [...oldLines.flatMap(marked("-")), ...newLines.flatMap(marked("+"))];
  return [{ oldStart: 1, oldLines: oldLines.length, newStart: 1, newLines: newLines.length, lines }];
}
