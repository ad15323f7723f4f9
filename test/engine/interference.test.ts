import { describe, expect, it } from "vitest";
import { rebase } from "../../src/aliasing/path.js";
import { layersOf, nameOf, spell } from "./support.js";

describe("the starts of a function", () => {
  it.each([
    ["export function api() { work(); }", ["external api"]],
    ["function tick() { work(); } setInterval(tick);", ["callback tick"]],
    ["work();", ["module"]],
    ["", []],
  ])("with `%s` are %j", (code, expected) => {
    const { interference, fn } = layersOf(`function work() {} ${code} export {};`);
    const starts = interference.starts.startsOf(fn("work"));
    expect(starts.map((start) => (start.kind === "module" ? start.kind : `${start.kind} ${nameOf(start.fn)}`))).toEqual(
      expected,
    );
  });
});

it("a private writer intrudes by way of its public caller", () => {
  const { interference, watch, place } = layersOf(`export class A {
    x: object | null = {};
    private drop() { this.x = null; }
    close() { this.drop(); }
    reset() { this.drop(); this.x = {}; }
    read() { return this.x; }
  }`);
  const intrusions = interference.intrusionsOn(watch("this.x = null"), place("this.x", "A.read"));
  expect(intrusions.map(({ entry }) => nameOf(entry))).toEqual(["A.close"]);
});

it("a writer that an application never calls is in doubt", () => {
  const code = "export class A { read() {} write() {} } new A().read();";
  const { interference, fn } = layersOf(code, { isPublished: false });
  expect(interference.protectionOf(fn("A.write"))(fn("A.read"))).toBe("uncalled");
});

describe("a reader in a queue", () => {
  it.each([
    ["this.first = this.first.then(() => this.write())", "shown"],
    ["this.second = this.second.then(() => this.write())", undefined],
    ["this.write()", undefined],
  ])("has against `%s` the protection %s", (start, expected) => {
    const { interference, fn } = layersOf(`export class A {
      private first = Promise.resolve();
      private second = Promise.resolve();
      private async read() { await wait(); }
      private async write() {}
      load() { this.first = this.first.then(() => this.read()); }
      save() { ${start}; }
    }`);
    expect(interference.protectionOf(fn("A.write"))(fn("A.read"))).toBe(expected);
  });
});

describe("cancellation", () => {
  function timer() {
    const layers = layersOf(`export class A {
      timer; other;
      start() { this.timer = setTimeout(() => {}); }
      stop() { clearTimeout(this.timer); }
      miss() { clearTimeout(this.other); }
    }`);
    const [callback] = layers.node("setTimeout(() => {})").args;
    const [fate] = layers.graph.callbacks.fatesOf(callback);
    return { ...layers, handles: layers.interference.cancellation.handlesOf(callback, fate) };
  }

  it("knows where a timer is kept", () => expect(timer().handles.results.map(spell)).toEqual(["this.timer"]));

  it.each([
    ["A.stop", "shown"],
    ["A.miss", undefined],
  ])("of the timer by %s is %s", (name, expected) => {
    const { interference, summaries, aliasing, fn, handles } = timer();
    const results = handles.results.map((path) => rebase(path, 0, aliasing.paths.ofThis(fn(name))));
    const { returns } = summaries.summaryOf(fn(name), undefined);
    expect(returns.map((world) => interference.cancellation.proofIn(world, { ...handles, results }))).toEqual([
      expected,
    ]);
  });
});
