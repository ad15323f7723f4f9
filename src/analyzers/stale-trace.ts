import { functionName } from "../effects/functions.js";
import type { Hazard } from "../effects/inquiry.js";
import type { Link } from "../effects/worlds.js";
import { type Body, bodyOf, calleeOf, isAssignment, isFunction, lastNameOf, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { locate, locateRange } from "../project/location.js";
import type { Location, TraceKind, TraceStep } from "../report.js";

/** A node's range, cut at the end of its first line. */
export function firstLineOf(node: ts.Node): Location {
  const file = node.getSourceFile();
  const start = node.getStart(file);
  const [line = ""] = file.text.slice(start, Math.min(node.end, start + 1000)).split(/[\r\n]/, 1);
  return locateRange(file, start, start + line.trimEnd().length);
}

export function stepAt(kind: TraceKind, node: ts.Node, message: string): TraceStep {
  return { kind, message, ...firstLineOf(node) };
}

export function lineOf(node: ts.Node): number {
  return locate(node).start.line;
}

/** "close()", "the setter of text", "a callback in connect()". */
export function describeBody(body: Body): string {
  if (ts.isSourceFile(body)) return "the module's top level";
  if (!isFunction(body) || ts.isConstructorDeclaration(body))
    return `the constructor of ${functionName(body.parent) ?? "a class"}`;
  const name = functionName(body) ?? body.name?.getText();
  if (ts.isAccessor(body)) return `the ${ts.isGetAccessor(body) ? "getter" : "setter"} of ${name ?? "a property"}`;
  if (name !== undefined) return `${name}()`;
  let outer = bodyOf(body);
  while (ts.isExpression(outer) && functionName(outer) === undefined) outer = bodyOf(outer);
  return ts.isSourceFile(outer) ? "a callback" : `a callback in ${describeBody(outer)}`;
}

export function describeDefect({ cause: { defect }, reference }: Hazard): string {
  if (defect.depth < reference.depth && (defect.null || defect.undefined)) return "gone";
  if (defect.null === defect.undefined) return defect.null ? "null or undefined" : "of another type";
  return defect.null ? "null" : "undefined";
}

/** "clear it" or "replace it". */
export function describeHarm({ expectation }: Hazard): string {
  return expectation.kind === "presence" ? "clear it" : "replace it";
}

export function describeSuspension(node: ts.Node): string {
  return ts.isYieldExpression(node) ? "yield" : ts.isForOfStatement(node) ? "for await" : "await";
}

/** " (and 2 other writes)" */
export function describeOthers({ others }: Hazard): string {
  return others === 0 ? "" : `, as can ${others} other ${others === 1 ? "write" : "writes"}`;
}

/** The `await` around a call that was followed past a suspension of its own. */
export function suspensionOf({ cause: { interruption } }: Hazard): ts.Node {
  const outer = ts.isCallExpression(interruption) ? wrapped(interruption).parent : interruption;
  return ts.isAwaitExpression(outer) ? outer : interruption;
}

export function describeCheck(check: ts.Node): string {
  const assigns =
    isAssignment(check) ||
    ts.isVariableDeclaration(check) ||
    (ts.isCallExpression(check) && lastNameOf(calleeOf(check)) === "set");
  return assigns ? "assigned here" : "checked here";
}

/** The steps from the check to the use, in the order in which they happen. */
export function traceOf(hazard: Hazard): TraceStep[] {
  const { check, cause, use } = hazard;
  const steps = [stepAt("check", check, describeCheck(check))];
  if (cause.kind === "suspend") steps.push(stepAt("suspend", suspensionOf(hazard), "other code can run here"));
  if (cause.kind === "defer") steps.push(stepAt("defer", cause.interruption, "this closure runs later"));
  steps.push(
    ...cause.chain.map((link, index) =>
      stepAt("call", link.site, describeLink(link, index === 0 ? cause.entry : undefined)),
    ),
  );
  return [...steps, stepAt("write", cause.write, describeWrite(hazard)), stepAt("use", use, "used here")];
}

function describeLink({ site, callee, isListener }: Link, entry: Body | undefined): string {
  const isCall = ts.isCallExpression(site) || ts.isNewExpression(site);
  const isNamed = isCall && (ts.isNewExpression(site) || lastNameOf(calleeOf(site)) === functionName(callee));
  const verb = isNamed ? "calls" : isListener ? "can run" : "runs";
  return `${entry ? `${describeBody(entry)} ` : ""}${verb} ${describeBody(callee)}`;
}

function describeWrite({ cause, expectation }: Hazard): string {
  const writer = describeBody(
    isFunction(cause.write.parent) && cause.write.parent.name === cause.write
      ? cause.write.parent
      : bodyOf(cause.write),
  );
  if (cause.kind === "accessor")
    return ts.isMemberName(cause.write) ? `${writer} may not store it` : `${writer} changes what the next read gives`;
  const verb = expectation.kind === "presence" ? "clear" : "replace";
  return `${writer} ${cause.defect.certain ? `${verb}s` : `can ${verb}`} it here`;
}
