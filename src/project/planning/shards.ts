import type { Notice } from "../../report.js";
import type { Group } from "../layout.js";
import { count } from "./notices.js";

/** A group, and the files of it to report on. */
interface Job {
  group: Group;
  tasks: readonly { files: readonly string[] }[];
}

/** One of `count` shares of a run. `index` starts at 1. */
export interface Shard {
  index: number;
  count: number;
}

export interface Share<Work> {
  work: Work[];
  /** How many files the other shards analyze. */
  filesElsewhere: number;
  /** Set if the run has work, and none of it is this shard's. */
  whyIdle?: Notice;
}

export function shareOf<Work extends Job>(all: readonly Work[], shard: Shard | undefined): Share<Work> {
  const own = shard ? dealTo(shard, all) : new Set<Job>(all);
  const others = all.filter((item) => !own.has(item)).flatMap(({ tasks }) => tasks);
  return {
    work: all.filter((item) => own.has(item)),
    filesElsewhere: others.reduce((sum, { files }) => sum + files.length, 0),
    whyIdle: shard && own.size === 0 && all.length > 0 ? emptyShardNotice(shard, all.length) : undefined,
  };
}

/**
 * A group is never split, since a write anywhere in it counts everywhere. The largest goes first, each to the shard with
 * the fewest files so far, so every machine with the same checkout divides them alike.
 */
function dealTo(shard: Shard, work: readonly Job[]): Set<Job> {
  const sizeOf = ({ group }: Job): number => group.projects.reduce((sum, { files }) => sum + files.length, 0);
  const loads = new Array<number>(Math.min(shard.count, work.length)).fill(0);
  const own = new Set<Job>();
  for (const item of work.toSorted((a, b) => sizeOf(b) - sizeOf(a))) {
    const least = Math.min(...loads);
    const lightest = loads.indexOf(least);
    loads[lightest] = least + sizeOf(item);
    if (lightest === shard.index - 1) own.add(item);
  }
  return own;
}

function emptyShardNotice(shard: Shard, groups: number): Notice {
  const message = `Shard ${shard.index}/${shard.count} has nothing to analyze: the run has only ${count(groups, "group")} of linked projects, and a group is not split.`;
  return { code: "empty-shard", message };
}
