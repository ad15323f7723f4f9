import { ts } from "../project/compiler.js";
import type { Need } from "./events.js";
import { isAccess, isAssignment, unwrap, wrapped } from "./syntax.js";

const { SyntaxKind } = ts;

const ARITHMETIC: ReadonlySet<ts.SyntaxKind> = new Set([
  SyntaxKind.PlusToken,
  SyntaxKind.MinusToken,
  SyntaxKind.AsteriskToken,
  SyntaxKind.AsteriskAsteriskToken,
  SyntaxKind.SlashToken,
  SyntaxKind.PercentToken,
  SyntaxKind.LessThanToken,
  SyntaxKind.LessThanEqualsToken,
  SyntaxKind.GreaterThanToken,
  SyntaxKind.GreaterThanEqualsToken,
  SyntaxKind.LessThanLessThanToken,
  SyntaxKind.GreaterThanGreaterThanToken,
  SyntaxKind.GreaterThanGreaterThanGreaterThanToken,
  SyntaxKind.AmpersandToken,
  SyntaxKind.BarToken,
  SyntaxKind.CaretToken,
]);

export function isLogicalAssignment(kind: ts.SyntaxKind): boolean {
  return (
    kind === SyntaxKind.QuestionQuestionEqualsToken ||
    kind === SyntaxKind.BarBarEqualsToken ||
    kind === SyntaxKind.AmpersandAmpersandEqualsToken
  );
}

/** What the code around an expression does with its value. */
export function needOf(expression: ts.Expression): Need {
  const node = wrapped(expression);
  const { parent } = node;
  if (isAccess(parent)) return parent.expression === node && !parent.questionDotToken ? "member" : "none";
  if (ts.isCallExpression(parent))
    return parent.expression !== node ? "pass" : parent.questionDotToken ? "none" : "call";
  if (ts.isNewExpression(parent)) return parent.expression === node ? "call" : "pass";
  if (ts.isBinaryExpression(parent)) return operandNeed(parent, node);
  if (ts.isVariableDeclaration(parent)) return ts.isIdentifier(parent.name) ? "copy" : "destructure";
  if (ts.isConditionalExpression(parent)) return parent.condition === node ? "none" : passedOn(parent);
  if (ts.isPrefixUnaryExpression(parent))
    return parent.operator === SyntaxKind.ExclamationToken ? "none" : "arithmetic";
  if (ts.isYieldExpression(parent)) return parent.asteriskToken ? "iterate" : "pass";
  switch (parent.kind) {
    case SyntaxKind.TaggedTemplateExpression:
      return "call";
    case SyntaxKind.PostfixUnaryExpression:
      return "arithmetic";
    case SyntaxKind.ForOfStatement:
    case SyntaxKind.SpreadElement:
      return "iterate";
    case SyntaxKind.SpreadAssignment:
    case SyntaxKind.JsxSpreadAttribute:
      return "spread";
    case SyntaxKind.ReturnStatement:
    case SyntaxKind.ArrowFunction:
    case SyntaxKind.PropertyAssignment:
    case SyntaxKind.ShorthandPropertyAssignment:
    case SyntaxKind.ArrayLiteralExpression:
    case SyntaxKind.JsxExpression:
      return "pass";
    default:
      return "none";
  }
}

/** The need of an operand that becomes the value of `outer`. */
function passedOn(outer: ts.Expression): Need {
  const need = needOf(outer);
  return need === "copy" ? "none" : need;
}

function operandNeed(parent: ts.BinaryExpression, operand: ts.Expression): Need {
  const { kind } = parent.operatorToken;
  const isRight = parent.right === operand;
  if (ARITHMETIC.has(kind)) return "arithmetic";
  if (kind === SyntaxKind.InKeyword || kind === SyntaxKind.InstanceOfKeyword) return isRight ? "destructure" : "none";
  if (kind === SyntaxKind.QuestionQuestionToken || kind === SyntaxKind.BarBarToken) {
    return isRight ? passedOn(parent) : "none";
  }
  if (!isAssignment(parent)) return "none";
  if (kind !== SyntaxKind.EqualsToken && !isLogicalAssignment(kind)) return "arithmetic";
  if (!isRight) return "none";
  const target = unwrap(parent.left);
  return ts.isObjectLiteralExpression(target) || ts.isArrayLiteralExpression(target) ? "destructure" : "pass";
}
