import { ts } from "../../project/compiler.js";
import type { Block, Expression } from "../code.js";
import type { Field, Fn, Shape } from "../declarations.js";
import { annotationsOf, declareMember, declareTypeParameters, fieldOf, keyOf, valueParameters } from "./annotations.js";
import { adopt, type Lowering } from "./context.js";
import { functionOf, kindOf, lowerBody, lowerSignature, within } from "./functions.js";
import * as make from "./nodes.js";
import { lowerNamed } from "./operators.js";
import { declareValue, hasModifier, scopeIn, setType, shapeOf, variableOf } from "./scopes.js";

const { SyntaxKind } = ts;

export function lowerClass(lowering: Lowering, node: ts.ClassLikeDeclaration): Expression {
  const { fn, scope } = lowering;
  const shape = lowering.shapes.get(node) ?? shapeOf(lowering, "class", node.name?.text);
  const result: Expression = {
    kind: "class",
    pos: node.pos,
    end: node.end,
    fn,
    parent: undefined,
    cast: undefined,
    shape,
  };
  if (ts.isClassExpression(node) && node.name) {
    lowering.scope = scopeIn(scope);
    declareValue(lowering, lowering.scope, "constant", node.name.text).initializer = result;
    setType(lowering.scope, node.name.text, shape);
  }
  shape.isDecorated = hasModifier(node, SyntaxKind.Decorator);
  shape.typeParameters = declareTypeParameters(lowering, node.typeParameters);
  for (const { token, types } of node.heritageClauses ?? []) {
    const [base] = types;
    if (token === SyntaxKind.ImplementsKeyword) shape.supertypes.push(...annotationsOf(lowering, types));
    else if (base)
      shape.base = {
        value: lowering.expression(base.expression),
        typeArguments: annotationsOf(lowering, base.typeArguments),
      };
  }
  for (const member of node.members) {
    if ((ts.isMethodDeclaration(member) || ts.isAccessor(member)) && member.body) method(lowering, shape, member);
    else if (!ts.isConstructorDeclaration(member)) declareMember(lowering, shape, member);
  }
  constructor(lowering, shape, node);
  staticCode(lowering, shape, node);
  lowering.scope = scope;
  return adopt(result, shape.base?.value);
}

function memberFunction(lowering: Lowering, shape: Shape, kind: Fn["kind"], at: ts.Node): Fn {
  return Object.assign(functionOf(lowering.file, lowering.fn, kind, at), { shape });
}

function method(lowering: Lowering, shape: Shape, node: ts.MethodDeclaration | ts.AccessorDeclaration): void {
  const fn = memberFunction(lowering, shape, kindOf(node), node);
  fn.name = keyOf(node.name);
  fn.isStatic = hasModifier(node, SyntaxKind.StaticKeyword);
  if (fn.name !== undefined) {
    fn.field = fieldOf(shape, node, fn.name);
    // The implementation speaks for its overloads.
    fn.field.annotation = undefined;
    fn.field[fn.kind === "getter" || fn.kind === "setter" ? fn.kind : "method"] = fn;
  }
  within(lowering, fn, () => {
    lowerSignature(lowering, node);
    lowerBody(lowering, node, fn.body);
  });
}

function initialize(lowering: Lowering, at: ts.Node, field: Field, value: Expression, into: Block): void {
  field.initializer = value;
  const target = make.member(lowering, at, make.self(lowering, at, false), field.name, false);
  into.push(make.effect(make.assign(lowering, at, "=", target, value)));
}

function initializeProperty(lowering: Lowering, shape: Shape, member: ts.ClassElement, into: Block): void {
  const name = member.name && keyOf(member.name);
  if (!ts.isPropertyDeclaration(member) || member.initializer === undefined || name === undefined) return;
  initialize(lowering, member, fieldOf(shape, member, name), lowerNamed(lowering, member.initializer, name), into);
}

function constructor(lowering: Lowering, shape: Shape, node: ts.ClassLikeDeclaration): void {
  const written = node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  const fn = (shape.initialize = memberFunction(lowering, shape, "constructor", written ?? node));
  within(lowering, fn, () => {
    for (const member of node.members) {
      if (!hasModifier(member, SyntaxKind.StaticKeyword)) initializeProperty(lowering, shape, member, fn.body);
    }
    if (written === undefined) return void (shape.base && passOnArguments(lowering, node));
    lowerSignature(lowering, written);
    valueParameters(written).forEach((parameter, position) => {
      const variable = fn.parameters[position];
      if (variable === undefined || !ts.isParameterPropertyDeclaration(parameter, written)) return;
      const field = Object.assign(fieldOf(shape, parameter, variable.name), { annotation: variable.annotation });
      initialize(lowering, parameter, field, make.name(lowering, parameter.name, variable), fn.body);
    });
    lowerBody(lowering, written, fn.body);
  });
}

/** The `constructor(...args) { super(...args) }` of a subclass that has none of its own. */
function passOnArguments(lowering: Lowering, at: ts.Node): void {
  const { fn } = lowering;
  const rest = Object.assign(variableOf(fn, "parameter", ""), { isRest: true });
  fn.parameters.push(rest);
  const given = make.unary(lowering, at, "spread", make.name(lowering, at, rest));
  fn.body.unshift(make.effect(make.call(lowering, at, make.self(lowering, at, true), [given])));
}

function staticCode(lowering: Lowering, shape: Shape, node: ts.ClassLikeDeclaration): void {
  const members = node.members.filter(
    (member) =>
      ts.isClassStaticBlockDeclaration(member) ||
      (ts.isPropertyDeclaration(member) && hasModifier(member, SyntaxKind.StaticKeyword)),
  );
  if (members.length === 0) return;
  const fn = Object.assign(memberFunction(lowering, shape, "static", node), { isStatic: true });
  within(lowering, fn, () => {
    for (const member of members) {
      if (ts.isClassStaticBlockDeclaration(member)) lowering.statements(member.body.statements, fn.body);
      else initializeProperty(lowering, shape, member, fn.body);
    }
  });
}
