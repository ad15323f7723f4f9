/** A page of docs/rules, in Markdown. */
export interface RulePage {
  /** The first paragraph: one sentence. */
  summary: string;
  /** The second paragraph. */
  description: string;
  markdown: string;
}

export function parseRulePage(text: string): RulePage {
  const markdown = text.replaceAll("\r\n", "\n");
  const [, summary = "", description = ""] = markdown.split(/\n{2,}/, 3).map((part) => part.replaceAll("\n", " "));
  return { summary, description, markdown };
}
