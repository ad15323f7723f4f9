import { ts } from "../../project/compiler.js";
import type { Block, Closure, Expression } from "../code.js";
import type { FileFacts, Fn } from "../declarations.js";
import { annotationOf, declareTypeParameters, valueParameters } from "./annotations.js";
import { type Lowering, TooDeep } from "./context.js";
import { detachingGiven } from "./markup.js";
import * as make from "./nodes.js";
import { bindPattern } from "./patterns.js";
import { boundNames, declareValue, hasModifier, scopeIn, variableOf } from "./scopes.js";
import { returning } from "./statements.js";

const { SyntaxKind } = ts;

export function functionOf(
  file: FileFacts,
  parent: Fn | undefined,
  kind: Fn["kind"],
  { pos, end }: ts.ReadonlyTextRange,
): Fn {
  const fn: Fn = {
    kind,
    name: undefined,
    pos,
    end,
    file,
    parent,
    closure: undefined,
    shape: undefined,
    field: undefined,
    isStatic: false,
    isAsync: false,
    isGenerator: false,
    thisAnnotation: undefined,
    typeParameters: make.NONE,
    parameters: [],
    returns: undefined,
    body: [],
    problem: undefined,
    throws: false,
    results: [],
    calls: [],
    reads: [],
    assignments: [],
    suspensions: [],
    loops: [],
    closures: [],
    thisUses: [],
  };
  file.functions.push(fn);
  return fn;
}

export function kindOf(node: ts.FunctionLikeDeclaration): Fn["kind"] {
  if (ts.isArrowFunction(node)) return "arrow";
  if (ts.isAccessor(node)) return ts.isGetAccessor(node) ? "getter" : "setter";
  return ts.isMethodDeclaration(node) ? "method" : "function";
}

/** Lowers code as part of a function, in a scope of its own. Code that nests too deeply costs only that function. */
export function within(lowering: Lowering, fn: Fn, lower: () => void): void {
  const { fn: outer, scope, functionScope, jumps, depth, branches } = lowering;
  lowering.fn = fn;
  lowering.scope = lowering.functionScope = scopeIn(scope, fn.kind === "module" ? fn.file.exports : undefined);
  lowering.jumps = [];
  lowering.branches = 0;
  try {
    lower();
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    fn.problem = "too-deep";
    fn.body = [];
  }
  lowering.fn = outer;
  lowering.scope = scope;
  lowering.functionScope = functionScope;
  lowering.jumps = jumps;
  lowering.depth = depth;
  lowering.branches = branches;
}

export function lowerClosure(lowering: Lowering, node: ts.FunctionLikeDeclaration, name: string | undefined): Closure {
  const { fn, file } = lowering;
  const target = functionOf(file, fn, kindOf(node), node);
  const closure: Closure = {
    kind: "function",
    pos: node.pos,
    end: node.end,
    fn,
    parent: undefined,
    cast: undefined,
    target,
  };
  target.name = name;
  target.closure = closure;
  fn.closures.push(target);
  within(lowering, target, () => {
    if (ts.isFunctionExpression(node) && node.name)
      declareValue(lowering, lowering.scope, "constant", node.name.text).initializer = closure;
    lowerSignature(lowering, node);
    lowerBody(lowering, node, target.body);
  });
  return closure;
}

/** Declares the parameters of the current function. A pattern's names are assigned at the start of its body. */
export function lowerSignature(lowering: Lowering, node: ts.FunctionLikeDeclaration): void {
  const { fn, functionScope } = lowering;
  fn.isAsync = hasModifier(node, SyntaxKind.AsyncKeyword);
  fn.isGenerator = node.asteriskToken !== undefined;
  fn.typeParameters = declareTypeParameters(lowering, node.typeParameters);
  const declared = valueParameters(node);
  const [first] = node.parameters;
  if (first && first !== declared[0]) fn.thisAnnotation = annotationOf(lowering, first);
  const parts: Expression[] = [];
  for (const parameter of declared) {
    const { name, initializer } = parameter;
    const variable = variableOf(fn, "parameter", ts.isIdentifier(name) ? name.text : "");
    variable.annotation = annotationOf(lowering, parameter);
    variable.isOptional = parameter.questionToken !== undefined;
    variable.isRest = parameter.dotDotDotToken !== undefined;
    variable.initializer = initializer && lowering.expression(initializer);
    fn.parameters.push(variable);
    if (ts.isIdentifier(name)) {
      functionScope.values.set(name.text, variable);
      const removal = node.body && detachingGiven(lowering, parameter, variable);
      if (removal) parts.push(removal);
    } else {
      for (const { text } of boundNames(name)) declareValue(lowering, functionScope, "mutable", text);
      bindPattern(lowering, name, () => make.name(lowering, name, variable), parts);
    }
  }
  for (const part of parts) fn.body.push(make.effect(part));
  const returns = node.type ?? (lowering.isJavaScript ? ts.getJSDocReturnType(node) : undefined);
  fn.returns = returns && lowering.annotation(returns);
}

export function lowerBody(lowering: Lowering, { body }: ts.FunctionLikeDeclaration, into: Block): void {
  if (body && ts.isBlock(body)) lowering.statements(body.statements, into);
  else if (body) into.push(returning(lowering, body));
}
