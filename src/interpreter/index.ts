// The interpreter runs one function over abstract states, to a fixed point. It knows control flow, evaluation order
// and conditions. What a read, a write, a call or a suspension does is for its `Semantics` to say.

import { LimitError } from "../errors.js";
import type { Assign, Block, Call, Closure, Expression, Logical, Loop, Statement } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { blocksOf } from "../facts/syntax.js";
import { type Conditions, optionalHoldersOf } from "./conditions.js";
import { mergeInto, type Partition } from "./merge.js";
import { ANY, NULLISH, ofKinds, ofTruth, PRESENT, UNDEFINED, type Value } from "./value.js";
import type { World, Worlds } from "./world.js";

/** How many statements and conditions one run of one function may pass, counting each world. */
const MAX_STEPS = 400_000;

export interface Semantics {
  readonly conditions: Conditions;
  readonly partition?: Partition;
  /** A variable, member, index or result is read. */
  read(node: Expression, worlds: Worlds): Worlds;
  assign(node: Assign, worlds: Worlds): Worlds;
  call(node: Call, worlds: Worlds): Worlds;
  iterate(node: Expression, worlds: Worlds): Worlds;
  suspend(node: Expression, worlds: Worlds): Worlds;
  /** A closure is made. Nothing in it runs yet. */
  close?(node: Closure, worlds: Worlds): void;
}

/** The worlds that have left the code so far, by where they are going: "return", "throw", or the end of a statement or a loop's body. */
type Exits = Map<"return" | "throw" | Statement | Block, World[]>;
type Branches = [whenTrue: Worlds, whenFalse: Worlds];

const NOWHERE: Worlds = [];

export class Interpreter {
  private exits: Exits = new Map();
  private readonly loops = new Map<Loop, { head: World[]; after: World[] }>();
  private steps = 0;
  /** Whether an exception here is caught, or passes a `finally`, in this function. */
  isInTry = false;

  constructor(private readonly semantics: Semantics) {}

  run({ body }: Fn, entry: Worlds): { returns: Worlds; throws: Worlds } {
    this.leave(
      "return",
      this.block(body, entry).map((world) => ({ ...world, returned: ofKinds(UNDEFINED) })),
    );
    return { returns: this.take("return"), throws: this.take("throw") };
  }

  raise(worlds: Worlds): void {
    this.leave(
      "throw",
      worlds.map((world) => ({ ...world, result: undefined, returned: undefined })),
    );
  }

  merge(...lists: Worlds[]): Worlds {
    const filled = lists.filter(({ length }) => length > 0);
    if (filled.length < 2 && (filled[0]?.length ?? 0) < 2) return filled[0] ?? NOWHERE;
    const worlds: World[] = [];
    for (const list of filled) mergeInto(worlds, list, this.semantics.partition);
    return worlds;
  }

  private leave(to: Parameters<Exits["get"]>[0], worlds: Worlds): Worlds {
    const list = this.exits.get(to) ?? [];
    mergeInto(list, worlds, this.semantics.partition);
    if (list.length > 0) this.exits.set(to, list);
    return NOWHERE;
  }

  private take(from: Parameters<Exits["get"]>[0]): Worlds {
    const worlds = this.exits.get(from) ?? NOWHERE;
    this.exits.delete(from);
    return worlds;
  }

  private spend({ length }: Worlds): void {
    this.steps += length;
    if (this.steps > MAX_STEPS) throw new LimitError(`following it took more than ${MAX_STEPS} steps`);
  }

  private block(statements: Block, entry: Worlds): Worlds {
    let worlds = entry;
    for (const statement of statements) {
      if (worlds.length === 0) break;
      this.spend(worlds);
      worlds = this.withoutResults(this.statement(statement, worlds));
    }
    return worlds;
  }

  private withoutResults(worlds: Worlds): Worlds {
    return worlds.some(({ result }) => result)
      ? this.merge(worlds.map((world) => ({ ...world, result: undefined })))
      : worlds;
  }

