import type { ts } from "../project/compiler.js";
import type { Diagnosis } from "../report.js";
import { DEFAULT_LEVELS, RULE_IDS, type RuleId } from "../rules.js";
import { directivesOf } from "./directives.js";
import type { Identified } from "./fingerprint.js";
import { identify } from "./identity.js";
import { byPlace } from "./order.js";
import { suppressionsOf, type Suppression } from "./suppressions.js";
import { strayEnable, unusedSuppressions } from "./unused-suppression.js";

export interface Screened extends Identified {
  suppressed: boolean;
}

/** How well the file was seen, which decides whether a comment that silenced nothing is really unused. */
export interface Coverage {
  /** Whether a rule has looked at the whole file. */
  ran: (rule: RuleId) => boolean;
  /** Asked only for a file with an unused comment, since it needs the checker. */
  hasUnresolvedImport: () => boolean;
}

/**
 * Applies one file's suppression comments to its findings, adds a finding for each comment that silences nothing,
 * and identifies them all.
 */
export function screenFile(file: ts.SourceFile, diagnoses: readonly Diagnosis[], coverage: Coverage): Screened[] {
  const { ran, hasUnresolvedImport } = coverage;
  const suppressions = suppressionsOf(file, directivesOf(file));
  const used = new Set(diagnoses.map((diagnosis) => suppressions.silencerOf(diagnosis)));
  const unused = new Set(suppressions.all.filter((one) => !used.has(one) && canJudge(one, ran)));
  const aboutComments = ran("unused-suppression")
    ? [
        ...unusedSuppressions(file, unused, suppressions.all, unused.size > 0 && hasUnresolvedImport()),
        ...suppressions.strayEnables.map((directive) => strayEnable(file, directive)),
      ]
    : [];

  const seen = new Map<string, number>();
  return [...diagnoses, ...aboutComments].sort(byPlace).map((diagnosis) => {
    const identity = identify(diagnosis, file);
    const key = JSON.stringify([diagnosis.rule, identity.scope, identity.reference]);
    const occurrence = seen.get(key) ?? 0;
    seen.set(key, occurrence + 1);
    return { diagnosis, identity, occurrence, suppressed: suppressions.silencerOf(diagnosis) !== undefined };
  });
}

function canJudge({ name }: Suppression, ran: (rule: RuleId) => boolean): boolean {
  if (!name) return RULE_IDS.every((rule) => DEFAULT_LEVELS[rule] === "off" || ran(rule));
  const rule = RULE_IDS.find((id) => id === name.text);
  return rule === undefined || (rule !== "unused-suppression" && ran(rule));
}
