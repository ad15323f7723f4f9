import type { Cause } from "../../dataflow/hazards.js";
import type { Expression } from "../../facts/code.js";
import type { Fn } from "../../facts/declarations.js";
import { lastNameOf } from "../../facts/syntax.js";
import { type Chain, invocationsOf } from "../../interpreter/clear.js";
import { isRemoval, isSupposedRemoval } from "../../models/frameworks.js";
import type { TraceKind, TraceStep } from "../../report.js";
import type { StaleRead } from "./hazards.js";
import { firstLineOf, syntaxOf } from "./nodes.js";
import { describeCheck, describeFunction, suspensionOf } from "./wording.js";

export function stepAt(kind: TraceKind, at: Expression, message: string): TraceStep {
  return { kind, message, ...firstLineOf(syntaxOf(at)) };
}

/** The steps from the check to the use, in the order in which they happen. */
export function traceOf({ cause, use, via }: StaleRead): TraceStep[] {
  const { kind, check, interruption, entry } = cause.window;
  const steps = check ? [stepAt("check", check, describeCheck(check))] : [];
  if (kind === "suspend") steps.push(stepAt("suspend", suspensionOf(interruption), "other code can run here"));
  if (kind === "defer")
    steps.push(
      stepAt("defer", interruption, `this ${interruption.kind === "function" ? "closure" : "function"} runs later`),
    );
  return [
    ...steps,
    ...callsOf(cause.chain, entry),
    stepAt("write", cause.write.site, describeWrite(cause)),
    ...callsOf(via, undefined),
    stepAt("use", use, "used here"),
  ];
}

/** A longer chain is shown by its two ends. */
const MAX_CALLS = 40;

function callsOf(chain: Chain | undefined, entry: Fn | undefined): TraceStep[] {
  const invocations = invocationsOf(chain);
  const omitted = Math.max(invocations.length - MAX_CALLS, 0);
  return invocations.toSpliced(MAX_CALLS / 2, omitted).map(({ site, fn, kind }, index) => {
    const isNamed = site.kind === "call" && kind === "direct" && (site.isNew || lastNameOf(site.callee) === fn.name);
    const verb = isNamed ? "calls" : kind === "listener" ? "can run" : "runs";
    const opening = entry && index === 0 ? `${describeFunction(entry, site)} ` : "";
    const gap = omitted > 0 && index === MAX_CALLS / 2 - 1 ? `, and ${omitted} more calls follow` : "";
    return stepAt("call", site, `${opening}${verb} ${describeFunction(fn, site)}${gap}`);
  });
}

function describeWrite({ write: { site }, window, expects }: Cause): string {
  if (isSupposedRemoval(site.fn)) return "holds an element by its type, and is cleared when that goes";
  if (isRemoval(site.fn)) return "bound here, and cleared when the element goes";
  const writer = describeFunction(site.fn, site);
  if (window.kind === "accessor")
    return site.fn.kind === "setter" ? `${writer} may not store it` : `${writer} changes what the next read gives`;
  const verb = expects === "presence" ? "clear" : "replace";
  return `${writer} ${window.isCertain ? `${verb}s` : `can ${verb}`} it here`;
}
