import { syntaxError, type MarkupExpression, type Outline, type Unread } from "./outline.js";

// The parts of `vue/compiler-sfc` that are the same in every release of Vue 3.

interface Located {
  loc: { start: { offset: number; line: number }; end: { offset: number } };
}

interface Block extends Located {
  lang?: string;
  src?: string;
}

interface Attribute extends Located {
  type: number;
  name: string;
  value?: { content: string };
  exp?: { content: string };
}

interface Node extends Located {
  type: number;
  props?: Attribute[];
  children?: Node[];
  content?: { content?: string };
}

export interface VueCompiler {
  parse(
    text: string,
    options: object,
  ): {
    descriptor: { script: Block | null; scriptSetup: Block | null; template: (Block & { ast?: Node }) | null };
    errors: (Error & Partial<Located>)[];
  };
}

const INTERPOLATION = 5;
const DIRECTIVE = 7;
const LOOP = /^\s*\(?([^]*?)\)?\s+(?:in|of)\s+([^]*)$/;
/** Expressions are left as text, since TypeScript parses those that matter. */
const OPTIONS = { sourceMap: false, templateParseOptions: { prefixIdentifiers: false } };

export function outlineVue(compiler: VueCompiler, text: string): Outline | Unread {
  let parsed: ReturnType<VueCompiler["parse"]>;
  try {
    parsed = compiler.parse(text, OPTIONS);
  } catch (error) {
    // The parser throws on some markup of Vue 2, such as `v-bind.sync`.
    if (error instanceof TypeError)
      return { problem: "unreadable-component", cause: `Vue's parser fails on it: ${error.message}` };
    throw error;
  }
  const { descriptor, errors } = parsed;
  const { script, scriptSetup, template } = descriptor;
  // Vue also rejects a file that merely has no code.
  const error = errors.find(({ loc }) => loc ?? script ?? scriptSetup ?? template);
  if (error) return syntaxError(error.loc?.start.line, error.message);

  const outline: Outline = { scripts: [], expressions: [] };
  for (const block of [script, scriptSetup]) {
    if (!block || block.src !== undefined) continue;
    outline.scripts.push({ ...rangeOf(block), lang: block.lang, isSetup: block === scriptSetup });
  }
  if (!template) return outline;
  if (template.src !== undefined || script?.src !== undefined) {
    return { ...outline, gap: "its template and its script are in different files" };
  }
  if ((template.lang ?? "html") !== "html") return { ...outline, gap: `its template is in ${template.lang}` };
  for (const node of template.ast?.children ?? []) collect(node, [], false, outline.expressions);
  return outline;
}

function collect(node: Node, outer: readonly string[], isInLoop: boolean, found: MarkupExpression[]): void {
  const add = (
    at: Located,
    role: MarkupExpression["role"],
    code: string | undefined,
    locals: readonly string[],
  ): void => {
    if (code?.trim()) found.push({ ...rangeOf(at), role, code, locals });
  };
  if (node.type === INTERPOLATION) add(node, "value", node.content?.content, outer);

  const directives = (node.props ?? []).filter(({ type }) => type === DIRECTIVE);
  const codeOf = (name: string): string | undefined => directives.find((one) => one.name === name)?.exp?.content;
  const [, item, list] = LOOP.exec(codeOf("for") ?? "") ?? [];
  const locals = item === undefined ? outer : [...outer, item];
  const isRepeated = isInLoop || item !== undefined;

  for (const attribute of node.props ?? []) {
    const { type, name, value, exp } = attribute;
    // In a loop, a template ref holds an array, which loses its items and stays.
    if (type !== DIRECTIVE) add(attribute, "element", name === "ref" && !isRepeated ? value?.content : undefined, []);
    else if (name === "for") add(attribute, "value", list, outer);
    else if (name === "on") add(attribute, "handler", exp?.content, [...locals, "$event"]);
    else if (name !== "slot") add(attribute, name === "model" ? "model" : "value", exp?.content, locals);
  }
  const slot = codeOf("slot");
  for (const inner of node.children ?? []) collect(inner, slot ? [...locals, slot] : locals, isRepeated, found);
}

const rangeOf = ({ loc }: Located): { pos: number; end: number } => ({ pos: loc.start.offset, end: loc.end.offset });
