import { blank, syntaxError, type MarkupExpression, type Outline, type Script, type Unread } from "./outline.js";

// The parts of `svelte/compiler` that Svelte 4 and 5 share: 5 gives the tree of 4 unless it is asked for its own.

interface Span {
  start: number;
  end: number;
}

interface Node extends Span {
  type: string;
  name?: string;
  expression?: (Span & { type: string; left?: Span; right?: Span }) | null;
  attributes?: Node[];
  children?: Node[];
  /** An attribute's parts, or the pattern of `{:then}`. */
  value?: Node[] | Span | boolean | null;
  context?: Span | null;
  index?: string;
  error?: Span | null;
  parameters?: Span[];
  else?: Node;
  pending?: Node;
  then?: Node;
  catch?: Node;
}

export interface SvelteCompiler {
  parse(text: string, options: object): { html: Node; instance?: Span | null; module?: Span | null };
}

/** As Svelte finds the blocks for its preprocessors. */
const BLOCK =
  /<!--[^]*?-->|(<(script|style)(?:\s+[^=>'"/\s]+(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^>\s"']+))?)*\s*>)([^]*?)(<\/\2\s*>)/g;
const LANG = /\slang\s*=\s*["']?([\w-]+)/;
/** Directives that are named after the function that they call. */
const CALLING = new Set(["Action", "Transition", "Animation"]);

export function outlineSvelte(compiler: SvelteCompiler, text: string): Outline | Unread {
  // Svelte's parser is meant to run after the preprocessors, and rejects Sass and, in version 4, TypeScript.
  const blocks = new Map<number, Omit<Script, "isSetup">>();
  let markup = "";
  for (const { 1: tag, 3: content = "", index } of text.matchAll(BLOCK)) {
    if (tag === undefined) continue;
    const pos = index + tag.length;
    blocks.set(index, { pos, end: pos + content.length, lang: LANG.exec(tag)?.[1] });
    markup += text.slice(markup.length, pos) + blank(content);
  }
  markup += text.slice(markup.length);

  let tree: ReturnType<SvelteCompiler["parse"]>;
  try {
    tree = compiler.parse(markup, { modern: false });
  } catch (error) {
    const { start, message } = error as Error & { start?: { line: number } };
    return syntaxError(start?.line, message);
  }
  const scripts: Script[] = [];
  for (const script of [tree.module, tree.instance]) {
    if (!script) continue;
    const block = blocks.get(script.start);
    if (!block) return syntaxError(undefined, "a script tag cannot be told from the markup around it");
    scripts.push({ ...block, isSetup: script === tree.instance });
  }
  return { scripts, expressions: expressionsOf(tree.html, text) };
}

function expressionsOf(root: Node, text: string): MarkupExpression[] {
  const found: MarkupExpression[] = [];
  const textOf = ({ start, end }: Span): string => text.slice(start, end);

  function visit(node: Node, outer: readonly string[], attribute?: Node): void {
    const add = (at: Span, role: MarkupExpression["role"], code: string): void => {
      found.push({ pos: at.start, end: at.end, role, code, locals: outer });
    };
    const { type, name, expression, value } = node;
    if (CALLING.has(type) && name !== undefined) add(node, "handler", name);
    const code = type === "ConstTag" ? expression?.right : expression;
    if (code && type !== "Let" && type !== "SnippetBlock") {
      // A block's own range would take in all of its content.
      add(node.children || type === "AwaitBlock" ? code : (attribute ?? node), roleOf(attribute ?? node), textOf(code));
    }
    if (Array.isArray(value)) for (const part of value) visit(part, outer, node);

    const locals = [...outer, ...declaredBy(node, textOf)];
    for (const inner of node.attributes ?? []) visit(inner, locals);
    for (const inner of [...(node.children ?? []), node.then, node.catch]) if (inner) visit(inner, locals);
    for (const inner of [node.else, node.pending]) if (inner) visit(inner, outer);
  }

  visit(root, []);
  return found;
}

function roleOf({ type, name = "", expression }: Node): MarkupExpression["role"] {
  if (type === "EventHandler" || (type === "Attribute" && /^on[a-zA-Z]/.test(name))) return "handler";
  // `bind:value={get, set}` names two functions and no target.
  if (type !== "Binding" || expression?.type === "SequenceExpression") return "value";
  return name === "this" ? "element" : "model";
}

/** The patterns whose variables the content of a node can see. */
function declaredBy(node: Node, textOf: (span: Span) => string): string[] {
  const { type, context, index, value, error, parameters = [], attributes = [], children = [] } = node;
  const awaited = type === "AwaitBlock" && typeof value === "object" && !Array.isArray(value) ? value : undefined;
  const constants = children.map((inner) => (inner.type === "ConstTag" ? inner.expression?.left : undefined));
  const slots = attributes.filter((inner) => inner.type === "Let");
  return [
    ...[context, awaited, error, ...parameters, ...constants].flatMap((span) => (span ? textOf(span) : [])),
    ...slots.flatMap(({ name, expression }) => (expression ? textOf(expression) : (name ?? []))),
    ...(index ? [index] : []),
  ];
}
