import { isNullishLiteral, memberNameOf } from "../../flow/constant.js";
import { declaredName, isAccess, isAssignment, unwrap } from "../../flow/syntax.js";
import { bindingKey, reassignmentsOf, type Write } from "../../flow/writes.js";
import { COLLECTION_TYPES, INERT_JSX_SOURCES } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import {
  builtinTypesOf,
  hasPrimitiveElements,
  isLibraryObject,
  isOpen,
  isPrimitive,
  membersOf,
  originOf,
} from "../../types/checker/index.js";
import { accessorsOf, calleesOf, hasOwnIterator, type Semantics } from "../semantics/index.js";
import type { Property } from "./locations.js";

/** Something that running code can do, other than compute a value or throw. */
export type Effect =
  | { kind: "assign"; target: { kind: "variable"; name: ts.Identifier } | Property }
  /** A method of the language changes the elements of an array, a map or a set, or the position of a pattern. */
  | { kind: "mutate"; object: ts.Expression }
  /** It asks or tells the outside world, and changes nothing that the program can read. */
  | { kind: "volatile" }
  /** Code that cannot be seen runs. */
  | { kind: "unknown" };

/** An effect, or code of the project that runs and has effects of its own. */
export type Step = Effect | { kind: "run"; code: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration };

export const UNKNOWN: Effect = { kind: "unknown" };

const { SyntaxKind } = ts;
const COERCING_OPERATOR = /^([-+*/%&|^]|\*\*|<<|>>>?)=?$|^([<>]=?|[=!]=|~|\+\+|--)$/;

/** What a node other than a call does by itself, once its operands are evaluated. */
export function stepsOfOperation(semantics: Semantics, node: ts.Node): Step[] {
  const writes = reassignmentsOf(node);
  return [...writes.flatMap((write) => stepsOfWrite(semantics, write)), ...implicitSteps(semantics, node)];
}

function stepsOfWrite({ codebase }: Semantics, { slot }: Write): Step[] {
  if (slot.kind === "variable") return [{ kind: "assign", target: slot }];
  if (slot.kind === "entry" || slot.kind === "merge") return [UNKNOWN];
  const name = slot.kind === "property" ? slot.name : undefined;
  const members = name === undefined ? [] : membersOf(codebase, slot.holder, name);
  // What looks like a field of a library's object can be a setter.
  const isForeign =
    isLibraryObject(codebase, slot.holder) ||
    members.some((member) => (originOf(member)?.source ?? "ecmascript") !== "ecmascript");
  const key = slot.kind === "element" ? slot.key : undefined;
  const own: Step = { kind: "assign", target: { kind: "property", holder: slot.holder, name, key } };
  return isForeign || name === "__proto__" ? [own, UNKNOWN] : [own];
}

/** The code that the language runs although no call is written. */
function implicitSteps(semantics: Semantics, node: ts.Node): Step[] {
  if (isAccess(node)) {
    const key = ts.isElementAccessExpression(node) ? coercion(semantics, node.argumentExpression) : [];
    return [...key, ...access(semantics, node.expression, memberNameOf(node))];
  }
  if (ts.isBinaryExpression(node)) return stepsOfOperator(semantics, node);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return coerces(node.operator) ? coercion(semantics, node.operand) : [];
  if (ts.isTemplateSpan(node) || ts.isComputedPropertyName(node)) return coercion(semantics, node.expression);
  if (ts.isSpreadAssignment(node) || ts.isJsxSpreadAttribute(node) || ts.isForInStatement(node))
    return access(semantics, node.expression, undefined);
  if (ts.isSpreadElement(node)) return iteration(semantics, node.expression);
  if (ts.isForOfStatement(node)) return node.awaitModifier ? [UNKNOWN] : iteration(semantics, node.expression);
  if (ts.isArrayBindingPattern(node)) return iteration(semantics, node);
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent))
    return access(semantics, node.parent, node.dotDotDotToken ? undefined : bindingKey(node));
  if (ts.isJsxOpeningLikeElement(node) || ts.isJsxOpeningFragment(node))
    return isJsxInert(semantics, node) ? [] : [UNKNOWN];
  const isDisposed = ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.Using) !== 0;
  return isDisposed || ts.isClassLike(node) || ts.isWithStatement(node) || ts.isModuleDeclaration(node)
    ? [UNKNOWN]
    : [];
}

