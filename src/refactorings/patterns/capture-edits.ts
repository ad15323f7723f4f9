import { assertionOn, parenthesized, startOf } from "../../flow/assertions.js";
import { identifiersIn } from "../../flow/names.js";
import { nameOf, type Reference } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { contains, isWrapper, wrapped } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";
import { typeNamesOf } from "../../types/checker/index.js";
import type { Context } from "../context.js";
import { asMatterOfTaste, editsOf, replace, type Rewrite, type Splice, textOf } from "../rewrite.js";
import { extentOf, isRenamable } from "../safety/index.js";
import {
  type Clues,
  commentsAt,
  indentAt,
  isDirective,
  misleads,
  movedText,
  nameFor,
  nameGivenTo,
  nameStoredIn,
  type Place,
  putStatement,
  removeStatement,
  rename,
  reserveName,
  startsLine,
  strayComments,
  styleOf,
} from "../text/index.js";
import { constHolding, type PlainConst } from "./holders.js";
import { assertedBeside, isSameProperty } from "./legibility.js";

/** Reads of one reference that are to become one variable, which is declared at `place`. */
export interface Capture {
  reference: Reference;
  place: Place;
  /** The read, the assertion or the `has` call that gives the variable its value. */
  first: ts.Expression;
  /** The reads to replace; a `has` call is not among them. */
  reads: readonly ts.Expression[];
  /** The reads whose assertion goes with them, beside those with a `!`. */
  asserted: readonly ts.Expression[];
  /** The `map.set(key, value)` that fills the gap when `has` is false. */
  fill?: ts.CallExpression;
  /** The `const` that has the value already, so that none is declared. */
  holder?: string;
}

export function titleForHolder(name: string, reference: Reference): string {
  return `Use \`${name}\`, which already holds \`${nameOf(reference)}\``;
}

/** The edits of a capture. A `has` call becomes a test of the variable. */
export function captureRewrite(
  context: Context,
  capture: Capture,
  has: ts.CallExpression | undefined,
  safe: boolean,
): Rewrite | undefined {
  const { file } = context;
  const { reference, place, first, reads, asserted, fill, holder } = capture;
  const extent = (read: ts.Expression): ts.Expression => {
    const assertion = assertionOn(read);
    return extentOf(read, asserted.includes(read) || (assertion !== undefined && ts.isNonNullExpression(assertion)));
  };
  const movable = holder
    ? undefined
    : reads.map((read) => constHolding(extent(read))).find((one) => one && canMove(one, place));
  const newName = (): string => {
    const clues = cluesFor(context, capture);
    return safe ? reserveName(context, reference, clues, place.scope, first) : nameFor(reference, clues, place.scope);
  };
  const name = holder ?? movable?.name.text ?? newName();
  const splices = reads.flatMap((read) =>
    movable && contains(movable, read) ? removeStatement(movable.parent.parent) : takeOver(extent(read), name, !fill),
  );
  const extra = [has && testFor(has, name), fill && fillFor(fill, name)].flatMap((part) => part ?? []);
  if (has && (isWrapper(parenthesized(has).parent) || strayComments(has).length > 0)) return undefined;
  const declares = { name, pos: place.scope.pos, end: place.scope.end };
  if (holder !== undefined) {
    const edits = editsOf(context.file, [...splices, ...extra]);
    return { kind: "capture", title: titleForHolder(name, reference), safe, declares, edits };
  }
  const value =
    first === has && ts.isPropertyAccessExpression(has.expression)
      ? textOf(has, [replace(has.expression.name, "get")])
      : file.text.slice(startOf(first), first.end);
  const rewrite: Rewrite = {
    kind: "capture",
    title: has
      ? `Look \`${nameOf(reference)}\` up once, and check the result`
      : `Read \`${nameOf(reference)}\` once, into \`${name}\``,
    safe,
    declares,
    edits: editsOf(
      context.file,
      putStatement(place, `${fill ? "let" : "const"} ${name} = ${value}`, [...splices, ...extra]),
    ),
  };
  const isMisnamed = safe && movable === undefined && misleads(name, reference, first);
  return isMisnamed || losesByFilling(capture) ? asMatterOfTaste(rewrite) : rewrite;
}

