import { constantOf, memberNameOf } from "../flow/constant.js";
import { entryOf } from "../flow/reference.js";
import { isConst } from "../flow/scope.js";
import { contains, declaredName, hasModifier, isAccess, isWrapper, receiverOf, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { mayBeSame, objectTypeOf, someOf } from "./aliasing.js";
import type { Effects } from "./effects.js";
import { isLookup, isNullChecked, isOpenType } from "./nullability.js";
import { isLibrary } from "./symbols.js";

/** One of the places that a reference's value is fetched from. */
export type Cell =
  | { kind: "variable"; node: ts.Identifier }
  /** Without a name, the key is a variable. */
  | { kind: "member"; holder: ts.Expression; name: string | undefined }
  | { kind: "entry"; holder: ts.Expression }
  | { kind: "result"; node: ts.CallExpression };

/** The cells of a reference's path and of its keys. */
export function cellsOf(expression: ts.Expression): Cell[] {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return node.text === "undefined" ? [] : [{ kind: "variable", node }];
  if (isAccess(node)) {
    const keys = ts.isElementAccessExpression(node) ? cellsOf(node.argumentExpression) : [];
    return [
      ...cellsOf(node.expression),
      ...keys,
      { kind: "member", holder: node.expression, name: memberNameOf(node) },
    ];
  }
  if (!ts.isCallExpression(node)) return [];
  const holder = receiverOf(node);
  const own: Cell =
    holder && (entryOf(node, "get") ?? entryOf(node, "has")) ? { kind: "entry", holder } : { kind: "result", node };
  return [...cellsOf(holder ?? node.expression), ...node.arguments.flatMap(cellsOf), own];
}

export function declarationsOf({ symbols }: Effects, cell: Cell): ts.Declaration[] {
  return cell.kind === "member" && cell.name !== undefined ? symbols.membersOf(cell.holder, cell.name) : [];
}

export function isStandardLibrary(declaration: ts.Node): boolean {
  return isLibrary(declaration) && /\/lib\.[\w.]+\.d\.ts$/.test(declaration.getSourceFile().fileName);
}

/** Whether reading a cell runs no code, so that nobody can tell how often or when it is read. */
export function isInert(effects: Effects, cell: Cell): boolean {
  if (cell.kind === "variable" || cell.kind === "result") return cell.kind === "variable";
  const { symbols } = effects;
  const { members, accessors } = effects.index();
  const type = objectTypeOf(effects, cell.holder);
  const standsIn = ({ parent }: ts.Node): boolean => mayBeSame(effects, symbols.typeOf(parent), type);
  if (isIntercepted(effects, type, cell.kind === "member" ? cell.name : "get")) return false;
  if (cell.kind === "entry") {
    const declared = symbols.membersOf(cell.holder, "get");
    return declared.length > 0 && declared.every(isStandardLibrary) && !isImitated(effects, type);
  }
  const declared =
    cell.name === undefined
      ? symbols
          .checker()
          .getPropertiesOfType(type.getNonNullableType())
          .flatMap(({ declarations }) => declarations ?? [])
      : declarationsOf(effects, cell);
  if (declared.some((member) => (ts.isAccessor(member) && !isStandardLibrary(member)) || isDecorated(member)))
    return false;
  if (cell.name === undefined || !accessors.has(cell.name)) return true;
  return !someOf(members.get(cell.name)?.filter(ts.isGetAccessor) ?? [], standsIn);
}

/** Whether the project makes an object with a `get` or `has` of its own that can pass for this kind of map. */
function isImitated(effects: Effects, map: ts.Type): boolean {
  const { members, mentions } = effects.index();
  const owners = new Set<ts.Node>(
    ["get", "has"].flatMap((name) => members.get(name) ?? []).map(({ parent }) => parent),
  );
  const instancesOf = (owner: ts.Node): ts.Node[] => {
    const name = ts.isClassLike(owner) ? declaredName(owner) : undefined;
    const uses = name === undefined ? [] : (mentions.get(name) ?? []).map(({ parent }) => parent);
    return [owner, ...uses.filter(ts.isNewExpression), ...uses.filter(ts.isExpressionWithTypeArguments)];
  };
  const { symbols } = effects;
  const isMapLike = (owner: ts.Node): boolean => symbols.propertyOf(symbols.typeOf(owner), "has") !== undefined;
  const fits = (node: ts.Node): boolean => symbols.checker().isTypeAssignableTo(symbols.typeOf(node), map);
  return [...owners].filter(isMapLike).flatMap(instancesOf).some(fits);
}

function isDecorated(member: ts.Node): boolean {
  return ts.canHaveDecorators(member) && ts.getDecorators(member) !== undefined;
}

/** Whether the project makes a proxy of this type, or defines a property of it by a call. */
function isIntercepted(effects: Effects, type: ts.Type, name: string | undefined): boolean {
  const { mentions } = effects.index();
  const checker = effects.symbols.checker();
  const isAlike = (other: ts.Type | undefined): boolean =>
    other !== undefined && !isOpenType(effects, other) && hasMembers(checker, other) && mayBeSame(effects, other, type);
  const proxies = (mentions.get("Proxy") ?? []).map(({ parent }) => parent).filter(ts.isNewExpression);
  if (proxies.some((proxy) => isAlike(effects.symbols.typeOf(proxy)) || isAlike(checker.getContextualType(proxy))))
    return true;
  const definers = ["defineProperty", "defineProperties"].flatMap((method) => mentions.get(method) ?? []);
  return definers.some(({ parent: { parent: call } }) => {
    const [target, key] = ts.isCallExpression(call) ? call.arguments : [];
    if (target === undefined || key === undefined) return false;
    const literal = ts.isObjectLiteralExpression(key) ? key.properties.map(declaredName) : undefined;
    const names = literal ?? [constantOf(key) ?? []].flat().map(({ value }) => String(value));
    const holder = objectTypeOf(effects, target);
    if (names.length === 0 || name === undefined) return isAlike(holder);
    return names.includes(name) && (mayBeSame(effects, holder, type) || !effects.symbols.propertyOf(holder, name));
  });
}

/** `{}` and `object` fit everything, and so say nothing. */
function hasMembers(checker: ts.TypeChecker, type: ts.Type): boolean {
  return checker.getPropertiesOfType(type).length + checker.getIndexInfosOfType(type).length > 0;
}

/** Whether an object is there by its declaration alone, so that a member of it can be read before any check. */
export function isSurelyThere(effects: Effects, holder: ts.Expression): boolean {
  if (holder.kind === ts.SyntaxKind.ThisKeyword) return true;
  if (isWrapper(holder) || !isNullChecked(effects, holder) || isLookup(effects, holder)) return false;
  const checker = effects.symbols.checker();
  const symbol = checker.getSymbolAtLocation(holder);
  const declaration = symbol?.valueDeclaration;
  if (symbol === undefined || (declaration && isSetLater(effects, declaration))) return false;
  const type = checker.getTypeOfSymbol(symbol);
  return !effects.symbols.isNullable(type) && !isOpenType(effects, type);
}

/** `let a: T;`, `a!: T`, or a variable that holds what an array or a record may lack. */
function isSetLater(effects: Effects, declaration: ts.Declaration): boolean {
  if (ts.isPropertyDeclaration(declaration)) {
    return declaration.exclamationToken !== undefined || hasModifier(declaration, ts.SyntaxKind.DeclareKeyword);
  }
  if (ts.isBindingElement(declaration)) return ts.isArrayBindingPattern(declaration.parent);
  if (!ts.isVariableDeclaration(declaration)) return false;
  const { initializer } = declaration;
  if (initializer === undefined) return !isConst(declaration) && !isLibrary(declaration);
  return ts.isNonNullExpression(initializer) || ts.isAssertionExpression(initializer) || isLookup(effects, initializer);
}

/** Whether reading the reference can neither throw nor run code, wherever it is done. */
export function isHarmlessRead(
  effects: Effects,
  read: ts.Expression,
  isGuarded: (holder: ts.Expression) => boolean = () => false,
): boolean {
  return cellsOf(read).every((cell) => {
    if (cell.kind === "result") return false;
    // An undeclared global throws when it is read.
    if (cell.kind === "variable") return isDeclaredBefore(effects, cell.node);
    const isOptional = (cell.holder.parent as ts.PropertyAccessExpression).questionDotToken !== undefined;
    return isInert(effects, cell) && (isOptional || isGuarded(cell.holder) || isSurelyThere(effects, cell.holder));
  });
}

function isDeclaredBefore({ symbols }: Effects, name: ts.Identifier): boolean {
  const declaration = symbols.resolve(name);
  if (declaration === undefined || isLibrary(declaration)) return false;
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient) return false;
  // A `switch` can jump past a declaration.
  const clause = ts.findAncestor(declaration, ts.isCaseOrDefaultClause);
  if (clause !== undefined && !contains(clause, name)) return false;
  return declaration.getSourceFile() !== name.getSourceFile() || declaration.pos < name.pos;
}
