import type { Event } from "../flow/events.js";
import { writersOf } from "../flow/names.js";
import { constantInitializer, declarationOf, isConst } from "../flow/scope.js";
import { argumentsOf, bodyOf, type Call, calleeOf, hasModifier, lastNameOf, receiverOf } from "../flow/syntax.js";
import type { Write } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { mayBeSame, objectTypeOf, someOf } from "./aliasing.js";
import { CONSUMES } from "./builtins.js";
import { type Cell, cellsOf, declarationsOf } from "./cells.js";
import type { Effects } from "./effects.js";
import { isConstruction, isThis } from "./functions.js";
import { isOpenType } from "./nullability.js";
import { actionsOf, type Stretch } from "./reach.js";
import { isLibrary } from "./symbols.js";

/** `shown`: some code that runs writes there. `possible`: code that cannot be seen into may. */
export type Replacement = "impossible" | "possible" | "shown";

const CHANGES_RECEIVER = /^(push|unshift|pop|shift|splice|sort|reverse|fill|copyWithin|set|add|delete|clear)$/;
const HAS_STATE = /^(exec|test|Date|Symbol|Promise|then|catch|finally|freeze|seal|set[A-Z]\w*|define\w+)$/;
const CHANGES_ARGUMENT = /^(defineProperty|defineProperties|setPrototypeOf)$/;

/** Whether a read can give another value once a stretch or a piece of code has run. */
export function replacementOf(effects: Effects, read: ts.Expression, meanwhile: Stretch | ts.Node): Replacement {
  const cells = cellsOf(read).filter((cell) => !isConstant(effects, cell));
  if (cells.length === 0) return "impossible";
  let isExposed: boolean | undefined;
  for (const action of actionsOf(effects, meanwhile)) {
    if (action.kind === "write" && cells.some((cell) => hits(effects, action.write, cell, read))) return "shown";
    if (action.kind === "builtin" && cells.some((cell) => rearranges(effects, action.call, cell))) return "shown";
    if (action.kind === "unknown" && (isExposed ??= cells.some((cell) => canBeWritten(effects, cell))))
      return "possible";
    const isOnObject = action.kind === "write" ? action.write.slot.kind !== "variable" : action.kind !== "builtin";
    if (isOnObject && cells.some((cell) => isForeign(effects, cell))) return "possible";
  }
  return "impossible";
}

/** Whether a stretch changes nothing and asks nothing of the outside, so that a call in it can be left out. */
export function isUneventful(effects: Effects, stretch: Stretch): boolean {
  const { events } = stretch;
  for (const action of actionsOf(effects, stretch)) {
    if (action.kind === "write" && (ts.isVariableDeclaration(action.write.node) || isLocalWrite(action.write, events)))
      continue;
    const name = action.kind === "builtin" ? (lastNameOf(calleeOf(action.call)) ?? "") : undefined;
    if (name === undefined || CHANGES_RECEIVER.test(name) || CONSUMES.has(name) || HAS_STATE.test(name)) return false;
    if (action.kind === "builtin" && argumentsOf(action.call).some((one) => mayBeSticky(effects, one))) return false;
  }
  return true;
}

/** A sticky regular expression goes on where its last match ended. */
function mayBeSticky({ symbols }: Effects, argument: ts.Expression): boolean {
  const value = (ts.isIdentifier(argument) && constantInitializer(argument)) || argument;
  if (ts.isRegularExpressionLiteral(value)) return value !== argument && /y\w*$/.test(value.text);
  return symbols.typeOf(value).getSymbol()?.name === "RegExp";
}

/** A callee's write to a variable of its own. */
function isLocalWrite({ slot, node }: Write, events: readonly Event[]): boolean {
  const declaration = slot.kind === "variable" ? declarationOf(slot.name.text, slot.name) : undefined;
  const body = bodyOf(node);
  return declaration !== undefined && bodyOf(declaration) === body && body !== (events[0] && bodyOf(events[0].node));
}

/** Whether the cell is a variable that keeps its first value. */
export function isConstant(effects: Effects, cell: Cell): boolean {
  if (cell.kind !== "variable") return false;
  const declaration = effects.symbols.resolve(cell.node);
  if (declaration === undefined) return false;
  if (isConst(declaration)) return true;
  const scope = bodyOf(declaration);
  const isGlobal = ts.isSourceFile(scope) && !ts.isExternalModule(scope);
  return !isGlobal && !isLibrary(declaration) && writersOf(declaration).size === 0;
}

/** A member of a library's object, such as a DOM node: its own code changes it, unseen. */
function isForeign(effects: Effects, cell: Cell): boolean {
  if (cell.kind !== "member") return false;
  const { symbols } = effects;
  const type = symbols.typeOf(cell.holder);
  const declared = declarationsOf(effects, cell);
  const owners = declared.length > 0 ? declared : symbols.shapesOf(type);
  return owners.some((owner) => isLibrary(owner) && !/\/lib\.es[\w.]+$/.test(owner.getSourceFile().fileName));
}

