import { assertionOn } from "../../flow/assertions.js";
import { ts } from "../../project/compiler.js";
import type { Context } from "../context.js";
import { editsOf, replace, type Rewrite } from "../rewrite.js";
import { strayComments } from "../text/index.js";

/** `if (map.get(key)?.on)` for `if (map.has(key) && map.get(key)!.on)`, given that `has` means "is present". */
export function chainedLookup(
  { file }: Context,
  has: ts.CallExpression,
  [read, ...more]: readonly ts.Expression[],
): Rewrite | undefined {
  const both = has.parent;
  if (!ts.isBinaryExpression(both) || both.operatorToken.kind !== ts.SyntaxKind.AmpersandAmpersandToken)
    return undefined;
  // Anywhere but in a condition, `false` would become `undefined`.
  if (read === undefined || more.length > 0 || both.left !== has || !ts.isIfStatement(both.parent)) return undefined;
  const { right } = both;
  if (!ts.isPropertyAccessExpression(right) || ts.isPrivateIdentifier(right.name)) return undefined;
  if (right.expression !== assertionOn(read) || strayComments(both).length > 0) return undefined;
  const edits = editsOf(file, [replace(both, `${read.getText()}?.${right.name.text}`)]);
  return { kind: "capture", title: "Look it up once, with an optional chain", safe: true, edits };
}
