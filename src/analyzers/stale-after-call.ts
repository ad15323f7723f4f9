import type { Hazard } from "../effects/inquiry.js";
import { bodyOf } from "../flow/syntax.js";
import type { Analyzer } from "./analyzer.js";
import { staleFindings } from "./stale-findings.js";
import { describeBody, describeHarm, lineOf } from "./stale-trace.js";

/** Code that runs synchronously between a check and a use can clear the reference. */
export const staleAfterCall: Analyzer = {
  rule: "stale-after-call",
  analyze: (facts) =>
    staleFindings(facts, {
      rule: "stale-after-call",
      kind: "call",
      reason,
      help: (name, { cause }) =>
        `To carry on with the value that was checked, read \`${name}\` into a const before line ${lineOf(cause.interruption)}. To stop when it is gone, check it again after that line.`,
    }),
};

function reason(hazard: Hazard): string {
  const { chain, interruption, write } = hazard.cause;
  const line = lineOf(interruption);
  if (chain.length === 0) return `the write on line ${line} goes to the same object and can ${describeHarm(hazard)}`;
  return `${describeBody(bodyOf(write))} can ${describeHarm(hazard)} when line ${line} runs`;
}
