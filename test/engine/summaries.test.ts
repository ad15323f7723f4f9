import { describe, expect, it, vi } from "vitest";
import { TRUTHY } from "../../src/interpreter/value.js";
import { valueAt } from "../../src/interpreter/world.js";
import { layersOf, nameOf, spell } from "./support.js";

const CODE = `export class Client {
  socket: { send(): void } | null = null;
  close() { this.socket = null; }
  stop() { this.close(); }
  restart() { this.close(); this.socket = { send() {} }; }
  async reconnect() { this.close(); await wait(); this.socket = { send() {} }; }
  ensure() { if (!this.socket) throw new Error("closed"); }
  send() { this.socket!.send(); }
  relay() { this.send(); }
  trySend() { if (this.socket) this.socket!.send(); }
  ping(n: number) { if (n > 0) this.pong(n); }
  pong(n: number) { if (n > 5) this.close(); else this.ping(n - 1); }
}
export function shut(client: Client) { client.stop(); }`;

const CLEAR = "this.socket = null";
const cleared = (worlds) => [...new Set(worlds.flatMap(({ clear }) => (clear ? spell(clear.path) : [])))];

function summaryOf(name) {
  const { summaries, fn, watch } = layersOf(CODE);
  return summaries.summaryOf(fn(name), watch(CLEAR));
}

describe("what a function modifies", () => {
  it("is in its own terms, with the calls that lead there", () => {
    const { returns } = summaryOf("shut");
    expect(cleared(returns)).toEqual(["client.socket"]);
    const { chain } = returns.find(({ clear }) => clear).clear;
    expect([chain, chain.next].map(({ invocation }) => nameOf(invocation.fn))).toEqual(["Client.stop", "Client.close"]);
  });

  it("leaves out what it puts back", () => expect(cleared(summaryOf("Client.restart").returns)).toEqual([]));

  it("has what others can see while it is suspended", () => {
    expect(cleared(summaryOf("Client.reconnect").pauses)).toEqual(["this.socket"]);
  });

  it("is found through mutual recursion", () => {
    expect(cleared(summaryOf("Client.ping").returns)).toEqual(["this.socket"]);
  });
});

it("a function ensures what it throws without", () => {
  const { summaries, fn, place } = layersOf(CODE);
  const { returns, throws } = summaries.summaryOf(fn("Client.ensure"), undefined);
  const kindsIn = (worlds) => worlds.map((world) => valueAt(world, place("this.socket", "Client.ensure")).kinds);
  expect(kindsIn(returns)).toEqual([TRUTHY]);
  expect(kindsIn(throws).map((kinds) => kinds & TRUTHY)).toEqual([0]);
});

it.each([
  ["Client.send", ["this.socket"]],
  ["Client.relay", ["this.socket"]],
  ["Client.trySend", []],
])("%s requires %j", (name, expected) => {
  const { summaries, fn } = layersOf(CODE);
  expect(summaries.summaryOf(fn(name), undefined).requires.map(({ path }) => spell(path))).toEqual(expected);
});

it("a summary is made once for all callers", () => {
  const checkpoint = vi.fn();
  const code =
    "let open = true; function shared() { open = false; } function a() { shared(); } function b() { shared(); }";
  const { summaries, fn } = layersOf(code, { checkpoint });
  // Each function that is summarized passes the checkpoint once.
  const totals = ["a", "b", "shared", "a"].map((name) => {
    summaries.summaryOf(fn(name), undefined);
    return checkpoint.mock.calls.length;
  });
  expect(totals).toEqual([2, 3, 3, 3]);
});
