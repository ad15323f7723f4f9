import { memberNameOf } from "../../flow/constant.js";
import { namingDeclarationOf, parametersOf } from "../../flow/functions.js";
import { type Body, bodyOf, isAccess, isAssignment, isFunction, unwrap, wrapped } from "../../flow/syntax.js";
import { COLLECTION_TYPES, isScheduler } from "../../models/purity.js";
import { ts } from "../../project/compiler.js";
import { builtinTypesOf, isPrimitive, mayBeFunction, originOf } from "../../types/checker/index.js";
import {
  calleesOf,
  callOf,
  callsOf,
  declarationsNamedBy,
  declarationsOf,
  type Semantics,
  usesOf,
} from "../semantics/index.js";
import { nodesIn } from "./window.js";

/** A value that is passed on more often than this is taken to end up as text. */
const MAX_VALUES = 200;

/** A function or class, a name that holds one, or an expression that gives one or a collection with one in it. */
type Holder = ts.Node;

const { SyntaxKind } = ts;

/** The syntax that holds or gives the value of a part. */
const PASSES_ON: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.PropertyDeclaration,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.Parameter,
  SyntaxKind.BindingElement,
  SyntaxKind.ConditionalExpression,
  SyntaxKind.ArrayLiteralExpression,
  SyntaxKind.SpreadElement,
  SyntaxKind.AwaitExpression,
]);

const ONLY_TESTS_OR_CALLS: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.ExpressionStatement,
  SyntaxKind.IfStatement,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.TypeOfExpression,
  SyntaxKind.VoidExpression,
  SyntaxKind.ExpressionWithTypeArguments,
  SyntaxKind.ExportSpecifier,
  SyntaxKind.ExportAssignment,
  SyntaxKind.JsxExpression,
  SyntaxKind.JsxOpeningElement,
  SyntaxKind.JsxClosingElement,
  SyntaxKind.JsxSelfClosingElement,
]);

const TEXT = Symbol("text");
type Destination = Holder | typeof TEXT;

/**
 * Whether the text of a function around a node may be used, as by `String(f)` or `page.evaluate(f)`. It then runs
 * where the module's names do not exist. That is assumed of any function that goes where it cannot be followed,
 * such as into a package.
 */
export function isTextUsed(semantics: Semantics, node: ts.Node): boolean {
  const holders = new Set<Holder>();
  for (let around = node.parent; !ts.isSourceFile(around); around = around.parent)
    if (isFunction(around) || ts.isClassLike(around)) holders.add(around);
  for (const holder of holders) {
    const isValue = ts.isExpression(holder);
    for (const next of isValue ? destinationsOf(semantics, holder) : readersOf(semantics, holder)) {
      if (next === TEXT || holders.add(next).size > MAX_VALUES) return true;
    }
  }
  return false;
}

/** Where the value of an expression goes next. */
function destinationsOf(semantics: Semantics, value: ts.Expression): Destination[] {
  const node = wrapped(value);
  const { parent } = node;
  if (isAccess(parent)) return parent.expression === node ? destinationsOfMember(semantics, parent) : [];
  if (ts.isForOfStatement(parent)) return nodesIn(parent.initializer).filter(isBinding);
  if (ts.isVariableDeclaration(parent)) return [parent, ...nodesIn(parent.name).filter(isBinding)];
  if (ts.isCallOrNewExpression(parent)) return parent.expression === node ? [] : parametersFor(semantics, parent, node);
  if (isAssignment(parent) && parent.operatorToken.kind !== SyntaxKind.PlusEqualsToken)
    return parent.right === node ? declarationsNamedBy(semantics, unwrap(parent.left)) : [];
  if (ts.isBinaryExpression(parent)) return parent.operatorToken.getText().startsWith("+") ? [TEXT] : [parent];
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return resultsFrom(semantics, bodyOf(node));
  if (PASSES_ON.has(parent.kind)) return [parent];
  return ONLY_TESTS_OR_CALLS.has(parent.kind) ? [] : [TEXT];
}

function isBinding(node: ts.Node): boolean {
  return ts.isVariableDeclaration(node) || ts.isBindingElement(node);
}

/** A part of a collection can be the function. A list's method hands it to a callback. */
function destinationsOfMember(
  semantics: Semantics,
  member: ts.PropertyAccessExpression | ts.ElementAccessExpression,
): Destination[] {
  const { codebase } = semantics;
  if (/^(toString|join)$/.test(memberNameOf(member) ?? "")) return [TEXT];
  const call = callOf(member);
  if (call === undefined) return isPrimitive(codebase, member) ? [] : [member];
  if (!builtinTypesOf(codebase, member.expression)?.every((name) => COLLECTION_TYPES.has(name))) return [];
  const callbacks = (call.arguments ?? []).filter((argument) => mayBeFunction(codebase, argument)).map(unwrap);
  return callbacks.flatMap((callback): Destination[] => (isFunction(callback) ? [...callback.parameters] : [TEXT]));
}

function parametersFor(
  semantics: Semantics,
  call: ts.CallExpression | ts.NewExpression,
  argument: ts.Expression,
): Destination[] {
  const index = call.arguments?.indexOf(argument) ?? -1;
  const callees = calleesOf(semantics, call.expression);
  if (callees === undefined) {
    const origins = declarationsOf(semantics, call.expression)?.map(originOf);
    return origins?.every((origin) => origin && isScheduler(origin)) ? [] : [TEXT];
  }
  return callees.flatMap((callee): Destination[] => {
    if (callee.kind === "block") return [];
    if (callee.kind === "library") return callee.behavior.callback === index ? [] : [TEXT];
    const parameter = ts.isClassLike(callee.code) ? undefined : parametersOf(callee.code)[index];
    return parameter && ts.isIdentifier(parameter.name) && !parameter.dotDotDotToken ? [parameter] : [TEXT];
  });
}

/** The calls that give what a function returns. */
function resultsFrom(semantics: Semantics, code: Body): ts.Node[] {
  if (!isFunction(code)) return [];
  const own = ts.isExpression(code) ? callOf(code) : undefined;
  return own ? [own] : callsOf(semantics, namingDeclarationOf(code));
}

/** The expressions that give what a declaration holds. A member goes wherever its object literal goes. */
function readersOf(semantics: Semantics, declaration: ts.Node): Holder[] {
  const { parent } = declaration;
  const uses = usesOf(semantics, declaration, (use) => callOf(use) === undefined);
  return ts.isObjectLiteralExpression(parent) ? [...uses, parent] : uses;
}
