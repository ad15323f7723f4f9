import { staleAnalyzer } from "./stale/findings.js";
import type { StaleRead } from "./stale/hazards.js";
import { lineOf } from "./stale/nodes.js";
import { describeFunction, describeHarm } from "./stale/wording.js";

/** Code that runs synchronously between a check and a use can clear the reference. */
export const staleAfterCall = staleAnalyzer({
  rule: "stale-after-call",
  covers: ({ kind }) => kind === "call",
  reason,
  help: (name, { cause }) =>
    `To carry on with the value that was checked, read \`${name}\` into a const before line ${lineOf(cause.window.interruption)}. To stop when it is gone, check it again after that line.`,
});

function reason({ cause, use }: StaleRead): string {
  const line = lineOf(cause.window.interruption);
  if (cause.chain === undefined)
    return `the write on line ${line} goes to the same object and can ${describeHarm(cause)}`;
  return `${describeFunction(cause.write.site.fn, use)} can ${describeHarm(cause)} when line ${line} runs`;
}
