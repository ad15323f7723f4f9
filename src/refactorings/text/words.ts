/** The words as one name, in camel case. */
export function join(...words: string[]): string {
  const parts = words.flatMap((word) => word.split(/[^$\p{ID_Continue}]|_/u)).filter((part) => part !== "");
  const cased = parts.map((part) => (/^[A-Z\d]+$/.test(part) ? part.toLowerCase() : part));
  return cased
    .map((part, index) =>
      index > 0
        ? part.charAt(0).toUpperCase() + part.slice(1)
        : part.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (head) => head.toLowerCase()),
    )
    .join("");
}

/** One of what a plural names. A word that is no plural gives nothing, unless it is known to name the content. */
export function singular(plural: string, namesContent: boolean): string {
  if (/(ss|us|is)$/.test(plural) || !plural.endsWith("s")) return namesContent ? plural : "";
  if (plural.endsWith("lves")) return `${plural.slice(0, -3)}f`;
  if (/[^aeiou]ies$/.test(plural)) return `${plural.slice(0, -3)}y`;
  return plural.replace(/(?<=ss|sh|[^a]ch|x)es$|s$/, "");
}

/** Several of what a word names. One that is too short or too vague to tell gives nothing. */
export function plural(word: string): string {
  if (word.length < 3 || /^(value|item|data)$|s$/.test(word)) return "";
  return /(x|ch|sh)$/.test(word) ? `${word}es` : `${word.replace(/(?<=[^aeiou])y$/, "ie")}s`;
}

/** Whether one word is short for another, as `obj` for `object` or `msg` for `message`. A singular is not. */
export function abbreviates(short: string, word: string): boolean {
  if (short.length < 3 || word.length <= short.length || !/^[a-z]+$/.test(short + word)) return false;
  if (word.startsWith(short)) return word.length > short.length + 1 && singular(word, false) !== short;
  return !/[aeiou]/.test(short.slice(1)) && new RegExp(`^${[...short].join(".*")}`).test(word);
}
