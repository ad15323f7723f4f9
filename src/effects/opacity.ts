import { memberNameOf } from "../flow/constant.js";
import { isConst } from "../flow/scope.js";
import { bodyOf, type Call, calleeOf, hasModifier, isAccess, unwrap } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import { isThis } from "./functions.js";
import { isLibrary } from "./symbols.js";

/** Whether a call can run code that is neither in the project nor part of the language. */
export function isOpaque({ callees, origins, symbols, codebase }: Effects, call: Call): boolean {
  const callee = calleeOf(call);
  if (callees.of(call).length > 0)
    return !ts.isNewExpression(call) && origins.of(callee).some(({ kind }) => kind === "unknown");
  const declaration = symbols.checker().getResolvedSignature(call)?.declaration;
  if (declaration === undefined) return !ts.isNewExpression(call) && !isThis(callee);
  const isConsole =
    ts.isPropertyAccessExpression(callee) && ts.isIdentifier(callee.expression) && callee.expression.text === "console";
  const file = declaration.getSourceFile();
  return (
    !isConsole &&
    !(
      isLibrary(declaration) &&
      (codebase.program().isSourceFileDefaultLibrary(file) || /\/lib\.[\w.]+\.d\.ts$/.test(file.fileName))
    )
  );
}

/** Whether code outside the function that reads a reference is allowed to assign to it, or to a prefix of it. */
export function canBeReassigned(effects: Effects, read: ts.Expression): boolean {
  const { symbols, usages, confinement } = effects;
  const node = unwrap(read);
  if (ts.isIdentifier(node)) {
    const declaration = symbols.resolve(node);
    if (declaration === undefined || isConst(declaration)) return false;
    return usages.assignmentsOf(declaration).some((write) => bodyOf(write.node) !== bodyOf(node));
  }
  if (!isAccess(node)) return ts.isCallExpression(node);
  const holder = unwrap(node.expression);
  const root = ts.isIdentifier(holder) ? symbols.resolve(holder) : undefined;
  if (root !== undefined && confinement.ofVariable(root) === "private") return false;
  const name = memberNameOf(node);
  const members = name === undefined ? [] : symbols.membersOf(node.expression, name);
  const isReadonly =
    members.length > 0 && members.every((member) => hasModifier(member, ts.SyntaxKind.ReadonlyKeyword));
  return !isReadonly || canBeReassigned(effects, holder);
}
