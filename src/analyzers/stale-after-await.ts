import { staleAnalyzer } from "./stale/findings.js";
import { describeIntrusion, describeSuspension } from "./stale/wording.js";

/** A suspension lies between a check and a use, and code that can run meanwhile clears the reference. */
export const staleAfterAwait = staleAnalyzer({
  rule: "stale-after-await",
  covers: ({ kind, check }) => kind === "suspend" && check !== undefined,
  reason: describeIntrusion,
  help: (name, { cause }) =>
    `To carry on with the value that was checked, read \`${name}\` into a const before the ${describeSuspension(cause.window.interruption)}. To stop when it is gone, check it again afterwards.`,
});
