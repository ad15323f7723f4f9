import { declarationOf, isConst } from "../flow/scope.js";
import {
  type Body,
  bodyOf,
  type Call,
  contains,
  declaredName,
  hasModifier,
  isAssignment,
  isFunction,
  isStatic,
  isTypeOnly,
  unwrap,
  walk,
  wrapped,
} from "../flow/syntax.js";
import { type Write, writesOf } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { LISTENS } from "./builtins.js";
import { type Insertion, insertionsAt } from "./containers.js";
import { callOf } from "./functions.js";
import { append, memoize } from "./memo.js";
import { nearest } from "./nearness.js";
import type { SourceIndex } from "./source-index.js";
import { isImport, isModuleLevel, ownerOf, type Symbols } from "./symbols.js";

/** Something that reads a member: `a.name`, or the `name` of `{ name } = a`. */
export type Access = ts.PropertyAccessExpression | ts.BindingElement;

export interface Callers {
  calls: Call[];
  /** Whether the function is also used as a value, so that it can be called from anywhere. */
  escapes: boolean;
}

export interface Uses {
  uses: readonly ts.Expression[];
  isComplete: boolean;
}

/** Of the accesses to a name as common as `map`, this many are asked for the type of their receiver. */
const MAX_ACCESSES = 50;

/** Where a variable, member or function is read, written and called. */
export class Usages {
  constructor(
    private readonly index: () => SourceIndex,
    private readonly symbols: Symbols,
  ) {}

  /** The mentions and writes of one file's own variables, which need neither the index nor the checker. */
  private readonly localsOf = memoize((scope: ts.Node) => {
    const mentions = new Map<string, ts.Identifier[]>();
    const writes = new Map<string, Write[]>();
    walk(scope, (node) => {
      if (ts.isIdentifier(node) && isVariableUse(node)) append(mentions, node.text, node);
      for (const write of writesOf(node))
        if (write.slot.kind === "variable") append(writes, write.slot.name.text, write);
      return !isTypeOnly(node);
    });
    return { mentions, writes };
  });

  /** The assignments to a variable after its declaration. An import cannot be assigned, so one file has them all. */
  readonly assignmentsOf = memoize((declaration: ts.Declaration): readonly Write[] => {
    const name = declaredName(declaration);
    if (name === undefined || isConst(declaration) || isImport(declaration)) return [];
    const writes = this.localsOf(bodyOf(declaration)).writes.get(name) ?? [];
    return writes.filter(({ slot }) => slot.kind === "variable" && declarationOf(name, slot.name) === declaration);
  });

  /** Whether a variable is assigned, if at all, by the statements of its own function. */
  readonly isAssignedOnlyAtHome = memoize((declaration: ts.Declaration): boolean => {
    const home = bodyOf(declaration);
    return this.assignmentsOf(declaration).every(({ node }) => bodyOf(node) === home && !ts.isSourceFile(home));
  });

  /** Whether a variable is named in another function than its own. */
  readonly isCaptured = memoize((declaration: ts.Declaration): boolean =>
    this.ofVariable(declaration).some((use) => bodyOf(use) !== bodyOf(declaration)),
  );

  /** The expressions that read or write a variable, a function or a class, under any imported name. */
  readonly ofVariable = memoize((declaration: ts.Declaration): readonly ts.Expression[] => {
    const name = declaredName(declaration);
    const scope = ts.isFunctionExpression(declaration) ? declaration : bodyOf(declaration);
    const mentions = name === undefined ? [] : (this.localsOf(scope).mentions.get(name) ?? []);
    const local = mentions.filter((mention) => declarationOf(mention.text, mention) === declaration);
    return this.isExported(declaration) ? [...local, ...this.importedUses(declaration)] : local;
  });

