import { thisAt } from "../flow/reference.js";
import { type Call, calleeOf, contains, declaredName, isFunction, lastNameOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { boundFunction, callOf, isThis, returnedBy } from "./functions.js";
import { memoize } from "./memo.js";
import { type Access, constructorRunBy, isPrivate } from "./usages.js";

/** Matches members and functions with their uses by name, which errs towards yes and needs no expression's type. */
export class Namesakes {
  constructor(private readonly effects: Effects) {}

  /** The reads of a member's name, without those that plainly mean another class's. */
  readonly accessesOf = memoize((member: ts.Declaration): readonly Access[] => {
    const accesses = this.effects.usages.accessesNamed(declaredName(member) ?? "");
    const owner = member.parent;
    if (!ts.isClassLike(owner)) return accesses;
    if (isPrivate(member)) return accesses.filter((access) => contains(owner, access));
    return accesses.filter((access) => {
      const root = !ts.isBindingElement(access) && isThis(access.expression) ? thisAt(access).root : undefined;
      return root?.kind !== "this" || !ts.isClassLike(root.owner) || this.effects.symbols.areRelated(owner, root.owner);
    });
  });

  /** The expressions that may stand for a function. For a method of an object literal, the literal is one. */
  mentionsOf(body: ts.FunctionLikeDeclaration): readonly (ts.Expression | Access)[] {
    const { usages } = this.effects;
    if (ts.isConstructorDeclaration(body)) return usages.constructionsOf(body.parent);
    if (ts.isFunctionDeclaration(body)) return usages.ofVariable(body);
    if (ts.isExpression(body)) return [body];
    const accesses = this.accessesOf(body);
    return ts.isObjectLiteralExpression(body.parent) && !ts.isAccessor(body) ? [...accesses, body.parent] : accesses;
  }

  /** The expressions that name a function: for a closure, those of the variable or member that it is the value of. */
  namesOf(body: ts.FunctionLikeDeclaration): readonly (ts.Expression | Access)[] {
    if (!ts.isExpression(body)) return this.mentionsOf(body);
    const { parent } = body;
    if (ts.isVariableDeclaration(parent)) return this.effects.usages.ofVariable(parent);
    return ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent) ? this.accessesOf(parent) : [];
  }

  readonly callsOf = memoize((body: ts.FunctionLikeDeclaration): readonly Call[] =>
    this.namesOf(body).flatMap((name) => (ts.isExpression(name) ? (callOf(name) ?? []) : [])),
  );

  /** The functions that a call may run. */
  calledBy(call: Call): readonly ts.FunctionLikeDeclaration[] {
    const { symbols, usages } = this.effects;
    const callee = calleeOf(call);
    if (isThis(callee)) return symbols.classesOf(callee).flatMap((base) => this.functionsIn(base));
    if (ts.isIdentifier(callee)) return this.functionsIn(symbols.resolve(callee));
    if (!ts.isPropertyAccessExpression(callee)) return [];
    const { expression, name } = callee;
    if (!usages.isNamespace(expression)) return this.methodsNamed(name.text);
    return symbols.membersOf(expression, name.text).flatMap((exported) => this.functionsIn(exported));
  }

  private readonly methodsNamed = memoize((name: string) =>
    (this.effects.index().members.get(name) ?? []).flatMap((member) => this.functionsIn(member)),
  );

  /** The function that a declaration is or starts out as. `onOpen = this.opened.listen` has those named `listen`. */
  private functionsIn(declaration: ts.Node | undefined): ts.FunctionLikeDeclaration[] {
    const { index, symbols } = this.effects;
    if (declaration === undefined) return [];
    if (ts.isClassLike(declaration))
      return [constructorRunBy(symbols, declaration)].filter((found) => found !== undefined);
    const [result] = ts.isGetAccessor(declaration) ? returnedBy(declaration) : [];
    const value = result ?? (declaration as ts.VariableDeclaration).initializer;
    if (value === undefined) return isFunction(declaration) ? [declaration] : [];
    const node = unwrap(boundFunction(value) ?? value);
    return isFunction(node) ? [node] : (index().functions.get(lastNameOf(node) ?? "") ?? []).filter(isFunction);
  }
}
