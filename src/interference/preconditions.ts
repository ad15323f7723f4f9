import { isGlobal, type Path, prefixAt, rebase } from "../aliasing/path.js";
import type { Invocation } from "../callgraph/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { callOf, carrierOf, isWithin } from "../facts/syntax.js";
import { ANY, ofKinds, TRUTHY } from "../interpreter/value.js";
import { type Fact, joinWorlds, START, type World, type Worlds, write } from "../interpreter/world.js";
import type { Summaries } from "../summaries/index.js";
import { Summarizer } from "../summaries/summarize.js";
import type { Starts } from "./starts.js";
import type { Visibility } from "./visibility.js";

interface Parts {
  summaries: Summaries;
  starts: Starts;
  visibility: Visibility;
}

/** Runs a function only to see how things stand at one of its calls. */
class Observer extends Summarizer {
  readonly seen = new Map<Expression, World>();

  override call(node: Parameters<Summarizer["call"]>[0], worlds: Worlds): Worlds {
    for (const world of worlds) this.seen.set(node, joinWorlds(this.seen.get(node) ?? world, world));
    return super.call(node, worlds);
  }
}

/**
 * The flags and locks that every caller of a private function keeps set for as long as it runs:
 * `this.busy = true; await this.run()` and `this.pending ??= this.run()`.
 */
export function preconditionsOf(parts: Parts, fn: Fn, below: ReadonlySet<Fn> = new Set()): World {
  const { summaries, starts, visibility } = parts;
  const callers = visibility.isPublic(fn) || starts.deferralsOf(fn).length > 0 ? [] : summaries.graph.callersOf(fn);
  const within = new Set([...below, fn]);
  let common: World | undefined;
  for (const call of callers) {
    if (within.has(call.site.fn)) continue;
    const flags = flagsAt(parts, call, within);
    common = onlySure(common ? joinWorlds(common, flags) : flags);
    if (common.facts.length === 0) break;
  }
  return common ?? START;
}

const isFlag = ({ kept, written }: Fact): boolean => kept === undefined && written?.kinds === TRUTHY;
const onlySure = (world: World): World => ({ ...START, facts: world.facts.filter(isFlag) });

function flagsAt(parts: Parts, call: Invocation, below: ReadonlySet<Fn>): World {
  const { summaries } = parts;
  const { paths } = summaries.aliasing;
  const { site, receiver, fn } = call;
  const observer = new Observer(summaries, site.fn, undefined);
  // Callers of callers can fan out without end; a flag is seldom set further up.
  observer.summarize(below.size < 6 ? preconditionsOf(parts, site.fn, below) : START);
  let world = observer.seen.get(site) ?? START;
  const handle = handleOf(site);
  if (handle) world = write(world, paths.place(handle), ofKinds(TRUTHY));

  const inward = (path: Path): Path | undefined => {
    const { root } = path;
    if (
      isGlobal(path) ||
      (root.kind === "variable" && isWithin(fn, root.variable.fn)) ||
      (root.kind === "this" && fn.kind === "arrow" && isWithin(fn, root.fn))
    )
      return path;
    const self = fn.kind === "arrow" ? fn.parent : fn;
    return self && receiver && prefixAt(path, receiver.depth) === receiver && path !== receiver
      ? rebase(path, receiver.depth, paths.ofThis(self))
      : undefined;
  };
  const facts = world.facts.filter(isFlag).flatMap((fact): Fact | [] => {
    const path = inward(fact.path);
    return path
      ? {
          path,
          entry: ANY,
          kept: undefined,
          written: { ...ANY, kinds: TRUTHY, among: fact.written?.among },
          isCurrent: true,
        }
      : [];
  });
  return { ...START, facts };
}

/** Where a call's promise is kept, also with `.finally(…)` and its kin on it. */
function handleOf(call: Expression): Expression | undefined {
  const { parent } = call;
  if (parent?.kind === "assign") return parent.target;
  const outer = parent?.kind === "member" ? callOf(parent) : parent?.kind === "await" ? undefined : carrierOf(call);
  return outer && handleOf(outer);
}
