import path from "node:path";
import { functionOf } from "../../../flow/functions.js";
import { identifiersIn } from "../../../flow/names.js";
import { declarationOf } from "../../../flow/scope.js";
import { RUNTIME } from "../../../models/purity.js";
import { ts } from "../../../project/compiler.js";
import { locateRange } from "../../../project/location.js";
import type { Edit } from "../../../report.js";
import type { Context } from "../../context.js";
import { HELPER_NAMES, type HelperName, JAVASCRIPT_HELPERS, TYPESCRIPT_HELPERS } from "../../helper-source.js";
import type { Splice } from "../../rewrite.js";
import { isFaithful, isFaithfulCall, takesValues } from "../../safety/index.js";
import { onlyFunctionOf, type Semantics } from "../../semantics/index.js";
import { importOf, specifierFor, styleOf } from "../../text/index.js";

/** How some code gets one of the helpers. */
export interface Helper {
  imports: Splice[];
  /** The text that the project's helper file gains, or starts with. */
  writes: Edit[];
  /** Whether it is known to behave as ours does. */
  isFaithful: boolean;
}

const STEM = "safe-let";
const EXTENSION = /\.[cm]?[jt]sx?$/;

/** The helper that is in scope at a node; else the config's, the project's, the runtime's, or a new one. */
export function helperAt(context: Context, node: ts.Node, name: HelperName, count: number): Helper | undefined {
  const { semantics, file } = context;
  const fits = (code: ts.FunctionLikeDeclaration): boolean => name !== "safeLet" || takesValues(code, count);
  const visible = declarationOf(name, node);
  if (visible !== undefined) {
    const { name: callee } = visible as ts.NamedDeclaration;
    if (callee === undefined || !ts.isIdentifier(callee)) return undefined;
    const implementation = onlyFunctionOf(semantics, callee);
    if (implementation && !fits(implementation)) return undefined;
    const isOther = ts.isImportSpecifier(visible) && (visible.propertyName ?? callee).text !== name;
    return isOther ? undefined : { imports: [], writes: [], isFaithful: isFaithfulCall(context, callee) };
  }
  // An import would turn a script into a module.
  if (!ts.isExternalModule(file) || /\.c[jt]s$/.test(file.fileName) || file.statements.some(isExportEquals))
    return undefined;
  const { helper } = context.settings;
  // The config vouches for a package's `safeLet`, and says nothing of its other exports.
  if (helper !== undefined && !path.isAbsolute(helper))
    return name === "safeLet" || helper === RUNTIME.specifier ? importedFrom(node, name, helper) : undefined;

  const home = homeOf(semantics, file);
  const existing = exportedHelpers(semantics, name).find(({ source }) =>
    helper === undefined
      ? homeOf(semantics, source) === home && isUsableFrom(file, source)
      : stemsOf(helper).includes(stemOf(source.fileName)),
  );
  if (existing !== undefined && (helper !== undefined || existing.isFaithful)) {
    if (!fits(existing.implementation)) return undefined;
    const specifier = specifierFor(semantics.codebase, file, existing.source.fileName);
    return { ...importedFrom(node, name, specifier), isFaithful: existing.isFaithful };
  }
  if (helper === undefined && dependsOnSafelet(semantics, file)) return importedFrom(node, name, RUNTIME.specifier);
  return helperFile(
    context,
    node,
    name,
    helper ?? writtenModule(context, home) ?? `${helperFolder(context, home)}/${STEM}`,
  );
}

function importedFrom(node: ts.Node, name: HelperName, specifier: string, writes: Edit[] = []): Helper {
  return { imports: [importOf(node, name, specifier)], writes, isFaithful: true };
}

