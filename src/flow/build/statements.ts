import { ts } from "../../project/compiler.js";
import type { Builder, Cursor, Enclosure } from "./builder.js";
import { condition, equals, evaluateSubject } from "./conditions.js";
import { isNullishLiteral } from "../constant.js";
import type { Point } from "../events.js";
import { assign, evaluate, evaluateInto, evaluateTarget } from "./expressions.js";
import { isFunction, unwrap } from "../syntax.js";
import { bindings, type Value, valueOf, writesOf } from "../writes.js";

type JumpTarget = Exclude<Enclosure, { kind: "finally" }>;

/** Adds the events of running a statement, which carries the given labels. */
export function execute(builder: Builder, node: ts.Statement, labels: readonly string[] = []): void {
  builder.descend();
  if (ts.isExpressionStatement(node) || ts.isExportAssignment(node)) evaluate(builder, node.expression);
  else if (ts.isVariableStatement(node)) declare(builder, node.declarationList);
  else if (ts.isBlock(node)) for (const statement of node.statements) execute(builder, statement);
  else if (ts.isIfStatement(node)) branch(builder, node);
  else if (ts.isReturnStatement(node)) returns(builder, node, node.expression);
  else if (ts.isIterationStatement(node, false)) within(builder, "loop", labels, (loop) => repeat(builder, node, loop));
  else if (ts.isSwitchStatement(node)) within(builder, "switch", labels, () => select(builder, node));
  else if (ts.isTryStatement(node)) attempt(builder, node);
  else if (ts.isBreakOrContinueStatement(node)) breakOrContinue(builder, node);
  else if (ts.isLabeledStatement(node)) {
    const all = [...labels, node.label.text];
    within(builder, "label", all, () => execute(builder, node.statement, all));
  } else if (ts.isThrowStatement(node)) {
    evaluate(builder, node.expression);
    raise(builder, node);
  } else if (isFunction(node)) {
    builder.emit({ kind: "closure", node });
  } else if (ts.isModuleDeclaration(node)) {
    let { body } = node;
    while (body && ts.isModuleDeclaration(body)) body = body.body;
    if (body && ts.isModuleBlock(body)) for (const statement of body.statements) execute(builder, statement);
  } else if (ts.isWithStatement(node)) {
    evaluate(builder, node.expression);
    execute(builder, node.statement);
  }
  builder.ascend();
}

function raise(builder: Builder, node: ts.Node): void {
  builder.emit({ kind: "throw", node });
  builder.cursor = [];
}

function declare(builder: Builder, list: ts.VariableDeclarationList): void {
  for (const declaration of list.declarations) {
    const { initializer, name } = declaration;
    if (initializer === undefined) {
      // `var x;` keeps what `x` holds.
      if (list.flags & ts.NodeFlags.BlockScoped) assign(builder, bindings(declaration, { kind: "missing" }));
    } else if (ts.isIdentifier(name)) {
      evaluateInto(builder, initializer, (truthy) =>
        assign(builder, bindings(declaration, valueOf(initializer)), truthy),
      );
    } else {
      evaluate(builder, initializer);
      if (ts.isArrayBindingPattern(name)) builder.emit({ kind: "iterate", node: initializer });
      defaults(builder, name);
      assign(builder, bindings(declaration, valueOf(initializer)));
    }
  }
}

/** Adds the default values of a parameter or pattern, each of which may or may not be evaluated. */
export function defaults(builder: Builder, name: ts.BindingName, initializer?: ts.Expression): void {
  if (initializer !== undefined) {
    const { cursor } = builder;
    evaluate(builder, initializer);
    if (builder.cursor !== cursor) builder.cursor = [...cursor, ...builder.cursor];
  }
  if (ts.isIdentifier(name)) return;
  for (const element of name.elements) {
    if (ts.isBindingElement(element)) defaults(builder, element.name, element.initializer);
  }
}

function branch(builder: Builder, first: ts.IfStatement): void {
  const ends: Point[] = [];
  let node: ts.Statement | undefined = first;
  for (; node !== undefined && ts.isIfStatement(node); node = node.elseStatement) {
    const { whenTrue, whenFalse } = condition(builder, node.expression);
    builder.cursor = whenTrue;
    execute(builder, node.thenStatement);
    builder.leave(ends);
    builder.cursor = whenFalse;
  }
  if (node !== undefined) execute(builder, node);
  builder.leave(ends);
  builder.cursor = ends;
}

function within(
  builder: Builder,
  kind: JumpTarget["kind"],
  labels: readonly string[],
  build: (target: JumpTarget) => void,
): void {
  const target: JumpTarget = { kind, labels, breaks: [], continues: [] };
  builder.enclosures.push(target);
  build(target);
  builder.enclosures.pop();
  builder.leave(target.breaks);
  builder.cursor = target.breaks;
}

function repeat(builder: Builder, node: ts.IterationStatement, loop: JumpTarget): void {
  const test = (expression: ts.Expression): void => {
    const { whenTrue, whenFalse } = condition(builder, expression);
    for (const point of whenFalse) loop.breaks.push(point);
    builder.cursor = whenTrue;
  };
  const each = ts.isForOfStatement(node) || ts.isForInStatement(node) ? node : undefined;
  if (each) evaluate(builder, each.expression);
  if (ts.isForStatement(node) && node.initializer) {
    if (ts.isVariableDeclarationList(node.initializer)) declare(builder, node.initializer);
    else evaluate(builder, node.initializer);
  }
  const head = builder.label(node);
  builder.place(head);
  if (each) nextElement(builder, each, loop);
  else if (ts.isWhileStatement(node)) test(node.expression);
  else if (ts.isForStatement(node) && node.condition) test(node.condition);
  execute(builder, node.statement);
  builder.leave(loop.continues);
  builder.cursor = loop.continues;
  if (ts.isDoStatement(node)) test(node.expression);
  else if (ts.isForStatement(node) && node.incrementor) evaluate(builder, node.incrementor);
  builder.link(builder.cursor, head);
  builder.cursor = [];
}

