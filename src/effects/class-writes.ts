import type { Write } from "../flow/writes.js";
import type { ts } from "../project/compiler.js";
import { isThis } from "./functions.js";
import { append } from "./memo.js";
import type { Shape, Symbols } from "./symbols.js";

/** The writes to properties of one name, by the class of their `this`, so that no reader goes through all of them. */
export class ClassWrites {
  private readonly inClass = new Map<Shape, number[]>();
  private readonly inSubclasses = new Map<Shape, number[]>();
  private readonly elsewhere: number[] = [];

  constructor(
    private readonly symbols: Symbols,
    private readonly writes: readonly Write[],
  ) {
    writes.forEach(({ slot }, position) => {
      const [owner] = slot.kind !== "variable" && isThis(slot.holder) ? symbols.classesOf(slot.holder) : [];
      if (owner === undefined) return void this.elsewhere.push(position);
      append(this.inClass, owner, position);
      for (const ancestor of symbols.ancestorsOf(owner)) append(this.inSubclasses, ancestor, position);
    });
  }

  /** The writes, in their order, without those of classes that the holder cannot be. */
  to(holder: ts.Expression): readonly Write[] {
    const classes = this.symbols.classesOf(holder);
    if (classes.length === 0) return this.writes;
    const related = classes.flatMap((shape) => [
      ...(this.inSubclasses.get(shape) ?? []),
      ...[...this.symbols.ancestorsOf(shape)].flatMap((ancestor) => this.inClass.get(ancestor) ?? []),
    ]);
    return [...new Set([...related, ...this.elsewhere])].sort((a, b) => a - b).flatMap((at) => this.writes[at] ?? []);
  }
}