  private statement(node: Statement, worlds: Worlds): Worlds {
    switch (node.kind) {
      case "effect":
        return this.evaluate(node.value, worlds);
      case "if": {
        const ends: World[] = [];
        let left = worlds;
        for (const { test, body } of node.arms) {
          const [taken, others] = test ? this.branch(test, left) : [left, NOWHERE];
          mergeInto(ends, this.block(body, taken), this.semantics.partition);
          left = others;
        }
        return this.merge(ends, left);
      }
      case "return": {
        const { value } = node;
        const returning = (world: World): World => ({
          ...world,
          result: undefined,
          returned: value ? this.semantics.conditions.valueOf(value, world) : ofKinds(UNDEFINED),
        });
        return this.leave("return", (value ? this.decide(value, worlds) : worlds).map(returning));
      }
      case "throw":
        this.raise(this.evaluate(node.value, worlds));
        return NOWHERE;
      case "break":
        return this.leave(node.target, worlds);
      case "continue":
        return node.target.kind === "loop" ? this.leave(node.target.body, worlds) : NOWHERE;
      case "labelled":
        return this.merge(this.block(node.body, worlds), this.take(node));
      case "switch":
        return this.select(node, worlds);
      case "loop":
        return this.loop(node, worlds);
      case "try":
        return this.attempt(node, worlds);
    }
  }

  private select(node: Extract<Statement, { kind: "switch" }>, worlds: Worlds): Worlds {
    let unmatched = worlds;
    const entries = node.arms.map(({ test }) => {
      const [matched, others] = test ? this.branch(test, unmatched) : [undefined, unmatched];
      unmatched = others;
      return matched;
    });
    const end = node.arms.reduce(
      (above, { body }, at) => this.block(body, this.merge(above, entries[at] ?? unmatched)),
      NOWHERE,
    );
    return this.merge(end, this.take(node), entries.includes(undefined) ? NOWHERE : unmatched);
  }

  /** A loop keeps its states from one turn of an outer loop to the next, so that nested loops do not multiply. */
  private loop(node: Loop, entry: Worlds): Worlds {
    const { partition } = this.semantics;
    const state = this.loops.get(node) ?? { head: [], after: [] };
    this.loops.set(node, state);
    const test = (worlds: Worlds): Worlds => {
      const [taken, ended] = node.test
        ? this.branch(node.test, worlds)
        : [worlds, node.advance.length > 0 ? worlds : NOWHERE];
      mergeInto(state.after, ended, partition);
      return taken;
    };
    for (let arriving = entry; mergeInto(state.head, arriving, partition);) {
      const head = this.block(node.advance, [...state.head]);
      const end = this.merge(this.block(node.body, node.startsWithBody ? head : test(head)), this.take(node.body));
      arriving = node.startsWithBody ? test(end) : this.block(node.update, end);
      mergeInto(state.after, this.take(node), partition);
    }
    return [...state.after];
  }

  private attempt({ body, handler, finalizer }: Extract<Statement, { kind: "try" }>, entry: Worlds): Worlds {
    const { exits: outer, isInTry } = this;
    const inner: Exits = new Map();
    this.exits = inner;
    this.isInTry = true;
    let worlds = this.block(body, entry);
    this.isInTry = isInTry || finalizer !== undefined;
    if (handler) {
      const thrown = this.take("throw");
      // Even a block without calls can throw, by reading a member of null.
      worlds = this.merge(worlds, this.block(handler, thrown.length > 0 ? thrown : entry));
    }
    this.isInTry = isInTry;
    this.exits = outer;
    const finish = (leaving: Worlds): Worlds => {
      if (finalizer === undefined) return leaving;
      // Each way out takes the block's loops anew.
      for (const loop of this.loops.keys()) if (isIn(finalizer, loop)) this.loops.delete(loop);
      return this.block(finalizer, leaving);
    };
    for (const [to, leaving] of inner) this.leave(to, finish(leaving));
    return finish(worlds);
  }

