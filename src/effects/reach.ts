import { memberNameOf } from "../flow/constant.js";
import type { Event } from "../flow/events.js";
import { isConst } from "../flow/scope.js";
import {
  argumentsOf,
  type Call,
  calleeOf,
  isAccess,
  isAssignment,
  isFunction,
  isTypeOnly,
  lastNameOf,
  receiverOf,
  unwrap,
  walk,
} from "../flow/syntax.js";
import { bindingKey, type Write, writesOf } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { mayBeSame, objectTypeOf, someOf } from "./aliasing.js";
import { ITERATES_ARGUMENT, RUNTIME_BLOCKS, RUNTIME_REQUIRES, RUNTIME_TESTS } from "./builtins.js";
import { isStandardLibrary } from "./cells.js";
import type { Effects } from "./effects.js";
import { implicitCodeOf } from "./implicit.js";
import { isOpenType } from "./nullability.js";
import { isLibrary, isNullishType } from "./symbols.js";

/** Something that running a piece of code can do. */
export type Action =
  | { kind: "write"; write: Write }
  /** A call of the language's own library, which runs no code of the project but its callbacks. */
  | { kind: "builtin"; call: Call }
  /** A call of the platform, such as the DOM. It runs no code of the project, but changes its own objects. */
  | { kind: "platform" }
  /** Any code at all can run: a suspension, or a call that cannot be seen into. */
  | { kind: "unknown" };

/** A part of one function's run. */
export interface Stretch {
  events: readonly Event[];
  /** The code that can be evaluated in it, without the insides of closures. */
  nodes: readonly ts.Node[];
}

type Step = Action | { kind: "enter"; code: ts.Node };

/** Code that reaches more functions than this counts as unknown. */
const MAX_FUNCTIONS = 40;

const UNKNOWN: Action = { kind: "unknown" };

/** Library methods that resume a generator, call their receiver or fire an event. */
const RUNS_OTHER_CODE =
  /^(next|return|throw|call|apply|construct|eval|dispatchEvent|click|focus|blur|abort|cancel|reset|requestSubmit)$/;

const PLAIN_ITERABLE = /^(Readonly)?(Array|Map|Set)$|^(\w+\d\d(Clamped)?Array|(Array|Map|Set)Iterator)$/;

/**
 * Everything that a stretch or a piece of code can do, through all calls. The stale rules ask what code can be
 * shown to do; this errs the other way, so that what it does not list cannot happen.
 */
export function* actionsOf(effects: Effects, start: Stretch | ts.Node): Generator<Action> {
  const entered = new Set<ts.Node>();
  function* follow(steps: Iterable<Step>): Generator<Action> {
    for (const step of steps) {
      if (step.kind !== "enter") yield step;
      else if (entered.size < MAX_FUNCTIONS || entered.has(step.code)) entered.add(step.code);
      else yield UNKNOWN;
    }
  }
  if ("kind" in start) yield* follow(stepsIn(effects, start, true));
  else {
    for (const event of start.events) yield* follow(stepsOfEvent(effects, event));
    for (const node of start.nodes) yield* follow(stepsBehind(effects, node));
  }
  for (const code of entered) yield* follow(stepsIn(effects, code, false));
}

function stepsOfEvent(effects: Effects, event: Event): Step[] {
  switch (event.kind) {
    case "write":
      return stepsOfWrite(effects, event.write);
    case "read":
      return stepsOfRead(effects, event.node);
    case "call":
      return stepsOfCall(effects, event.node);
    case "iterate":
      return stepsOfIteration(effects, event.node);
    default:
      return event.kind === "suspend" ? [UNKNOWN] : [];
  }
}

/** A callee's suspension does not count: it gives control back to its caller, and to nobody else. */
function* stepsIn(effects: Effects, code: ts.Node, suspends: boolean): Generator<Step> {
  const nodes = [code];
  walk(code, (node) => !isTypeOnly(node) && nodes.push(node) > 0);
  for (const node of nodes) {
    for (const write of writesOf(node)) yield* stepsOfWrite(effects, write);
    if (isAccess(node)) yield* stepsOfRead(effects, node);
    else if (ts.isCallLikeExpression(node) && isCall(node)) yield* stepsOfCall(effects, node);
    else if (ts.isForOfStatement(node) || ts.isSpreadElement(node)) yield* stepsOfIteration(effects, node.expression);
    else if (ts.isYieldExpression(node) && (suspends || node.asteriskToken)) yield UNKNOWN;
    else if (ts.isAwaitExpression(node) && suspends) yield UNKNOWN;
    yield* stepsBehind(effects, node);
  }
}

