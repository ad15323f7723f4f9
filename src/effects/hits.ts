import type { Key, Reference, Step } from "../flow/reference.js";
import type { Slot, Write } from "../flow/writes.js";
import type { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import type { Frame } from "./frames.js";
import type { Places } from "./places.js";
import { spares } from "./sweeps.js";
import { isKeyed, stepAfter, type Target } from "./target.js";
import type { Values, Verdict } from "./values.js";

/** What a write does to a target. */
export interface Hit {
  verdict: Verdict;
  /** The depth of the prefix that is assigned. */
  depth: number;
  /** False when the write's key may be another, so that the old value may be left. */
  sure: boolean;
  /** Whether the write goes to a field behind the target's getter. */
  isInput?: boolean;
}

export class Hits {
  constructor(
    private readonly effects: Effects,
    private readonly target: Target,
    private readonly places: Places,
    private readonly values: Values,
  ) {}

  of(write: Write, frame: Frame): Hit | undefined {
    const { slot, value } = write;
    const { prefixes, copied } = this.target;
    if (slot.kind === "variable") {
      const place = this.places.variable(slot.name, frame);
      if (place.reference !== prefixes[0] || place.scope === "local" || copied >= 0) return undefined;
      return { verdict: this.values.judge(value, 0, frame), depth: 0, sure: true };
    }
    const holder = this.places.of(slot.holder, frame);
    if (holder.scope !== "own" || holder.reference === undefined) return undefined;
    const depth = holder.reference.depth + 1;
    const step =
      prefixes[depth - 1] === holder.reference && depth > copied ? stepAfter(this.target, depth - 1) : undefined;
    if (step !== undefined && slot.kind === "merge") {
      if (step.kind !== "property" || value.kind !== "expression") return undefined;
      return { verdict: this.values.merged(value.node, step.name, depth, frame), depth, sure: true };
    }
    const match = step && this.match(write.node, slot, step, frame);
    return match
      ? { verdict: this.values.judge(value, depth, frame), depth, sure: match === "sure" }
      : this.ofInput(write, holder.reference, frame);
  }

  private match(
    write: ts.Node,
    slot: Exclude<Slot, { kind: "variable" }>,
    step: Step,
    frame: Frame,
  ): "sure" | "maybe" | undefined {
    if (slot.kind === "property") return step.kind === "property" && step.name === slot.name ? "sure" : undefined;
    if (slot.kind === "merge" || step.kind === "call" || (slot.kind === "entry") !== (step.kind === "entry"))
      return undefined;
    if (slot.key === undefined) return !isKeyed(step) ? undefined : slot.kind === "entry" ? "sure" : "maybe";
    const ours: Key = step.kind === "property" ? { value: step.name } : step.key;
    const theirs = this.places.keyOf(slot.key, frame);
    if (theirs === ours) return "sure";
    const { effects, places, target } = this;
    if ("id" in ours)
      return spares({ effects, places, read: target.read }, ours, write, slot.key, frame) ? undefined : "maybe";
    if (theirs !== undefined && !("id" in theirs))
      return String(theirs.value) === String(ours.value) ? "sure" : undefined;
    const names = this.effects.writers.namesOfKey(slot.key);
    return names === undefined || names.includes(String(ours.value)) ? "maybe" : undefined;
  }

  /** A write to a field that the target's getter looks at, or a removal from such a field. */
  private ofInput({ slot, value }: Write, holder: Reference, frame: Frame): Hit | undefined {
    const { depth } = this.target.reference;
    const closes = this.target.inputs.some((input) => {
      const { parent, step } = input.reference;
      if (slot.kind !== "property")
        return input.reference === holder && value.kind === "missing" && input.closes(undefined);
      if (parent !== holder || step?.kind !== "property" || step.name !== slot.name || value.kind !== "expression")
        return false;
      const constant = this.places.constantOf(value.node, frame);
      return constant !== undefined && input.closes(constant.value);
    });
    return closes
      ? { verdict: { null: true, undefined: true, depth, certain: true }, depth, sure: true, isInput: true }
      : undefined;
  }
}
