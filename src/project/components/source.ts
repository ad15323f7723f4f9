import { ts } from "../compiler.js";
import type { Disk } from "../disk.js";
import { syntaxErrorsOf } from "../internals.js";
import { LINE_END } from "../location.js";
import { parse, type Refusal } from "../parser.js";
import { nameOf } from "../paths.js";
import { MAX_FILE_CHARACTERS } from "../planning/limits.js";
import { loadCompiler } from "./compilers.js";
import { registerComponent, type Component } from "./component.js";
import { statementsFor, type MarkupScope } from "./markup.js";
import { blank, type Framework, type Outline, type Script, type Unread } from "./outline.js";
import { outlineSvelte, type SvelteCompiler } from "./svelte.js";
import { variablesOf } from "./variables.js";
import { outlineVue, type VueCompiler } from "./vue.js";

/** From the least to the most that they allow. The blocks of one component are parsed together. */
const LANGUAGES = new Map([
  ["js", ts.ScriptKind.JS],
  ["javascript", ts.ScriptKind.JS],
  ["jsx", ts.ScriptKind.JSX],
  ["ts", ts.ScriptKind.TS],
  ["typescript", ts.ScriptKind.TS],
  ["tsx", ts.ScriptKind.TSX],
]);

/** The globals whose types come with the framework's package, whether or not a script imports it. */
const MACROS = { vue: /\bdefine(?:Props|Model|Emits)\b/, svelte: /\$(?:state|derived|props)\b/ };

/** The virtual source of a component, or why there is none. */
export function parseComponent(
  disk: Disk,
  file: string,
  text: string,
  options: ts.CompilerOptions,
): ts.SourceFile | Refusal | Unread {
  if (text.length > MAX_FILE_CHARACTERS) return "too-large";
  const framework: Framework = file.endsWith(".vue") ? "vue" : "svelte";
  const outline = outlineOf(disk, framework, file, text);
  if (typeof outline === "string" || "problem" in outline) return outline;
  const scripts = outline.scripts.toSorted((a, b) => a.pos - b.pos);
  const langs = scripts.map(({ lang }) => lang ?? "js");
  const foreign = langs.find((lang) => !LANGUAGES.has(lang));
  if (foreign !== undefined) return { problem: "unreadable-component", cause: `its script is in ${foreign}` };
  const language = [...LANGUAGES].findLast(([lang]) => langs.includes(lang))?.[1] ?? ts.ScriptKind.TS;

  const code = scriptsAlone(text, scripts);
  const bare = parse(file, code, options, ts.ModuleKind.ESNext, language);
  if (typeof bare === "string") return bare;
  const component: Component = { framework, text, scripts, origins: [], gap: outline.gap };
  // Code after a syntax error would be read as part of it.
  if (syntaxErrorsOf(bare).length > 0) return registered(bare, component);

  const isTyped = language === ts.ScriptKind.TS || language === ts.ScriptKind.TSX;
  const hasOptions = framework === "vue" && hasDefaultExport(bare) && !scripts.some(({ isSetup }) => isSetup);
  const instance = hasOptions ? instanceParameter(file, isTyped) : undefined;
  const scope: MarkupScope = { framework, language, variables: variablesOf(bare), instance };
  const { whole, ...markup } = withMarkup(code + moduleFrame(bare, framework, isTyped), text, outline, scope);
  const tree = parse(file, whole, options, ts.ModuleKind.ESNext, language);
  return typeof tree === "string" ? tree : registered(tree, { ...component, ...markup });
}

function registered(file: ts.SourceFile, component: Component): ts.SourceFile {
  registerComponent(file, component);
  return file;
}

function outlineOf(disk: Disk, framework: Framework, file: string, text: string): Outline | Refusal | Unread {
  const loaded = loadCompiler(disk, framework, file);
  if ("problem" in loaded) return loaded;
  try {
    if (framework === "vue") return outlineVue(loaded.compiler as VueCompiler, text);
    return outlineSvelte(loaded.compiler as SvelteCompiler, text);
  } catch (error) {
    if (error instanceof RangeError) return "too-deep";
    throw error;
  }
}

/** The text with blanks in place of everything but the scripts. */
function scriptsAlone(text: string, scripts: readonly Script[]): string {
  let code = "";
  for (const { pos, end } of scripts) {
    const [gap, content] = [blank(text.slice(code.length, pos)), text.slice(pos, end)];
    // Without a semicolon, the second block could continue the last statement of the first.
    const mayJoin = code !== "" && (!/[\r\n]/.test(gap) || !/^\s*(?:[\w$]|\/[/*])/.test(content));
    code += (mayJoin ? `${gap.slice(0, -1)};` : gap) + content;
  }
  return code + blank(text.slice(code.length));
}

function hasDefaultExport({ statements }: ts.SourceFile): boolean {
  const isDefault = ({ kind }: ts.Modifier): boolean => kind === ts.SyntaxKind.DefaultKeyword;
  return statements.some(
    (node) => ts.isExportAssignment(node) || (ts.canHaveModifiers(node) && ts.getModifiers(node)?.some(isDefault)),
  );
}

/** What the framework adds to make a module of the scripts. The class gives `InstanceType` something to be null or not. */
function moduleFrame(bare: ts.SourceFile, framework: Framework, isTyped: boolean): string {
  const types = MACROS[framework].test(bare.text) ? `import {} from "${framework}";\n` : "";
  const members = isTyped ? " [member: string]: any; " : "";
  return `\n${types}${hasDefaultExport(bare) ? "export {};" : `export default class {${members}}`}\n`;
}

function instanceParameter(file: string, isTyped: boolean): string {
  const type = `InstanceType<typeof import(${JSON.stringify(`./${nameOf(file)}`)}).default>`;
  return isTyped ? `__vm: ${type}` : `/** @type {${type}} */ __vm`;
}

function withMarkup(
  code: string,
  text: string,
  outline: Outline,
  scope: MarkupScope,
): Pick<Component, "origins" | "gap"> & { whole: string } {
  let [whole, gap] = [code, outline.gap];
  const origins: Component["origins"][number][] = [];
  for (const expression of outline.expressions) {
    const { pos, end } = expression;
    const statements = statementsFor(expression, scope);
    if (!statements) gap ??= `the expression on line ${text.slice(0, pos).split(LINE_END).length} cannot be parsed`;
    for (const statement of statements ?? []) {
      origins.push({ code: { pos: whole.length, end: whole.length + statement.length }, markup: { pos, end } });
      whole += `${statement}\n`;
    }
  }
  return { whole, origins, gap };
}
