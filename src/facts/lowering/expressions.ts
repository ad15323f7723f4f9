import { ts } from "../../project/compiler.js";
import type { Expression, Property } from "../code.js";
import { annotationsOf, keyOf, standardType } from "./annotations.js";
import { adopt, descend, type Lowering } from "./context.js";
import { lowerMarkup } from "./markup.js";
import * as make from "./nodes.js";
import { lowerBinary, lowerNamed, lowerUnary } from "./operators.js";
import { isTarget } from "./patterns.js";
import { valueNamed } from "./scopes.js";

const { SyntaxKind } = ts;

export function lowerExpression(lowering: Lowering, node: ts.Expression): Expression {
  if (ts.isIdentifier(node)) {
    const text = node.text;
    return text === "undefined"
      ? make.literal(lowering, node, undefined)
      : make.name(lowering, node, valueNamed(lowering, text));
  }
  if (node.kind <= SyntaxKind.LastToken) return token(lowering, node);
  descend(lowering);
  const expression = compound(lowering, node);
  lowering.depth--;
  return expression;
}

function token(lowering: Lowering, node: ts.Expression): Expression {
  const { kind } = node;
  if (kind === SyntaxKind.ThisKeyword || kind === SyntaxKind.SuperKeyword)
    return make.self(lowering, node, kind === SyntaxKind.SuperKeyword);
  if (ts.isStringLiteralLike(node)) return make.literal(lowering, node, node.text);
  if (ts.isNumericLiteral(node)) return make.literal(lowering, node, Math.min(Number(node.text), Number.MAX_VALUE));
  if (kind === SyntaxKind.NullKeyword) return make.literal(lowering, node, null);
  if (kind === SyntaxKind.TrueKeyword || kind === SyntaxKind.FalseKeyword)
    return make.literal(lowering, node, kind === SyntaxKind.TrueKeyword);
  const other = make.operation(lowering, node, kind === SyntaxKind.BigIntLiteral ? "arithmetic" : "unknown", []);
  if (kind === SyntaxKind.RegularExpressionLiteral) other.cast = standardType("RegExp");
  return other;
}

function compound(lowering: Lowering, node: ts.Expression): Expression {
  if (ts.isPropertyAccessExpression(node)) {
    return make.member(
      lowering,
      node,
      lowering.expression(node.expression),
      node.name.text,
      node.questionDotToken !== undefined,
    );
  }
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    const call = make.call(
      lowering,
      node,
      lowering.expression(node.expression),
      lowerAll(lowering, node.arguments ?? []),
    );
    call.typeArguments = annotationsOf(lowering, node.typeArguments);
    call.isNew = ts.isNewExpression(node);
    call.isOptional = ts.isCallExpression(node) && node.questionDotToken !== undefined;
    return call;
  }
  if (ts.isBinaryExpression(node)) return lowerBinary(lowering, node);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return lowerUnary(lowering, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node))
    return lowering.closure(node, node.name && keyOf(node.name));
  if (ts.isObjectLiteralExpression(node))
    return make.object(
      lowering,
      node,
      node.properties.map((one) => property(lowering, one)),
    );
  if (ts.isArrayLiteralExpression(node)) return make.array(lowering, node, lowerAll(lowering, node.elements));
  if (ts.isElementAccessExpression(node)) return elementAccess(lowering, node);
  if (ts.isConditionalExpression(node)) {
    const { pos, end } = node;
    const test = lowering.expression(node.condition);
    const [whenTrue, whenFalse] = [lowering.expression(node.whenTrue), lowering.expression(node.whenFalse)];
    const choice: Expression = {
      kind: "conditional",
      pos,
      end,
      fn: lowering.fn,
      parent: undefined,
      cast: undefined,
      test,
      whenTrue,
      whenFalse,
    };
    return adopt(adopt(adopt(choice, test), whenTrue), whenFalse);
  }
  if (ts.isTemplateExpression(node)) return make.operation(lowering, node, "text", partsOf(lowering, node));
  if (ts.isAwaitExpression(node)) return make.unary(lowering, node, "await", lowering.expression(node.expression));
  return wrapper(lowering, node) ?? rarer(lowering, node);
}

const lowerAll = (lowering: Lowering, nodes: readonly ts.Expression[]): Expression[] =>
  nodes.map((node) => lowering.expression(node));

const partsOf = (lowering: Lowering, template: ts.TemplateLiteral): Expression[] =>
  ts.isTemplateExpression(template) ? template.templateSpans.map((span) => lowering.expression(span.expression)) : [];