function isCall(node: ts.Node): node is Call {
  return ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node);
}

function stepsOfRead(effects: Effects, read: ts.Expression): Step[] {
  return isAccess(read) ? accessorsNamed(effects, memberNameOf(read)) : [];
}

/** What a node runs with no event in the flow to show for it. */
function stepsBehind(effects: Effects, node: ts.Node): Step[] {
  if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.Using) return [UNKNOWN];
  if (ts.isArrayBindingPattern(node)) return stepsOfIteration(effects, node);
  if (isAssignment(node) && ts.isArrayLiteralExpression(node.left)) return stepsOfIteration(effects, node.right);
  const isCode = (code: ts.Node): boolean =>
    ts.isAccessor(code) ||
    ts.isClassStaticBlockDeclaration(code) ||
    (ts.isClassLike(node) && ts.isPropertyDeclaration(code));
  return [
    ...patternReads(effects, node),
    ...implicitCodeOf(effects, node).flatMap((code): Step[] =>
      isCode(code) ? [{ kind: "enter", code }] : stepsOfDeclaration(code),
    ),
  ];
}

function stepsOfWrite(effects: Effects, write: Write): Step[] {
  return [
    { kind: "write", write },
    ...(write.slot.kind === "property" ? accessorsNamed(effects, write.slot.name) : []),
  ];
}

function patternReads(effects: Effects, node: ts.Node): Step[] {
  return ts.isBindingElement(node) ? accessorsNamed(effects, bindingKey(node)) : [];
}

function accessorsNamed(effects: Effects, name: string | undefined): Step[] {
  const { accessors, members } = effects.index();
  const named = name !== undefined && accessors.has(name) ? (members.get(name) ?? []) : [];
  return named.filter(ts.isAccessor).map((code) => ({ kind: "enter", code }));
}

function stepsOfIteration({ symbols }: Effects, iterable: ts.Node): Step[] {
  const isPlain = (type: ts.Type): boolean =>
    isNullishType(type) ||
    (type.flags & ts.TypeFlags.StringLike) !== 0 ||
    symbols.checker().isArrayLikeType(type) ||
    PLAIN_ITERABLE.test(type.getSymbol()?.name ?? "");
  const type = symbols.typeOf(iterable);
  return !(type.flags & ts.TypeFlags.Any) && symbols.variantsOf(type).every(isPlain) ? [] : [UNKNOWN];
}

function stepsOfCall(effects: Effects, call: Call): Step[] {
  const callee = calleeOf(call);
  const name = lastNameOf(callee) ?? "";
  const receiver = receiverOf(call);
  if (receiver !== undefined && ts.isIdentifier(receiver) && receiver.text === "console") return [{ kind: "platform" }];
  const isRuntime = [RUNTIME_BLOCKS, RUNTIME_REQUIRES, RUNTIME_TESTS].some((names) => names.has(name));
  if (isRuntime && receiver === undefined) return stepsOfCallbacks(effects, call);
  const declarations = declarationsOfCallee(effects, callee);
  const own = declarations.filter((declaration) => !isStandardLibrary(declaration));
  const steps = [...own, ...standInsFor(effects, callee, own)].flatMap((declaration) =>
    stepsOfDeclaration(declaration),
  );
  if (own.length === declarations.length) return own.length > 0 ? steps : [UNKNOWN];

  const files = declarations.map((declaration) => declaration.getSourceFile().fileName);
  if (RUNS_OTHER_CODE.test(name) || files.some((file) => file.endsWith(".iterator.d.ts"))) return [UNKNOWN];
  const isPlatform = files.some((file) => /\/lib\.(dom|webworker)/.test(file));
  const iterated = ITERATES_ARGUMENT.has(name) ? argumentsOf(call).slice(0, 1) : [];
  return [
    isPlatform ? { kind: "platform" } : { kind: "builtin", call },
    ...steps,
    ...iterated.flatMap((iterable) => stepsOfIteration(effects, iterable)),
    ...stepsOfCallbacks(effects, call),
  ];
}

