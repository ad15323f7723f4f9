import type { Expression } from "../../facts/code.js";
import { treeOf } from "../../facts/files.js";
import { fixedValueOf } from "../../facts/syntax.js";
import { nodeAt } from "../../flow/positions.js";
import { extend, type Reference, referenceOf } from "../../flow/reference.js";
import { ts } from "../../project/compiler.js";
import { locate, locateRange } from "../../project/location.js";
import type { Location } from "../../report.js";

/** The syntax that a piece of the facts stands for. */
export function syntaxOf({ fn, pos, end }: Pick<Expression, "fn" | "pos" | "end">): ts.Node {
  const file = treeOf(fn.file);
  return ts.findAncestor(nodeAt(file, end - 1), (node) => node.pos <= pos) ?? file;
}

export function expressionOf(expression: Expression): ts.Expression | undefined {
  const node = syntaxOf(expression);
  return ts.isExpression(node) ? node : undefined;
}

/** The reference as a read spells it. Destructuring reads members that it does not spell. */
export function spellingOf(read: Expression): Reference | undefined {
  const node = expressionOf(read);
  const source = read.kind === "name" && read.variable.name === "" ? fixedValueOf(read.variable) : undefined;
  if (source) return spellingOf(source);
  if (read.kind !== "member" || (node && !ts.isIdentifier(node))) return node && referenceOf(node);
  const holder = spellingOf(read.object);
  return holder && extend(holder, { kind: "property", name: read.name });
}

/** A node's range, cut at the end of its first line. */
export function firstLineOf(node: ts.Node): Location {
  const file = node.getSourceFile();
  const start = node.getStart(file);
  const [line = ""] = file.text.slice(start, Math.min(node.end, start + 1000)).split(/[\r\n]/, 1);
  return locateRange(file, start, start + line.trimEnd().length);
}

export function lineOf(expression: Pick<Expression, "fn" | "pos" | "end">): number {
  return locate(syntaxOf(expression)).start.line;
}
