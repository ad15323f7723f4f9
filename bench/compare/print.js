// The comparison in words.
import { isShown, isStale } from "./differences.js";

const FIELDS = {
  rule: ({ rule }) => rule,
  severity: ({ severity }) => severity,
  confidence: ({ confidence = "high" }) => confidence,
  place: ({ start }) => `${start.line}:${start.column}`,
  fingerprint: ({ fingerprint }) => fingerprint,
  message: ({ message }) => message,
};

export function describeProject(name, { pairs, lost, failures }) {
  const differences = pairs.map(describePair).filter((lines) => lines.length > 0);
  const losses = lost.map(({ verdict }) => `LOST ${verdict.file}:${verdict.line} ${verdict.reference}`);
  const heading = `${name}: ${differences.length} of ${pairs.length} findings differ`;
  const body = [...differences.flat(), ...losses, ...failures].map((line) => `  ${line}`);
  // The lines quote other people's code.
  return [heading, ...body].map((line) => line.replace(/\p{Cc}+/gu, " ")).join("\n");
}

function describePair({ before, after, verdict }) {
  const finding = after ?? before;
  const details =
    before && after
      ? [...fieldChanges(before, after), ...fixChanges(before, after)]
      : [finding.message, ...fixChanges(before, after)];
  if (details.length === 0) return [];
  const { file, start, rule, severity, reference } = finding;
  const what = before && after ? "changed" : after ? "appeared" : "went";
  const label = verdict ? ` [${verdict.verdict}]` : isStale(finding) ? " [no verdict]" : "";
  const head = `${what} ${file}:${start.line} ${isShown(finding) ? severity : "hidden"} ${rule} ${reference}${label}`;
  return [head, ...[...(verdict ? [`verdict: ${verdict.reason}`] : []), ...details].map((line) => `  ${line}`)];
}

function fieldChanges(before, after) {
  return Object.entries(FIELDS)
    .filter(([, read]) => read(before) !== read(after))
    .map(([name, read]) => `${name}: ${read(before)} -> ${read(after)}`);
}

function fixChanges(before, after) {
  const kinds = new Set([before, after].flatMap((finding) => finding?.suggestions.map(({ kind }) => kind) ?? []));
  return [...kinds].flatMap((kind) => {
    const [old, fresh] = [before, after].map((finding) => describeFixes(finding, kind));
    if (old === fresh) return [];
    if (!old || !fresh) return [`fix ${old ? "went" : "appeared"}: ${kind}, ${old || fresh}`];
    return [`fix changed: ${kind}`, `  - ${old}`, `  + ${fresh}`];
  });
}

function describeFixes(finding, kind) {
  const describeEdit = ({ file, start, end, text }) =>
    `${file === finding.file ? "" : `${file}:`}${start.line}:${start.column}-${end.line}:${end.column} ${JSON.stringify(text)}`;
  return (finding?.suggestions ?? [])
    .filter((suggestion) => suggestion.kind === kind)
    .map(({ safe, edits }) => `${safe ? "safe" : "unsafe"}: ${edits.map(describeEdit).join(", ")}`)
    .join("; ");
}

export function describeTotals(results) {
  const judged = results.flatMap((result) => result.judged);
  const unjudged = results
    .flatMap(({ pairs }) => pairs)
    .filter((pair) => !pair.verdict && isStale(pair.after ?? pair.before));
  const rows = ["real", "false", "unsure"].map((name) => [
    name,
    judged.filter(({ verdict }) => verdict.verdict === name),
  ]);
  rows.push([
    "no verdict",
    unjudged.map(({ before, after }) => ({ before: [before].filter(isShown), after: [after].filter(isShown) })),
  ]);
  const lines = rows.map(([name, items]) => {
    const count = (test) =>
      ["before", "after"].map((side) => items.filter((item) => item[side].some(test)).length).join(" -> ");
    return `  ${name}: ${items.length} in all, shown ${count(isShown)}, errors ${count(({ severity }) => severity === "error")}`;
  });
  const lost = results.flatMap((result) => result.lost).length;
  return ["", "Stale findings by model-labelled verdict, old -> new:", ...lines, `Real findings lost: ${lost}`].join(
    "\n",
  );
}
