import type { ChalkInstance } from "chalk";
import type { Command } from "commander";
import { readPackageFile } from "../api/installation.js";
import { parseChoice } from "../config/config.js";
import { parseRulePage, type RulePage } from "../reporters/rule-page.js";
import { DEFAULT_LEVELS, RULE_IDS, type RuleId } from "../rules.js";
import { paintFor, type Terminal } from "./terminal.js";

export function defineExplain(command: Command): Command {
  return command
    .description("print a rule's page; without a rule, list them all")
    .argument("[rule]", "a rule's id")
    .option("--no-color", "print no colors");
}

export function explain(name: string | undefined, flags: { color: boolean }, terminal: Terminal): number {
  const paint = paintFor(terminal.stdout, terminal, flags.color);
  const rule = name === undefined ? undefined : parseChoice(name, RULE_IDS, "rule", "explain");
  terminal.stdout.write(rule ? showPage(rule, paint) : listRules(paint));
  return 0;
}

export function pageOf(rule: RuleId): RulePage {
  return parseRulePage(readPackageFile(`docs/rules/${rule}.md`));
}

function listRules(paint: ChalkInstance): string {
  const width = Math.max(...RULE_IDS.map((rule) => rule.length));
  const rows = RULE_IDS.map((rule) => {
    return `${paint.bold(rule.padEnd(width))}  ${DEFAULT_LEVELS[rule].padEnd(7)}  ${pageOf(rule).summary}`;
  });
  return `${rows.join("\n")}\n\n\`safelet explain <rule>\` prints a rule's page, with examples.\n`;
}

function showPage(rule: RuleId, paint: ChalkInstance): string {
  let isCode = false;
  const lines = pageOf(rule)
    .markdown.split("\n")
    .flatMap((line) => {
      if (line.startsWith("```")) {
        isCode = !isCode;
        return [];
      }
      if (isCode) return line && `    ${line}`;
      if (line.startsWith("# ")) return `${paint.bold(rule)} (default: ${DEFAULT_LEVELS[rule]})`;
      if (line.startsWith("#")) return paint.bold.underline(line.replace(/^#+ /, ""));
      return line.replace(/`[^`]+`/g, (code) => paint.cyan(code));
    });
  return lines.join("\n");
}
