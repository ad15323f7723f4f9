import { describe, expect, it } from "vitest";
import { layersOf, nameOf, spell, textOf } from "./support.js";

function runBy(text, sources) {
  const { graph, node } = layersOf(sources);
  return graph
    .invocationsAt(node(text))
    .map(({ kind, fn }) => `${kind} ${nameOf(fn)}`)
    .sort();
}

describe("a call", () => {
  it("binds the receiver and the arguments, also through `call`", () => {
    const { graph, fn } = layersOf(
      "class A { run(n) {} } export function f(a: A, b: A) { a.run(1); a.run.call(b, 2); }",
    );
    const bindings = graph.callersOf(fn("A.run")).map(({ receiver, args }) => [spell(receiver), ...args.map(textOf)]);
    expect(bindings).toEqual([
      ["a", "1"],
      ["b", "2"],
    ]);
  });

  const CLASSES = "class Base { run() {} } class Left extends Base { run() {} } class Right extends Base { run() {} }";

  it("runs any override on an object from outside", () => {
    expect(runBy("o.run()", `${CLASSES} export function f(o: Base) { o.run(); }`)).toEqual([
      "direct Base.run",
      "direct Left.run",
      "direct Right.run",
    ]);
  });

  it("runs only the override of the objects that reach it", () => {
    expect(runBy("o.run()", `${CLASSES} function f(o: Base) { o.run(); } f(new Left()); export {};`)).toEqual([
      "direct Left.run",
    ]);
  });

  it("runs a function that was stored in a field", () => {
    const code = `class Job { onDone?: () => void; onFail?: () => void; finish() { this.onDone?.(); } }
      function done() {} function failed() {}
      export function f(job: Job) { job.onDone = done; job.onFail = failed; }`;
    expect(runBy("this.onDone?.()", code)).toEqual(["listener done"]);
  });

  it("runs the listeners of its own event and emitter", () => {
    const code = `import { EventEmitter } from "node:events";
      const bus = new EventEmitter(), other = new EventEmitter();
      function opened() {} function closed() {} function elsewhere() {}
      bus.on("open", opened); bus.on("close", closed); other.on("close", elsewhere);
      export function f() { bus.emit("close"); }`;
    const { graph, fn } = layersOf(code);
    const sitesOf = (name) => graph.callersOf(fn(name)).map(({ site }) => textOf(site));
    expect(["opened", "closed", "elsewhere"].map(sitesOf)).toEqual([[], ['bus.emit("close")'], []]);
  });
});

describe("a callback's timing", () => {
  it.each([
    ["now(task)", ["in place"]],
    ["list.forEach(task)", ["for each"]],
    ["setTimeout(task)", ["once later"]],
    ["setInterval(task)", ["later"]],
    ["soon(task)", ["once later"]],
    ["ignore(task)", []],
  ])("in %s is %j", (call, expected) => {
    const { graph, node } = layersOf(`function now(run) { run(); } function soon(run) { setTimeout(() => run()); }
      function ignore(run) {} function task() {} export function f(list: number[]) { ${call}; }`);
    const fates = graph.callbacks.fatesOf(node(call).args[0]);
    expect(fates.map(({ timing, isGuessed }) => (isGuessed ? "guessed" : timing))).toEqual(expected);
  });
});
