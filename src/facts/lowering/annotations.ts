import { ts } from "../../project/compiler.js";
import type { Annotation, Field, Keyword, Parameter, Shape, Signature, TypeParameter } from "../declarations.js";
import { descend, type Lowering } from "./context.js";
import { NONE } from "./nodes.js";
import { hasModifier, scopeIn, setType, shapeOf, typeNamed, valueNamed, variableOf } from "./scopes.js";

const { SyntaxKind } = ts;

const keyword = (word: Keyword): Annotation => ({ kind: "keyword", keyword: word });
const UNKNOWN = keyword("unknown");
const NULL = keyword("null");
const UNDEFINED = keyword("undefined");
const STRING = keyword("string");
const NUMBER = keyword("number");

const KEYWORDS: ReadonlyMap<ts.SyntaxKind, Annotation> = new Map([
  [SyntaxKind.NeverKeyword, keyword("never")],
  [SyntaxKind.UndefinedKeyword, UNDEFINED],
  [SyntaxKind.VoidKeyword, UNDEFINED],
  [SyntaxKind.StringKeyword, STRING],
  [SyntaxKind.TemplateLiteralType, STRING],
  [SyntaxKind.NumberKeyword, NUMBER],
  [SyntaxKind.BigIntKeyword, NUMBER],
  [SyntaxKind.BooleanKeyword, keyword("boolean")],
  [SyntaxKind.ObjectKeyword, keyword("object")],
  [SyntaxKind.SymbolKeyword, keyword("object")],
  [SyntaxKind.ThisType, keyword("this")],
]);

export const standardType = (name: string, ...args: Annotation[]): Annotation => ({
  kind: "reference",
  root: undefined,
  rest: [name],
  args,
});

/** The type that a declaration is given, in JavaScript by its doc comment. */
export function annotationOf(lowering: Lowering, node: ts.Node & { type?: ts.TypeNode }): Annotation | undefined {
  const type = node.type ?? (lowering.isJavaScript ? ts.getJSDocType(node) : undefined);
  return type && lowering.annotation(type);
}

export function annotationsOf(lowering: Lowering, nodes: readonly ts.TypeNode[] | undefined): readonly Annotation[] {
  return nodes === undefined ? NONE : nodes.map((node) => lowering.annotation(node));
}

export function lowerAnnotation(lowering: Lowering, node: ts.TypeNode): Annotation {
  if (node.kind <= SyntaxKind.LastToken) return KEYWORDS.get(node.kind) ?? UNKNOWN;
  descend(lowering);
  const annotation = composite(lowering, node);
  lowering.depth--;
  return annotation;
}

function composite(lowering: Lowering, node: ts.TypeNode): Annotation {
  const lower = (inner: ts.TypeNode): Annotation => lowering.annotation(inner);
  if (ts.isTypeReferenceNode(node)) return reference(lowering, partsOf(node.typeName), node.typeArguments);
  if (ts.isImportTypeNode(node)) return imported(lowering, node);
  if (ts.isUnionTypeNode(node)) return { kind: "union", members: node.types.map(lower) };
  if (ts.isArrayTypeNode(node)) return standardType("Array", lower(node.elementType));
  if (ts.isLiteralTypeNode(node)) return constant(node.literal);
  if (ts.isFunctionTypeNode(node) || ts.isConstructorTypeNode(node)) {
    return { kind: "signature", signature: signatureOf(lowering, node), isConstructor: ts.isConstructorTypeNode(node) };
  }
  if (ts.isTypeLiteralNode(node))
    return { kind: "shape", shape: withMembers(lowering, shapeOf(lowering, "type", undefined), node.members) };
  if (ts.isExpressionWithTypeArguments(node)) return reference(lowering, partsOf(node.expression), node.typeArguments);
  if (ts.isIntersectionTypeNode(node)) return { kind: "intersection", members: node.types.map(lower) };
  if (ts.isTupleTypeNode(node)) return standardType("Tuple", ...node.elements.map(lower));
  if (ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node) || ts.isJSDocNonNullableType(node))
    return lower(node.type);
  if (ts.isTypeOperatorNode(node)) return node.operator === SyntaxKind.ReadonlyKeyword ? lower(node.type) : STRING;
  if (ts.isIndexedAccessTypeNode(node))
    return { kind: "lookup", object: lower(node.objectType), key: lower(node.indexType) };
  if (ts.isJSDocNullableType(node)) return { kind: "union", members: [lower(node.type), NULL] };
  if (ts.isOptionalTypeNode(node) || ts.isJSDocOptionalType(node))
    return { kind: "union", members: [lower(node.type), UNDEFINED] };
  if (ts.isMappedTypeNode(node)) return standardType("Record", STRING, node.type ? lower(node.type) : UNKNOWN);
  if (ts.isTypeQueryNode(node)) {
    const [root = "", ...rest] = partsOf(node.exprName);
    return { kind: "typeof", variable: valueNamed(lowering, root), rest };
  }
  if (ts.isTypePredicateNode(node)) {
    const { parameterName, assertsModifier, type } = node;
    const names = ts.isFunctionLike(node.parent) ? valueParameters(node.parent).map(({ name }) => keyOf(name)) : [];
    const parameter = ts.isIdentifier(parameterName) ? names.indexOf(parameterName.text) : -1;
    return { kind: "predicate", parameter, asserts: assertsModifier !== undefined, type: type && lower(type) };
  }
  return KEYWORDS.get(node.kind) ?? UNKNOWN;
}

function constant(node: ts.LiteralTypeNode["literal"]): Annotation {
  if (node.kind === SyntaxKind.NullKeyword) return NULL;
  if (ts.isStringLiteralLike(node)) return { kind: "constant", value: node.text };
  if (node.kind === SyntaxKind.TrueKeyword || node.kind === SyntaxKind.FalseKeyword) {
    return { kind: "constant", value: node.kind === SyntaxKind.TrueKeyword };
  }
  return NUMBER;
}

