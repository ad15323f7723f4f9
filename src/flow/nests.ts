import { ts } from "../project/compiler.js";
import { withoutParentheses } from "./assertions.js";
import { type Guard, guardOf } from "./guards.js";
import { identifiersIn, isSameCode } from "./names.js";
import { declarationOf } from "./scope.js";
import { bodyOf, contains, isAsync, lastNameOf } from "./syntax.js";

export type Branching = ts.IfStatement | ts.ConditionalExpression;

/** One `if` or ternary of a nest. */
export interface Level {
  node: Branching;
  guard: Guard;
  /** The `const` statements between the level before and this one. */
  feeds: readonly ts.VariableStatement[];
  present: ts.Statement | ts.Expression;
  missing: ts.Statement | ts.Expression | undefined;
}

export interface Nest<Item> {
  outer: Item;
  inner: Item;
  /** Two or more, from `outer` to `inner`. */
  levels: readonly Item[];
}

function nestOf<Item>(levels: readonly Item[]): Nest<Item> | undefined {
  const [outer, inner] = [levels[0], levels.at(-1)];
  return outer && inner && outer !== inner ? { outer, inner, levels } : undefined;
}

/** The null guards that are directly nested from here on. `accepts` is asked only once the syntax fits. */
export function guardNestAt(node: Branching, accepts: (guard: Guard) => boolean): Nest<Level> | undefined {
  const outer = levelOf(node, []);
  let next = outer && levelIn(outer);
  if (outer === undefined || next === undefined || !accepts(outer.guard)) return undefined;
  const levels = [outer];
  for (; next !== undefined && accepts(next.guard); next = levelIn(next)) levels.push(next);
  return nestOf(levels);
}

function levelOf(node: Branching, feeds: readonly ts.VariableStatement[]): Level | undefined {
  const guard = guardOf(ts.isIfStatement(node) ? node.expression : node.condition);
  const arms = ts.isIfStatement(node) ? [node.thenStatement, node.elseStatement] : [node.whenTrue, node.whenFalse];
  const [present, missing] = guard?.whenPresent ? arms : arms.reverse();
  return guard && present && { node, guard, feeds, present, missing };
}

function levelIn({ present, missing }: Level): Level | undefined {
  const { feeds, last } = contentOf(present);
  if (last === undefined || !(ts.isIfStatement(last) || ts.isConditionalExpression(last))) return undefined;
  const level = levelOf(last, feeds);
  if (level === undefined || !allFeed(feeds, [level.guard.condition])) return undefined;
  if (missing === undefined || level.missing === undefined) return missing === level.missing ? level : undefined;
  // A name that a `const` between the levels declares means something else in the inner fallback.
  const isShadowed = feeds.some((feed) => isUsedBy(feed, level.missing));
  return !isShadowed && isSameCode(missing, level.missing) ? level : undefined;
}

/** A branch's last statement or its expression, if only `const` statements come before it. */
function contentOf(branch: ts.Node): { feeds: ts.VariableStatement[]; last?: ts.Node } {
  if (!ts.isBlock(branch)) return { feeds: [], last: ts.isExpression(branch) ? withoutParentheses(branch) : branch };
  const before = branch.statements.slice(0, -1);
  return before.every(isConstStatement) ? { feeds: before, last: branch.statements.at(-1) } : { feeds: [] };
}

function isConstStatement(node: ts.Statement): node is ts.VariableStatement {
  if (!ts.isVariableStatement(node)) return false;
  return (node.declarationList.flags & ts.NodeFlags.BlockScoped) === Number(ts.NodeFlags.Const);
}

/** `const name = value`, as the only declaration of its statement. */
export type Feed = ts.VariableDeclaration & { name: ts.Identifier; initializer: ts.Expression };

export function feedIn(statement: ts.Statement): Feed | undefined {
  const [only, ...more] = isConstStatement(statement) ? statement.declarationList.declarations : [];
  return only?.initializer && ts.isIdentifier(only.name) && more.length === 0 ? (only as Feed) : undefined;
}

/** The `const` before a level, if there is just one. */
export function soleFeedOf({ feeds: [statement, ...more] }: Level): Feed | undefined {
  return statement && more.length === 0 ? feedIn(statement) : undefined;
}

/** Whether each declaration is used by one of the consumers, or by a later declaration that is. */
function allFeed(feeds: readonly ts.VariableStatement[], consumers: readonly ts.Node[]): boolean {
  const declarations = feeds.flatMap(({ declarationList }) => [...declarationList.declarations]);
  return declarations.every((declaration, index) =>
    [...consumers, ...declarations.slice(index + 1)].some((user) => isUsedBy(declaration, user)),
  );
}

/** Whether the code mentions a name that is declared in or by `declaring`. */
export function isUsedBy(declaring: ts.Node, code: ts.Node | undefined): boolean {
  return [...(code ? identifiersIn(code).values() : [])].flat().some((name) => {
    const declaration = declarationOf(name.text, name);
    return declaration !== undefined && contains(declaring, declaration);
  });
}

/** A call of `safeLet` whose block is written in place. */
export interface LetLevel {
  node: ts.CallExpression;
  values: readonly ts.Expression[];
  block: ts.ArrowFunction | ts.FunctionExpression;
  feeds: readonly ts.VariableStatement[];
  /** Whether the call is a statement of the block around it, whose result is then not this one's. */
  isDiscarded: boolean;
}

export function letLevelOf(node: ts.Node): LetLevel | undefined {
  if (!ts.isCallExpression(node) || lastNameOf(node.expression) !== "safeLet") return undefined;
  const block = node.arguments.at(-1);
  const values = node.arguments.slice(0, -1);
  if (block === undefined || !(ts.isArrowFunction(block) || ts.isFunctionExpression(block))) return undefined;
  if (values.length === 0 || values.some(ts.isSpreadElement)) return undefined;
  return { node, values, block, feeds: [], isDiscarded: ts.isExpressionStatement(node.parent) };
}

/** The calls of `safeLet` that are directly nested from here on, unless this one is itself nested. */
export function letNestAt(node: ts.Node): Nest<LetLevel> | undefined {
  const block = letLevelOf(node) && bodyOf(node);
  const around = block && !ts.isSourceFile(block) ? letLevelOf(block.parent) : undefined;
  if (around !== undefined && letLevelIn(around)?.node === node) return undefined;
  const levels: LetLevel[] = [];
  for (let level = letLevelOf(node); level !== undefined; level = letLevelIn(level)) levels.push(level);
  return nestOf(levels);
}

function letLevelIn({ block }: LetLevel): LetLevel | undefined {
  const { feeds, last } = contentOf(block.body);
  if (last === undefined || isAsync(block) || block.asteriskToken) return undefined;
  const value = ts.isReturnStatement(last) || ts.isExpressionStatement(last) ? last.expression : last;
  const level = value && letLevelOf(ts.isExpression(value) ? withoutParentheses(value) : value);
  return level && allFeed(feeds, level.values) ? { ...level, feeds } : undefined;
}