  /** Like `condition`, for a test whose value is of no further use. */
  private branch(test: Expression, worlds: Worlds): Branches {
    const [whenTrue, whenFalse] = this.condition(test, worlds);
    return [this.withoutResults(whenTrue), this.withoutResults(whenFalse)];
  }

  private condition(node: Expression, worlds: Worlds): Branches {
    if (worlds.length === 0) return [NOWHERE, NOWHERE];
    this.spend(worlds);
    if (node.kind === "not") return this.condition(node.operand, worlds).reverse() as Branches;
    if (node.kind === "logical" && node.operator !== "??") {
      const stopped: World[] = [];
      let going = worlds;
      for (const operand of node.operands) {
        const branches = this.branch(operand, going);
        if (node.operator === "||") branches.reverse();
        going = branches[0];
        mergeInto(stopped, branches[1], this.semantics.partition);
      }
      return node.operator === "&&" ? [going, stopped] : [stopped, going];
    }
    const evaluated = this.evaluate(node, worlds);
    const outcome = (isTrue: boolean): Worlds =>
      evaluated.flatMap((world) => this.semantics.conditions.test(node, isTrue, world) ?? []);
    return [outcome(true), outcome(false)];
  }

  /** Evaluates a value that is kept. A condition's outcomes stay apart, so that testing the copy tells as much. */
  private decide(node: Expression, worlds: Worlds): Worlds {
    if (!isCondition(node)) return this.evaluate(node, worlds);
    const [whenTrue, whenFalse] = this.condition(node, worlds);
    return [
      ...giving(node, ofTruth(true), whenTrue),
      ...giving(node, { ...ANY, kinds: ofTruth(false).kinds & PRESENT }, whenFalse),
    ];
  }

  private all(nodes: readonly Expression[], entry: Worlds): Worlds {
    let worlds = entry;
    for (const node of nodes) worlds = this.evaluate(node, worlds);
    return worlds;
  }

  private evaluate(node: Expression, worlds: Worlds): Worlds {
    if (worlds.length === 0) return worlds;
    const { semantics } = this;
    switch (node.kind) {
      case "literal":
      case "this":
      case "class":
        return worlds;
      case "name":
      case "member":
      case "index":
        return semantics.read(node, this.holderOf(node, worlds));
      case "call":
        return this.call(node, worlds);
      case "function":
        semantics.close?.(node, worlds);
        return worlds;
      case "assign":
        return this.assign(node, worlds);
      case "logical":
        return this.logical(node, worlds);
      case "conditional": {
        const [whenTrue, whenFalse] = this.branch(node.test, worlds);
        return this.merge(this.through(node, node.whenTrue, whenTrue), this.through(node, node.whenFalse, whenFalse));
      }
      case "await":
      case "yield":
        return semantics.suspend(node, this.evaluate(node.operand, worlds));
      case "spread":
      case "element":
        return semantics.iterate(node, this.evaluate(node.operand, worlds));
      default:
        return this.all(operandsOf(node), worlds);
    }
  }

  /** Evaluates the object and the key of a place, without reading what is there. */
  private holderOf(node: Assign["target"], worlds: Worlds): Worlds {
    if (node.kind === "name") return worlds;
    const held = this.evaluate(node.object, worlds);
    return node.kind === "index" ? this.evaluate(node.key, held) : held;
  }

  /** Evaluates an operand that becomes the value of `outer`. */
  private through(outer: Expression, operand: Expression, worlds: Worlds): Worlds {
    return this.evaluate(operand, worlds).map((world) => ({
      ...world,
      result: { of: outer, value: this.semantics.conditions.valueOf(operand, world) },
    }));
  }

