import { closest } from "fastest-levenshtein";

/** The message for a name that is not among the valid ones, such as a misspelt rule or key. */
export function unknownName(kind: string, name: string, valid: readonly string[]): string {
  const nearest = closest(name.slice(0, 100).toLowerCase(), valid);
  return `unknown ${kind} ${JSON.stringify(name)}; did you mean "${nearest}"?`;
}