function nextElement(builder: Builder, node: ts.ForOfStatement | ts.ForInStatement, loop: JumpTarget): void {
  if (ts.isForOfStatement(node)) {
    builder.emit({ kind: "iterate", node: node.expression });
    if (node.awaitModifier) builder.emit({ kind: "suspend", node });
  }
  for (const point of builder.cursor) loop.breaks.push(point);
  const { initializer } = node;
  if (ts.isVariableDeclarationList(initializer)) {
    const unknown: Value = { kind: "unknown" };
    for (const declaration of initializer.declarations) assign(builder, bindings(declaration, unknown));
  } else {
    evaluateTarget(builder, initializer);
    assign(builder, writesOf(node));
  }
}

function select(builder: Builder, node: ts.SwitchStatement): void {
  const subject = node.expression;
  const isTrue = unwrap(subject).kind === ts.SyntaxKind.TrueKeyword;
  const { clauses } = node.caseBlock;
  let skipped = evaluateSubject(builder, subject);
  const entries = clauses.map((clause): Cursor => {
    if (!ts.isCaseClause(clause)) return [];
    const other = clause.expression;
    if (!isTrue) evaluate(builder, other);
    const takesSkipped = isNullishLiteral(other);
    const { whenTrue, whenFalse } = isTrue
      ? condition(builder, other)
      : equals(builder, subject, other, true, other, takesSkipped ? skipped : []);
    if (takesSkipped) skipped = [];
    builder.cursor = whenFalse;
    return whenTrue;
  });
  const unmatched = [...builder.cursor, ...skipped];
  builder.cursor = [];
  clauses.forEach((clause, index) => {
    builder.cursor = [...builder.cursor, ...(ts.isDefaultClause(clause) ? unmatched : (entries[index] ?? []))];
    for (const statement of clause.statements) execute(builder, statement);
  });
  if (!clauses.some(ts.isDefaultClause)) builder.cursor = [...builder.cursor, ...unmatched];
}

/** Ends the body with a value. */
export function returns(builder: Builder, node: ts.Node, value: ts.Expression | undefined): void {
  const finish = (truthy?: boolean): void => builder.emit({ kind: "return", node, value, truthy });
  if (value === undefined) finish();
  else evaluateInto(builder, value, finish);
  jump(builder, -1, "return", builder.returns);
}

function breakOrContinue(builder: Builder, node: ts.BreakOrContinueStatement): void {
  const isBreak = ts.isBreakStatement(node);
  const label = node.label?.text;
  const depth = builder.enclosures.findLastIndex((enclosure) => {
    if (enclosure.kind === "finally" || (!isBreak && enclosure.kind !== "loop")) return false;
    return label === undefined ? enclosure.kind !== "label" : enclosure.labels.includes(label);
  });
  const target = builder.enclosures[depth];
  // A jump without a target is an error that the parser lets through.
  if (target === undefined || target.kind === "finally") builder.cursor = [];
  else jump(builder, depth, `${isBreak} ${depth}`, isBreak ? target.breaks : target.continues);
}

/** Goes to the enclosure at `depth`, by way of each `finally` block inside it. */
function jump(builder: Builder, depth: number, key: string, into: Point[]): void {
  const detour = builder.enclosures.findLast((enclosure, index) => index > depth && enclosure.kind === "finally");
  if (detour?.kind !== "finally") return builder.leave(into);
  const way = detour.jumps.get(key) ?? { from: [], resume: () => jump(builder, depth, key, into) };
  detour.jumps.set(key, way);
  builder.leave(way.from);
}

function attempt(builder: Builder, node: ts.TryStatement): void {
  const { tryBlock, catchClause, finallyBlock } = node;
  const outerHandler = builder.handler;
  const detour: Enclosure = { kind: "finally", jumps: new Map() };
  const unwinding = finallyBlock ? builder.label(finallyBlock) : outerHandler;
  const ends: Point[] = [];
  if (finallyBlock) builder.enclosures.push(detour);

  const catching = catchClause && builder.label(catchClause);
  builder.handler = catching ?? unwinding;
  const { cursor: start } = builder;
  execute(builder, tryBlock);
  builder.leave(ends);
  builder.handler = unwinding;
  if (catchClause && catching) {
    // Even a block without calls can throw, by reading a member of null.
    if (catching.previous.length === 0) builder.cursor = start;
    builder.place(catching);
    execute(builder, catchClause.block);
    builder.leave(ends);
  }
  builder.handler = outerHandler;
  if (!finallyBlock || !unwinding) return void (builder.cursor = ends);

  builder.enclosures.pop();
  builder.place(unwinding);
  if (builder.cursor.length > 0) execute(builder, finallyBlock);
  raise(builder, finallyBlock);
  for (const { from, resume } of detour.jumps.values()) {
    builder.cursor = from;
    if (from.length > 0) execute(builder, finallyBlock);
    resume();
  }
  builder.cursor = ends;
  if (ends.length > 0) execute(builder, finallyBlock);
}
