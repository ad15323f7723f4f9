// What an editor offers for a finding. The language server and the ESLint plugin must agree with `--fix` on it.
import type { Config } from "../config/config.js";
import type { Finding, Suggestion } from "../report.js";

/** The suggestion that `--fix` tries first, if it would apply any. */
export function safeFixOf({ suggestions }: Finding, { prefer }: Config): Suggestion | undefined {
  const safe = suggestions.filter((suggestion) => suggestion.safe);
  const withHelper = prefer === "safe-let" ? safe.find(({ adoptsHelper }) => adoptsHelper) : undefined;
  return withHelper ?? safe.find(({ adoptsHelper }) => !adoptsHelper);
}

export function labelOf({ title, safe }: Suggestion): string {
  const label = title.charAt(0).toUpperCase() + title.slice(1);
  return safe ? label : `${label} (unsafe: needs review)`;
}
