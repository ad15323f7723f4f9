/** Every rule and its default level. Loading this list does not load the compiler. */
export const DEFAULT_LEVELS = {
  "stale-after-call": "error",
  "stale-after-await": "error",
  "stale-in-callback": "warning",
  "stale-getter": "warning",
  "stale-assertion": "warning",
  "unstable-narrowing": "off",
  "nested-null-checks": "warning",
  "repeated-assertion": "warning",
  "check-then-assert": "warning",
  "unintended-fallback": "warning",
  "unused-suppression": "warning",
} as const satisfies Record<string, Level>;

export type RuleId = keyof typeof DEFAULT_LEVELS;
export type Severity = "error" | "warning" | "note";
export type Level = Severity | "off";

export const RULE_IDS = Object.keys(DEFAULT_LEVELS) as readonly RuleId[];