/** Whether a get-or-create, which gets longer, would also turn a `const` into a `let` or give a variable a second name. */
function losesByFilling({ fill, reads }: Capture): boolean {
  const value = fill?.arguments[1];
  return value !== undefined && (ts.isIdentifier(value) || reads.some((read) => constHolding(wrapped(read))));
}

function cluesFor({ semantics }: Context, { reference, first, reads, asserted, fill }: Capture): Clues {
  const read = asserted[0] ?? first;
  return {
    type: () => typeNamesOf(semantics.codebase, read),
    given: nameGivenTo(reference, read),
    stored: fill ? undefined : nameStoredIn(reference, read),
    member: reads.map(addedTo).find((name) => name !== undefined),
    isFilled: fill !== undefined,
    hasTwin: assertedBeside(reads).some((other) => isSameProperty(other, reference)),
  };
}

/** The `x` of `read.push(x)`, `read.add(x)` or `read.set(key, x)`. */
function addedTo(read: ts.Expression): string | undefined {
  const { parent: method } = wrapped(read);
  if (!ts.isPropertyAccessExpression(method) || !/^(push|add|set)$/.test(method.name.text)) return undefined;
  const value = ts.isCallExpression(method.parent) ? method.parent.arguments.at(-1) : undefined;
  return value && ts.isIdentifier(value) ? value.text : undefined;
}

/** Puts the name in the place of a read. A `const` that would only be a second name for it goes, with its uses. */
function takeOver(read: ts.Expression, name: string, isConstant: boolean): Splice[] {
  const holder = isConstant ? constHolding(read) : undefined;
  const statement = holder?.parent.parent;
  if (!holder || !statement || !isRemovable(holder) || !ts.isBlock(statement.parent)) return [rename(read, name)];
  const { text } = holder.name;
  const uses = (identifiersIn(statement.parent).get(text) ?? []).filter(
    (use) => use !== holder.name && declarationOf(text, use) === holder,
  );
  const isPlain = uses.every(
    (use) =>
      isRenamable(use) && !ts.isExportSpecifier(use.parent) && declarationOf(name, use) === declarationOf(name, read),
  );
  return isPlain ? [removeStatement(statement), ...uses.map((use) => rename(use, name))] : [rename(read, name)];
}

function isRemovable({ parent: { parent: statement } }: PlainConst): boolean {
  if (!ts.isVariableStatement(statement) || statement.declarationList.declarations.length > 1) return false;
  return (
    !commentsAt(statement.getSourceFile(), statement.pos).some(isDirective) && strayComments(statement).length === 0
  );
}

/** Whether a `const` that already names the value can be declared at the place instead. */
function canMove(holder: PlainConst, { scope }: Place): boolean {
  const { text } = holder.name;
  const isOnlyOne = (identifiersIn(scope).get(text) ?? []).every((name) => declarationOf(text, name) === holder);
  return isRemovable(holder) && isOnlyOne && (declarationOf(text, scope) ?? holder) === holder;
}

function testFor(has: ts.CallExpression, name: string): Splice {
  const { parent } = parenthesized(has);
  if (!ts.isPrefixUnaryExpression(parent)) return replace(has, `${name} !== undefined`);
  const outer = parent.parent;
  if (!ts.isPrefixUnaryExpression(outer)) return replace(parent, `${name} === undefined`);
  return outer.operator === ts.SyntaxKind.ExclamationToken && !ts.isPrefixUnaryExpression(outer.parent)
    ? replace(outer, `${name} !== undefined`)
    : replace(parent, `(${name} === undefined)`);
}

/** `map.set(key, value)` becomes `name = value; map.set(key, name)`. */
function fillFor(fill: ts.CallExpression, name: string): Splice[] {
  const file = fill.getSourceFile();
  const { newline, semicolon, step } = styleOf(file);
  const statement = fill.parent;
  const [key, value] = fill.arguments;
  if (key === undefined || value === undefined) return [];
  const indent = indentAt(file, statement.parent.getStart());
  const own = ts.isBlock(statement.parent) ? indentAt(file, statement.getStart()) : indent + step;
  // With the value gone, the call fits on one line.
  const call =
    strayComments(fill, [value]).length > 0
      ? textOf(fill, [replace(value, name)])
      : `${fill.expression.getText()}(${key.getText()}, ${name})`;
  const lines = [`${name} = ${movedText(value, own)}`, call];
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
