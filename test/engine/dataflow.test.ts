import { describe, expect, it } from "vitest";
import { Exposure } from "../../src/dataflow/exposure.js";
import { confidenceOf } from "../../src/dataflow/doubts/index.js";
import { Engine } from "../../src/dataflow/index.js";
import { Cancellation } from "../../src/errors.js";
import { NULLISH } from "../../src/interpreter/value.js";
import { causesIn, causesOf, filesOf, layersOf, textOf } from "./support.js";

const CLOSE = "close() { this.x = null; }";
const classWith = (body, writer = CLOSE) => `export class A {
  x: { use(): void } | null = null;
  async run() { ${body} }
  ${writer}
}`;

const AFTER_AWAIT = "if (this.x) { await wait(); this.x.use(); }";
const SHOWN = { kind: "suspend", write: "this.x = null", doubts: [] };

describe("a hazard", () => {
  it.each([
    [AFTER_AWAIT, [SHOWN]],
    ["if (this.x) { this.close(); this.x.use(); }", [{ ...SHOWN, kind: "call" }]],
    ["if (this.x) { await wait(); if (this.x) this.x.use(); }", []],
    ["const x = this.x; if (x) { await wait(); x.use(); }", []],
  ])("in %s", (body, expected) => expect(causesOf(classWith(body))).toEqual(expected));

  it("is in doubt if only a type says that the value can be missing", () => {
    const code = classWith(AFTER_AWAIT, "refresh() { this.x = lookUp(); }") + "declare function lookUp(): A['x'];";
    expect(causesOf(code).map(({ doubts }) => doubts)).toEqual([["value"]]);
  });

  const BOTH = "y!: { use(): void }; close() { this.x = null; this.y = null as any; } need() { this.y.use(); }";
  const DEEP = `on = false; a() { if (this.on) this.b(); } b() { if (this.on) this.c(); } c() { if (this.on) this.close(); } ${CLOSE}`;
  it.each([
    ["preceded", "if (this.x) { await wait(); this.y.use(); this.x.use(); }", BOTH],
    ["preceded", "if (this.x) { await wait(); this.need(); this.x.use(); }", BOTH],
    [undefined, "if (this.x) { await wait(); this.y?.use(); this.x.use(); }", BOTH],
    ["caught", "if (this.x) { await wait(); try { this.x.use(); } catch {} }"],
    [undefined, "if (this.x) { await wait(); try { this.x.use(); } catch (error) { report(error); } }"],
    ["operation", "if (this.x) { await this.x.use(); this.x.use(); }"],
    ["passed", "this.x = { use() {} }; await wait(); keep(this.x);"],
    ["branches", "if (this.x) { this.a(); this.x.use(); }", DEEP],
    [undefined, "if (this.x) { this.c(); this.x.use(); }", DEEP],
    ["construction", AFTER_AWAIT, "constructor() { this.init(); } init() { this.x = null; }"],
    ["brief", "if (this.x) { await this.name(); this.x.use(); }", `name() { return "a"; } ${CLOSE}`],
    ["value", AFTER_AWAIT, "set(given?: A['x']) { this.x = given ?? null; }"],
  ])("has the doubt %s in %s", (doubt, body, writer = CLOSE) => {
    const causes = causesOf(classWith(body, writer)).filter(({ write }) => write.startsWith("this.x"));
    expect(causes.map(({ doubts }) => doubts)).toEqual([doubt ? [doubt] : []]);
  });

  it("is in doubt where the writer ends a library's operation, or first waits for the reader", () => {
    const ended = "port?: SerialPort; async send() { if (this.port) { await this.port.write(); this.port.flush(); } }";
    const closing = "close() { this.port?.close(); this.port = undefined; }";
    expect(causesOf(`export class A { ${ended} ${closing} }`).map(({ doubts }) => doubts)).toEqual([["interrupted"]]);
    const waiting =
      "ready = this.run(); async settle() { await this.ready; } async close() { await this.settle(); this.x = null; }";
    expect(causesOf(classWith(AFTER_AWAIT, waiting)).map(({ doubts }) => doubts)).toEqual([["drained"]]);
  });

  it("is in doubt if a callback clears a variable, or a test has the use", () => {
    const reader = "let x: Date | null = null; export async function run() { if (x) { await wait(); x.getTime(); } }";
    const doubtsWith = (code) => causesOf(`${reader} ${code}`).map(({ doubts }) => doubts);
    expect(doubtsWith("export function close() { x = null; }")).toEqual([[]]);
    expect(doubtsWith("setTimeout(() => { x = null; });")).toEqual([["fired"]]);
    expect(doubtsWith("export function close() { x = null; } it('runs', () => {});")).toEqual([["scripted"]]);
  });

  it("is in doubt where a second run must be given the same object", () => {
    const code =
      "export async function send(job: { log?: Date }) { if (job.log) { await wait(); job.log.getTime(); delete job.log; } }";
    expect(causesOf(code).map(({ doubts }) => doubts)).toEqual([["object"]]);
  });

  it("comes from a closure's owner only if that does not wait for the closure", () => {
    const owner = (call) => `export async function produce() {
      let part: Date | null = new Date();
      const end = async () => { if (!part) return; await wait(); part.getTime(); part = null; };
      ${call} await end();
    }`;
    expect(causesOf(owner("await end();"))).toEqual([]);
    expect(causesOf(owner("void end();"))).not.toEqual([]);
  });

  it("does not come before a callback that a tracing context runs in place", () => {
    const code = (
      runner,
    ) => `import { context } from "@opentelemetry/api"; import { AsyncLocalStorage } from "node:async_hooks";
      const store = new AsyncLocalStorage(); ${classWith(`if (this.x) ${runner}(0, () => this.x!.use());`)}`;
    expect(["context.with", "store.run", "foreign"].map((runner) => causesOf(code(runner)).length)).toEqual([0, 0, 1]);
  });

  it("is as sure as before where the use that throws first is caught", () => {
    const code = classWith("if (this.x) { await wait(); try { this.y.use(); } catch {} this.x.use(); }", BOTH);
    expect(causesOf(code)).toContainEqual(SHOWN);
  });

  it("takes an assignment to what is typed as present for no check", () => {
    const code = classWith("this.y = { use() {} }; await wait(); this.y.use();", BOTH);
    expect(causesOf(code).map(({ doubts }) => doubts)).toEqual([["unchecked"]]);
  });

  it("does not reach from one turn of a loop to the next one's object", () => {
    const body = "for (const a of all) { if (a.isNew) a.x!.use(); if (a.x) await wait(); }";
    expect(causesOf(`declare const all: A[]; ${classWith(body, `isNew = false; ${CLOSE}`)}`)).toEqual([]);
  });

  it("is in doubt if an application never calls the writer", () => {
    const causes = causesOf(`${classWith(AFTER_AWAIT)} new A().run();`, { isPublished: false });
    expect(causes).toEqual([{ ...SHOWN, doubts: ["uncalled"] }]);
  });

  it("is as sure as its weakest step", () => {
    const doubts = [[], ["value"], ["value", "object"], ["value", "uncalled"]];
    expect(doubts.map(confidenceOf)).toEqual(["high", "medium", "medium", "low"]);
  });
});

