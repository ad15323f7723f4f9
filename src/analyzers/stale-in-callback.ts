import type { Hazard } from "../effects/inquiry.js";
import { bodyOf } from "../flow/syntax.js";
import type { Analyzer } from "./analyzer.js";
import { staleFindings } from "./stale-findings.js";
import { describeBody, describeHarm, describeOthers, lineOf } from "./stale-trace.js";

/** A check is outside a closure that runs later, the use is inside, and some code clears the reference. */
export const staleInCallback: Analyzer = {
  rule: "stale-in-callback",
  analyze: (facts) =>
    staleFindings(facts, {
      rule: "stale-in-callback",
      kind: "defer",
      reason,
      help: (name) =>
        `To carry on with the value that was checked, read \`${name}\` into a const outside the closure. To stop when it is gone, check it again inside.`,
    }),
};

function reason(hazard: Hazard): string {
  const { entry, write, interruption } = hazard.cause;
  return `${describeBody(entry ?? bodyOf(write))} can ${describeHarm(hazard)} before the closure on line ${lineOf(interruption)} runs${describeOthers(hazard)}`;
}
