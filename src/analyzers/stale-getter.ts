import type { Hazard } from "../effects/inquiry.js";
import { isAssignment } from "../flow/syntax.js";
import type { Analyzer } from "./analyzer.js";
import { staleFindings } from "./stale-findings.js";
import { lineOf } from "./stale-trace.js";

/** The reference is an accessor whose next read need not give what was checked or assigned. */
export const staleGetter: Analyzer = {
  rule: "stale-getter",
  analyze: (facts) => staleFindings(facts, { rule: "stale-getter", kind: "accessor", reason, help }),
};

function reason({ cause: { interruption } }: Hazard): string {
  return isAssignment(interruption)
    ? `its setter may drop the value that line ${lineOf(interruption)} assigns`
    : `its getter need not give again what line ${lineOf(interruption)} checked`;
}

function help(name: string, { cause }: Hazard): string {
  return isAssignment(cause.interruption)
    ? `Keep the assigned value in a const and use that, or check \`${name}\` after the assignment.`
    : `Read \`${name}\` once into a const, then check and use the const.`;
}
