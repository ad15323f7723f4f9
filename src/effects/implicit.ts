import { memberNameOf } from "../flow/constant.js";
import { isAssignment, isStatic, lastNameOf, receiverOf } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { mayBeSame } from "./aliasing.js";
import type { Effects } from "./effects.js";
import { isOpenType } from "./nullability.js";
import { isLibrary } from "./symbols.js";

const CONVERSIONS = ["toString", "valueOf", "toJSON"];
const CONVERTS_ARGUMENTS = /^(String|Number|stringify)$/;
const CONVERTS_ELEMENTS = /^(join|sort|toSorted)$/;
const ENUMERATES_ARGUMENTS = /^(values|entries|assign|stringify|structuredClone)$/;
const CONVERTING_OPERATOR = /^([-+*/%&|^]|\*\*|<<|>>>?)=?$|^([<>]=?|[=!]=|~)$/;

/** The project's code that a node runs although it names none: conversions, getters and static initializers. */
export function implicitCodeOf(effects: Effects, node: ts.Node): ts.Node[] {
  if (ts.isClassLike(node)) {
    return node.members.filter(
      (member) => ts.isClassStaticBlockDeclaration(member) || (ts.isPropertyDeclaration(member) && isStatic(member)),
    );
  }
  return [
    ...convertedBy(node).flatMap((value) => conversionsOf(effects, value)),
    ...enumeratedBy(node).flatMap((value) => accessorsOf(effects, value)),
  ].filter((declaration) => !isLibrary(declaration));
}

/** The values that a node turns into a text or a number. */
function convertedBy(node: ts.Node): readonly ts.Expression[] {
  const converts = (operator: ts.SyntaxKind): boolean => CONVERTING_OPERATOR.test(ts.tokenToString(operator) ?? "");
  if (ts.isTemplateSpan(node)) return [node.expression];
  if (ts.isPrefixUnaryExpression(node)) return converts(node.operator) ? [node.operand] : [];
  if (ts.isBinaryExpression(node)) return converts(node.operatorToken.kind) ? [node.left, node.right] : [];
  if (!ts.isCallExpression(node)) return [];
  const name = lastNameOf(node.expression) ?? "";
  const receiver = receiverOf(node);
  if (receiver && CONVERTS_ELEMENTS.test(name)) return [receiver];
  return CONVERTS_ARGUMENTS.test(name) ? node.arguments : [];
}

function conversionsOf(effects: Effects, value: ts.Expression): ts.Node[] {
  const { symbols, dispatch } = effects;
  const { members, mentions } = effects.index();
  const names = CONVERSIONS.filter((name) => members.has(name));
  if (names.length === 0 && !mentions.has("toPrimitive")) return [];
  const variants = symbols.variantsOf(symbols.typeOf(value));
  const elements = variants.flatMap((variant) => variant.getNumberIndexType() ?? []);
  const primitives = [...variants, ...elements]
    .flatMap((type) => (mentions.has("toPrimitive") ? type.getProperties() : []))
    .flatMap(({ name, declarations = [] }) => (name.startsWith("__@toPrimitive") ? declarations : []));
  return [
    ...primitives,
    ...names.flatMap((name) => dispatch.membersOf(value, name)),
    ...names.flatMap((name) => elements.flatMap((element) => symbols.membersOfType(element, name))),
  ];
}

/** The objects of which a node can touch any property. */
function enumeratedBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isSpreadAssignment(node) || ts.isJsxSpreadAttribute(node)) return [node.expression];
  if (ts.isElementAccessExpression(node)) return memberNameOf(node) === undefined ? [node.expression] : [];
  if (ts.isBindingElement(node)) {
    const isOpen = node.dotDotDotToken ?? (node.propertyName && ts.isComputedPropertyName(node.propertyName));
    return isOpen && ts.isObjectBindingPattern(node.parent) ? [node.parent] : [];
  }
  if (isAssignment(node)) return ts.isObjectLiteralExpression(node.left) ? [node.right] : [];
  return ts.isCallExpression(node) && ENUMERATES_ARGUMENTS.test(lastNameOf(node.expression) ?? "")
    ? node.arguments
    : [];
}

/** The accessors that an object can have, by the names of its type's properties. */
function accessorsOf(effects: Effects, object: ts.Node): ts.Node[] {
  const { symbols } = effects;
  const { accessors, members } = effects.index();
  if (accessors.size === 0) return [];
  const type = symbols.typeOf(object);
  if (isOpenType(effects, type)) return [];
  return symbols
    .variantsOf(type)
    .flatMap((variant) => (symbols.checker().isArrayLikeType(variant) ? [] : variant.getProperties()))
    .flatMap(({ name }) => (accessors.has(name) ? (members.get(name) ?? []) : []))
    .filter((member) => ts.isAccessor(member) && mayBeSame(effects, symbols.typeOf(member.parent), type));
}