function coerces(operator: ts.SyntaxKind): boolean {
  return COERCING_OPERATOR.test(ts.tokenToString(operator) ?? "");
}

function stepsOfOperator(semantics: Semantics, node: ts.BinaryExpression): Step[] {
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === SyntaxKind.InKeyword) return accessorsOf(semantics, right, undefined) ? [] : [UNKNOWN];
  if (operatorToken.kind === SyntaxKind.InstanceOfKeyword)
    return semantics.mentionsOf("hasInstance").length > 0 ? [UNKNOWN] : [];
  if (isAssignment(node) && (ts.isArrayLiteralExpression(left) || ts.isObjectLiteralExpression(left)))
    return destructuring(semantics, left, right);
  const isNullTest = isNullishLiteral(left) || isNullishLiteral(right);
  const isEquality = /^[=!]=$/.test(operatorToken.getText());
  if (!coerces(operatorToken.kind) || (isEquality && isNullTest)) return [];
  return [...coercion(semantics, left), ...coercion(semantics, right)];
}

/** `[a, b] = value` or `({ a, b } = value)`. What a nested pattern takes apart has no expression to ask about. */
function destructuring(
  semantics: Semantics,
  pattern: ts.ArrayLiteralExpression | ts.ObjectLiteralExpression,
  value: ts.Expression,
): Step[] {
  const isNested = (part: ts.Node): boolean =>
    ts.isArrayLiteralExpression(part) ||
    ts.isObjectLiteralExpression(part) ||
    (!isAccess(part) && ts.forEachChild(part, isNested) === true);
  if (ts.forEachChild(pattern, isNested)) return [UNKNOWN];
  if (ts.isArrayLiteralExpression(pattern)) return iteration(semantics, value);
  return pattern.properties.flatMap((property) => access(semantics, value, declaredName(property)));
}

/** Reading or writing one property; without a name, any of them. */
export function access(semantics: Semantics, holder: ts.Node, name: string | undefined): Step[] {
  const { codebase } = semantics;
  const isUnlisted = name === undefined && (isOpen(codebase, holder) || isLibraryObject(codebase, holder));
  const accessors = isUnlisted ? undefined : accessorsOf(semantics, holder, name);
  return accessors?.map((code) => ({ kind: "run", code })) ?? [UNKNOWN];
}

/** Turning a value into a text or a number, which runs an object's own code. */
export function coercion({ codebase }: Semantics, value: ts.Expression): Step[] {
  return isPrimitive(codebase, value) || hasPrimitiveElements(codebase, value) ? [] : [UNKNOWN];
}

export function iteration(semantics: Semantics, iterable: ts.Node): Step[] {
  const { codebase } = semantics;
  const node = ts.isExpression(iterable) ? unwrap(iterable) : undefined;
  if (node && isPrimitive(codebase, node)) return [];
  if (builtinTypesOf(codebase, iterable)?.every((name) => COLLECTION_TYPES.has(name) || name === "ArrayBuffer"))
    return hasOwnIterator(semantics, iterable) ? [UNKNOWN] : access(semantics, iterable, undefined);
  // `map.values()` gives an iterator that is the language's own, and that nobody else can advance.
  const maker = node && ts.isCallExpression(node) ? calleesOf(semantics, node.expression) : undefined;
  const isBuiltin = maker?.every((one) => one.kind === "library" && /\.(keys|values|entries)$/.test(one.origin.name));
  return isBuiltin ? [] : [UNKNOWN];
}

function isJsxInert({ codebase: { options } }: Semantics, element: ts.Node): boolean {
  const hasPragma = /@jsx/.test(element.getSourceFile().text);
  return !hasPragma && !options.jsxFactory && INERT_JSX_SOURCES.has(options.jsxImportSource ?? "react");
}
