import { constantOf } from "../flow/constant.js";
import { thisAt } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { memoize } from "./memo.js";

/** A class, an interface or a type literal. */
export type Shape = ts.Node;

const NULLISH = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void;

const PRIMITIVE =
  ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.BigIntLike;

export function isNullishType(type: ts.Type): boolean {
  return (type.flags & NULLISH) !== 0;
}

export function isImport(declaration: ts.Node): boolean {
  return (
    ts.isImportSpecifier(declaration) ||
    ts.isImportClause(declaration) ||
    ts.isNamespaceImport(declaration) ||
    ts.isImportEqualsDeclaration(declaration)
  );
}

export function isLibrary(declaration: ts.Node): boolean {
  const file = declaration.getSourceFile();
  return file.isDeclarationFile || file.fileName.includes("/node_modules/");
}

/** The questions that the analysis puts to the checker, each asked once. */
export class Symbols {
  constructor(readonly checker: () => ts.TypeChecker) {}

  readonly typeOf = memoize((node: ts.Node): ts.Type => this.checker().getTypeAtLocation(node));

  /**
   * The type of an expression whose members are looked up. For a primitive or an object of one class, the declared
   * type will do, and that spares the compiler its walk back through the function's control flow.
   */
  readonly holderType = memoize((node: ts.Node): ts.Type => {
    const declared = this.declaredType(node);
    const variants = declared ? this.variantsOf(declared).filter((type) => !isNullishType(type)) : [];
    const [first, ...others] = variants;
    if (first && others.length === 0 && first.flags & ts.TypeFlags.Object) return first;
    return declared && first && variants.every(({ flags }) => flags & PRIMITIVE) ? declared : this.typeOf(node);
  });

