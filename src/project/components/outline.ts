import type { ts } from "../compiler.js";

export type Framework = "vue" | "svelte";

/** What a framework's compiler finds in a component, in terms that are the same for all of them. */
export interface Outline {
  scripts: Script[];
  expressions: MarkupExpression[];
  /** Why some of the markup was not read, if so. */
  gap?: string;
}

/** The range is the content, without the tags. */
export interface Script extends ts.TextRange {
  lang: string | undefined;
  /** Whether it runs for each instance and shares its variables with the markup, as `<script setup>` does. */
  isSetup: boolean;
}

/** The range is the whole attribute or tag. */
export interface MarkupExpression extends ts.TextRange {
  role:
    /** Code that is evaluated for rendering. */
    | "value"
    /** A function to call, or statements to run, at an event. */
    | "handler"
    /** The target of a two-way binding. */
    | "model"
    /** What holds the element while it is mounted: a target in Svelte, the name of a template ref in Vue. */
    | "element";
  code: string;
  /** The patterns by which the markup around it declares variables, as in a loop or a slot. */
  locals: readonly string[];
}

/** Why a component cannot be analyzed. */
export type Unread =
  { problem: "missing-compiler"; framework: Framework } | { problem: "unreadable-component"; cause: string };

export function syntaxError(line: number | undefined, message: string): Unread {
  const [summary = ""] = message.split("\n", 1);
  const place = line === undefined ? "" : ` on line ${line}`;
  return { problem: "unreadable-component", cause: `there is an error${place}: ${summary.replace(/\.$/, "")}` };
}

/** Spaces in place of a text, with its offsets and lines. */
export const blank = (text: string): string => text.replace(/[^\r\n]+/g, (line) => " ".repeat(line.length));
