import { isCollection, isMap, parseDocument, stringify } from "yaml";
import type { Addition } from "./plan.js";

/** A document that has `value` under `keys`. */
export function toYaml(keys: readonly string[], value: object): string {
  return stringify(nested(keys, value), { lineWidth: 0 });
}

/**
 * What to put where, so that a YAML or JSON document has the entries of `value` under `keys`. It repeats no key that is
 * there, and is indented as its neighbours are.
 */
export function additionTo(text: string, keys: readonly string[], value: object): Addition {
  const document = parseDocument(text);
  const nodeAt = (depth: number): unknown => document.getIn(keys.slice(0, depth), true);
  const missing = keys.findIndex((_, index) => !isMap(nodeAt(index)) || nodeAt(index + 1) === undefined);
  const depth = missing < 0 ? keys.length : missing;
  const [parent, rest] = [nodeAt(depth), keys.slice(depth)];
  const place = depth === 0 ? "at its top level" : `in \`${keys.slice(0, depth).join(".")}\``;

  if (document.errors.length > 0 || (isCollection(parent) && parent.flow)) {
    const entries = JSON.stringify(nested(rest, value), undefined, 2).split("\n").slice(1, -1);
    const where = document.errors.length > 0 ? "merged with the keys that it has" : place;
    return { text: entries.map((line) => line.slice(2)).join("\n"), where };
  }
  if (!isCollection(parent) || !parent.range) return { text: toYaml(rest, value), where: place };
  const [start, end] = parent.range;
  const indent = " ".repeat(start - (text.lastIndexOf("\n", start) + 1));
  const line = text.slice(0, end).trimEnd().split("\n").length;
  return { text: toYaml(rest, value).replace(/^(?=.)/gm, indent), where: `after line ${line}` };
}

function nested(keys: readonly string[], value: object): object {
  return keys.reduceRight((inner, key) => ({ [key]: inner }), value);
}
