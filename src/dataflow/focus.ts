import { memoize } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { type Chain, invocationsOf } from "../interpreter/clear.js";
import type { Summaries } from "../summaries/index.js";
import type { Watch } from "../summaries/slice.js";
import type { Hazard } from "./hazards.js";
import type { Question } from "./hits.js";

/** Tells the work that can end in evidence with a step in some files, such as those of a commit, from the rest. */
export class Focus {
  constructor(
    private readonly summaries: Summaries,
    private readonly isChosen: (file: string) => boolean,
    /** Whether chains that are too remote to be summarised count. They are of low confidence. */
    private readonly takesRemote: boolean,
  ) {}

  /** Whether a question can lead to such evidence. Its helpers cannot, since they lie in the subject's own file. */
  admits({ subject, watch }: Question): boolean {
    const { graph } = this.summaries;
    return (
      this.isOnWay(watch) ||
      subject.mentions.some((one) => one.kind === "member" && graph.invocationsAt(one).some(({ fn }) => this.has(fn)))
    );
  }

  /** Whether some cause of a hazard has a step there. */
  touches({ use, via, causes }: Hazard): boolean {
    const sites = [use, ...sitesOf(via), ...causes.flatMap(({ write, chain }) => [write.site, ...sitesOf(chain)])];
    return sites.some(({ fn }) => this.has(fn));
  }

  private has({ file }: Fn): boolean {
    return this.isChosen(file.name);
  }

  /** Whether a write of the watch, or a call that leads to one, is there. */
  readonly isOnWay = memoize((watch: Watch): boolean => {
    const { near, remote } = this.summaries.sliceOf(watch);
    return [...near.keys(), ...(this.takesRemote ? remote.keys() : [])].some(this.isOrIsRelayed);
  });

  /** An emitter that passes an event on is a step on the way to a listener, though no caller of it in a slice. */
  private readonly isOrIsRelayed = memoize(
    (fn: Fn): boolean =>
      this.has(fn) ||
      this.summaries.graph.callersOf(fn).some(({ relays }) => relays?.slice(1).some(({ site }) => this.has(site.fn))),
  );
}

const sitesOf = (chain: Chain | undefined): Expression[] => invocationsOf(chain).map(({ site }) => site);
