import { ts } from "../../project/compiler.js";
import type { Arm, Block, Enclosure, Expression, Loop, Statement } from "../code.js";
import { annotationOf } from "./annotations.js";
import { adopt, descend, type Lowering } from "./context.js";
import { declareImports, lowerDeclaration, noteExports } from "./modules.js";
import * as make from "./nodes.js";
import { lowerNamed } from "./operators.js";
import { bind, bindPattern, sourceOf, store } from "./patterns.js";
import {
  boundNames,
  declareList,
  declaresAnything,
  declareValue,
  hasModifier,
  hoist,
  scopeIn,
  valueNamed,
} from "./scopes.js";

const { SyntaxKind } = ts;

/** Lowers statements in the current scope. */
export function lowerStatements(lowering: Lowering, nodes: readonly ts.Statement[], into: Block): Block {
  const { exports } = lowering.scope;
  if (exports) declareImports(lowering, nodes);
  hoist(lowering, nodes);
  for (const node of nodes) statement(lowering, node, into, make.NONE);
  if (exports) noteExports(lowering, nodes, exports);
  return into;
}

function block(lowering: Lowering, node: ts.Statement, into: Block = []): Block {
  const nodes = ts.isBlock(node) ? node.statements : [node];
  const { scope } = lowering;
  if (declaresAnything(nodes)) {
    lowering.scope = scopeIn(scope);
    hoist(lowering, nodes);
  }
  for (const inner of nodes) statement(lowering, inner, into, make.NONE);
  lowering.scope = scope;
  return into;
}

function statement(lowering: Lowering, node: ts.Statement, into: Block, labels: readonly string[]): void {
  descend(lowering);
  const { branches } = lowering;
  if (ts.isIfStatement(node) || ts.isSwitchStatement(node)) lowering.branches++;
  if (ts.isExpressionStatement(node)) into.push(make.effect(lowering.expression(node.expression)));
  else if (ts.isVariableStatement(node))
    declare(lowering, node.declarationList, into, hasModifier(node, SyntaxKind.DeclareKeyword));
  else if (ts.isIfStatement(node)) into.push(branch(lowering, node));
  else if (ts.isReturnStatement(node)) into.push(returning(lowering, node.expression));
  else if (ts.isBlock(node)) block(lowering, node, into);
  else if (ts.isIterationStatement(node, false)) loop(lowering, node, into, labels);
  else if (ts.isSwitchStatement(node)) select(lowering, node, into);
  else if (ts.isTryStatement(node)) into.push(attempt(lowering, node));
  else if (ts.isBreakOrContinueStatement(node)) jump(lowering, node, into);
  else if (ts.isWithStatement(node)) block(lowering, node.statement, into);
  else if (ts.isThrowStatement(node)) {
    const value = lowering.expression(node.expression);
    lowering.fn.throws = true;
    into.push(adopt({ kind: "throw", value }, value));
  } else if (ts.isLabeledStatement(node)) {
    const labelled: Enclosure = { kind: "labelled", body: [] };
    const all = [...labels, node.label.text];
    lowering.jumps.push({ target: labelled, labels: all });
    statement(lowering, node.statement, labelled.body, all);
    lowering.jumps.pop();
    into.push(labelled);
  } else {
    lowerDeclaration(lowering, node, into);
  }
  lowering.branches = branches;
  lowering.depth--;
}

export function returning(lowering: Lowering, node: ts.Expression | undefined): Statement {
  const value = node && lowering.expression(node);
  if (value) lowering.fn.results.push(value);
  return adopt({ kind: "return", value }, value);
}

function declare(lowering: Lowering, list: ts.VariableDeclarationList, into: Block, isAmbient = false): void {
  const parts: Expression[] = [];
  for (const node of list.declarations) {
    const { name, initializer } = node;
    if (!ts.isIdentifier(name)) {
      if (initializer) bindPattern(lowering, name, sourceOf(lowering, initializer, parts), parts);
      continue;
    }
    const variable = valueNamed(lowering, name.text);
    variable.annotation ??= annotationOf(lowering, node);
    if (initializer) bind(lowering, node, name, lowerNamed(lowering, initializer, name.text), parts);
    // `var x;` keeps what `x` holds.
    else if (list.flags & ts.NodeFlags.Let && !isAmbient)
      bind(lowering, node, name, make.literal(lowering, name, undefined), parts);
  }
  for (const part of parts) into.push(make.effect(part));
}

function withTests<Parent extends Statement & { arms: Arm[] }>(parent: Parent): Parent {
  for (const { test } of parent.arms) adopt(parent, test);
  return parent;
}

function branch(lowering: Lowering, first: ts.IfStatement): Statement {
  const arms: Arm[] = [];
  let node: ts.Statement | undefined = first;
  for (; node !== undefined && ts.isIfStatement(node); node = node.elseStatement) {
    arms.push({ test: lowering.expression(node.expression), body: block(lowering, node.thenStatement) });
  }
  if (node !== undefined) arms.push({ test: undefined, body: block(lowering, node) });
  return withTests({ kind: "if", arms });
}

