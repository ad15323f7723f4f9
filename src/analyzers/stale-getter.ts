import { staleAnalyzer } from "./stale/findings.js";
import { lineOf } from "./stale/nodes.js";

/** The reference is an accessor whose next read need not give what was checked or assigned. */
export const staleGetter = staleAnalyzer({
  rule: "stale-getter",
  covers: ({ kind }) => kind === "accessor",
  reason: ({
    cause: {
      window: { interruption },
    },
  }) =>
    interruption.kind === "assign"
      ? `its setter may drop the value that line ${lineOf(interruption)} assigns`
      : `its getter need not give again what line ${lineOf(interruption)} checked`,
  help: (name, { cause }) =>
    cause.window.interruption.kind === "assign"
      ? `Keep the assigned value in a const and use that, or check \`${name}\` after the assignment.`
      : `Read \`${name}\` once into a const, then check and use the const.`,
});
