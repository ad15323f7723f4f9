import { unstableUsesIn } from "../dataflow/unstable.js";
import { factsOf } from "../facts/files.js";
import { nameOf } from "../flow/reference.js";
import { isRequiredByReceiver } from "../types/checker/index.js";
import type { Analyzer } from "./analyzer.js";
import { expressionOf, firstLineOf, lineOf, spellingOf } from "./stale/nodes.js";
import { stepAt } from "./stale/trace.js";
import { describeCheck, describeSuspension } from "./stale/wording.js";

/** A check on a mutable reference is relied on across a suspension or a call that cannot be seen into. */
export const unstableNarrowing: Analyzer = {
  rule: "unstable-narrowing",
  scope: "file",
  analyze(facts) {
    const settled = new Set<unknown>();
    return unstableUsesIn(facts.engine.summaries, factsOf(facts.file)).flatMap(
      ({ check, interruption, use, needsValue }) => {
        const [node, reference] = [expressionOf(use), spellingOf(use)];
        if (!node || !reference || settled.has(check) || !(needsValue ?? isRequiredByReceiver(facts.codebase, node)))
          return [];
        settled.add(check);
        if (facts.claims(reference).includes(node)) return [];
        facts.claim(reference, node);
        const name = nameOf(reference);
        const what = interruption.kind === "call" ? "call" : describeSuspension(interruption);
        return {
          rule: "unstable-narrowing",
          message: `\`${name}\` is mutable, and code that is not in view can change it during the ${what} on line ${lineOf(interruption)}.`,
          help: `Read \`${name}\` into a const before the ${what}, or check it again afterwards.`,
          ...firstLineOf(node),
          reference: name,
          trace: [
            stepAt("check", check, describeCheck(check)),
            what === "call"
              ? stepAt("call", interruption, "any code can run here")
              : stepAt("suspend", interruption, "other code can run here"),
            stepAt("use", use, "used here"),
          ],
          suggestions: [],
        };
      },
    );
  },
};