describe("exposure", () => {
  it.each([
    ["a(); if (o.x) { b(); o.x.use; c(); }", ["b()"]],
    ["if (o.x) { a(); if (o.x) { b(); o.x.use; } }", ["b()"]],
    ["if (o.x) { if (flag) { a(); return; } o.x.use; }", []],
    ["if (o.x) while (flag) { o.x.use; a(); }", ["a()"]],
    ["while (o.x) { o.x.use; a(); }", []],
  ])("in %s is %j", (body, expected) => {
    const { aliasing, fn, node, place } = layersOf(`function f(o, flag) { ${body} }`);
    const outermost = fn("f");
    const subject = {
      path: place("o.x"),
      mentions: outermost.reads.filter((read) => textOf(read) === "o.x"),
      outermost,
    };
    const exposure = new Exposure(aliasing, subject, [node("o.x.use").object], NULLISH);
    expect(outermost.calls.filter((call) => exposure.includes(call)).map(textOf)).toEqual(expected);
  });
});

it("an engine that is cancelled at any checkpoint gives the whole answer when asked again", () => {
  const files = filesOf(classWith(AFTER_AWAIT, "private drop() { this.x = null; } close() { this.drop(); }"));
  const [file] = files.all;
  let total = 0;
  expect(causesIn(new Engine(files, () => total++).hazardsIn(file))).toEqual([SHOWN]);
  expect(total).toBeGreaterThan(file.functions.length);
  for (let stop = 0; stop < total; stop++) {
    let passed = 0;
    const engine = new Engine(files, () => {
      if (passed++ === stop) throw new Cancellation();
    });
    expect(() => engine.hazardsIn(file)).toThrow(Cancellation);
    expect(causesIn(engine.hazardsIn(file))).toEqual([SHOWN]);
  }
});
