import { bodyOf } from "../flow/syntax.js";
import { ts } from "../project/compiler.js";
import type { Origin, OriginContext } from "./origins.js";
import { isLibrary } from "./symbols.js";

/** Whether every way for a value to get here is known. */
export function isClosed(origins: readonly Origin[]): boolean {
  return origins.length > 0 && origins.every(({ kind }) => kind !== "unknown");
}

export function isSameSite(a: Origin, b: Origin): boolean {
  return (
    a.node === b.node && (a.maker === b.maker || a.maker === undefined || b.maker === undefined || a.stored === true)
  );
}

/** Whether two expressions can be one object, by what is seen to flow into them. */
export function overlap(context: OriginContext, some: readonly Origin[], others: readonly Origin[]): boolean {
  return some.some((a) =>
    others.some((b) =>
      a.kind === "instance"
        ? canBeThis(context, a, b)
        : b.kind === "instance"
          ? canBeThis(context, b, a)
          : isSameSite(a, b),
    ),
  );
}

function canBeThis({ symbols, dispatch }: OriginContext, instance: Origin, other: Origin): boolean {
  const owner = bodyOf(instance.node).parent as ts.Node | undefined;
  if (owner !== undefined && ts.isObjectLiteralExpression(owner))
    return other.node === owner || bodyOf(other.node).parent === owner;
  const [classes, theirs] = [symbols.classesOf(instance.node), symbols.classesOf(other.node)];
  if (other.kind === "object") return theirs.some((shape) => dispatch.inherits(shape, classes));
  return symbols.anyRelated(
    classes,
    theirs.filter((shape) => !isLibrary(shape)),
  );
}