/** Types are structural, so an object literal can pass for an instance of a class, with a method of its own. */
function standInsFor(effects: Effects, callee: ts.Expression, declared: readonly ts.Node[]): ts.Node[] {
  if (!ts.isPropertyAccessExpression(callee) || !declared.some(({ parent }) => ts.isClassLike(parent))) return [];
  const { symbols } = effects;
  const type = symbols.typeOf(callee.expression).getNonNullableType();
  return (effects.index().members.get(callee.name.text) ?? []).filter(
    ({ parent }) =>
      ts.isObjectLiteralExpression(parent) &&
      parent.properties.length >=
        type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).length &&
      symbols.checker().isTypeAssignableTo(symbols.typeOf(parent), type),
  );
}

function stepsOfCallbacks(effects: Effects, call: Call): Step[] {
  const { symbols } = effects;
  return argumentsOf(call).flatMap((argument) => {
    const value = unwrap(argument);
    if (
      ts.isLiteralExpression(value) ||
      ts.isTemplateExpression(value) ||
      (ts.isBinaryExpression(value) && value.operatorToken.kind === ts.SyntaxKind.PlusToken)
    )
      return [];
    const isCallable = (type: ts.Type): boolean => type.getCallSignatures().length > 0;
    if (!isFunction(value) && !symbols.variantsOf(symbols.typeOf(value)).some(isCallable)) return [];
    const declarations = declarationsOfCallee(effects, value);
    // `keys.forEach(map.delete, map)`
    const isBorrowed = isAccess(value) && declarations.some(isStandardLibrary) && argument !== argumentsOf(call).at(-1);
    if (declarations.length === 0 || isBorrowed) return [UNKNOWN];
    return declarations.flatMap((one) => (isStandardLibrary(one) ? [] : stepsOfDeclaration(one)));
  });
}

/** All the declarations that a callee can be. None means that it is unknown. */
export function declarationsOfCallee(effects: Effects, callee: ts.Expression): ts.Node[] {
  if (isFunction(callee)) return [callee];
  if (ts.isIdentifier(callee)) return [effects.symbols.resolve(callee) ?? []].flat();
  if (!ts.isPropertyAccessExpression(callee)) return [];
  const type = objectTypeOf(effects, callee.expression);
  const assignments = effects.index().writes.get(callee.name.text) ?? [];
  const isPatched = someOf(assignments, ({ slot }) => {
    const holder = slot.kind === "property" ? objectTypeOf(effects, slot.holder) : undefined;
    return holder !== undefined && !isOpenType(effects, holder) && mayBeSame(effects, holder, type);
  });
  const members = isPatched ? [] : effects.dispatch.membersOf(callee.expression, callee.name.text);
  // An overload's signature is followed by its implementation.
  const isOverload = (member: ts.Declaration): boolean =>
    (ts.isMethodDeclaration(member) || ts.isFunctionDeclaration(member)) &&
    member.body === undefined &&
    members.some((other) => other.parent === member.parent && isFunction(other));
  return members.filter((member) => !isOverload(member));
}

/** The function that a declaration is, or holds for good. */
export function functionOf(declaration: ts.Node): ts.FunctionLikeDeclaration | undefined {
  if (isFunction(declaration)) return ts.isAccessor(declaration) ? undefined : declaration;
  const holds = isConst(declaration)
    ? ts.isVariableDeclaration(declaration)
    : ts.isPropertyDeclaration(declaration) || ts.isPropertyAssignment(declaration);
  const value = holds ? (declaration as ts.VariableDeclaration).initializer : undefined;
  const inner = value && unwrap(value);
  return inner && isFunction(inner) ? inner : undefined;
}

function stepsOfDeclaration(declaration: ts.Node): Step[] {
  if (isLibrary(declaration)) return [UNKNOWN];
  if (!ts.isClassLike(declaration)) {
    const code = functionOf(declaration);
    return [code ? { kind: "enter", code } : UNKNOWN];
  }
  // The constructor of a base class is behind `super()`, which is unknown.
  const inherits = declaration.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  const parts = declaration.members.filter((one) => ts.isConstructorDeclaration(one) || ts.isPropertyDeclaration(one));
  return [...(inherits ? [UNKNOWN] : []), ...parts.map((code): Step => ({ kind: "enter", code }))];
}
