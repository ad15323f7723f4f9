import { staleAnalyzer } from "./stale/findings.js";
import { describeIntrusion } from "./stale/wording.js";

/** A check is outside a closure that runs later, the use is inside, and some code clears the reference. */
export const staleInCallback = staleAnalyzer({
  rule: "stale-in-callback",
  covers: ({ kind, check }) => kind === "defer" && check !== undefined,
  reason: describeIntrusion,
  help: (name) =>
    `To carry on with the value that was checked, read \`${name}\` into a const outside the closure. To stop when it is gone, check it again inside.`,
});
