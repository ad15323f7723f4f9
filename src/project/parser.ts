import { ts } from "./compiler.js";
import { internals } from "./internals.js";
import { MAX_FILE_CHARACTERS, MINIFIED_CHARACTERS, MINIFIED_LINE } from "./planning/limits.js";
import { isJavaScript, isSource } from "./paths.js";

export type Refusal = "too-large" | "minified" | "too-deep";

/** The binder takes this depth in any syntax, with most of the stack to spare. */
const SAFE_DEPTH = 300;

/** A file that is safe to hand to the compiler, or why there is none. */
export function parse(
  file: string,
  text: string,
  options: ts.CompilerOptions,
  format: ts.ResolutionMode,
  language?: ts.ScriptKind,
): ts.SourceFile | Refusal {
  if (isSource(file) && text.length > MAX_FILE_CHARACTERS) return "too-large";
  if (isJavaScript(file) && isMinified(file, text)) return "minified";
  const settings: ts.CreateSourceFileOptions = {
    languageVersion: ts.ScriptTarget.ESNext,
    impliedNodeFormat: format,
    setExternalModuleIndicator: internals.getSetExternalModuleIndicator(options),
    // Doc comments give types only in JavaScript.
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
  };
  try {
    const parsed = ts.createSourceFile(file, text, settings, false, language);
    // An overflow while a checker is being made would cost the whole project, so a deep file is bound alone.
    if (isSource(file) && setParents(parsed) > SAFE_DEPTH) internals.bindSourceFile(parsed, options);
    return parsed;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    // The parser and the binder clear their state only when they finish a file.
    internals.bindSourceFile(ts.createSourceFile("empty.ts", "", settings), options);
    return "too-deep";
  }
}

function isMinified(file: string, text: string): boolean {
  if (/[.-]min\.[cm]?js$/.test(file)) return true;
  if (text.length < MINIFIED_CHARACTERS) return false;
  const long = text.split("\n").filter((line) => line.length > MINIFIED_LINE && !line.startsWith("//"));
  const packed = long.reduce((sum, line) => sum + line.length, 0);
  return packed >= MINIFIED_CHARACTERS && packed > text.length / 2;
}

/** Gives the depth of the tree, too. In JavaScript, doc comments have types, which are read before any binder runs. */
function setParents(file: ts.SourceFile): number {
  const nodes: ts.Node[] = [];
  const depths: number[] = [];
  let parent: ts.Node | undefined = file;
  let depth = 0;
  let deepest = 0;
  const adopt = (node: ts.Node): void => {
    (node as { parent: ts.Node | undefined }).parent = parent;
    if (node.kind <= ts.SyntaxKind.LastToken) return;
    nodes.push(node);
    depths.push(depth + 1);
  };
  for (; parent; parent = nodes.pop(), depth = depths.pop() ?? 0) {
    if (depth > deepest) deepest = depth;
    ts.forEachChild(parent, adopt);
    if (file.flags & ts.NodeFlags.JavaScriptFile) (parent as { jsDoc?: ts.Node[] }).jsDoc?.forEach(adopt);
  }
  return deepest;
}
