import { ts } from "../../project/compiler.js";
import { isElementType } from "../../project/components/elements.js";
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
  const slot = lowering.file.specifiers.some(({ text }) => text === "vue") ? "value" : "current";
  return clearing(lowering, attribute, "__unmount", ref, slot);
}

/** The same for a parameter that is typed as an element's ref, which its caller has attached. */
export function detachingGiven(
  lowering: Lowering,
  node: ts.ParameterDeclaration,
  ref: Variable,
): Expression | undefined {
  const { annotation } = ref;
  if (annotation?.kind !== "reference" || annotation.args.length !== 1) return undefined;
  const { root, rest } = annotation;
  const source = root?.kind === "import" ? root.source : undefined;
  const slot = SLOTS.get(`${source?.specifier.text} ${rest.at(-1) ?? source?.name}`);
  const [content] = slot && node.type && ts.isTypeReferenceNode(node.type) ? (node.type.typeArguments ?? []) : [];
  return slot && content && isElementType(content)
    ? clearing(lowering, node, "__supposedUnmount", () => make.name(lowering, node, ref), slot)
    : undefined;
}

/** Where each type of ref keeps its element. */
const SLOTS: ReadonlyMap<string, string> = new Map([
  ["react RefObject", "current"],
  ["react MutableRefObject", "current"],
  ["vue Ref", "value"],
  ["vue ShallowRef", "value"],
  ["vue TemplateRef", "value"],
]);

function clearing(lowering: Lowering, node: ts.Node, runner: string, ref: () => Expression, slot: string): Expression {
  const { fn, file } = lowering;
  const target = functionOf(file, fn, "arrow", node);
  const closure: Closure = {
    kind: "function",
    pos: node.pos,
    end: node.end,
    fn,
    parent: undefined,
    cast: undefined,
    target,
  };
  target.closure = closure;
  fn.closures.push(target);
  within(lowering, target, () => {
    const place = make.member(lowering, node, ref(), slot, false);
    target.body.push(make.effect(make.assign(lowering, node, "=", place, make.literal(lowering, node, null))));
  });
  return make.call(lowering, node, make.name(lowering, node, valueNamed(lowering, runner)), [closure]);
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
