// Pairs the findings of two reports on the same code, and gives each pair its verdict.

/** By default. A build from before confidence was graded shows all that it finds. */
export const isShown = (finding) => finding !== undefined && finding.confidence !== "low";
export const isStale = ({ rule }) => rule.startsWith("stale-");

/** What makes two findings one, the surest first. The stale rules may hand a finding to each other. */
const KEYS = [
  ({ file, start, rule, reference }) => [file, start.line, start.column, rule, reference],
  (finding) => [finding.file, finding.start.line, isStale(finding) || finding.rule, finding.reference],
  ({ fingerprint }) => fingerprint,
];

export function compareReports(before, after, verdicts) {
  const pairs = pairUp(before.findings, after.findings).map((pair) => ({
    ...pair,
    verdict: verdicts.find((verdict) => [pair.before, pair.after].some((finding) => isAbout(verdict, finding))),
  }));
  // A line may hold two uses of one reference. Either shows what its verdict is about.
  const judged = verdicts.map((verdict) => {
    const own = pairs.filter((pair) => pair.verdict === verdict);
    const [before, after] = ["before", "after"].map((side) => own.map((pair) => pair[side]).filter(isShown));
    return { verdict, before, after };
  });
  return {
    pairs,
    judged,
    lost: judged.filter(
      ({ verdict, before, after }) => verdict.verdict === "real" && before.length > 0 && after.length === 0,
    ),
    failures: [...failuresOf(before, "old"), ...failuresOf(after, "new")],
  };
}

function pairUp(before, after) {
  const pairs = before.map((finding) => ({ before: finding }));
  const unpaired = new Set(after);
  for (const keyOf of KEYS) {
    const keys = new Map([...unpaired].map((finding) => [finding, JSON.stringify(keyOf(finding))]));
    for (const pair of pairs.filter(({ after }) => !after)) {
      const key = JSON.stringify(keyOf(pair.before));
      pair.after = [...unpaired].find((finding) => keys.get(finding) === key);
      unpaired.delete(pair.after);
    }
  }
  return [...pairs, ...[...unpaired].map((finding) => ({ after: finding }))];
}

function isAbout({ file, line, reference }, finding) {
  if (!finding || !isStale(finding)) return false;
  return finding.file === file && finding.start.line === Number(line) && finding.reference === reference;
}

function failuresOf({ notices }, build) {
  const errors = notices.filter(({ code }) => code === "internal-error");
  return errors.map(({ file = "", message }) => `the ${build} build is incomplete: ${file} ${message}`);
}