/** Whether a write that is known to run can go to the cell. A property's name is evidence enough. */
function hits(effects: Effects, write: Write, cell: Cell, read: ts.Node): boolean {
  const { slot } = write;
  const { symbols } = effects;
  // What a module or a namespace exports is a variable inside it, and a property outside.
  if (slot.kind === "variable") {
    const written = symbols.resolve(slot.name);
    return cell.kind === "variable"
      ? written === symbols.resolve(cell.node)
      : declarationsOf(effects, cell).some((one) => one === written);
  }
  if (cell.kind === "variable") {
    const isNamesake = slot.kind === "property" && slot.name === cell.node.text;
    return isNamesake && symbols.membersOf(slot.holder, slot.name).some((one) => one === symbols.resolve(cell.node));
  }
  if (cell.kind === "result") return true;
  if (isView(effects, cell.holder) && isView(effects, slot.holder)) return true;
  if (isOnNewObject(write) && bodyOf(write.node) !== bodyOf(read)) return false;
  if ((slot.kind === "entry") !== (cell.kind === "entry")) return false;
  if (slot.kind === "property" && cell.kind === "member" && cell.name !== undefined) return slot.name === cell.name;
  return mayBeSame(effects, objectTypeOf(effects, slot.holder), objectTypeOf(effects, cell.holder));
}

/** Typed arrays and `DataView`s of any kinds can lie over the same bytes. */
function isView({ symbols }: Effects, holder: ts.Expression): boolean {
  return symbols.membersOf(holder, "byteOffset").some(isLibrary);
}

function isOnNewObject({ slot, node }: Write): boolean {
  return slot.kind !== "variable" && isThis(slot.holder) && isConstruction(bodyOf(node));
}

/** `list.reverse()`, `Object.defineProperty(holder, …)` */
function rearranges(effects: Effects, call: Call, cell: Cell): boolean {
  const name = lastNameOf(calleeOf(call)) ?? "";
  const receiver = receiverOf(call);
  const isStore = receiver !== undefined && (CHANGES_RECEIVER.test(name) || name.startsWith("set"));
  if (isStore && cell.kind === "member" && isView(effects, cell.holder) && isView(effects, receiver)) return true;
  const changed = CHANGES_RECEIVER.test(name)
    ? receiver
    : CHANGES_ARGUMENT.test(name)
      ? argumentsOf(call)[0]
      : undefined;
  if (changed === undefined || cell.kind === "variable") return false;
  if (cell.kind === "result") return true;
  const isOwnField = CHANGES_RECEIVER.test(name) && declarationsOf(effects, cell).some((member) => !isLibrary(member));
  return !isOwnField && mayBeSame(effects, objectTypeOf(effects, changed), objectTypeOf(effects, cell.holder));
}

/** Whether any code at all, of the project or of its users, can write to the cell. */
function canBeWritten(effects: Effects, cell: Cell): boolean {
  if (cell.kind === "variable") {
    // Only its own function writes it, and that is the one that is waiting.
    const declaration = declarationOf(cell.node.text, cell.node);
    const owner = declaration && bodyOf(declaration);
    const isOwn = owner === bodyOf(cell.node) && !ts.isSourceFile(owner);
    return !declaration || !isOwn || [...writersOf(declaration)].some((writer) => writer !== owner);
  }
  if (cell.kind !== "member" || cell.name === undefined) return true;
  const declared = declarationsOf(effects, cell);
  if (declared.length === 0 || declared.some(isPublic)) return true;
  const { writes, keyedWrites } = effects.index();
  const type = objectTypeOf(effects, cell.holder);
  const { name } = cell;
  const named = (writes.get(name) ?? []).filter(({ slot }) => slot.kind === "property" && slot.name === name);
  const reaches = (write: Write): boolean => {
    const { slot } = write;
    if (slot.kind === "variable" || isOnNewObject(write)) return false;
    const holder = objectTypeOf(effects, slot.holder);
    return (slot.kind === "property" || !isOpenType(effects, holder)) && mayBeSame(effects, holder, type);
  };
  if (someOf(named, reaches)) return true;
  const isSealed = declared.every((member) => ts.getCombinedModifierFlags(member) & SEALED || name.startsWith("#"));
  return (
    !isSealed &&
    someOf(
      keyedWrites.filter(({ slot }) => slot.kind === "merge" || (slot.kind === "element" && slot.key)),
      reaches,
    )
  );
}

const SEALED = ts.ModifierFlags.Readonly | ts.ModifierFlags.Private;

/** Whether a member is writable and a part of what its module exports. */
function isPublic(member: ts.Declaration): boolean {
  if (isLibrary(member)) return true;
  const name = (member as ts.NamedDeclaration).name;
  if (ts.getCombinedModifierFlags(member) & SEALED || (name && ts.isPrivateIdentifier(name))) return false;
  const holder = ts.findAncestor(member, (node) => ts.isBlock(node) || ts.isSourceFile(node.parent));
  if (holder === undefined || ts.isBlock(holder)) return false;
  const file = holder.getSourceFile();
  const exportsByName = file.statements.some((one) => ts.isExportAssignment(one) || ts.isExportDeclaration(one));
  return !ts.isExternalModule(file) || exportsByName || hasModifier(holder, ts.SyntaxKind.ExportKeyword);
}
