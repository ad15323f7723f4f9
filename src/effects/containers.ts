import { isLogicalAssignment } from "../flow/need.js";
import { isAssignment, isWrapper, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { STORES } from "./builtins.js";
import { callOf } from "./functions.js";
import type { Usages } from "./usages.js";

/** A value that is put into a container, `depth` containers down. */
export interface Insertion {
  /** The mention of the outermost container. */
  container: ts.Expression;
  value: ts.Expression;
  depth: number;
  /** The first key on the way down, such as an event's name. */
  key?: ts.Expression;
}

/** What is put into the array, set, map or record at these mentions, directly or through a local name for it. */
export function insertionsAt(mentions: readonly ts.Expression[], usages: Usages): Insertion[] {
  const insertions: Insertion[] = [];
  const followed = new Set<ts.Node>();
  const pending = mentions.map((node) => ({
    node,
    container: node,
    depth: 1,
    key: undefined as ts.Expression | undefined,
  }));
  for (const { node, ...path } of pending) {
    const { parent } = node;
    const deeper = (next: ts.Expression, key: ts.Expression | undefined): number =>
      pending.push({ ...path, node: next, depth: path.depth + 1, key: path.key ?? key });
    if (isWrapper(parent) || passesOn(parent, node)) {
      pending.push({ ...path, node: parent });
    } else if (ts.isVariableDeclaration(parent) && parent.initializer === node && !followed.has(parent)) {
      followed.add(parent);
      for (const alias of usages.ofVariable(parent)) pending.push({ ...path, node: alias });
    } else if (ts.isElementAccessExpression(parent) && parent.expression === node) {
      const key = parent.argumentExpression;
      if (isAssignment(parent.parent) && parent.parent.left === parent) {
        insertions.push({ ...path, value: parent.parent.right, key: path.key ?? key });
      }
      deeper(parent, key);
    } else if (ts.isPropertyAccessExpression(parent) && parent.expression === node) {
      const call = callOf(parent);
      if (call === undefined || !ts.isCallExpression(call)) continue;
      const method = parent.name.text;
      const key = method === "set" || method === "get" ? call.arguments[0] : undefined;
      if (method === "get") deeper(call, key);
      if (!STORES.has(method)) continue;
      for (const value of call.arguments.slice(method === "splice" ? 2 : key ? 1 : 0)) {
        insertions.push({ ...path, value: unwrap(value), key: path.key ?? key });
      }
    }
  }
  return insertions;
}

/** `list ?? []`, `list ??= []` */
function passesOn(parent: ts.Node, operand: ts.Node): parent is ts.BinaryExpression {
  if (!ts.isBinaryExpression(parent) || parent.left !== operand) return false;
  const { kind } = parent.operatorToken;
  return (
    kind === ts.SyntaxKind.QuestionQuestionToken || kind === ts.SyntaxKind.BarBarToken || isLogicalAssignment(kind)
  );
}
