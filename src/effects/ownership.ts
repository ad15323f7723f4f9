import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import type { Origin } from "./origins.js";
import { isClosed } from "./overlap.js";
import type { Shape } from "./symbols.js";

/** How many levels of classes that make each other are followed. */
const MAX_LEVELS = 3;

/** The class whose code makes an object. */
export function makerOf({ kind, node }: Origin): ts.ClassLikeDeclaration | undefined {
  return kind === "object" ? ts.findAncestor(node.parent, ts.isClassLike) : undefined;
}

/** Whether an object is always made by one of the classes, or by an object that is. What it makes is then not its maker. */
export function isDescendant(effects: Effects, node: ts.Expression, classes: readonly Shape[]): boolean {
  const isMadeBelow = (maker: ts.ClassLikeDeclaration | undefined, levels: number): boolean => {
    if (maker === undefined || classes.includes(maker)) return maker !== undefined;
    const constructions = levels > 0 ? effects.usages.constructionsOf(maker) : [];
    return (
      constructions.length > 0 &&
      constructions.every((site) => isMadeBelow(ts.findAncestor(site, ts.isClassLike), levels - 1))
    );
  };
  const origins = effects.origins.of(node);
  return isClosed(origins) && origins.every((origin) => isMadeBelow(makerOf(origin), MAX_LEVELS));
}
