// `safelet/eslint`. Its types are written out here, so that they need no particular version of ESLint.
import { VERSION } from "../api/installation.js";
import { DEFAULT_LEVELS, RULE_IDS, type RuleId } from "../rules.js";
import { ruleOf, type Rule } from "./rule.js";

interface Plugin {
  meta: { name: string; version: string };
  rules: Record<string, Rule>;
}

interface FlatConfig {
  name: string;
  plugins: Record<string, Plugin>;
  rules: Record<string, "error" | "warn">;
}

/** A rule that is off by default is on here too, and stays silent unless safelet's own config turns it on. */
const levelOf = (rule: RuleId): "error" | "warn" => (DEFAULT_LEVELS[rule] === "error" ? "error" : "warn");

const recommended: FlatConfig = {
  name: "safelet/recommended",
  plugins: {},
  rules: Object.fromEntries(RULE_IDS.map((rule) => [`safelet/${rule}`, levelOf(rule)])),
};

const plugin: Plugin & { configs: { recommended: FlatConfig } } = {
  meta: { name: "safelet", version: VERSION },
  rules: Object.fromEntries(RULE_IDS.map((rule) => [rule, ruleOf(rule)])),
  configs: { recommended },
};
recommended.plugins["safelet"] = plugin;

export default plugin;
