import type { Block, Expression, Loop, Statement } from "./code.js";
import type { Fn } from "./declarations.js";

/** A point of a function: an expression without branches of its own, the outcome of one as a test, or a join. */
export interface Point {
  node?: Expression;
  outcome?: boolean;
  before: Point[];
}

/** The order in which a function's code can run, for walking it backwards. It knows nothing of values. */
export class ControlFlow {
  readonly entry: Point = { before: [] };
  private readonly points = new Map<object, Point>();
  private readonly made: Point[] = [];
  /** The joins that a `break` and a `continue` go to. */
  private readonly jumps = new Map<Statement | Block, Point>();

  constructor({ body }: Fn) {
    this.block(body, [this.entry]);
  }

  /** The point at which an expression is evaluated, or has been if it is made of several. */
  pointOf(node: Expression): Point | undefined {
    for (let part: Expression["parent"] = node; part && "fn" in part; part = part.parent) {
      const point = this.points.get(part);
      if (point) return point;
    }
    return undefined;
  }

  private step(node: Expression, before: Point[]): Point {
    const point = { node, before };
    this.points.set(node, point);
    this.made.push(point);
    return point;
  }

  private evaluate(node: Expression | undefined, before: Point[]): Point[] {
    if (node?.kind === "logical" && node.operator !== "??") return this.branch(node, before).flat();
    if (node?.kind !== "conditional") return node ? [this.step(node, before)] : before;
    const [whenTrue, whenFalse] = this.branch(node.test, before);
    return [...this.evaluate(node.whenTrue, whenTrue), ...this.evaluate(node.whenFalse, whenFalse)];
  }

  private branch(node: Expression, before: Point[]): [whenTrue: Point[], whenFalse: Point[]] {
    if (node.kind === "not") return this.branch(node.operand, before).reverse() as [Point[], Point[]];
    if (node.kind !== "logical" || node.operator === "??") {
      const tested = [this.step(node, before)];
      return [[{ node, outcome: true, before: tested }], [{ node, outcome: false, before: tested }]];
    }
    const stopped: Point[] = [];
    let going = before;
    for (const operand of node.operands) {
      const branches = this.branch(operand, going);
      if (node.operator === "||") branches.reverse();
      going = branches[0];
      stopped.push(...branches[1]);
    }
    return node.operator === "&&" ? [going, stopped] : [stopped, going];
  }

  private block(statements: Block, before: Point[]): Point[] {
    return statements.reduce((points, statement) => this.statement(statement, points), before);
  }

  private joinAt(target: Statement | Block): Point {
    const join = this.jumps.get(target) ?? { before: [] };
    this.jumps.set(target, join);
    return join;
  }

  private join(target: Statement | Block, points: Point[]): Point[] {
    const join = this.joinAt(target);
    for (const point of points) join.before.push(point);
    return [join];
  }

  private statement(node: Statement, before: Point[]): Point[] {
    switch (node.kind) {
      case "effect":
        return this.evaluate(node.value, before);
      case "return":
      case "throw":
        this.evaluate(node.value, before);
        return [];
      case "break":
      case "continue":
        this.join(node.kind === "continue" && node.target.kind === "loop" ? node.target.body : node.target, before);
        return [];
      case "labelled":
        return this.join(node, this.block(node.body, before));
      case "if":
      case "switch":
        return this.select(node, before);
      case "loop":
        return this.loop(node, before);
      case "try":
        return this.attempt(node, before);
    }
  }

  private select(node: Extract<Statement, { kind: "if" | "switch" }>, before: Point[]): Point[] {
    let left = before;
    const entries = node.arms.map(({ test }) => {
      const [taken, others] = test ? this.branch(test, left) : [undefined, left];
      left = others;
      return taken;
    });
    let above: Point[] = [];
    node.arms.forEach(({ body }, at) => {
      above = this.block(body, [...(entries[at] ?? left), ...(node.kind === "switch" ? above : [])]);
      if (node.kind === "if" || at === entries.length - 1) this.join(node, above);
    });
    return this.join(node, entries.includes(undefined) ? [] : left);
  }

  private loop(node: Loop, before: Point[]): Point[] {
    const head: Point = { before: [...before] };
    const test = (points: Point[]): Point[] => {
      const [taken, ended] = node.test
        ? this.branch(node.test, points)
        : [points, node.advance.length > 0 ? points : []];
      this.join(node, ended);
      return taken;
    };
    const advanced = this.block(node.advance, [head]);
    const end = this.join(node.body, this.block(node.body, node.startsWithBody ? advanced : test(advanced)));
    head.before.push(...(node.startsWithBody ? test(end) : this.block(node.update, end)));
    return this.join(node, []);
  }

  private attempt({ body, handler, finalizer }: Extract<Statement, { kind: "try" }>, before: Point[]): Point[] {
    const first = this.made.length;
    const anywhere = (): Point[] => [...before, ...this.made.slice(first)];
    const waiting = new Map([...this.jumps.values()].map((join) => [join, join.before.length]));
    const ended = this.block(body, before);
    const handled = handler ? [...ended, ...this.block(handler, anywhere())] : ended;
    if (finalizer === undefined) return handled;
    const jumped = [...this.jumps.values()].filter((join) => join.before.length > (waiting.get(join) ?? 0));
    const finished = this.block(finalizer, [...handled, ...anywhere()]);
    for (const join of jumped) join.before.push(...finished);
    return finished;
  }
}
