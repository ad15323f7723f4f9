import { eastAsianWidth } from "get-east-asian-width";
import { LINE_END } from "../../project/location.js";
import { printable } from "../printable.js";

const TAB = "    ";
const PLAIN = /^[ -~]*$/;
const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;
const INVISIBLE = /^[\p{Mark}\p{Default_Ignorable_Code_Point}]+$/u;

export function linesOf(text: string): string[] {
  return text.split(LINE_END);
}

/** Source text as it is printed. */
export function display(code: string): string {
  return printable(code.replaceAll("\t", TAB));
}

let segmenter: Intl.Segmenter | undefined;

/** How many cells of a terminal the printed source text takes. */
export function cellsOf(code: string): number {
  const text = display(code);
  if (PLAIN.test(text)) return text.length;
  segmenter ??= new Intl.Segmenter();
  let cells = 0;
  for (const { segment } of segmenter.segment(text)) {
    if (!INVISIBLE.test(segment)) cells += EMOJI.test(segment) ? 2 : eastAsianWidth(segment.codePointAt(0) ?? 0);
  }
  return cells;
}

/** The part of a line that is shown, in UTF-16 units. */
export interface Window {
  from: number;
  to: number;
}

/** No line is shown longer than this. */
export const WINDOW = 120;
/** What is kept before the point of interest in a line that is cut. */
const LEAD = 24;

/** A window that starts at `margin` if that shows `offset` well, and else shortly before `offset`. */
export function windowOn(line: string, margin: number, offset: number): Window {
  const fits = line.length <= margin + WINDOW || offset < margin + WINDOW - 2 * LEAD;
  const from = fits ? margin : offset - LEAD;
  return { from: wholeCharacter(line, from), to: wholeCharacter(line, Math.min(from + WINDOW, line.length)) };
}

/** The printed form of a window, with an ellipsis at each end that leaves code out. */
export function clip(line: string, { from, to }: Window): string {
  return `${leadOf(line, from)}${display(line.slice(from, to))}${to < line.length ? "…" : ""}`;
}

/** The cell of `clip`'s result at which an offset of the line is printed. */
export function cellAt(line: string, { from, to }: Window, offset: number): number {
  return leadOf(line, from).length + cellsOf(line.slice(from, Math.min(offset, to)));
}

/** How much indentation to leave out of deeply nested lines. */
export function marginOf(lines: readonly string[]): number {
  const indents = lines.map((line) => line.search(/\S/)).filter((indent) => indent >= 0);
  const least = indents.reduce((a, b) => Math.min(a, b), Infinity);
  return indents.length > 0 && least > 16 ? least - 4 : 0;
}

function leadOf(line: string, from: number): string {
  return line.search(/\S|$/) < from ? "…" : "";
}

function wholeCharacter(line: string, offset: number): number {
  return /[\udc00-\udfff]/.test(line.charAt(offset)) ? offset - 1 : offset;
}
