import { startsWith } from "../../aliasing/path.js";
import { confidenceOf } from "../../dataflow/doubts/index.js";
import { isInHandler } from "../../dataflow/doubts/throws.js";
import type { Cause, Hazard } from "../../dataflow/hazards.js";
import { Engine } from "../../dataflow/index.js";
import { memoize } from "../../db/memo.js";
import { factsOf, filesOf } from "../../facts/files.js";
import type { Codebase } from "../../project/codebase.js";
import type { ts } from "../../project/compiler.js";
import type { GroupView } from "../../project/group.js";
import { confirmedCauses } from "./confirm.js";
import { syntaxOf } from "./nodes.js";

/** A hazard that is to be reported, by its likeliest cause. */
export interface StaleRead extends Omit<Hazard, "causes" | "needsValue"> {
  cause: Cause;
  /** How many other writes can do the same. */
  others: number;
}

export interface StaleReads {
  reads: StaleRead[];
  /** The code that was not analyzed in full, and why. */
  failures: Map<ts.Node, unknown>;
}

const engines = new WeakMap<GroupView, Engine>();

/** The projects of a group share one engine, and so its summaries. */
export function engineOf(codebase: Codebase, checkpoint?: () => void): Engine {
  const engine = engines.get(codebase.group) ?? new Engine(filesOf(codebase), checkpoint);
  engines.set(codebase.group, engine);
  return engine;
}

/** The stale reads of a file, once for each check and reference. */
export function staleReadsIn(codebase: Codebase, engine: Engine, file: ts.SourceFile): StaleReads {
  const { hazards, failures } = engine.hazardsIn(factsOf(file));
  // Only reads from one root can repeat each other, unless they are one use in a helper.
  const byRoot = memoize<unknown, StaleRead[]>(() => []);
  const lists = new Set<StaleRead[]>();
  for (const hazard of hazards.toSorted(plainestFirst)) {
    const reads = byRoot(hazard.via ? file : hazard.path.root);
    lists.add(reads);
    const isKnown = (cause: Cause): boolean =>
      reads.some((first) => !isLow(first.cause) && repeats({ ...hazard, cause, others: 0 }, first));
    if (hazard.causes.every(isKnown)) continue;
    const [cause, ...rest] = confirmedCauses(codebase, hazard);
    if (cause === undefined) continue;
    const alike = rest.filter((other) => other.window.kind === cause.window.kind && !isLow(other));
    const others = new Set([cause, ...alike].map(({ write }) => write.site)).size - 1;
    const read: StaleRead = { ...hazard, cause, others };
    const first = reads.find((earlier) => repeats(read, earlier));
    if (first === undefined) reads.push(read);
    else if (isLow(first.cause) && !isLow(cause)) reads[reads.indexOf(first)] = read;
  }
  return {
    reads: [...lists].flat(),
    failures: new Map(
      [...failures].map(([fn, error]) => [fn.kind === "module" ? file : syntaxOf({ ...fn, fn }), error]),
    ),
  };
}

/** Of the uses that one check covers, the first is reported. One in a `catch` also needs something else to go wrong. */
function plainestFirst({ use: a }: Hazard, { use: b }: Hazard): number {
  return Number(isInHandler(a)) - Number(isInHandler(b)) || a.pos - b.pos || a.end - b.end;
}

const isLow = ({ doubts }: Cause): boolean => confidenceOf(doubts) === "low";

function repeats(read: StaleRead, first: StaleRead): boolean {
  const [ours, theirs] = [read.cause, first.cause];
  if (read.use === first.use) return true;
  const isSameRun = (read.via?.invocation.site ?? read.use).fn === (first.via?.invocation.site ?? first.use).fn;
  // A use in a helper is a place of its own to mend.
  if ((read.via === undefined) !== (first.via === undefined)) return false;
  if (read.path === first.path)
    return ours.window.check === theirs.window.check
      ? ours.window.check !== undefined || isSameRun
      : isSameRun && ours.expects !== theirs.expects && ours.window.interruption.pos < first.use.pos;
  // Once `a` is stale, so is `a.b`, for the same reason.
  return (
    startsWith(read.path, first.path) && (first.use.pos === read.use.pos || (isSameRun && theirs.write === ours.write))
  );
}
