import { declaredName, contains, isAssignment, wrapped } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { thisAt } from "../flow/reference.js";
import type { Effects } from "./effects.js";
import { isThis } from "./functions.js";
import { isPrivate } from "./usages.js";

/** Something that reads a member: `a.name`, or the `name` of `{ name } = a`. */
export type Access = ts.PropertyAccessExpression | ts.BindingElement;

/** The reads of any member with this name. Given the declaration, those that plainly mean another are left out. */
export function accessesNamed({ index, symbols }: Effects, name: string, member?: ts.Declaration): Access[] {
  const owner = member && ts.isClassLike(member.parent) ? member.parent : undefined;
  return (index().mentions.get(name) ?? []).flatMap((mention): Access[] => {
    const { parent } = mention;
    if (member && owner && isPrivate(member) && !contains(owner, mention)) return [];
    if (ts.isBindingElement(parent)) return (parent.propertyName ?? parent.name) === mention ? [parent] : [];
    if (!ts.isPropertyAccessExpression(parent) || parent.name !== mention) return [];
    const root = owner && isThis(parent.expression) ? thisAt(parent).root : undefined;
    const isAnother =
      owner && root?.kind === "this" && ts.isClassLike(root.owner) && !symbols.areRelated(owner, root.owner);
    return isAnother ? [] : [parent];
  });
}

/** The expressions that may stand for a function, going by its name. */
export function mentionsOf(effects: Effects, body: ts.FunctionLikeDeclaration): readonly (ts.Expression | Access)[] {
  const { usages } = effects;
  if (ts.isConstructorDeclaration(body)) return usages.constructionsOf(body.parent);
  if (ts.isFunctionDeclaration(body)) return usages.ofVariable(body);
  if (ts.isExpression(body)) return [body];
  const accesses = accessesNamed(effects, declaredName(body) ?? "", body);
  return ts.isObjectLiteralExpression(body.parent) && !ts.isAccessor(body) ? [...accesses, body.parent] : accesses;
}

/** Whether a mention is the place that an assignment goes to. */
export function isAssigned(node: ts.Expression): boolean {
  const outer = wrapped(node);
  return (
    isAssignment(outer.parent) &&
    outer.parent.left === outer &&
    outer.parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
}