  /** The worlds in which an evaluated expression is present, and those in which it is not. */
  private presence(node: Expression, worlds: Worlds): Branches {
    const { conditions } = this.semantics;
    // Reading with `?.` or `??` is a check only where there has been none.
    const present = worlds.flatMap(
      (world) => conditions.suppose(node, ofKinds(PRESENT), world, conditions.valueOf(node, world).check ?? node) ?? [],
    );
    return [present, worlds.flatMap((world) => conditions.suppose(node, ofKinds(NULLISH), world) ?? [])];
  }

  private call(node: Call, entry: Worlds): Worlds {
    let worlds = this.evaluate(node.callee, entry);
    let skipped = NOWHERE;
    for (const holder of optionalHoldersOf(node)) {
      const [present, missing] = this.presence(holder, worlds);
      worlds = present;
      skipped = [...skipped, ...missing];
    }
    worlds = this.all(node.args, worlds);
    const done = worlds.length === 0 ? worlds : this.semantics.read(node, this.semantics.call(node, worlds));
    return skipped.length === 0 ? done : this.merge(done, giving(node, ofKinds(UNDEFINED), skipped));
  }

  private logical(node: Logical, entry: Worlds): Worlds {
    const { conditions } = this.semantics;
    const ends: World[] = [];
    let worlds = entry;
    for (const operand of node.operands.slice(0, -1)) {
      const branches =
        node.operator === "??"
          ? this.presence(operand, this.evaluate(operand, worlds))
          : this.condition(operand, worlds);
      const [stopped, going] = node.operator === "&&" ? (branches.reverse() as Branches) : branches;
      const valueIn = (world: World): Value =>
        isCondition(operand) ? ofTruth(node.operator !== "&&") : conditions.valueOf(operand, world);
      mergeInto(
        ends,
        stopped.map((world) => ({ ...world, result: { of: node, value: valueIn(world) } })),
        this.semantics.partition,
      );
      worlds = this.withoutResults(going);
    }
    const last = node.operands.at(-1);
    return this.merge(ends, last ? this.through(node, last, worlds) : NOWHERE);
  }

  private assign(node: Assign, entry: Worlds): Worlds {
    const { operator, target, value } = node;
    const store = (worlds: Worlds): Worlds => {
      const decided = this.decide(value, worlds);
      return decided.length === 0 ? decided : this.semantics.assign(node, decided);
    };
    if (operator === "update") return store(this.evaluate(target, entry));
    if (operator.length !== 3) return store(this.holderOf(target, entry));
    const read = this.evaluate(target, entry);
    const { conditions } = this.semantics;
    const tested = (found: Value): Worlds =>
      read.flatMap((world) => conditions.suppose(target, found, world, node) ?? []);
    const [kept, stored] =
      operator === "??="
        ? [ofKinds(PRESENT), ofKinds(NULLISH)]
        : [ofTruth(operator === "||="), ofTruth(operator !== "||=")];
    return this.merge(store(tested(stored)), tested(kept));
  }
}

function giving(of: Expression, value: Value, worlds: Worlds): Worlds {
  return worlds.map((world) => ({ ...world, result: { of, value } }));
}

/** Whether an expression is true or false by its form. */
function isCondition(node: Expression): boolean {
  if (node.kind === "logical")
    return (
      node.operator !== "??" &&
      node.operands.some(isCondition) &&
      node.operands.slice(-1).every((last) => isCondition(last) || last.kind === "call")
    );
  return node.kind === "not" || node.kind === "equality" || node.kind === "instanceof" || node.kind === "in";
}

function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case "object":
      return node.properties.map(({ value }) => value);
    case "array":
      return node.elements;
    case "operation":
      return node.operands;
    case "equality":
      return [node.left, node.right];
    case "instanceof":
    case "in":
      return [node.operand, node.other];
    case "markup":
      return node.component ? [node.component, node.attributes] : [node.attributes];
    default:
      return "operand" in node ? [node.operand] : [];
  }
}

function isIn(block: Block, loop: Loop): boolean {
  return block.some((node) => node === loop || blocksOf(node).some((inner) => isIn(inner, loop)));
}
