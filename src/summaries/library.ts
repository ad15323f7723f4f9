import type { Aliasing } from "../aliasing/index.js";
import { extend, homeOf, RELEASED } from "../aliasing/path.js";
import type { Call, Expression } from "../facts/code.js";
import type { Annotation } from "../facts/declarations.js";
import { isCommand, isOwnMember, receiverOf, unaliased } from "../facts/syntax.js";
import type { Conditions } from "../interpreter/conditions.js";
import { ANY, NULLISH, ofConstant, ofKinds, ofTruth, PRESENT } from "../interpreter/value.js";
import { type World, type Worlds, write } from "../interpreter/world.js";
import type { Behaviour } from "../models/behaviour.js";
import { isNullable, isNullish, variantsOf } from "../types/type.js";
import type { Proof } from "./locks.js";

/** What models and signatures say of a call, besides what it runs and writes. */
export class LibraryCalls {
  constructor(
    private readonly aliasing: Aliasing,
    private readonly conditions: Conditions,
  ) {}

  /** Notes the timers, listeners and subscriptions that a call ends. */
  release(call: Call, behaviour: Behaviour | undefined, isOwn: boolean, worlds: Worlds): Worlds {
    const receiver = receiverOf(call);
    if (behaviour?.cancels)
      return this.released(behaviour.cancels === "argument" ? call.args : [receiver], "shown", worlds);
    if (behaviour?.event === "unlistens") return this.released([receiver, ...call.args], "shown", worlds);
    if (behaviour?.passes === "element" && receiver && call.parent?.kind === "effect")
      return this.runThrough(receiver, worlds);
    if (!isCommand(call) || behaviour) return worlds;
    // `source.off("change", this.onChange)`, by whatever name.
    const isFunction = (node: Expression): boolean =>
      isOwnMember(node) &&
      (this.aliasing.dispatch.functionsOf(node).length > 0 || this.aliasing.types.of(node).kind === "function");
    if (call.args.length > 1) return this.released(call.args.filter(isFunction), "handed", worlds);
    // A handle is good for nothing but to be handed back.
    if (call.args.length === 1)
      return call.args[0]?.kind === "member" || call.args[0]?.kind === "name"
        ? this.released(call.args, "handed", worlds)
        : worlds;
    // A function that registering gave back is there to undo it. A bare command to an object may stop that object.
    return this.released([receiver], "suspected", isOwn ? worlds : this.released([call.callee], "shown", worlds));
  }

  /** Teardown runs through a store of subscriptions or clean-ups to end each. */
  runThrough(container: Expression, worlds: Worlds): Worlds {
    const node = unaliased(container);
    const copied =
      node.kind === "call" && this.aliasing.types.behaviourOf(node)?.gives === "elements"
        ? receiverOf(node)
        : undefined;
    return this.released([copied ?? container], "shown", worlds);
  }

  private released(handles: readonly (Expression | undefined)[], proof: Proof | "handed", entry: Worlds): Worlds {
    let worlds = entry;
    for (const handle of handles) {
      const path = handle && this.conditions.pathOf(handle) && this.aliasing.paths.source(handle);
      if (path && (path.depth > 0 || homeOf(path) !== handle.fn))
        worlds = worlds.map((world) => write(world, extend(path, RELEASED), ofConstant(proof)));
    }
    return worlds;
  }

  /** The worlds in which the callback of `safeLet(a, b, callback)` runs. */
  guarded(call: Call, worlds: Worlds): Worlds {
    const given = call.args.filter(({ kind }) => kind !== "function").flatMap(valuesIn);
    return worlds.flatMap((world) => this.allPresent(given, call, world) ?? []);
  }

  private allPresent(nodes: readonly Expression[], by: Call, world: World): World | undefined {
    return nodes.reduce<World | undefined>(
      (next, node) => next && this.conditions.suppose(node, ofKinds(PRESENT), next, by),
      world,
    );
  }

  /** The worlds in which a call returns, with what that shows of its arguments. */
  afterwards(call: Call, behaviour: Behaviour | undefined, isOwn: boolean, worlds: Worlds): Worlds {
    const { types } = this.aliasing;
    const [first] = call.args;
    if (behaviour?.throws === "always") return [];
    if (behaviour?.proves === "returns" && first) {
      const isCondition = first.kind !== "array" && first.kind !== "object";
      return worlds.flatMap((world) =>
        isCondition
          ? this.conditions.refine(first, true, world)
          : (this.allPresent(valuesIn(first), call, world) ?? []),
      );
    }
    if ((behaviour?.proves === "truthy" || behaviour?.proves === "falsy") && first)
      return this.tested(call, valuesIn(first), behaviour.proves === "truthy", worlds);
    if (behaviour || call.isNew || (!isOwn && call.callee.kind === "this")) return worlds;
    const [callable, ...others] = types.calls.signaturesOf(types.of(call.callee));
    const returns = others.length === 0 ? callable?.signature.returns : undefined;
    if (returns?.kind === "keyword" && returns.keyword === "never") return [];
    return returns?.kind === "predicate" ? this.predicated(call, returns, worlds) : worlds;
  }

  /** Splits the worlds by the result of a call that gives `whenPresent` only if its values are present. */
  private tested(call: Call, values: readonly Expression[], whenPresent: boolean, worlds: Worlds): Worlds {
    const giving = (outcome: boolean, world: World | undefined): World | [] => {
      const known = world && this.conditions.suppose(call, ofTruth(outcome), world);
      return known
        ? { ...known, result: { of: call, value: { ...ANY, kinds: ofTruth(outcome).kinds & ~NULLISH } } }
        : [];
    };
    return worlds.flatMap((world) =>
      [giving(whenPresent, this.allPresent(values, call, world)), giving(!whenPresent, world)].flat(),
    );
  }

  private predicated(
    call: Call,
    { parameter, asserts, type: written }: Extract<Annotation, { kind: "predicate" }>,
    worlds: Worlds,
  ): Worlds {
    const subject = call.args[parameter];
    if (subject === undefined) return worlds;
    if (written === undefined) return worlds.flatMap((world) => this.conditions.refine(subject, true, world));
    const type = this.aliasing.types.annotations.resolve(written);
    if (!asserts)
      return variantsOf(type).every(isNullish)
        ? this.tested(call, [subject], false, worlds)
        : isNullable(type)
          ? worlds
          : this.tested(call, [subject], true, worlds);
    return isNullable(type) ? worlds : worlds.flatMap((world) => this.allPresent([subject], call, world) ?? []);
  }
}

/** An argument, or the values in it when it is a tuple or a record. */
function valuesIn(argument: Expression): readonly Expression[] {
  return argument.kind === "array"
    ? argument.elements
    : argument.kind === "object"
      ? argument.properties.map(({ value }) => value)
      : [argument];
}
