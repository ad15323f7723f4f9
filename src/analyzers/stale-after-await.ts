import type { Hazard } from "../effects/inquiry.js";
import { bodyOf, contains } from "../flow/syntax.js";
import type { Analyzer } from "./analyzer.js";
import { staleFindings } from "./stale-findings.js";
import { describeBody, describeHarm, describeOthers, describeSuspension, lineOf, suspensionOf } from "./stale-trace.js";

/** A suspension lies between a check and a use, and code that can run meanwhile clears the reference. */
export const staleAfterAwait: Analyzer = {
  rule: "stale-after-await",
  analyze: (facts) => staleFindings(facts, { rule: "stale-after-await", kind: "suspend", reason, help }),
};

function reason(hazard: Hazard): string {
  const { entry, write } = hazard.cause;
  const suspension = suspensionOf(hazard);
  const writer = entry ?? bodyOf(write);
  const who = `${contains(writer, suspension) && writer === bodyOf(suspension) ? "a second run of " : ""}${describeBody(writer)}`;
  return `${who} can ${describeHarm(hazard)} during the ${describeSuspension(suspension)} on line ${lineOf(suspension)}${describeOthers(hazard)}`;
}

function help(name: string, hazard: Hazard): string {
  const keyword = describeSuspension(suspensionOf(hazard));
  return `To carry on with the value that was checked, read \`${name}\` into a const before the ${keyword}. To stop when it is gone, check it again afterwards.`;
}
