// From a finding's syntax to the edits that remove it: `patterns/` says what to write and `safety/` whether that keeps
// the behaviour. A refactoring that cannot be sure declines or is marked unsafe. Nothing here finds a problem,
// type-checks an edit or writes a file.
import { offsetOf } from "../project/location.js";
import type { Context } from "./context.js";
import type { Rewrite } from "./rewrite.js";
import { effectOnDirectives } from "./safety/index.js";

export type { Context, Rewrite };
export { asMatterOfTaste } from "./rewrite.js";
export * from "./patterns/index.js";

/** Those of the rewrites that can be offered. Each passes through here, for the checks that hold for any edit. */
export function offer({ file }: Context, rewrites: readonly (Rewrite | undefined)[]): Rewrite[] {
  return rewrites.flatMap((rewrite) => {
    if (rewrite === undefined) return [];
    const splices = rewrite.edits
      .filter((edit) => edit.file === file.fileName)
      .map(({ start, end, text }) => ({ pos: offsetOf(file, start), end: offsetOf(file, end), text }));
    const effect = effectOnDirectives(file, splices, rewrite.declares !== undefined);
    return effect === "detached" ? [] : { ...rewrite, safe: rewrite.safe && effect === "none" };
  });
}

/** The first safe rewrite that can be offered, or else the first at all. Later attempts are not made. */
export function offerBest(context: Context, attempts: readonly (() => Rewrite | undefined)[]): Rewrite[] {
  let best: Rewrite | undefined;
  for (const attempt of attempts) {
    const [rewrite] = offer(context, [attempt()]);
    if (rewrite?.safe) return [rewrite];
    best ??= rewrite;
  }
  return best ? [best] : [];
}