  private declaredType(node: ts.Node): ts.Type | undefined {
    if (ts.isNonNullExpression(node)) return this.holderType(node.expression);
    if (node.kind === ts.SyntaxKind.ThisKeyword) {
      const { root } = thisAt(node);
      return root.kind === "this" && !root.isStatic && ts.isClassDeclaration(root.owner)
        ? this.typeOf(root.owner)
        : undefined;
    }
    if (ts.isPropertyAccessExpression(node)) {
      const property = this.propertyOf(this.holderType(node.expression), node.name.text);
      return property && this.checker().getTypeOfSymbol(property);
    }
    const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    const isVariable =
      declaration &&
      (ts.isParameter(declaration) || ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration));
    return isVariable ? this.typeOf(declaration.name) : undefined;
  }

  /** The members of a union, with each type parameter replaced by its constraint. */
  readonly variantsOf = memoize((type: ts.Type): readonly ts.Type[] => {
    return (type.isUnion() ? type.types : [type]).flatMap((variant) => {
      if (!(variant.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Intersection))) return [variant];
      const constraint = this.checker().getBaseConstraintOfType(variant) ?? variant;
      return constraint.isUnion() ? constraint.types : [constraint];
    });
  });

  /** Whether a variable or member is declared as something that can be called. */
  readonly isCallable = memoize((declaration: ts.Node): boolean =>
    this.variantsOf(this.typeOf(declaration)).some((type) => type.getCallSignatures().length > 0),
  );

  isNullable(type: ts.Type): boolean {
    return this.variantsOf(type).some(isNullishType);
  }

  /** What a name stands for, through imports and re-exports. */
  readonly resolve = memoize((name: ts.Identifier): ts.Declaration | undefined => {
    const local = declarationOf(name.text, name);
    if (local !== undefined && !isImport(local) && !isRequired(local)) return local;
    const checker = this.checker();
    const { parent } = name;
    const symbol = ts.isShorthandPropertyAssignment(parent)
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
    return this.valueDeclarationOf(symbol) ?? local;
  });

  private valueDeclarationOf(symbol: ts.Symbol | undefined): ts.Declaration | undefined {
    const target = symbol && this.unalias(symbol);
    const implementation = target?.declarations?.find((node) => ts.isFunctionDeclaration(node) && node.body);
    return implementation ?? target?.valueDeclaration;
  }

  private unalias(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker().getAliasedSymbol(symbol) : symbol;
  }

  propertyOf(type: ts.Type, name: string): ts.Symbol | undefined {
    const checker = this.checker();
    const apparent = checker.getApparentType(type);
    // The compiler files a #private member under a name of its own making.
    if (name.startsWith("#")) return checker.getPropertiesOfType(apparent).find((property) => property.name === name);
    return checker.getPropertyOfType(apparent, name);
  }

  /** The declarations of a member in any variant of a type. */
  membersOfType(type: ts.Type, name: string): ts.Declaration[] {
    return this.members(type)(name);
  }

  private readonly members = memoize((type: ts.Type) =>
    memoize((name: string) =>
      this.variantsOf(type).flatMap((variant) => {
        const property = isNullishType(variant) ? undefined : this.propertyOf(variant, name);
        return (property && this.unalias(property).declarations) ?? [];
      }),
    ),
  );

  /** The declarations of `holder.name`, also when the holder is cast to `any`. */
  membersOf(holder: ts.Expression, name: string): ts.Declaration[] {
    const members = this.membersOfType(this.holderType(holder), name);
    const inner = unwrap(holder);
    return members.length > 0 ? members : this.membersOfType(this.typeOf(inner), name);
  }

  /** Whether the expression is an array or a record. */
  isIndexed(node: ts.Expression): boolean {
    const checker = this.checker();
    return this.variantsOf(this.typeOf(node)).some((variant) => checker.getIndexInfosOfType(variant).length > 0);
  }

  readonly shapesOf = memoize((type: ts.Type): readonly Shape[] =>
    this.variantsOf(type)
      .flatMap((variant) => (variant.isIntersection() ? variant.types : [variant]))
      .flatMap((part) => part.getSymbol()?.declarations ?? [])
      .filter((node) => ts.isClassLike(node) || ts.isInterfaceDeclaration(node) || ts.isTypeLiteralNode(node)),
  );

  classesOf(node: ts.Node): ts.ClassLikeDeclaration[] {
    return this.shapesOf(this.holderType(node)).filter((shape) => ts.isClassLike(shape));
  }

  /** Those of the classes that the project declares. */
  ownClassesOf(node: ts.Node): ts.ClassLikeDeclaration[] {
    return this.classesOf(node).filter((shape) => !isLibrary(shape));
  }

  /** The shape and everything that it extends or implements, nearest first. */
  readonly ancestorsOf = memoize((shape: Shape): ReadonlySet<Shape> => {
    const ancestors = new Set([shape]);
    for (const current of ancestors) {
      if (!ts.isClassLike(current) && !ts.isInterfaceDeclaration(current)) continue;
      for (const base of current.heritageClauses?.flatMap((clause) => [...clause.types]) ?? []) {
        for (const parent of this.shapesOf(this.typeOf(base))) ancestors.add(parent);
      }
    }
    return ancestors;
  });

  /** Whether one object can be of both shapes, because one of them inherits from the other. */
  areRelated(a: Shape, b: Shape): boolean {
    return a === b || this.ancestorsOf(a).has(b) || this.ancestorsOf(b).has(a);
  }

  anyRelated(some: readonly Shape[], others: readonly Shape[]): boolean {
    return some.some((a) => others.some((b) => this.areRelated(a, b)));
  }

  /** Whether two lists of member declarations are about the same member, as declared or as overridden. */
  sameMember(some: readonly ts.Declaration[], others: readonly ts.Declaration[]): boolean {
    return some.some((a) => others.includes(a)) || this.anyRelated(some.flatMap(ownerOf), others.flatMap(ownerOf));
  }

  /** The value of a literal, a constant or an enum's member. */
  readonly constantOf = memoize((expression: ts.Expression): { value: unknown } | undefined => {
    const literal = constantOf(expression);
    if (literal !== undefined) return literal;
    let root = unwrap(expression);
    while (ts.isPropertyAccessExpression(root)) root = root.expression;
    const declaration = ts.isIdentifier(root) ? declarationOf(root.text, root) : undefined;
    if (declaration === undefined || !isModuleLevel(declaration)) return undefined;
    const type = this.typeOf(unwrap(expression));
    if (type.isStringLiteral() || type.isNumberLiteral()) return { value: type.value };
    return type.flags & ts.TypeFlags.UniqueESSymbol ? { value: type } : undefined;
  });
}

/** The class or interface that declares a member. */
export function ownerOf(member: ts.Declaration): Shape[] {
  const owner = ts.isParameter(member) ? member.parent.parent : member.parent;
  return owner !== undefined && (ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner)) ? [owner] : [];
}

/** Whether a variable exists once, and not once for each call of some function. */
export function isModuleLevel(declaration: ts.Node): boolean {
  return ts.findAncestor(declaration.parent, ts.isFunctionLike) === undefined;
}

/** `const name = require(…)` or `const { name } = require(…)`, which the compiler follows in JavaScript. */
function isRequired(declaration: ts.Declaration): boolean {
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  const value = ts.isVariableDeclaration(variable) ? variable.initializer : undefined;
  return (
    value !== undefined &&
    ts.isCallExpression(value) &&
    ts.isIdentifier(value.expression) &&
    value.expression.text === "require"
  );
}
