const MAX_NAMES = 4;

/** "`a`, `b` and `c`" */
export function listOf(names: readonly string[]): string {
  const quoted = names.map((name) => `\`${name}\``);
  const items =
    quoted.length > MAX_NAMES ? [...quoted.slice(0, MAX_NAMES - 1), `${quoted.length - MAX_NAMES + 1} more`] : quoted;
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
