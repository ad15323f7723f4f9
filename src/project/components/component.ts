// A .vue or .svelte file is analyzed as a virtual source: its scripts at their own offsets, blanks in place of all
// else, and after the file's end the code that its markup stands for. This file tells the two texts apart. It loads no
// compiler, and it answers for any source file, so that its callers need not ask whether they hold a component.
import type { ts } from "../compiler.js";
import type { Framework } from "./outline.js";

export interface Component {
  framework: Framework;
  /** The file as it is written. */
  text: string;
  /** The contents of its script blocks, in order. */
  scripts: readonly ts.TextRange[];
  /** Each piece of synthetic code that stands for some markup, in order. */
  origins: readonly { code: ts.TextRange; markup: ts.TextRange }[];
  /** Why some of the markup was not read, if so. */
  gap: string | undefined;
}

const components = new WeakMap<ts.SourceFile, Component>();

export function registerComponent(file: ts.SourceFile, component: Component): void {
  components.set(file, component);
}

export const componentOf = (file: ts.SourceFile): Component | undefined => components.get(file);

/** The text to show and to edit. */
export const writtenText = (file: ts.SourceFile): string => componentOf(file)?.text ?? file.text;

/** Whether the code at an offset was made from markup. */
export function isSynthetic(file: ts.SourceFile, offset: number): boolean {
  return offset >= (componentOf(file)?.text.length ?? Infinity);
}

/** The script block that holds an offset. Of an ordinary file, that is all of it. */
export function scriptAt(file: ts.SourceFile, offset: number): ts.TextRange | undefined {
  const scripts = componentOf(file)?.scripts ?? [file];
  return scripts.find(({ pos, end }) => pos <= offset && offset <= end);
}

/** The markup that the code at an offset stands for. Synthetic code that stands for none is at the file's end. */
export function markupAt(file: ts.SourceFile, offset: number): ts.TextRange | undefined {
  const component = componentOf(file);
  if (!component || offset < component.text.length) return undefined;
  const origin = component.origins.find(({ code }) => code.pos <= offset && offset <= code.end);
  return origin?.markup ?? { pos: component.text.length, end: component.text.length };
}
