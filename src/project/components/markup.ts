// Writes the code that a markup expression stands for. `__event` runs its closure at any time, `__unmount` when an
// element goes, `__supposedUnmount` when one goes that only a type speaks of, and `__unknown` is a value of which
// nothing is known. None of them is declared anywhere.
import { ts } from "../compiler.js";
import { syntaxErrorsOf } from "../internals.js";
import type { Framework, MarkupExpression } from "./outline.js";
import { namesDeclaredIn, type Variable } from "./variables.js";

/** What the names in a component's markup mean. */
export interface MarkupScope {
  framework: Framework;
  language: ts.ScriptKind;
  variables: ReadonlyMap<string, Variable>;
  /** In Vue without `<script setup>`, names are members of the instance. This declares it as the parameter `__vm`. */
  instance: string | undefined;
}

/** An expression with the names of the script in place of the markup's. */
interface Translation {
  code: string;
  /** The script's functions that it hands on without calling them. */
  named: string[];
  /** Whether it writes to or calls anything. */
  hasEffect: boolean;
  /** Whether it mentions anything that the script declares. */
  isOfScript: boolean;
}

const UNKNOWN = "__unknown";
const GLOBALS = new Set("undefined NaN Infinity Math Number Date Array Object Boolean String JSON console".split(" "));

/** Statements, none if the expression cannot affect the script, or `undefined` if it cannot be parsed. */
export function statementsFor(expression: MarkupExpression, scope: MarkupScope): string[] | undefined {
  // A syntax error in synthetic code, as from a binding to what is no target, would cost the whole file.
  const statements = compose(expression, scope);
  return statements?.every((statement) => parseText(statement, scope.language)) ? statements : undefined;
}

function compose(expression: MarkupExpression, scope: MarkupScope): string[] | undefined {
  const { role, code } = expression;
  const closure = (runner: string, body: string): string[] => [`${runner}((${scope.instance ?? ""}) => { ${body} });`];
  if (role === "element" && scope.framework === "vue") {
    return holdersOf(code, scope).flatMap((holder) => closure("__unmount", `${holder} = null;`));
  }
  const words = code.match(/[\p{ID_Continue}$]+/gu) ?? [];
  if (scope.instance === undefined && !words.some((word) => scope.variables.has(word))) return [];

  const root = parseCode(code, role === "handler", scope.language);
  if (!root) return undefined;
  const { code: text, named, hasEffect, isOfScript } = translate(root, expression, scope);
  if (!isOfScript) return [];
  if (role === "element") return closure("__unmount", `${text} = null;`);
  // A child gives its parent an element by passing its own `bind:this` on.
  if (role === "model" && scope.framework === "svelte" && scope.variables.get(text)?.isElement)
    return closure("__supposedUnmount", `${text} = null;`);
  if (role === "model") return closure("__event", `${text} = ${UNKNOWN};`);
  if (role === "handler" && isPath(root)) return closure("__event", `${text}(${UNKNOWN});`);
  if (ts.isFunctionLike(root) && scope.instance === undefined) return [`__event(${text});`];
  const own = ts.isSourceFile(root) ? `${text}\n` : ts.isFunctionLike(root) ? `__event(${text});` : `(${text});`;
  const body = [...(hasEffect ? [own] : []), ...named.map((name) => `${name}(${UNKNOWN});`)];
  return body.length === 0 ? [] : closure("__event", body.join(" "));
}

/** The places where Vue puts the element of a template ref. */
function holdersOf(name: string, { variables, instance }: MarkupScope): string[] {
  if (instance !== undefined) {
    return [/^[a-z_$][\w$]*$/i.test(name) ? `__vm.$refs.${name}` : `__vm.$refs[${JSON.stringify(name)}]`];
  }
  const holds = ([own, { kind, templateRef }]: [string, Variable]): boolean =>
    templateRef === undefined ? own === name && kind === "ref" : templateRef === name;
  return [...variables].filter(holds).map(([own]) => `${own}.value`);
}

function parseText(text: string, language: ts.ScriptKind): ts.SourceFile | undefined {
  const file = ts.createSourceFile("markup", text, ts.ScriptTarget.ESNext, true, language);
  return syntaxErrorsOf(file).length === 0 ? file : undefined;
}

