import { staleAnalyzer } from "./stale/findings.js";
import { describeIntrusion, describeSuspension } from "./stale/wording.js";

/** Code that runs later takes a reference to be present, and a teardown clears it without stopping that code. */
export const staleAssertion = staleAnalyzer({
  rule: "stale-assertion",
  covers: ({ check }) => check === undefined,
  reason: describeIntrusion,
  help: (name, { cause: { window } }) =>
    window.kind === "suspend"
      ? `Check \`${name}\` after the ${describeSuspension(window.interruption)}, and stop when it is gone.`
      : `Check \`${name}\` inside the callback, or cancel the callback where \`${name}\` is cleared.`,
});
