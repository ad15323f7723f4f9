import { ts } from "../../project/compiler.js";
import type { Closure, Expression, Property } from "../code.js";
import type { Variable } from "../declarations.js";
import { lastNameOf } from "../syntax.js";
import { adopt, type Lowering, type Scope } from "./context.js";
import { functionOf, within } from "./functions.js";
import * as make from "./nodes.js";
import { valueNamed } from "./scopes.js";

/** Lowers a JSX element whose attributes have been lowered. */
export function lowerMarkup(
  lowering: Lowering,
  node: ts.Node,
  opening: ts.JsxOpeningLikeElement | undefined,
  properties: Property[],
  children: readonly ts.JsxChild[],
): Expression {
  const tag = opening?.tagName;
  const isOwn = tag && !ts.isJsxNamespacedName(tag) && !(ts.isIdentifier(tag) && /^[a-z]/.test(tag.text));
  const component = isOwn ? lowering.expression(tag) : undefined;
  for (const attribute of opening?.attributes.properties ?? []) {
    const value = ts.isJsxAttribute(attribute) ? detaching(lowering, attribute) : undefined;
    if (value) properties.push({ name: "children", value, omits: undefined });
  }
  for (const child of children) {
    if (!ts.isJsxText(child))
      properties.push({ name: "children", value: lowering.expression(child), omits: undefined });
  }
  const { pos, end } = node;
  const attributes = make.object(lowering, node, properties);
  const element: Expression = {
    kind: "markup",
    pos,
    end,
    fn: lowering.fn,
    parent: undefined,
    cast: undefined,
    component,
    attributes,
  };
  return adopt(adopt(element, component), attributes);
}

/** For `ref={box}`, the code `__unmount(() => { box.current = null })`. A ref of Vue's keeps its element in `value`. */
function detaching(lowering: Lowering, attribute: ts.JsxAttribute): Expression | undefined {
  const ref = refOf(lowering, attribute);
  if (ref === undefined) return undefined;
  const { fn, file } = lowering;
  const slot = file.specifiers.some(({ text }) => text === "vue") ? "value" : "current";
  const target = functionOf(file, fn, "arrow", attribute);
  const closure: Closure = {
    kind: "function",
    pos: attribute.pos,
    end: attribute.end,
    fn,
    parent: undefined,
    cast: undefined,
    target,
  };
  target.closure = closure;
  fn.closures.push(target);
  within(lowering, target, () => {
    const place = make.member(lowering, attribute, ref(), slot, false);
    target.body.push(
      make.effect(make.assign(lowering, attribute, "=", place, make.literal(lowering, attribute, null))),
    );
  });
  return make.call(lowering, attribute, make.name(lowering, attribute, valueNamed(lowering, "__unmount")), [closure]);
}

/** What makes a mention of the ref that an attribute attaches. `ref="name"` goes to `useTemplateRef("name")`. */
function refOf(lowering: Lowering, attribute: ts.JsxAttribute): (() => Expression) | undefined {
  const { name, initializer } = attribute;
  if (initializer === undefined || !ts.isIdentifier(name) || name.text !== "ref") return undefined;
  const value = ts.isJsxExpression(initializer) ? initializer.expression : initializer;
  if (value && (ts.isIdentifier(value) || ts.isPropertyAccessExpression(value)))
    return () => lowering.expression(value);
  const isNamed = ({ initializer: made }: Variable): boolean => {
    const [key] = made?.kind === "call" && lastNameOf(made.callee) === "useTemplateRef" ? made.args : [];
    return key?.kind === "literal" && value !== undefined && ts.isStringLiteral(value) && key.value === value.text;
  };
  for (let scope: Scope | undefined = lowering.scope; scope; scope = scope.outer) {
    const variable = [...scope.values.values()].find(isNamed);
    if (variable) return () => make.name(lowering, attribute, variable);
  }
  return undefined;
}