const isExportEquals = (node: ts.Node): boolean => ts.isExportAssignment(node) && node.isExportEquals === true;
const isJavaScript = (file: ts.SourceFile): boolean => (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
const stemOf = (file: string): string => file.replace(EXTENSION, "");
const stemsOf = (module: string): string[] => [stemOf(module), `${module}/index`];

/** The project's files that export a faithful helper. */
function helperSources(semantics: Semantics): ts.SourceFile[] {
  const helpers = HELPER_NAMES.flatMap((name) => exportedHelpers(semantics, name));
  return helpers.filter((one) => one.isFaithful).map(({ source }) => source);
}

/** The module that an earlier run wrote, wherever in the package it is now. */
function writtenModule({ semantics, file }: Context, home: string): string | undefined {
  return helperSources(semantics)
    .filter((source) => homeOf(semantics, source) === home && isUsableFrom(file, source))
    .map(({ fileName }) => stemOf(fileName))
    .find((stem) => path.posix.basename(stem) === STEM);
}

/** A helper's text for a file, indented as `model` is. */
function sourceOf(name: HelperName, model: ts.SourceFile): string {
  const text = (isJavaScript(model) ? JAVASCRIPT_HELPERS : TYPESCRIPT_HELPERS)[name];
  return text.replace(/^( {2})+/gm, (indent) => styleOf(model).step.repeat(indent.length / 2));
}

/** Adds a helper to a file that holds others. */
function extension({ semantics }: Context, name: HelperName, target: string): Edit | undefined {
  const source = helperSources(semantics).find(({ fileName }) => fileName === target);
  if (source === undefined || identifiersIn(source).has(name)) return undefined;
  const { text } = source;
  const addition = `${text.endsWith("\n") ? "" : "\n"}\n${sourceOf(name, source)}`;
  return { ...locateRange(source, text.length, text.length), text: addition.replaceAll("\n", styleOf(source).newline) };
}

function helperFile(context: Context, node: ts.Node, name: HelperName, module: string): Helper | undefined {
  const {
    file,
    semantics: { codebase },
    settings,
  } = context;
  const candidates = stemsOf(module).flatMap((stem) => [".ts", ".tsx", ".mts", ".js", ".mjs"].map((end) => stem + end));
  const there = candidates.find((one) => codebase.textOf(one) !== undefined);
  if (there !== undefined) {
    const edit = isJavaScript(file) && /\.m?tsx?$/.test(there) ? undefined : extension(context, name, there);
    // Only the config can vouch for a file that the analysis does not see a helper in.
    if (!edit && (settings.helper === undefined || name !== "safeLet")) return undefined;
    return importedFrom(node, name, specifierFor(codebase, file, there), edit && [edit]);
  }
  // `safe-let.js` beside `safe-let.ts` would pass for its build output, so in a mixed folder TypeScript gets the name.
  const folder = `${path.posix.dirname(module)}/`;
  const isRival = (source: ts.SourceFile): boolean => !isJavaScript(source) && source.fileName.startsWith(folder);
  if (isJavaScript(file) && !/\.[cm]?js$/.test(module) && codebase.sources().some(isRival)) return undefined;
  const target = `${stemOf(module)}.${/\.m[jt]s$/.test(file.fileName) ? "m" : ""}${isJavaScript(file) ? "js" : "ts"}`;
  const start = { line: 1, column: 1 };
  const creation = { file: target, start, end: start, text: sourceOf(name, file) };
  return importedFrom(node, name, specifierFor(codebase, file, target), [creation]);
}

interface Exported {
  source: ts.SourceFile;
  implementation: ts.FunctionLikeDeclaration;
  isFaithful: boolean;
}

const exported = new WeakMap<Semantics, Map<HelperName, Exported[]>>();

/** The project's exported helpers of one name, the faithful ones first. */
function exportedHelpers(semantics: Semantics, name: HelperName): Exported[] {
  const byName = exported.get(semantics) ?? new Map<HelperName, Exported[]>();
  const known = byName.get(name);
  if (known !== undefined) return known;
  const helpers = semantics.mentionsOf(name).flatMap(({ parent }): Exported[] => {
    const implementation =
      ts.isFunctionDeclaration(parent) || ts.isVariableDeclaration(parent) ? functionOf(parent) : undefined;
    const flags = implementation ? ts.getCombinedModifierFlags(parent as ts.Declaration) : 0;
    const isNamedExport = (flags & ts.ModifierFlags.ExportDefault) === Number(ts.ModifierFlags.Export);
    if (!implementation || !isNamedExport || ts.findAncestor(parent, ts.isModuleBlock)) return [];
    return [{ source: parent.getSourceFile(), implementation, isFaithful: isFaithful(semantics, implementation) }];
  });
  exported.set(
    semantics,
    byName.set(
      name,
      helpers.sort((a, b) => Number(b.isFaithful) - Number(a.isFaithful)),
    ),
  );
  return helpers;
}

/** Importing a module runs it, and shipping code must not come to depend on a test. */
function isUsableFrom(file: ts.SourceFile, source: ts.SourceFile): boolean {
  const isTest = /\.(test|spec)\.\w+$|\/(__tests__|__mocks__|tests?|fixtures)\//;
  const way = `/${path.posix.relative(path.posix.dirname(file.fileName), source.fileName)}`;
  const runsCode = source.statements.some(ts.isExpressionStatement);
  return !isTest.test(way) && !runsCode && isJavaScript(file) === isJavaScript(source);
}

function nearestWith({ codebase }: Semantics, name: string, file: ts.SourceFile): string | undefined {
  for (let folder = path.posix.dirname(file.fileName); ; folder = path.posix.dirname(folder)) {
    if (codebase.textOf(path.posix.join(folder, name)) !== undefined) return folder;
    if (folder === path.posix.dirname(folder)) return undefined;
  }
}

/** The folder of the package or the project that a file belongs to, whichever is nearer. */
function homeOf(semantics: Semantics, file: ts.SourceFile): string {
  const folders = ["package.json", "tsconfig.json", "jsconfig.json"].flatMap(
    (name) => nearestWith(semantics, name, file) ?? [],
  );
  const [nearest] = folders.sort((a, b) => b.length - a.length);
  return nearest ?? path.posix.dirname((semantics.codebase.sources()[0] ?? file).fileName);
}

/** The top folder of the sources that the file is among, such as `src`. */
function helperFolder({ file, semantics }: Context, home: string): string {
  const [top, ...rest] = path.posix.relative(home, file.fileName).split("/");
  const folder = rest.length > 0 && top !== ".." ? `${home}/${top}` : path.posix.dirname(file.fileName);
  const { rootDir } = semantics.codebase.options;
  return rootDir?.startsWith(`${folder}/`) ? rootDir : folder;
}

function dependsOnSafelet(semantics: Semantics, file: ts.SourceFile): boolean {
  const folder = nearestWith(semantics, "package.json", file);
  if (folder === undefined) return false;
  try {
    const manifest = JSON.parse(semantics.codebase.textOf(path.posix.join(folder, "package.json")) ?? "") as {
      dependencies?: object;
    };
    return "safelet" in (manifest.dependencies ?? {});
  } catch {
    return false;
  }
}
