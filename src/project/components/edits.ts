// What a framework makes of an edit that is harmless as plain TypeScript.
import { ts } from "../compiler.js";
import { componentOf, scriptAt } from "./component.js";
import { isAssigned } from "./markup.js";
import { namesOf, variablesOf } from "./variables.js";

type Replacement = ts.TextRange & { text: string };

/** Whether edits stay within the scripts, and leave the markup's variables and the reactivity as they are. */
export function keepsComponent(file: ts.SourceFile, edits: readonly Replacement[]): boolean {
  const component = componentOf(file);
  if (!component) return true;
  const isInside = ({ pos, end, text }: Replacement): boolean =>
    end <= (scriptAt(file, pos)?.end ?? -1) && !/<\/script/i.test(text);
  if (!edits.every(isInside)) return false;

  let text = file.text;
  for (const edit of edits.toSorted((a, b) => b.pos - a.pos || b.end - a.end)) {
    text = text.slice(0, edit.pos) + edit.text + text.slice(edit.end);
  }
  const { scriptKind } = file as ts.SourceFile & { scriptKind: ts.ScriptKind };
  const after = ts.createSourceFile(file.fileName, text, ts.ScriptTarget.ESNext, true, scriptKind);
  if (topLevelOf(file) !== topLevelOf(after)) return false;
  return component.framework !== "svelte" || invalidationsOf(file) === invalidationsOf(after);
}

/** Whether edits touch a variable that the framework changes unseen, so that a copy of its value may fall behind. */
export function mentionsLiveVariable(file: ts.SourceFile, edits: readonly Replacement[]): boolean {
  if (!componentOf(file)) return false;
  const variables = variablesOf(file);
  const words = edits.flatMap(({ text }) => text.match(/(?<![\p{ID_Continue}$.])[\p{ID_Continue}$]+/gu) ?? []);
  return words.some((word) => variables.get(word)?.isLive);
}

/** Markup sees each variable of the top level, and code that leaves a `$:` statement no longer runs again. */
function topLevelOf({ statements }: ts.SourceFile): string {
  const declared = (node: ts.Statement): string[] =>
    ts.isVariableStatement(node) ? node.declarationList.declarations.flatMap(({ name }) => namesOf(name)) : [];
  return JSON.stringify(statements.filter((node) => !ts.isImportDeclaration(node)).map(declared));
}

/** Svelte renders again after `user.name = …` because it names `user`, and would not after the same through a copy. */
function invalidationsOf(file: ts.SourceFile): string {
  const variables = variablesOf(file);
  const locals = new Set<string>();
  const roots: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isVariableDeclaration(node) || ts.isParameter(node)) for (const name of namesOf(node.name)) locals.add(name);
    if (isAssigned(node)) roots.push(rootOf(node));
    ts.forEachChild(node, visit);
  };
  visit(file);
  // A store's value and a variable of `$:` have no declaration.
  return JSON.stringify(roots.filter((name) => variables.has(name) || !locals.has(name)).sort());
}

function rootOf(node: ts.Node): string {
  if (ts.isIdentifier(node)) return node.text;
  const { expression } = node as ts.Node & { expression?: ts.Node };
  return expression ? rootOf(expression) : "";
}