function parseCode(code: string, mayBeStatements: boolean, language: ts.ScriptKind): ts.Node | undefined {
  const [statement, second] = parseText(`(${code}\n)`, language)?.statements ?? [];
  const whole = statement && !second && ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (whole && ts.isParenthesizedExpression(whole)) return withoutTypes(whole);
  return mayBeStatements ? parseText(code, language) : undefined;
}

/** `v-model="count as number"` assigns to `count`. */
function withoutTypes(node: ts.Expression): ts.Expression {
  const isWrapper = ts.isAsExpression(node) || ts.isSatisfiesExpression(node) || ts.isNonNullExpression(node);
  return isWrapper || ts.isParenthesizedExpression(node) ? withoutTypes(node.expression) : node;
}

function localsOf({ locals }: MarkupExpression, { language }: MarkupScope): Set<string> {
  if (locals.length === 0) return new Set();
  const text = locals.map((pattern) => `(${pattern}) => {};`).join("\n");
  return new Set(namesDeclaredIn(ts.createSourceFile("markup", text, ts.ScriptTarget.ESNext, false, language)));
}

function translate(root: ts.Node, expression: MarkupExpression, scope: MarkupScope): Translation {
  const locals = localsOf(expression, scope);
  const source = root.getSourceFile().text;
  const own = new Set(namesDeclaredIn(root));
  const result: Translation = { code: "", named: [], hasEffect: false, isOfScript: false };
  let cursor = root.getStart();
  const write = (pos: number, end: number, text: string): void => {
    result.code += source.slice(cursor, pos) + text;
    cursor = end;
  };

  function meaningOf(node: ts.Identifier): string {
    const { text: name, parent } = node;
    if (locals.has(name)) return UNKNOWN;
    const kind = scope.variables.get(name)?.kind;
    if (scope.instance === undefined ? kind === undefined : GLOBALS.has(name)) return name;
    result.isOfScript = true;
    if (scope.instance !== undefined) return `__vm.${name}`;
    if (kind === "function" && !(ts.isCallExpression(parent) && parent.expression === node)) result.named.push(name);
    // Only a ref lets markup assign to a constant.
    const isRef =
      kind === "ref" || (kind === "opaque" && (node === root ? expression.role === "model" : isAssigned(node)));
    return scope.framework === "vue" && isRef ? `${name}.value` : name;
  }

  function visit(node: ts.Node, isInFunction: boolean): void {
    if (ts.isTypeNode(node)) return;
    if (ts.isCallExpression(node) || isAssigned(node)) result.hasEffect = true;
    if (ts.isIdentifier(node) && isReference(node) && !own.has(node.text)) {
      const key = ts.isShorthandPropertyAssignment(node.parent) ? `${node.text}: ` : "";
      write(node.getStart(), node.end, key + meaningOf(node));
    }
    const isLiteral = ts.isArrowFunction(node) || ts.isFunctionExpression(node);
    // A function in an object or a branch goes to the framework or a child, which may call it.
    const isHandedOn = isLiteral && node !== root && !isInFunction && !ts.isCallExpression(node.parent);
    if (isHandedOn) write(node.getStart(), node.getStart(), "__event(");
    ts.forEachChild(node, (inner) => visit(inner, isInFunction || isLiteral));
    if (isHandedOn) write(node.end, node.end, ")");
  }

  visit(root, false);
  write(root.end, root.end, "");
  return result;
}

function isReference(node: ts.Identifier): boolean {
  const parent: ts.Node & { name?: ts.Node; propertyName?: ts.Node } = node.parent;
  return ts.isShorthandPropertyAssignment(parent) || (parent.name !== node && parent.propertyName !== node);
}

function isPath(node: ts.Node): boolean {
  const isMember = ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
  return ts.isIdentifier(node) || (isMember && isPath(node.expression));
}

/** Whether a node is the whole target of an assignment, an increment or a `delete`. */
export function isAssigned(node: ts.Node): boolean {
  const parent = node.parent as ts.Node | undefined;
  if (!parent) return false;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return parent.operator === ts.SyntaxKind.PlusPlusToken || parent.operator === ts.SyntaxKind.MinusMinusToken;
  }
  if (!ts.isBinaryExpression(parent) || parent.left !== node) return ts.isDeleteExpression(parent);
  const { kind } = parent.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}