function partsOf(name: ts.Node): string[] {
  if (ts.isQualifiedName(name)) return [...partsOf(name.left), name.right.text];
  if (ts.isPropertyAccessExpression(name)) return [...partsOf(name.expression), name.name.text];
  return [ts.isIdentifier(name) ? name.text : ""];
}

/** `import("./module").Name` is a name that is imported on the spot. */
function imported(lowering: Lowering, { argument, qualifier, isTypeOf, typeArguments }: ts.ImportTypeNode): Annotation {
  const [name, ...rest] = qualifier ? partsOf(qualifier) : [];
  const literal = ts.isLiteralTypeNode(argument) ? argument.literal : undefined;
  if (isTypeOf || name === undefined || literal === undefined || !ts.isStringLiteral(literal)) return UNKNOWN;
  const root = variableOf(lowering.fn, "import", name);
  root.source = { specifier: { text: literal.text, isRequired: false }, name };
  return { kind: "reference", root, rest, args: annotationsOf(lowering, typeArguments) };
}

function reference(lowering: Lowering, parts: string[], args: readonly ts.TypeNode[] | undefined): Annotation {
  const root = typeNamed(lowering, parts[0] ?? "");
  const rest = root === undefined ? parts : parts.length > 1 ? parts.slice(1) : NONE;
  return { kind: "reference", root, rest, args: annotationsOf(lowering, args) };
}

/** Opens a scope with the type parameters, if there are any. The caller restores the scope. */
export function declareTypeParameters(
  lowering: Lowering,
  nodes: readonly ts.TypeParameterDeclaration[] | undefined,
): readonly TypeParameter[] {
  if (nodes === undefined) return NONE;
  lowering.scope = scopeIn(lowering.scope);
  const declared = nodes.map((node) => {
    const parameter: TypeParameter = { kind: "type-parameter", constraint: undefined };
    setType(lowering.scope, node.name.text, parameter);
    return { parameter, node };
  });
  for (const { parameter, node } of declared)
    parameter.constraint = node.constraint && lowering.annotation(node.constraint);
  return declared.map(({ parameter }) => parameter);
}

/** A function's parameters without the `this` that only gives a type. */
export function valueParameters({ parameters }: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  const [first] = parameters;
  return first && keyOf(first.name) === "this" ? parameters.slice(1) : parameters;
}

export function signatureOf(lowering: Lowering, node: ts.SignatureDeclaration): Signature {
  const { scope } = lowering;
  const typeParameters = declareTypeParameters(lowering, node.typeParameters);
  const parameters = valueParameters(node).map((one): Parameter => ({
    annotation: annotationOf(lowering, one),
    isOptional: one.questionToken !== undefined,
    isRest: one.dotDotDotToken !== undefined,
  }));
  const returns = node.type && lowering.annotation(node.type);
  lowering.scope = scope;
  return { typeParameters, parameters, returns };
}

/** The name of a member. One of the language's own symbols is spelled `@@iterator`. */
export function keyOf(name: ts.Node): string | undefined {
  if (ts.isMemberName(name) || ts.isStringLiteralLike(name) || ts.isNumericLiteral(name)) return name.text;
  if (ts.isJsxNamespacedName(name)) return `${name.namespace.text}:${name.name.text}`;
  if (!ts.isComputedPropertyName(name)) return undefined;
  const [root, symbol] = partsOf(name.expression);
  if (root === "Symbol" && symbol !== undefined) return `@@${symbol}`;
  return ts.isStringLiteralLike(name.expression) ? name.expression.text : undefined;
}

/** The field that a member declares. Accessors and overloads of one name share it. */
export function fieldOf(shape: Shape, node: ts.Node & { questionToken?: ts.Node }, name: string): Field {
  const isStatic = hasModifier(node, SyntaxKind.StaticKeyword);
  const table = isStatic ? shape.statics : shape.fields;
  const isPrivate = name.startsWith("#") || hasModifier(node, SyntaxKind.PrivateKeyword);
  const field: Field = table.get(name) ?? {
    name,
    shape,
    visibility: isPrivate ? "private" : hasModifier(node, SyntaxKind.ProtectedKeyword) ? "protected" : "public",
    isStatic,
    isReadonly: hasModifier(node, SyntaxKind.ReadonlyKeyword),
    isOptional: node.questionToken !== undefined,
    isDecorated: hasModifier(node, SyntaxKind.Decorator),
    annotation: undefined,
    initializer: undefined,
    method: undefined,
    getter: undefined,
    setter: undefined,
  };
  table.set(name, field);
  return field;
}

/** Adds a member that has a type and no code. Of overloads, the first counts. */
export function declareMember(lowering: Lowering, shape: Shape, node: ts.TypeElement | ts.ClassElement): void {
  const name = node.name && keyOf(node.name);
  if (ts.isIndexSignatureDeclaration(node)) shape.element = annotationOf(lowering, node);
  else if (ts.isCallSignatureDeclaration(node)) shape.call ??= signatureOf(lowering, node);
  if (name === undefined || ts.isSetAccessor(node)) return;
  fieldOf(shape, node, name).annotation ??=
    ts.isMethodSignature(node) || ts.isMethodDeclaration(node)
      ? { kind: "signature", signature: signatureOf(lowering, node), isConstructor: false }
      : annotationOf(lowering, node);
}

export function withMembers(lowering: Lowering, shape: Shape, members: readonly ts.TypeElement[]): Shape {
  for (const member of members) declareMember(lowering, shape, member);
  return shape;
}
