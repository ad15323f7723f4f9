import { assertionOn, parenthesized } from "../flow/assertions.js";
import { identifiersIn } from "../flow/names.js";
import { nameOf, type Reference } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { contains, isWrapper } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import { constHolding } from "./capture.js";
import { commentsAt, isDirective, strayComments } from "./comments.js";
import type { Context } from "./context.js";
import { indentAt, startsLine, styleOf } from "./layout.js";
import { nameFor, reserveName } from "./naming.js";
import { type Place, putStatement, removeStatement, rename } from "./placement.js";
import { editsOf, replace, type Rewrite, type Splice, textOf } from "./rewrite.js";
import { extentOf } from "./sites.js";

/** Reads of one reference that are to become one variable, which is declared at `place`. */
export interface Capture {
  reference: Reference;
  place: Place;
  /** The read or the `has` call that gives the variable its value. */
  first: ts.Expression;
  /** The reads to replace; a `has` call is not among them. */
  reads: readonly ts.Expression[];
  /** The reads whose assertion goes with them, beside those with a `!`. */
  asserted: readonly ts.Expression[];
  /** The `map.set(key, value)` that fills the gap when `has` is false. */
  fill?: ts.CallExpression;
}

/** The edits of a capture. A `has` call becomes a test of the variable. */
export function captureRewrite(
  context: Context,
  capture: Capture,
  has: ts.CallExpression | undefined,
  safe: boolean,
): Rewrite | undefined {
  const { reference, place, first, reads, asserted, fill } = capture;
  const extent = (read: ts.Expression): ts.Expression => {
    const assertion = assertionOn(read);
    return extentOf(read, asserted.includes(read) || (assertion !== undefined && ts.isNonNullExpression(assertion)));
  };
  const movable = reads.map((read) => constHolding(extent(read))).find((holder) => holder && canMove(holder, place));
  const type = context.effects.symbols.typeOf(asserted[0] ?? first);
  const name =
    movable?.name.text ??
    (safe ? reserveName(reference, type, place.scope, first) : nameFor(reference, type, place.scope));
  const splices = reads.map((read) =>
    movable && contains(movable, read) ? removeStatement(movable.parent.parent) : rename(extent(read), name),
  );
  const extra = [has && testFor(has, name), fill && fillFor(fill, name)].flatMap((part) => part ?? []);
  if (has && (isWrapper(parenthesized(has).parent) || strayComments(has).length > 0)) return undefined;
  const value =
    first === has && ts.isPropertyAccessExpression(has.expression)
      ? textOf(has, [replace(has.expression.name, "get")])
      : first.getText();
  return {
    kind: "capture",
    title: has
      ? `Look \`${name}\` up once, and check the result`
      : `Read \`${nameOf(reference)}\` once, into \`${name}\``,
    safe,
    declares: { name, pos: place.scope.pos, end: place.scope.end },
    edits: editsOf(
      context.file,
      putStatement(place, `${fill ? "let" : "const"} ${name} = ${value}`, [...splices, ...extra]),
    ),
  };
}

/** Whether a `const` that already names the value can be declared at the place instead. */
function canMove(holder: ts.VariableDeclaration & { name: ts.Identifier }, { scope }: Place): boolean {
  const { text } = holder.name;
  const statement = holder.parent.parent;
  if (!ts.isVariableStatement(statement) || statement.declarationList.declarations.length > 1) return false;
  const file = holder.getSourceFile();
  const isDocumented = commentsAt(file, statement.pos).some(isDirective) || strayComments(statement).length > 0;
  const isOnlyOne = (identifiersIn(scope).get(text) ?? []).every((name) => declarationOf(text, name) === holder);
  return !isDocumented && isOnlyOne && (declarationOf(text, scope) ?? holder) === holder;
}

function testFor(has: ts.CallExpression, name: string): Splice {
  const { parent } = parenthesized(has);
  if (!ts.isPrefixUnaryExpression(parent)) return replace(has, `${name} !== undefined`);
  const test = `${name} === undefined`;
  return replace(parent, ts.isPrefixUnaryExpression(parent.parent) ? `(${test})` : test);
}

/** `map.set(key, value)` becomes `name = value; map.set(key, name)`. */
function fillFor(fill: ts.CallExpression, name: string): Splice[] {
  const file = fill.getSourceFile();
  const { newline, semicolon, step } = styleOf(file);
  const statement = fill.parent;
  const value = fill.arguments[1];
  if (value === undefined) return [];
  const lines = [`${name} = ${value.getText()}`, textOf(fill, [replace(value, name)])];
  const indent = indentAt(file, statement.parent.getStart());
  if (!ts.isBlock(statement.parent)) {
    const inner = lines.map((line) => `${newline}${indent}${step}${line}${semicolon}`).join("");
    return [
      {
        pos: statement.pos,
        end: fill.end + Number(file.text[fill.end] === ";"),
        text: ` {${inner}${newline}${indent}}`,
      },
    ];
  }
  const start = statement.getStart();
  return [replace(fill, lines.join(startsLine(file, start) ? semicolon + newline + indentAt(file, start) : "; "))];
}
