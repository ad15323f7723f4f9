import { isUsedBy, type Level, type Nest } from "../../flow/nests.js";
import type { Context } from "../context.js";
import type { Rewrite } from "../rewrite.js";
import { toConditionalConst, toOptionalChain } from "./conditional-const.js";
import { flatten } from "./flatten.js";
import { isOneOfSteps, toGuardClauses } from "./guard-clauses.js";
import { toLetChain, toSafeLet } from "./lets/index.js";

export type NestRefactoring = (context: Context, nest: Nest<Level>) => Rewrite | undefined;

/** The ways to write a nest in each style, the one that reads best first. */
export function refactoringsFor(nest: Nest<Level>): { native: NestRefactoring[]; helper: NestRefactoring[] } {
  const helper = [toSafeLet, toLetChain];
  if (nest.levels.every(({ feeds }) => feeds.length === 0)) return { native: [flatten], helper };
  const last = isOneOfSteps(nest) ? [toConditionalConst, toGuardClauses] : [toGuardClauses, toConditionalConst];
  // One condition would check a path and leave the body to use its alias, where the other forms check the alias.
  const keepsAlias = nest.levels.some(({ feeds }) => feeds.some((feed) => isUsedBy(feed, nest.inner.present)));
  return { native: [toOptionalChain, ...(keepsAlias ? [...last, flatten] : [flatten, ...last])], helper };
}
