import { memberNameOf } from "../../flow/constant.js";
import { entryOf } from "../../flow/reference.js";
import { isAccess, receiverOf, unwrap } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";

/** A property by its name, or else by the expression that computes it. With neither, it is some numbered element. */
export interface Property {
  kind: "property";
  holder: ts.Expression;
  name?: string;
  key?: ts.Expression;
}

/** One of the places that an access path's value is fetched from. */
export type Location =
  | { kind: "variable"; name: ts.Identifier }
  | Property
  | { kind: "entry"; holder: ts.Expression }
  | { kind: "result"; call: ts.CallExpression };

/** The locations of a path and of its keys, in the order in which they are read. */
export function locationsOf(expression: ts.Expression): Location[] {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return node.text === "undefined" ? [] : [{ kind: "variable", name: node }];
  if (isAccess(node)) {
    const key = ts.isElementAccessExpression(node) ? node.argumentExpression : undefined;
    const own: Property = { kind: "property", holder: node.expression, name: memberNameOf(node), key };
    return [...locationsOf(node.expression), ...(key ? locationsOf(key) : []), own];
  }
  if (!ts.isCallExpression(node)) return [];
  const holder = receiverOf(node);
  const isEntry = holder && (entryOf(node, "get") ?? entryOf(node, "has"));
  const own: Location = isEntry ? { kind: "entry", holder } : { kind: "result", call: node };
  return [...locationsOf(holder ?? node.expression), ...node.arguments.flatMap(locationsOf), own];
}