function loop(lowering: Lowering, node: ts.IterationStatement, into: Block, labels: readonly string[]): void {
  const { scope } = lowering;
  const { pos, end } = node;
  const result: Loop = {
    kind: "loop",
    pos,
    end,
    advance: [],
    test: undefined,
    body: [],
    update: [],
    startsWithBody: ts.isDoStatement(node),
  };
  lowering.scope = scopeIn(scope);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    eachElement(lowering, node, result, into);
  } else if (ts.isForStatement(node)) {
    const { initializer, condition, incrementor } = node;
    if (initializer && ts.isVariableDeclarationList(initializer)) {
      declareList(lowering, initializer);
      declare(lowering, initializer, into);
    } else if (initializer) into.push(make.effect(lowering.expression(initializer)));
    result.test = condition && lowering.expression(condition);
    if (incrementor) result.update.push(make.effect(lowering.expression(incrementor)));
  } else if (ts.isWhileStatement(node) || ts.isDoStatement(node)) {
    result.test = lowering.expression(node.expression);
  }
  lowering.fn.loops.push(result);
  lowering.jumps.push({ target: result, labels });
  block(lowering, node.statement, result.body);
  lowering.jumps.pop();
  lowering.scope = scope;
  into.push(adopt(result, result.test));
}

function eachElement(lowering: Lowering, node: ts.ForOfStatement | ts.ForInStatement, result: Loop, into: Block): void {
  const { initializer, expression } = node;
  // The iterable is evaluated once, so the turns take their elements from a constant.
  const iterable = lowering.expression(expression);
  const holder = declareValue(lowering, lowering.scope, "constant", "");
  holder.initializer = iterable;
  into.push(
    make.effect(
      make.assign(lowering, expression, "declare", make.declaredName(lowering, expression, holder), iterable),
    ),
  );

  const source = make.name(lowering, expression, holder);
  let value: Expression = ts.isForOfStatement(node)
    ? make.unary(lowering, expression, "element", source)
    : make.operation(lowering, expression, "text", [source]);
  if (ts.isForOfStatement(node) && node.awaitModifier) value = make.unary(lowering, node, "await", value);
  const parts: Expression[] = [];
  if (ts.isVariableDeclarationList(initializer)) {
    declareList(lowering, initializer);
    const [declaration] = initializer.declarations;
    if (declaration) bind(lowering, declaration, declaration.name, value, parts);
  } else {
    store(lowering, initializer, initializer, value, parts);
  }
  result.advance = parts.map(make.effect);
}

function select(lowering: Lowering, node: ts.SwitchStatement, into: Block): void {
  const { expression, caseBlock } = node;
  const before: Expression[] = [];
  const isTypeOf = ts.isTypeOfExpression(expression);
  const subject = sourceOf(lowering, isTypeOf ? expression.expression : expression, before);
  for (const part of before) into.push(make.effect(part));
  const testOf = (label: ts.Expression): Expression => {
    if (expression.kind === SyntaxKind.TrueKeyword) return lowering.expression(label);
    const left = isTypeOf ? make.unary(lowering, expression, "typeof", subject()) : subject();
    return make.equality(lowering, label, left, lowering.expression(label));
  };

  const { scope } = lowering;
  const result: Enclosure = { kind: "switch", arms: [] };
  lowering.scope = scopeIn(scope);
  lowering.jumps.push({ target: result, labels: make.NONE });
  for (const { statements } of caseBlock.clauses) hoist(lowering, statements);
  for (const clause of caseBlock.clauses) {
    const arm: Arm = { test: ts.isCaseClause(clause) ? testOf(clause.expression) : undefined, body: [] };
    for (const inner of clause.statements) statement(lowering, inner, arm.body, make.NONE);
    result.arms.push(arm);
  }
  lowering.jumps.pop();
  lowering.scope = scope;
  into.push(withTests(result));
}

function attempt(lowering: Lowering, { tryBlock, catchClause, finallyBlock }: ts.TryStatement): Statement {
  const body = block(lowering, tryBlock);
  const { scope } = lowering;
  lowering.scope = scopeIn(scope);
  const caught = catchClause?.variableDeclaration?.name;
  for (const { text } of caught ? boundNames(caught) : []) declareValue(lowering, lowering.scope, "mutable", text);
  const handler = catchClause && block(lowering, catchClause.block);
  lowering.scope = scope;
  return { kind: "try", body, handler, finalizer: finallyBlock && block(lowering, finallyBlock) };
}

function jump(lowering: Lowering, node: ts.BreakOrContinueStatement, into: Block): void {
  const kind = ts.isBreakStatement(node) ? "break" : "continue";
  const label = node.label?.text;
  const found = lowering.jumps.findLast(({ target, labels }) => {
    if (kind === "continue" && target.kind !== "loop") return false;
    return label === undefined ? target.kind !== "labelled" : labels.includes(label);
  });
  // A jump without a target is an error that the parser lets through.
  if (found) into.push({ kind, target: found.target });
}