/** Syntax that leaves no trace at run time. */
function wrapper(lowering: Lowering, node: ts.Expression): Expression | undefined {
  const isPlain =
    ts.isParenthesizedExpression(node) || ts.isSatisfiesExpression(node) || ts.isExpressionWithTypeArguments(node);
  if (!isPlain && !ts.isNonNullExpression(node) && !ts.isAssertionExpression(node)) return undefined;
  const inner = lowering.expression(node.expression);
  const documented = lowering.isJavaScript && ts.isParenthesizedExpression(node) ? ts.getJSDocTypeTag(node) : undefined;
  const type = ts.isAssertionExpression(node) ? node.type : documented?.typeExpression.type;
  if (ts.isNonNullExpression(node)) inner.cast ??= "!";
  else if (type && !ts.isConstTypeReference(type)) inner.cast = lowering.annotation(type);
  return inner;
}

function rarer(lowering: Lowering, node: ts.Expression): Expression {
  if (ts.isSpreadElement(node)) return make.unary(lowering, node, "spread", lowering.expression(node.expression));
  if (ts.isTypeOfExpression(node)) return make.unary(lowering, node, "typeof", lowering.expression(node.expression));
  if (ts.isVoidExpression(node)) {
    const nothing = make.literal(lowering, node, undefined);
    if (ts.isLiteralExpression(node.expression)) return nothing;
    return make.operation(lowering, node, "sequence", [lowering.expression(node.expression), nothing]);
  }
  if (ts.isDeleteExpression(node)) {
    const target = lowering.expression(node.expression);
    return isTarget(target)
      ? make.assign(lowering, node, "delete", target, make.literal(lowering, node, undefined))
      : target;
  }
  if (ts.isYieldExpression(node)) {
    const value = node.expression ? lowering.expression(node.expression) : make.literal(lowering, node, undefined);
    return make.unary(
      lowering,
      node,
      "yield",
      node.asteriskToken ? make.unary(lowering, node, "spread", value) : value,
    );
  }
  if (ts.isTaggedTemplateExpression(node)) {
    const tag = lowering.expression(node.tag);
    return make.call(lowering, node, tag, [
      make.array(lowering, node.template, []),
      ...partsOf(lowering, node.template),
    ]);
  }
  if (ts.isClassExpression(node)) return lowering.class(node);
  if (ts.isJsxElement(node)) return markup(lowering, node, node.openingElement, node.children);
  if (ts.isJsxSelfClosingElement(node)) return markup(lowering, node, node, []);
  if (ts.isJsxFragment(node)) return markup(lowering, node, undefined, node.children);
  if (ts.isJsxExpression(node) && node.expression) return lowering.expression(node.expression);
  return make.operation(lowering, node, "unknown", []);
}

function elementAccess(lowering: Lowering, node: ts.ElementAccessExpression): Expression {
  const object = lowering.expression(node.expression);
  const key = lowering.expression(node.argumentExpression);
  const isOptional = node.questionDotToken !== undefined;
  const constant = key.kind === "name" && key.variable.kind === "constant" ? key.variable.initializer : key;
  if (constant?.kind === "literal") return make.member(lowering, node, object, String(constant.value), isOptional);
  const isSymbol = key.kind === "member" && key.object.kind === "name" && key.object.variable.name === "Symbol";
  return isSymbol
    ? make.member(lowering, node, object, `@@${key.name}`, isOptional)
    : make.index(lowering, node, object, key, isOptional);
}

function property(lowering: Lowering, node: ts.ObjectLiteralElementLike | ts.JsxAttributeLike): Property {
  if (ts.isSpreadAssignment(node) || ts.isJsxSpreadAttribute(node)) {
    return { name: undefined, value: lowering.expression(node.expression), omits: make.NONE };
  }
  const name = keyOf(node.name);
  let value: Expression;
  if (ts.isShorthandPropertyAssignment(node)) value = lowering.expression(node.name);
  else if (!ts.isPropertyAssignment(node) && !ts.isJsxAttribute(node)) value = lowering.closure(node, name);
  else value = node.initializer ? lowerNamed(lowering, node.initializer, name) : make.literal(lowering, node, true);
  return { name, value, omits: undefined };
}

function markup(
  lowering: Lowering,
  node: ts.Node,
  opening: ts.JsxOpeningLikeElement | undefined,
  children: readonly ts.JsxChild[],
): Expression {
  return lowerMarkup(
    lowering,
    node,
    opening,
    opening?.attributes.properties.map((one) => property(lowering, one)) ?? [],
    children,
  );
}
