import type { Aliasing } from "../aliasing/index.js";
import type { Binding } from "../aliasing/paths.js";
import { memoize } from "../db/memo.js";
import type { Call, Expression } from "../facts/code.js";
import type { Fn, Variable } from "../facts/declarations.js";
import {
  callOf,
  canFollow,
  carrierOf,
  isAssigned,
  isModuleLevel,
  isWithin,
  parameterAt,
  receiverOf,
} from "../facts/syntax.js";
import type { Timing } from "../models/behaviour.js";

/** One thing that happens to a function value: it is run, or kept to be run later. */
export interface Fate {
  timing: Timing;
  /** Whether the timing is only supposed, because code that is not in view gets the function. */
  isGuessed: boolean;
  /** Where it leaves the function that made it: a call that it is given to, an assignment, a `return`. */
  exit: Expression;
  /** What finally runs or keeps it, inside the calls of `through`, outermost first. */
  site: Expression;
  through: readonly Binding[];
  /** The name that it has in the object literal that was handed over. */
  member: string | undefined;
}

export const isLate = ({ timing }: { timing: Timing }): boolean => timing === "later" || timing === "once later";

/** A mention of the function, or of something that holds it. */
interface Carrier extends Omit<Fate, "exit" | "site" | "isGuessed" | "timing"> {
  node: Expression;
  exit: Expression | undefined;
  /** The function in whose run it is "in place". */
  home: Fn;
  /** Whether it is run some time after `through` began, and whether more than once. */
  isLate: boolean;
  repeats: boolean;
}

/** When functions run the callbacks that they are given: Kotlin's `callsInPlace`, inferred. */
export class Callbacks {
  constructor(private readonly aliasing: Aliasing) {}

  /** What happens to the value of an expression. With no fate, nothing runs it. */
  readonly fatesOf = memoize((node: Expression): readonly Fate[] => new Search(this.aliasing).run(node));
}

class Search {
  private readonly fates: Fate[] = [];
  private readonly carriers: Carrier[] = [];
  private readonly seen = new Set<Expression>();

  constructor(private readonly aliasing: Aliasing) {}

  run(node: Expression): Fate[] {
    this.add(
      { node, exit: undefined, home: node.fn, through: [], member: undefined, isLate: false, repeats: false },
      node,
    );
    for (const carrier of this.carriers) this.follow(carrier);
    return this.fates;
  }

  private add(from: Carrier, node: Expression, change?: Partial<Carrier>): void {
    if (!this.seen.has(node)) this.carriers.push({ ...from, ...change, node });
    this.seen.add(node);
  }

  private end(carrier: Carrier, site: Expression, timing: Timing, isGuessed = false): void {
    const { exit = site, through, member } = carrier;
    const repeats = carrier.repeats || timing === "later" || timing === "for each";
    const late = carrier.isLate || isLate({ timing });
    this.fates.push({
      timing: late ? (repeats ? "later" : "once later") : repeats ? "for each" : "in place",
      isGuessed,
      exit,
      site,
      through,
      member,
    });
  }

  private follow(carrier: Carrier): void {
    const { node, member } = carrier;
    const { parent } = node;
    const outer = carrierOf(node);
    if (outer) this.add(carrier, outer);
    switch (parent?.kind) {
      case "call":
        return parent.callee === node ? this.runs(carrier, parent) : this.given(carrier, parent);
      case "assign":
        if (parent.value !== node) return;
        return parent.target.kind === "name" && !isModuleLevel(parent.target.variable)
          ? this.named(carrier, parent.target.variable)
          : this.end(carrier, parent, "later");
      case "member": {
        const call = callOf(parent);
        if (member !== undefined)
          return parent.name === member ? this.add(carrier, parent, { member: undefined }) : undefined;
        if (call && parent.name === "bind") return this.add(carrier, call);
        return call && (parent.name === "call" || parent.name === "apply") ? this.runs(carrier, call) : undefined;
      }
      case "object":
        return this.add(carrier, parent, {
          member: parent.properties.find(({ value }) => value === node)?.name ?? member,
        });
      case "array":
      case "spread":
      case "element":
        return this.add(carrier, parent);
      case "markup":
      case "yield":
        return this.end(carrier, parent, "later", true);
      case "return":
        return this.end(carrier, node, "later");
      default:
    }
  }

  private named(carrier: Carrier, variable: Variable): void {
    for (const use of variable.uses) if (!isAssigned(use)) this.add(carrier, use);
  }

  /** A function that a closure calls runs when that closure does. */
  private runs(carrier: Carrier, call: Call, timing: Timing = "in place"): void {
    const { fn } = call;
    const repeats =
      carrier.repeats || timing === "for each" || fn.loops.some(({ pos, end }) => pos <= call.pos && call.end <= end);
    const isAfterPause =
      carrier.through.length > 0 &&
      fn.suspensions.some((pause) => pause.end <= call.pos || (repeats && canFollow(call, pause)));
    const next = { ...carrier, repeats, isLate: carrier.isLate || isAfterPause };
    if (fn === carrier.home || fn.closure === undefined || !isWithin(fn, carrier.home))
      this.end(next, call, "in place");
    else this.add(next, fn.closure, { member: undefined });
  }

  private given(carrier: Carrier, call: Call): void {
    const { types, dispatch, paths } = this.aliasing;
    const callees = call.isNew ? dispatch.calleesOf(call) : this.aliasing.functionsOf(call.callee);
    const position = call.args.indexOf(carrier.node);
    const receiver = call.isNew ? call : receiverOf(call);
    for (const fn of callees) {
      const parameter = parameterAt(fn.parameters, position);
      const binding = { fn, receiver: receiver && paths.object(receiver), args: call.args, isLexical: false };
      if (parameter)
        this.named(
          { ...carrier, exit: carrier.exit ?? call, home: fn, through: [...carrier.through, binding] },
          parameter,
        );
    }
    if (callees.length > 0) return;
    const behaviour = types.behaviourOf(call);
    if (behaviour?.timing === "in place" || behaviour?.timing === "for each")
      return this.runs(carrier, call, behaviour.timing);
    if (behaviour?.gives === "argument" || behaviour?.gives === "contents") return this.add(carrier, call);
    if (behaviour?.timing) return this.end(carrier, call, behaviour.timing);
    if (behaviour?.event === "unlistens" || behaviour?.throws === "never" || behaviour?.isKeyed) return;
    if (this.relaysResult(call, position)) return this.runs(carrier, call);
    this.end(carrier, call, "later", true);
  }

  /** A function that returns what its callback returns must have called it. */
  private relaysResult({ callee }: Call, position: number): boolean {
    const { types } = this.aliasing;
    return types.calls.signaturesOf(types.of(callee)).some(({ signature: { parameters, returns } }) => {
      const callback = parameters[position]?.annotation;
      const result = callback?.kind === "signature" ? callback.signature.returns : undefined;
      return (
        result?.kind === "reference" &&
        result.root?.kind === "type-parameter" &&
        returns?.kind === "reference" &&
        returns.root === result.root
      );
    });
  }
}
