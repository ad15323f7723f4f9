import { declaredName, isStatic, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { memoize } from "./memo.js";
import { nearest } from "./nearness.js";
import type { SourceIndex } from "./source-index.js";
import { isLibrary, type Shape, type Symbols } from "./symbols.js";

/** Of the literals that have a member of one name, this many are asked for their type, which is costly. */
const MAX_LITERALS = 10;

/** Which declarations `holder.name` can mean at run time, given overrides and implementations. */
export class Dispatch {
  constructor(
    private readonly index: () => SourceIndex,
    private readonly symbols: Symbols,
  ) {}

  /** The member as declared on the holder's type, and as redeclared by each class that the holder can be. */
  membersOf(holder: ts.Expression, name: string): ts.Declaration[] {
    const overrides =
      unwrap(holder).kind === ts.SyntaxKind.SuperKeyword ? [] : this.overrides(this.symbols.holderType(holder))(name);
    const declared = this.symbols.membersOf(holder, name);
    return overrides.length === 0 ? declared : [...declared, ...overrides];
  }

  private readonly overrides = memoize((type: ts.Type) =>
    memoize((name: string): ts.Declaration[] => {
      const declared = this.symbols.membersOfType(type, name);
      const shapes = this.symbols.shapesOf(type);
      const wantsStatic = declared.some(isStatic);
      return (declared.length > 0 ? (this.index().members.get(name) ?? []) : []).filter((member) => {
        if (!ts.isClassLike(member.parent) || declared.includes(member) || isStatic(member) !== wantsStatic)
          return false;
        return this.inherits(member.parent, shapes) || this.conforms(member.parent, type, shapes);
      });
    }),
  );

  /** The functions in object literals that were written for a type with this member. */
  readonly literalMembers = memoize((member: ts.Declaration): ts.Declaration[] => {
    const name = declaredName(member);
    if (name === undefined || !ts.isTypeElement(member) || isLibrary(member) || !this.symbols.isCallable(member))
      return [];
    return nearest(this.literalsWith(name), member, MAX_LITERALS).filter(({ parent }) => {
      const type = ts.isObjectLiteralExpression(parent) && this.contextualType(parent);
      return type && this.symbols.membersOfType(type, name).includes(member);
    });
  });

  private readonly literalsWith = memoize((name: string) =>
    (this.index().members.get(name) ?? []).filter(({ parent }) => ts.isObjectLiteralExpression(parent)),
  );

  private readonly contextualType = memoize((literal: ts.Expression) =>
    this.symbols.checker().getContextualType(literal),
  );

  inherits(shape: Shape, bases: readonly Shape[]): boolean {
    const ancestors = this.symbols.ancestorsOf(shape);
    return bases.some((base) => ancestors.has(base));
  }

  /** Whether a class fits one of the project's interfaces without saying so. */
  private conforms(candidate: ts.ClassLikeDeclaration, type: ts.Type, shapes: readonly Shape[]): boolean {
    if (shapes.length === 0 || shapes.some((shape) => ts.isClassLike(shape) || isLibrary(shape))) return false;
    return this.symbols.checker().isTypeAssignableTo(this.symbols.typeOf(candidate), type);
  }
}
