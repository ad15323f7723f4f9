import path from "node:path";
import { functionOf } from "../../flow/functions.js";
import { declarationOf } from "../../flow/scope.js";
import { RUNTIME } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import type { Edit } from "../../report.js";
import type { Context } from "../context.js";
import { HELPER_SOURCE, JAVASCRIPT_HELPER_SOURCE } from "../helper-source.js";
import type { Splice } from "../rewrite.js";
import { isFaithful, isFaithfulCall, takesValues } from "../safety/index.js";
import { onlyFunctionOf, type Semantics } from "../semantics/index.js";
import { importOf, specifierFor } from "../text/index.js";

/** How some code gets a `safeLet`. */
export interface Helper {
  imports: Splice[];
  /** The file to write, if the project has no helper yet. */
  creates: Edit[];
  /** Whether it is known to behave as ours does. */
  isFaithful: boolean;
}

const EXTENSION = /\.[cm]?[jt]sx?$/;

/** The `safeLet` that is in scope at a node; else the config's, the project's, the runtime's, or a new one. */
export function helperAt(context: Context, node: ts.Node, count: number): Helper | undefined {
  const { semantics, file } = context;
  const visible = declarationOf("safeLet", node);
  if (visible !== undefined) {
    const { name } = visible as ts.NamedDeclaration;
    if (name === undefined || !ts.isIdentifier(name)) return undefined;
    const implementation = onlyFunctionOf(semantics, name);
    if (implementation && !takesValues(implementation, count)) return undefined;
    return { imports: [], creates: [], isFaithful: isFaithfulCall(context, name) };
  }
  // An import would turn a script into a module.
  if (!ts.isExternalModule(file) || /\.c[jt]s$/.test(file.fileName) || file.statements.some(isExportEquals))
    return undefined;
  const { helper } = context.settings;
  if (helper !== undefined && !path.isAbsolute(helper))
    return { imports: [importOf(node, helper)], creates: [], isFaithful: true };

  const home = homeOf(semantics, file);
  const existing = exportedHelpers(semantics).find(({ source }) =>
    helper === undefined
      ? homeOf(semantics, source) === home && isUsableFrom(file, source)
      : stemsOf(helper).includes(stemOf(source.fileName)),
  );
  if (existing !== undefined && (helper !== undefined || existing.isFaithful)) {
    if (!takesValues(existing.implementation, count)) return undefined;
    return {
      imports: [importOf(node, specifierFor(context.semantics.codebase, file, existing.source.fileName))],
      creates: [],
      isFaithful: existing.isFaithful,
    };
  }
  if (helper === undefined && dependsOnSafelet(semantics, file))
    return { imports: [importOf(node, RUNTIME.specifier)], creates: [], isFaithful: true };
  return helperFile(context, node, helper ?? `${helperFolder(context, home)}/safe-let`, helper !== undefined);
}

const isExportEquals = (node: ts.Node): boolean => ts.isExportAssignment(node) && node.isExportEquals === true;
const isJavaScript = (file: ts.SourceFile): boolean => (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
const stemOf = (file: string): string => file.replace(EXTENSION, "");
const stemsOf = (module: string): string[] => [stemOf(module), `${module}/index`];

function helperFile(context: Context, node: ts.Node, module: string, isConfigured: boolean): Helper | undefined {
  const { file } = context;
  const candidates = stemsOf(module).flatMap((stem) => [".ts", ".tsx", ".mts", ".js", ".mjs"].map((end) => stem + end));
  const there = candidates.find((name) => context.semantics.codebase.textOf(name) !== undefined);
  // Only the config can vouch for a file that the analysis does not see a helper in.
  if (there !== undefined) {
    return isConfigured
      ? {
          imports: [importOf(node, specifierFor(context.semantics.codebase, file, there))],
          creates: [],
          isFaithful: true,
        }
      : undefined;
  }
  // `safe-let.js` beside `safe-let.ts` would pass for its build output, so in a mixed folder TypeScript gets the name.
  const folder = `${path.posix.dirname(module)}/`;
  const isRival = (source: ts.SourceFile): boolean => !isJavaScript(source) && source.fileName.startsWith(folder);
  if (isJavaScript(file) && !/\.[cm]?js$/.test(module) && context.semantics.codebase.sources().some(isRival))
    return undefined;
  const name = `${stemOf(module)}.${/\.m[jt]s$/.test(file.fileName) ? "m" : ""}${isJavaScript(file) ? "js" : "ts"}`;
  const start = { line: 1, column: 1 };
  const text = isJavaScript(file) ? JAVASCRIPT_HELPER_SOURCE : HELPER_SOURCE;
  return {
    imports: [importOf(node, specifierFor(context.semantics.codebase, file, name))],
    creates: [{ file: name, start, end: start, text }],
    isFaithful: true,
  };
}

interface Exported {
  source: ts.SourceFile;
  implementation: ts.FunctionLikeDeclaration;
  isFaithful: boolean;
}

const exported = new WeakMap<Semantics, Exported[]>();

/** The project's exported helpers, the faithful ones first. */
function exportedHelpers(semantics: Semantics): Exported[] {
  const known = exported.get(semantics);
  if (known !== undefined) return known;
  const helpers = semantics.mentionsOf("safeLet").flatMap(({ parent }): Exported[] => {
    const implementation =
      ts.isFunctionDeclaration(parent) || ts.isVariableDeclaration(parent) ? functionOf(parent) : undefined;
    const flags = implementation ? ts.getCombinedModifierFlags(parent as ts.Declaration) : 0;
    const isNamedExport = (flags & ts.ModifierFlags.ExportDefault) === Number(ts.ModifierFlags.Export);
    if (!implementation || !isNamedExport || ts.findAncestor(parent, ts.isModuleBlock)) return [];
    return [{ source: parent.getSourceFile(), implementation, isFaithful: isFaithful(semantics, implementation) }];
  });
  exported.set(
    semantics,
    helpers.sort((a, b) => Number(b.isFaithful) - Number(a.isFaithful)),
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
