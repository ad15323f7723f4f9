import type { ts } from "../../project/compiler.js";
import type { Block, Closure, Enclosure, Expression, Loop, Statement } from "../code.js";
import type { Annotation, FileFacts, Fn, Namespace, Shape } from "../declarations.js";

export interface Scope extends Namespace {
  outer: Scope | undefined;
  /** Where its `export` declarations go, if it is a module's or a namespace's. */
  exports: Namespace | undefined;
}

/** Where the lowering of a file stands. The kinds of syntax contain each other, so each reaches the others from here. */
export interface Lowering {
  readonly file: FileFacts;
  readonly isJavaScript: boolean;
  readonly globals: Scope;
  /** The classes and interfaces that have been declared and not yet filled in. */
  readonly shapes: Map<ts.Node, Shape>;
  fn: Fn;
  scope: Scope;
  /** The scope that `var` declares in. */
  functionScope: Scope;
  jumps: { target: Loop | Enclosure; labels: readonly string[] }[];
  depth: number;
  /** How many `if` and `switch` statements of the current function are open. */
  branches: number;
  expression(node: ts.Expression): Expression;
  statements(nodes: readonly ts.Statement[], into: Block): Block;
  closure(node: ts.FunctionLikeDeclaration, name: string | undefined): Closure;
  class(node: ts.ClassLikeDeclaration): Expression;
  annotation(node: ts.TypeNode): Annotation;
}

/** Operator chains and `else if` chains do not nest. */
const MAX_NESTING = 600;

export class TooDeep extends Error {}

export function descend(lowering: Lowering): void {
  if (++lowering.depth > MAX_NESTING) throw new TooDeep();
}

/** Makes a node the parent of an expression. */
export function adopt<Parent extends Expression | Statement>(parent: Parent, child: Expression | undefined): Parent {
  if (child !== undefined) child.parent = parent;
  return parent;
}

export function adoptAll<Parent extends Expression>(parent: Parent, children: readonly Expression[]): Parent {
  for (const child of children) child.parent = parent;
  return parent;
}