  private importedUses(declaration: ts.Declaration): ts.Expression[] {
    const { mentions, defaultImports } = this.index();
    const name = declaredName(declaration);
    const names = new Set(name === undefined ? [] : [name]);
    const addDefaultImports = (): void => {
      for (const alias of defaultImports) if (this.symbols.resolve(alias) === declaration) names.add(alias.text);
    };
    if (hasModifier(declaration, ts.SyntaxKind.DefaultKeyword)) addDefaultImports();
    const uses: ts.Expression[] = [];
    for (const text of names) {
      for (const mention of mentions.get(text) ?? []) {
        const { parent } = mention;
        if (ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent)) names.add(parent.name.text);
        else if (ts.isExportAssignment(parent)) addDefaultImports();
        else if (ts.isPropertyAccessExpression(parent) && parent.name === mention) {
          if (
            this.isNamespace(parent.expression) &&
            this.symbols.membersOf(parent.expression, text).includes(declaration)
          ) {
            uses.push(parent);
          }
        } else if (ts.isIdentifier(mention) && isVariableUse(mention) && declarationOf(text, mention) !== declaration) {
          if (this.symbols.resolve(mention) === declaration) uses.push(mention);
        }
      }
    }
    return uses;
  }

  /** Whether the expression is a module or a namespace. */
  isNamespace(node: ts.Expression): boolean {
    const local = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (!ts.isIdentifier(node) || local === undefined || !isModuleLevel(local)) return false;
    const declaration = this.symbols.resolve(node);
    return declaration !== undefined && (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration));
  }

  /** Whether other files can name a variable, a function or a class. */
  isExported(declaration: ts.Declaration): boolean {
    if (!isModuleLevel(declaration)) return false;
    const file = declaration.getSourceFile();
    if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export || !ts.isExternalModule(file)) return true;
    return this.exportedNames(file).has(declaredName(declaration));
  }

  private readonly exportedNames = memoize((file: ts.SourceFile): ReadonlySet<string | undefined> => {
    const names = file.statements.flatMap((statement) => {
      if (ts.isExportAssignment(statement))
        return ts.isIdentifier(statement.expression) ? [statement.expression.text] : [];
      const clause =
        ts.isExportDeclaration(statement) && !statement.moduleSpecifier ? statement.exportClause : undefined;
      return clause && ts.isNamedExports(clause)
        ? clause.elements.map((item) => (item.propertyName ?? item.name).text)
        : [];
    });
    return new Set(names);
  });

  /** The accesses to a member, also through a type that it overrides or implements. */
  readonly ofMember = memoize((member: ts.Declaration): readonly ts.PropertyAccessExpression[] => {
    const name = declaredName(member) ?? "";
    return this.accessesOf(name).filter(({ expression }) => this.isMemberOf(expression, name, member));
  });

  /** The assignments to a property after its declaration. */
  readonly writesOfMember = memoize((member: ts.Declaration): readonly Write[] => {
    const name = declaredName(member) ?? assignedName(member);
    const writes = name === undefined ? [] : (this.index().writes.get(name) ?? []);
    return writes.filter(({ slot }) => slot.kind === "property" && this.isMemberOf(slot.holder, slot.name, member));
  });

  /** What is put into the container that a variable or member holds. */
  readonly insertionsInto = memoize((declaration: ts.Declaration): readonly Insertion[] => {
    const isVariable =
      ts.isVariableDeclaration(declaration) ||
      ts.isBindingElement(declaration) ||
      (ts.isParameter(declaration) && !ts.isParameterPropertyDeclaration(declaration, declaration.parent));
    if (isVariable) return insertionsAt(this.ofVariable(declaration), this);
    const name = declaredName(declaration) ?? assignedName(declaration) ?? "";
    return this.insertionsByName(name).filter(
      ({ container }) =>
        ts.isPropertyAccessExpression(container) && this.isMemberOf(container.expression, name, declaration),
    );
  });

  private readonly insertionsByName = memoize((name: string): Insertion[] => insertionsAt(this.accessesOf(name), this));

  /** The reads of any member with this name. */
  readonly accessesNamed = memoize((name: string): readonly Access[] =>
    (this.index().mentions.get(name) ?? []).flatMap((mention): Access[] => {
      const { parent } = mention;
      if (ts.isBindingElement(parent)) return (parent.propertyName ?? parent.name) === mention ? [parent] : [];
      return ts.isPropertyAccessExpression(parent) && parent.name === mention ? [parent] : [];
    }),
  );

  private readonly accessesOf = memoize((name: string) =>
    this.accessesNamed(name).filter(ts.isPropertyAccessExpression),
  );

  private isMemberOf(holder: ts.Expression, name: string, member: ts.Declaration): boolean {
    const [owner] = ownerOf(member);
    if (owner && isPrivate(member) && !contains(owner, holder)) return false;
    const members = this.symbols.membersOf(holder, name).filter((other) => isStatic(other) === isStatic(member));
    return this.symbols.sameMember(members, [member]);
  }

  readonly callersOf = memoize((body: Body): Callers => {
    const { uses, isComplete } = this.usesOfFunction(body);
    const calls = uses.flatMap((use) => callOf(use) ?? []);
    return { calls, escapes: !isComplete || calls.length < uses.length };
  });

  /** The expressions that stand for a function. */
  usesOfFunction(body: Body): Uses {
    const all = (uses: readonly ts.Expression[]): Uses => ({ uses, isComplete: true });
    if (ts.isConstructorDeclaration(body)) return all(this.constructionsOf(body.parent));
    if (ts.isFunctionDeclaration(body)) return all(this.ofVariable(body));
    if (ts.isMethodDeclaration(body)) return this.ofMethod(body);
    if (!ts.isArrowFunction(body) && !ts.isFunctionExpression(body)) return { uses: [], isComplete: false };
    const { parent } = wrapped(body);
    if (ts.isVariableDeclaration(parent)) return all(this.ofVariable(parent));
    return ts.isPropertyDeclaration(parent) || ts.isPropertyAssignment(parent) ? this.ofMethod(parent) : all([body]);
  }

  private ofMethod(member: ts.Declaration): Uses {
    const name = declaredName(member) ?? "";
    const accesses = this.accessesOf(name);
    const asked = isPrivate(member) || LISTENS.has(name) ? accesses : nearest(accesses, member, MAX_ACCESSES);
    const uses = asked.filter(({ expression }) => this.isMemberOf(expression, name, member));
    return { uses, isComplete: asked === accesses };
  }

  /** The callees of `new` and `super` that run a class's constructor. */
  constructionsOf(first: ts.Node): ts.Expression[] {
    const callees: ts.Expression[] = [];
    const classes = new Set(ts.isClassLike(first) ? [first] : []);
    for (const current of classes) {
      for (const use of this.ofVariable(current)) {
        if (ts.isNewExpression(use.parent) && use.parent.expression === use) callees.push(use);
        const subclass = ts.isHeritageClause(use.parent.parent) ? use.parent.parent.parent : undefined;
        if (subclass === undefined || !ts.isClassLike(subclass)) continue;
        const constructor = constructorOf(subclass);
        if (constructor === undefined) classes.add(subclass);
        else {
          walk(constructor, (node) => {
            if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.SuperKeyword)
              callees.push(node.expression);
            return !ts.isClassLike(node);
          });
        }
      }
    }
    return callees;
  }
}

/** The constructor that `new` runs for a class: its own, or the nearest that it inherits. */
export function constructorRunBy(symbols: Symbols, shape: ts.Node): ts.ConstructorDeclaration | undefined {
  return [...symbols.ancestorsOf(shape)].map(constructorOf).find((found) => found !== undefined);
}

function constructorOf(shape: ts.Node): ts.ConstructorDeclaration | undefined {
  return ts.isClassLike(shape) ? shape.members.filter(ts.isConstructorDeclaration).find(isFunction) : undefined;
}

export function isPrivate(member: ts.Declaration): boolean {
  return hasModifier(member, ts.SyntaxKind.PrivateKeyword) || declaredName(member)?.startsWith("#") === true;
}

/** In JavaScript, `this.name = …` declares a property. */
function assignedName(declaration: ts.Node): string | undefined {
  return isAssignment(declaration) ? declaredName(unwrap(declaration.left)) : undefined;
}

function isVariableUse(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return (
    parent.name !== node && parent.propertyName !== node && parent.label !== node && !ts.isExportAssignment(parent)
  );
}
